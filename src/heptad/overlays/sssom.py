"""Mappings in SSSOM's table format. A row whose predicate_modifier is Not retracts its mapping."""

import re
from collections.abc import Iterable
from typing import Any

from pyoxigraph import NamedNode

from heptad.core.control_ids import match_control_id
from heptad.core.errors import InputError, quoted
from heptad.files.documents import read_document
from heptad.files.headers import header_key
from heptad.files.reading import InputFile
from heptad.files.rows import Row
from heptad.files.tables import Table, read_table
from heptad.knowledge.applying_overlays import LINKS
from heptad.knowledge.iris import control_iri
from heptad.knowledge.ontology import threat_iri
from heptad.knowledge.overlay import Retraction
from heptad.knowledge.snapshot import Knowledge
from heptad.overlays.draft import Draft
from heptad.overlays.rules import kind_of
from heptad.rdf.vocabulary import DCT, HEP, PREFIXES, RDFS, SKOS, local_name, thing

_REQUIRED = ("subject_id", "predicate_id", "object_id")
_PATTERNS = {
    "technique": r"T\d{4}(\.\d{3})?",
    "csf": r"[A-Z]{2}\.[A-Z]{2}(-\d\d)?",
    "mechanism": r"D3-[A-Z]+",
}
_BY_OBJECT = {
    "technique": HEP.mitigates,
    "threat": HEP.counters,
    "csf": HEP.supportsOutcome,
    "mechanism": HEP.isPractisedBy,
}
_LINKS = {link.value.lower(): link for link in LINKS}


def read_mapping_table(file: InputFile) -> Table:
    """The rows below the block of metadata."""
    return read_table(file, dict.fromkeys((*_REQUIRED, "predicate_modifier"), ()), _REQUIRED)


def read_mappings(table: Table, draft: Draft, knowledge: Knowledge) -> None:
    """With one of SKOS's mapping predicates, the kind of the other end says which link is meant."""
    metadata = _metadata(table)
    prefixes = PREFIXES | dict(metadata.get("curie_map") or {})
    for key, term in (("mapping_set_title", RDFS.label), ("creator_label", DCT.creator)):
        if value := metadata.get(key):
            draft.header[term] = (
                ", ".join(map(str, value)) if isinstance(value, list) else str(value)
            )
    for header in table.other_headers:
        if header_key(header).startswith(("predicatemod", "modifier")):
            raise InputError(
                f"{table.place}: {quoted(header)} is not SSSOM's. Call it predicate_modifier."
            )
    for row in (row for row in table.rows if not row.sole_text.startswith("#")):
        subject, value = (_entity(row, c, prefixes) for c in ("subject_id", "object_id"))
        predicate = _expanded(row, "predicate_id", prefixes)
        predicate = _LINKS.get(predicate.value.lower(), predicate)
        if predicate.value.startswith(SKOS.iri) and predicate.value.lower().endswith("match"):
            subject, value = (value, subject) if kind_of(value) == "control" else (subject, value)
            predicate = _BY_OBJECT.get(kind_of(value), predicate)
        if not predicate.value.startswith(HEP.iri):
            raise InputError(
                f"{row.place}: it is not clear what {row['predicate_id']} means here. "
                "Use hep:mitigates, hep:counters, hep:supportsOutcome or hep:needs."
            )
        if row["predicate_modifier"].lower() not in ("", "not"):
            raise InputError(f"{row.place}: the only predicate_modifier is Not. Use it, or none.")
        if row["predicate_modifier"]:
            draft.places.setdefault(subject, row.place)
            draft.retractions.append(Retraction(subject, predicate, value))
        else:
            draft.state(row.place, subject, None, {predicate: value})


def _metadata(table: Table) -> dict[str, Any]:
    """The block is YAML, to which people add remarks of their own."""

    def parsed(lines: Iterable[str]) -> Any:
        block = InputFile(f"{table.place}, in its metadata", "\n".join(lines).encode())
        return read_document(block, ".yaml")

    lines = [line[1:] for line in table.preamble if line.startswith("#")]
    try:
        metadata = parsed(lines)
    except InputError:
        metadata = parsed(
            line for line in lines if re.match(r"\s*([a-z_]+:|[\w.]+: *http|- )", line)
        )
    usable = isinstance(metadata, dict) and isinstance(metadata.get("curie_map") or {}, dict)
    return metadata if usable else {}


def _expanded(row: Row, column: str, prefixes: dict[str, str]) -> NamedNode:
    text = row[column]
    prefix, _, name = (part.strip() for part in text.partition(":"))
    if prefix not in prefixes:
        prefix = next((each for each in prefixes if each.lower() == prefix.lower()), prefix)
    if prefix not in prefixes and not name.startswith("//"):
        raise InputError(
            f"{row.place}, column {column}: {quoted(text)} has no declared prefix. "
            "Add its prefix to the curie_map, or use one of Heptad's, as in control:ac-2."
        )
    try:
        return NamedNode(f"{prefixes[prefix]}{name}" if prefix in prefixes else text)
    except ValueError:
        raise InputError(f"{row.place}: {quoted(text)} is not an IRI. Correct it.") from None


def _entity(row: Row, column: str, prefixes: dict[str, str]) -> NamedNode:
    """Others have their own IRIs for the same things, and those end in the usual ids."""
    node = _expanded(row, column, prefixes)
    if kind := kind_of(node):
        return thing(kind, local_name(node).upper()) if kind in _PATTERNS else node
    name = local_name(re.sub(r"(T\d{4})/(\d{3})$", r"\1.\2", node.value.rstrip("/")))
    for kind, pattern in _PATTERNS.items():
        if re.fullmatch(pattern, name.upper()):
            return thing(kind, name.upper())
    control = match_control_id(name)
    return control_iri(str(control)) if control else threat_iri(name)
