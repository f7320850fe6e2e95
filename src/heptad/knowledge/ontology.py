"""The ontology's Turtle files, as statements."""

from functools import cache
from typing import Any

from pyoxigraph import BlankNode, Quad, RdfFormat, parse

from heptad.files.resources import ONTOLOGY


@cache
def ontology_statements() -> tuple[Quad, ...]:
    """Every module. Blank nodes are numbered as they appear, so the digest is always the same."""
    labels: dict[BlankNode, BlankNode] = {}

    def steady(term: Any) -> Any:
        if not isinstance(term, BlankNode):
            return term
        return labels.setdefault(term, BlankNode(f"ontology{len(labels)}"))

    return tuple(
        Quad(steady(quad.subject), quad.predicate, steady(quad.object))
        for path in sorted(ONTOLOGY.glob("*.ttl"), key=lambda path: path.name)
        for quad in parse(path.read_bytes(), RdfFormat.TURTLE)
    )
