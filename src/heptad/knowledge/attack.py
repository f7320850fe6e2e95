"""ATT&CK as statements: the release that CTID has mapped, and what a newer one changes."""

from collections.abc import Iterable, Mapping

from pyoxigraph import NamedNode

from heptad.rdf.statements import Statements
from heptad.rdf.vocabulary import HEP, RDFS, SKOS, thing
from heptad.sources.facts import Facts

_PAGES = {"TA": "tactics", "T": "techniques", "M": "mitigations", "G": "groups", "S": "software"}


def convert_attack(facts: Facts, graphs: Mapping[str, Statements]) -> None:
    """Each into the graph of its release."""
    _mapped(facts, graphs["attack"])
    _recent(facts, graphs["attack-recent"])


def _entry(
    graph: Statements, kind: str, notation: str, name: str, owl_class: NamedNode
) -> NamedNode:
    section = _PAGES.get(notation.rstrip("0123456789."), kind)
    page = NamedNode(f"https://attack.mitre.org/{section}/{notation.replace('.', '/')}")
    names = {SKOS.notation: notation, RDFS.label: name, RDFS.seeAlso: page}
    return graph.about(thing(kind, notation), owl_class, names)


def _techniques(ids: Iterable[str]) -> list[NamedNode]:
    return [thing("technique", name) for name in sorted(ids)]


def _mapped(facts: Facts, graph: Statements) -> None:
    for row in facts["tactics"]:
        node = _entry(graph, "tactic", row["tactic"], row["name"], HEP.Tactic)
        graph.about(node, None, {SKOS.altLabel: row["short_name"], HEP.rank: int(row["position"])})
    for row in facts["techniques"]:
        node = _entry(graph, "technique", row["technique"], row["name"], HEP.Technique)
        parent, dot, _ = row["technique"].partition(".")
        tactics = [thing("tactic", tactic) for tactic in row["tactics"].split()]
        refines = thing("technique", parent) if dot else None
        graph.about(node, None, {HEP.servesTactic: tactics, HEP.refines: refines})
    for row in facts["mitigations"]:
        node = _entry(graph, "mitigation", row["mitigation"], row["name"], HEP.Mitigation)
        graph.about(node, None, {HEP.hinders: _techniques(row["techniques"].split())})
    for row in facts["adversaries"]:
        node = _entry(graph, "adversary", row["adversary"], row["name"], HEP[row["kind"].title()])
        aliases = list(filter(None, row["aliases"].split("|")))
        used = _techniques(row["techniques"].split())
        graph.about(node, None, {SKOS.altLabel: aliases, HEP.uses: used})
    for row in facts["retired"]:
        kind = "technique" if row["entry"].startswith("T") else "adversary"
        node = _entry(graph, kind, row["entry"], row["name"], HEP.RetiredEntry)
        successors = [thing(kind, each) for each in row["successor"].split()]
        graph.about(node, None, {HEP.hasSuccessor: successors})


def _recent(facts: Facts, graph: Statements) -> None:
    retired = {row["entry"] for row in facts["retired"]}
    known = retired | {row["technique"] for row in facts["techniques"]}
    for row in facts["recent_techniques"]:
        if row["technique"] not in known:
            _entry(graph, "technique", row["technique"], row["name"], HEP.NewerTechnique)
        graph.about(
            thing("technique", row["technique"]), None, {HEP.systems: row["platforms"] or None}
        )
    earlier = {row["adversary"]: row for row in facts["adversaries"]}
    for row in (row for row in facts["recent_adversaries"] if row["adversary"] not in retired):
        old = earlier.get(row["adversary"])
        if old is None:
            _entry(graph, "adversary", row["adversary"], row["name"], HEP[row["kind"].title()])
            old = row | {"aliases": "", "techniques": ""}
        names, old_names = ({each["name"], *each["aliases"].split("|"), ""} for each in (row, old))
        used, old_used = (set(each["techniques"].split()) for each in (row, old))
        changes = {
            SKOS.altLabel: sorted(names - old_names),
            HEP.alsoUses: _techniques(used - old_used),
            HEP.noLongerUses: _techniques(old_used - used),
        }
        graph.about(thing("adversary", row["adversary"]), None, changes)
