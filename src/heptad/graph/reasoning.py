"""OWL reasoning with HermiT, through owlready2. Nothing else in Heptad needs Java."""

import io
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stderr
from typing import Any, TypeVar

from pyoxigraph import BlankNode, Literal, NamedNode, Quad, RdfFormat, parse, serialize

from heptad.core.errors import ServiceError
from heptad.graph.vocabulary import HEP, OWL, RDF, RDFS, XSD

T = TypeVar("T")
Axiom = tuple[Quad, ...]
"""A statement, with the blank nodes that hang from it."""

_INFERENCES = "https://w3id.org/heptad/id/graph/inferences"
_SCHEMA = (RDFS.subClassOf, RDFS.subPropertyOf, OWL.equivalentClass, OWL.equivalentProperty)
_DECLARATIONS = {
    OWL[kind]
    for kind in ("Class", "ObjectProperty", "DatatypeProperty", "AnnotationProperty", "Ontology")
}


def infer(quads: Iterable[Quad]) -> list[Quad] | None:
    """What follows about individuals and is not stated, or None if it is inconsistent."""
    stated = list(quads)
    with _reasoner(stated) as (owlready, world):
        target = world.get_ontology(_INFERENCES)
        if not _run(owlready, world, target, properties=True):
            return None
        target.save(saved := io.BytesIO(), format="ntriples")
    known = set(stated)
    inferred = parse(saved.getvalue(), RdfFormat.N_TRIPLES, lenient=True)
    new = (quad for quad in inferred if quad not in known and quad.object != OWL.Ontology)
    return sorted((quad for quad in new if quad.predicate not in _SCHEMA), key=str)


def is_consistent(quads: Iterable[Quad]) -> bool:
    """Whether the graph has a model."""
    with _reasoner(quads) as (owlready, world):
        return _run(owlready, world, world.get_ontology(_INFERENCES), properties=False)


def find_clash(knowledge: Sequence[Quad], suspects: Sequence[Quad]) -> list[Axiom]:
    """A smallest set of axioms that cannot all hold, given that the whole graph is inconsistent.

    HermiT does not explain itself, so this asks it again about halves. It starts from the suspects
    and what is said of the nodes that they mention, since a clash nearly always lies there.
    """
    everything = list(dict.fromkeys([*suspects, *knowledge]))
    declarations = [quad for quad in everything if _is_declaration(quad)]
    annotations = {q.subject for q in declarations if q.object == OWL.AnnotationProperty}
    annotations |= {RDFS.label, RDFS.comment, RDFS.seeAlso}
    axioms = [
        axiom
        for axiom in _axioms(everything)
        if axiom[0].predicate not in annotations and not _is_declaration(axiom[0])
    ]
    mentioned = {term for quad in suspects for term in (quad.subject, quad.object)}
    first = set(suspects)

    def remoteness(axiom: Axiom) -> int:
        head = axiom[0]
        if head in first:
            return 0
        if head.predicate == RDF.type and head.subject in mentioned:
            return 1
        if isinstance(head.subject, BlankNode) or str(head.subject).startswith(f"<{HEP.iri}"):
            return 2
        return 3 if head.subject in mentioned else 4

    def clashes(some: Sequence[Axiom]) -> bool:
        return not is_consistent([*declarations, *(quad for axiom in some for quad in axiom)])

    axioms.sort(key=remoteness)
    for reach in (2, 3, 4):
        near = [axiom for axiom in axioms if remoteness(axiom) <= reach]
        if reach == 4 or clashes(near):
            break
    return minimal_conflict(near, clashes)


def minimal_conflict(items: Sequence[T], conflicts: Callable[[Sequence[T]], bool]) -> list[T]:
    """Bisect for the shortest conflicting prefix, keep its last item, and repeat before it.

    >>> minimal_conflict(range(100), lambda some: {3, 70} <= set(some))
    [3, 70]
    """
    found: list[T] = []
    end = len(items)
    while end and not (found and conflicts(found)):
        low, high = 1, end
        while low < high:
            middle = (low + high) // 2
            low, high = (
                (low, middle) if conflicts([*items[:middle], *found]) else (middle + 1, high)
            )
        end = low - 1
        found.insert(0, items[end])
    return found


def _is_declaration(quad: Quad) -> bool:
    is_named = isinstance(quad.subject, NamedNode)
    return is_named and quad.predicate == RDF.type and quad.object in _DECLARATIONS


def _axioms(quads: Sequence[Quad]) -> Iterator[Axiom]:
    hanging: dict[Any, list[Quad]] = {}
    for quad in quads:
        if isinstance(quad.subject, BlankNode):
            hanging.setdefault(quad.subject, []).append(quad)
    referred = {quad.object for quad in quads}
    heads = [[quad] for quad in quads if isinstance(quad.subject, NamedNode)]
    for axiom in heads + [list(group) for node, group in hanging.items() if node not in referred]:
        for quad in axiom:
            axiom += [part for part in hanging.get(quad.object, ()) if part not in axiom]
        yield tuple(axiom)


@contextmanager
def _reasoner(quads: Iterable[Quad]) -> Iterator[tuple[Any, Any]]:
    with redirect_stderr(io.StringIO()):
        try:
            import owlready2
        except ImportError:
            raise ServiceError(
                "reason: owlready2 is not installed. Install Heptad with its extra `reason`, as "
                "in: pip install '.[reason]'"
            ) from None
    if not shutil.which(owlready2.JAVA_EXE):
        raise ServiceError(
            "reason: HermiT needs Java, and none is on the PATH. Install a Java runtime, such as "
            "default-jre-headless on Debian or Temurin elsewhere. No other command needs it."
        )
    triples = (quad.triple for quad in quads if _is_readable(quad))
    world = owlready2.World()
    try:
        with tempfile.TemporaryFile() as stream, redirect_stderr(io.StringIO()):
            serialize(triples, stream, RdfFormat.N_TRIPLES)
            stream.seek(0)
            world.get_ontology("https://w3id.org/heptad/ontology").load(
                fileobj=stream, format="ntriples"
            )
            yield owlready2, world
    finally:
        world.close()


def _is_readable(quad: Quad) -> bool:
    """An import would be fetched, and xsd:date is not in OWL 2, so HermiT fails on it."""
    is_date = isinstance(quad.object, Literal) and quad.object.datatype == XSD.date
    return quad.predicate != OWL.imports and not is_date


def _run(owlready: Any, world: Any, target: Any, *, properties: bool) -> bool:
    try:
        with target:
            owlready.sync_reasoner_hermit(world, infer_property_values=properties, debug=0)
    except owlready.OwlReadyInconsistentOntologyError:
        return False
    except owlready.OwlReadyJavaError as error:
        cause = " ".join(str(error).split("\n")[1:3])[:300]
        raise ServiceError(f"reason: HermiT failed ({cause}). Keep to OWL 2 DL.") from None
    return True
