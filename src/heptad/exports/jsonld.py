"""Compact JSON-LD with its context inline. Oxigraph writes only the expanded form."""

import json
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from pyoxigraph import Literal, NamedNode, Quad

from heptad.rdf.vocabulary import PREFIXES, RDF, XSD, short


def compact_json_ld(quads: Sequence[Quad]) -> bytes:
    """Where all of a property's values have one type, the context says so and they are bare text.

    Doubles are text too, because a JSON number would come back with another lexical form.
    """
    kinds = defaultdict(set)
    for quad in quads:
        kinds[quad.predicate].add(_kind(quad.object))
    uniform = {term: found.pop() for term, found in kinds.items() if len(found) == 1}
    nodes: dict[str, dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
    for quad in quads:
        key = "@type" if quad.predicate == RDF.type else short(quad.predicate.value)
        bare = key == "@type" or uniform.get(quad.predicate) is not None
        nodes[_name(quad.subject)][key].append(_name(quad.object) if bare else _value(quad.object))
    coercions = {
        short(term.value): {"@type": kind}
        for term, kind in sorted(uniform.items(), key=str)
        if term != RDF.type and kind not in (None, short(XSD.string.value))
    }
    graph = [
        {"@id": name}
        | {key: values[0] if len(values) == 1 else values for key, values in facts.items()}
        for name, facts in nodes.items()
    ]
    document = {"@context": PREFIXES | coercions, "@graph": graph}
    return (json.dumps(document, indent=1, ensure_ascii=False) + "\n").encode()


def _kind(term: Any) -> str | None:
    if not isinstance(term, Literal):
        return "@id"
    return None if term.language else short(term.datatype.value)


def _name(term: Any) -> str:
    if isinstance(term, NamedNode):
        return short(term.value)
    return term.value if isinstance(term, Literal) else str(term)


def _value(term: Any) -> dict[str, Any]:
    if not isinstance(term, Literal):
        return {"@id": _name(term)}
    tag = {"@language": term.language} if term.language else {"@type": _kind(term)}
    return {"@value": term.value, **tag}
