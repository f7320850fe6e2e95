"""The IRIs of controls, and what people call the things of the knowledge."""

from functools import lru_cache

from pyoxigraph import NamedNode

from heptad.core.control_ids import match_control_id
from heptad.rdf.vocabulary import ID, local_name, short, thing


@lru_cache(maxsize=65536)
def control_iri(notation: str) -> NamedNode:
    """The IRI of a control or enhancement, from its id."""
    control = match_control_id(notation)
    return thing("control", control.slug if control else notation)


@lru_cache(maxsize=65536)
def control_notation(iri: str | NamedNode) -> str:
    """The usual id of a control, from its IRI."""
    return str(match_control_id(local_name(iri)) or local_name(iri))


def usual_name(iri: str) -> str:
    """What people call a thing: AC-2, T1003.001, or else its IRI with a prefix."""
    kind = iri.removeprefix(ID).partition("/")[0] if iri.startswith(ID) else ""
    if kind == "control":
        return control_notation(iri)
    has_own_id = kind in ("technique", "tactic", "csf", "adversary", "mitigation", "mechanism")
    return local_name(iri) if has_own_id else short(iri)


def control_slug(notation: str) -> str:
    """An id as it is spelt within an IRI, and in OSCAL: ia-2.1."""
    return local_name(control_iri(notation))
