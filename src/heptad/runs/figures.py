"""The numbers in a run's graph: those that have a name, and those that go by dimension."""

from collections.abc import Mapping

from pyoxigraph import NamedNode

from heptad.core.dimensions import DIMENSIONS
from heptad.rdf.statements import Description, Statements
from heptad.rdf.vocabulary import HEP, SKOS, below, local_name


def figures(graph: Statements, owner: NamedNode, values: Mapping[str, float]) -> list[NamedNode]:
    """One node for each named number."""
    return [
        graph.about(
            below(owner, "figure", name),
            HEP.Figure,
            {SKOS.notation: name, HEP.value: float(value), HEP.rank: rank},
        )
        for rank, (name, value) in enumerate(values.items(), 1)
    ]


def recall_figures(graph: Description, owner: NamedNode) -> dict[str, float]:
    """A node's named numbers."""
    nodes = graph.ranked(owner, HEP.hasFigure)
    return {graph.one(node, SKOS.notation): graph.one(node, HEP.value) for node in nodes}


def by_dimension(graph: Description, owner: NamedNode, term: NamedNode) -> dict[str, NamedNode]:
    """The values of a property by their dimensions, in the usual order."""
    found = {local_name(graph.one(n, HEP.hasDimension)): n for n in graph.every(owner, term)}
    return {dimension: found[dimension] for dimension in DIMENSIONS if dimension in found}
