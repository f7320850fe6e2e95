"""Writes docs/terms.md from the ontology. Run it with `make docs`."""

from pathlib import Path

from pyoxigraph import NamedNode, RdfFormat, parse

from heptad.files.resources import ONTOLOGY
from heptad.rdf.statements import Description, named_subjects
from heptad.rdf.vocabulary import HEP, OWL, RDF, RDFS, SKOS, short

_INTRODUCTION = """# Terms

Generated from [`ontology/`](../ontology) by `make docs`. `hep:` is
`https://w3id.org/heptad/ontology#`. A class shows what it is a kind of, and a property its domain
and range.
"""


def reference() -> str:
    """One table for each module."""
    sections = [_INTRODUCTION]
    for path in sorted(ONTOLOGY.glob("*.ttl")):
        text = path.read_text("utf-8")
        quads = list(parse(text, RdfFormat.TURTLE))
        graph = Description(quads)
        rows = [
            _row(graph, term)
            for term in named_subjects(quads)
            if term.value.startswith(HEP.iri) and graph.optional(term, SKOS.definition)
        ]
        if rows:
            header = ["| term | kind | definition | example |", "|---|---|---|---|"]
            purpose = text.splitlines()[0].removeprefix("# ")
            sections.append("\n".join([f"## {path.name}", "", purpose, "", *header, *rows, ""]))
    return "\n".join(sections)


def _row(graph: Description, term: NamedNode) -> str:
    def named(predicate: NamedNode, otherwise: str) -> str:
        values = graph.every(term, predicate)
        return ", ".join(short(value.value).removeprefix("hep:") for value in values) or otherwise

    kind = f"{named(RDFS.domain, 'any')} → {named(RDFS.range, 'any')}"
    if OWL.Class in graph.every(term, RDF.type):
        kind = "defined class" if graph.every(term, OWL.equivalentClass) else "class"
        kind += f": {named(RDFS.subClassOf, '')}".rstrip(": ")
    definition = " ".join(graph.every(term, SKOS.definition) + graph.every(term, SKOS.scopeNote))
    return f"| `{short(term.value)}` | {kind} | {definition} | {graph.one(term, SKOS.example)} |"


if __name__ == "__main__":
    (Path(__file__).parent.parent / "docs" / "terms.md").write_bytes(reference().encode())
