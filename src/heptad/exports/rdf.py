"""RDF exports. That of a run carries all the knowledge that it refers to, and so stands alone."""

from pyoxigraph import NamedNode, Quad

from heptad.graph.runs import Run
from heptad.graph.store import EmbeddedStore
from heptad.graph.vocabulary import HEP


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
        new = [
            quad
            for node in nodes
            for quad in sorted(knowledge.match(node), key=str)
            # Related controls would pull in the whole catalogue, and axioms are not needed to read.
            if quad.predicate != HEP.relatesTo and not str(quad.object).startswith("_:")
        ]
        found += new
    return found
