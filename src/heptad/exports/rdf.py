"""RDF exports. That of a run carries all the knowledge that it refers to, and so stands alone."""

from pyoxigraph import BlankNode, NamedNode, Quad, RdfFormat, serialize

from heptad.exports.jsonld import compact_json_ld
from heptad.rdf.statements import turtle
from heptad.rdf.store import EmbeddedStore
from heptad.rdf.vocabulary import HEP, PREFIXES
from heptad.runs.run import Run


def standalone(run: Run) -> list[Quad]:
    """The run's own statements, and then everything in its knowledge that they lead to."""
    return run.statements + reachable(run.knowledge.store, run.statements)


def reachable(knowledge: EmbeddedStore, start: list[Quad]) -> list[Quad]:
    """What some statements lead to in the knowledge, nearest first."""
    found: list[Quad] = []
    seen: set[object] = set()
    new = start
    while new:
        terms = dict.fromkeys(term for quad in new for term in (quad.predicate, quad.object))
        nodes = [term for term in terms if isinstance(term, NamedNode) and term not in seen]
        seen.update(nodes)
        # Nothing links to the source of a plain statement, so it is looked up from the property.
        nodes += [
            s for node in nodes for s in knowledge.subjects(HEP.supplies, node) if s not in seen
        ]
        nodes += [s for node in nodes for s in _asserting(knowledge, node) if s not in seen]
        nodes += [s for node in nodes for s in _counting(knowledge, node) if s not in seen]
        seen.update(nodes)
        new = [
            quad
            for node in dict.fromkeys(nodes)
            for quad in sorted(knowledge.match(node), key=str)
            # Related controls would pull in the whole catalogue, and axioms are not needed to read.
            if quad.predicate != HEP.relatesTo and not isinstance(quad.object, BlankNode)
        ]
        found += new
    return found


def _asserting(knowledge: EmbeddedStore, node: NamedNode) -> list[NamedNode]:
    records = knowledge.subjects(HEP.subject, node)
    return [overlay for record in records for overlay in knowledge.subjects(HEP.asserts, record)]


def _counting(knowledge: EmbeddedStore, scenario: NamedNode) -> list[NamedNode]:
    """The sectors whose incidents say how often it happens."""
    counts = knowledge.subjects(HEP.hasScenario, scenario)
    return [sector for count in counts for sector in knowledge.subjects(HEP.hasIncidents, count)]


def serialised(quads: list[Quad], syntax: RdfFormat) -> bytes:
    """Oxigraph writes every digit of a double, which rdflib's Turtle does not."""
    if syntax == RdfFormat.TURTLE:
        return turtle(quads)
    if syntax == RdfFormat.JSON_LD:
        return compact_json_ld(quads)
    return serialize(quads, format=syntax, prefixes=PREFIXES) or b""
