"""SHACL validation with pyshacl, and findings that need no knowledge of SHACL to read."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import pyshacl
import rdflib
from pyoxigraph import BlankNode, Literal, NamedNode, Quad, RdfFormat, parse

from heptad.files.resources import SHAPES
from heptad.graph.statements import Description, from_literal
from heptad.graph.store import EmbeddedStore
from heptad.graph.vocabulary import HEP, ID, SH, SKOS, control_notation, local_name, short

_OWNED_THROUGH = (HEP.hasShare, HEP.hasScore, HEP.hasRequirement)


@dataclass(frozen=True)
class Finding:
    """One thing that is wrong, or that deserves a warning."""

    severity: str
    """error or warning."""
    subject: str
    """What it is about, by its usual id."""
    message: str
    """What is wrong, and how to mend it."""
    value: str | None
    place: str | None
    """The file and the row, where they are known."""
    node: str
    shape: str

    def __str__(self) -> str:
        place = f"{self.place}: " if self.place else ""
        found = "" if self.value is None else f" (found {self.value})"
        return f"{place}{self.subject}{found}: {self.message}"


@cache
def shapes_graph(*groups: str) -> rdflib.Graph:
    """The shapes of some folders of shapes/."""
    graph = rdflib.Graph().parse(SHAPES / "prefixes.ttl")
    for path in sorted(path for group in groups for path in (SHAPES / group).glob("*.ttl")):
        graph.parse(path)
    return graph


def check(
    store: EmbeddedStore, groups: tuple[str, ...], focus: Iterable[NamedNode] | None = None
) -> list[Quad]:
    """The standard report on a store's default graph, or on some of its nodes."""
    nodes: Any = None if focus is None else [rdflib.URIRef(node.value) for node in focus]
    _, report, _ = pyshacl.validate(
        store.oxigraph,  # type: ignore[arg-type]
        shacl_graph=shapes_graph(*groups),
        inplace=True,
        allow_warnings=True,
        focus_nodes=nodes,
    )
    text = report.serialize(format="nt")
    return list(parse(text, RdfFormat.N_TRIPLES, lenient=True, rename_blank_nodes=True))


def findings(
    report: Iterable[Quad],
    store: EmbeddedStore,
    places: Mapping[Any, str],
    place: str | None = None,
) -> list[Finding]:
    """Read a report. `places` has the row that a node, or a (node, value) pair, came from."""
    results, found = Description(report), set()
    for result in results.instances(SH.ValidationResult):
        node = results.one(result, SH.focusNode)
        value = results.optional(result, SH.value)
        owner = _owner(store, node)
        rows = (places.get(key) for key in ((node, value), node, value, owner))
        found.add(
            Finding(
                severity="warning"
                if results.one(result, SH.resultSeverity) == SH.Warning
                else "error",
                subject=_name(store, node) if owner == node else _part_name(store, owner, node),
                message=" ".join(results.every(result, SH.resultMessage)),
                value=None if value in (None, node) else _name(store, value),
                place=next(filter(None, rows), place),
                node=str(node.value),
                shape=local_name(results.one(result, SH.sourceShape)),
            )
        )
    return sorted(found, key=lambda finding: (finding.severity, str(finding)))


def _owner(store: EmbeddedStore, node: Any) -> Any:
    links = (quad for term in _OWNED_THROUGH for quad in store.match(None, term, node))
    return next((quad.subject for quad in links), node)


def _part_name(store: EmbeddedStore, owner: Any, node: Any) -> str:
    about = store.match(node, HEP.hasDimension) + store.match(node, HEP.hasMeasure)
    return ", ".join([_name(store, owner), *(_name(store, quad.object) for quad in about[:1])])


def _name(store: EmbeddedStore, term: Any) -> str:
    if isinstance(term, BlankNode):
        return "an unnamed node"
    if not isinstance(term, NamedNode):
        value = from_literal(term) if isinstance(term, Literal) else term
        return f"{value:.6g}" if isinstance(value, float) else repr(value)
    if term.value.startswith(f"{ID}control/"):
        return control_notation(term)
    notations = [quad.object for quad in store.match(term, SKOS.notation)]
    return next((n.value for n in notations if isinstance(n, Literal)), short(term.value))
