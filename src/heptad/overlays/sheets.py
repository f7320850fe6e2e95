"""A sheet with a row per control and any of DS8's columns: from a few shares to all of DS8."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from pyoxigraph import NamedNode

from heptad.core.catalogue import BASELINES
from heptad.core.control_ids import catalogue_order, parse_control_id
from heptad.core.dimensions import ABBREVIATIONS, DIMENSIONS
from heptad.core.errors import InputError, quoted, suggestion
from heptad.core.text import listing
from heptad.files.reading import InputFile
from heptad.files.tables import Row, Table, header_key, read_table
from heptad.graph.ds8 import COLUMNS, THREAT_CODES, ds8_rows
from heptad.graph.knowledge import Knowledge
from heptad.graph.overlay import Retraction
from heptad.graph.vocabulary import HEP, RDF, RDFS, control_iri, thing
from heptad.inputs.control_lists import CONTROL_HEADERS
from heptad.overlays.draft import Draft
from heptad.overlays.references import threat_iri

_TEXTS = {"title": RDFS.label, "summary": HEP.summary, "justification": HEP.justification}
_FLAGS = {
    "system_level": HEP.systemLevel,
    "software": HEP.softwareLabel,
    "implementable": HEP.implementable,
}
_OPTIONAL = {"priority": HEP.priority, "feature": HEP.hasFeature, "needs": HEP.needs}
_HEADERS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys((*COLUMNS, "techniques", "threats"), ()),
    **{name: (name, f"coverage {name}", short) for name, short in ABBREVIATIONS.items()},
    "control": CONTROL_HEADERS,
    "title": ("title", "name"),
    "justification": ("justification", "coverage justification"),
    "needs": ("needs", "prerequisites"),
    "techniques": ("techniques", "mitigates"),
}
_NONE = ("", "-", "none")
_LIST = re.compile(r"[,;|\s]+(?!\()")


def read_control_table(file: InputFile, headers: Mapping[str, str]) -> Table:
    """`headers` gives the user's header for each of our columns where it differs."""
    for name in headers:
        if name not in _HEADERS and not name.startswith("score_"):
            raise InputError(
                f"column: {quoted(name)} is not a column of DS8.{suggestion(name, _HEADERS)} "
                "Write ours first, as in control=SPCSF."
            )
    taken = set(map(header_key, headers.values()))
    columns = {
        n: tuple(h for h in known if header_key(h) not in taken) for n, known in _HEADERS.items()
    }
    columns |= {name: (header,) for name, header in headers.items()}
    table = read_table(file, columns, ["control"])
    if missing := [header for name, header in headers.items() if name not in table.columns]:
        raise InputError(f"{table.place}: it has no column {listing(missing)}. Correct the map.")
    further = (re.fullmatch(r"score[\s_-]+(\w+)", header.lower()) for header in table.other_headers)
    columns |= {f"score_{found[1]}": () for found in further if found}
    return read_table(file, columns, ["control"])


def read_controls(table: Table, draft: Draft, knowledge: Knowledge, *, whole: bool) -> None:
    """An empty cell changes nothing, unless the table is a `whole` DS8: there it means none."""
    if table.other_headers:
        hint = "".join(suggestion(header, _HEADERS) for header in table.other_headers[:3])
        draft.report(
            "warning",
            listing(table.other_headers, 8),
            f"Not a known column, so not read.{hint}",
            table.place,
        )
    rows: dict[str, Row] = {}
    for row in table.rows:
        control = parse_control_id(row["control"], row.place)
        if control.part or (earlier := rows.setdefault(str(control), row)).cells != row.cells:
            cause = "is part of a statement" if control.part else f"is also in {earlier.place}"
            raise InputError(f"{row.place}: {row['control']} {cause}. Keep one row per control.")
    for name, row in _without_our_statistics(rows, table, knowledge).items():
        _Control(row, name, draft, knowledge, whole).read()
    for column in table.columns:
        measure = _measure(column)
        if measure and not knowledge.store.match(measure, RDF.type):
            label = f"{column.removeprefix('score_').replace('_', ' ').capitalize()} score"
            draft.state(table.place, measure, HEP.PartialMeasure, {RDFS.label: label})
    if whole:
        _leave_out_the_rest(
            table, draft, [c.id for c in knowledge.catalogue.controls if c.id not in rows]
        )


def _without_our_statistics(
    rows: dict[str, Row], table: Table, knowledge: Knowledge
) -> dict[str, Row]:
    """Our own expert_ columns are not the survey's, so they do not come back in as if they were."""
    columns = [column for column in table.columns if column.startswith("expert_")]
    ours = {row["control"]: row for row in ds8_rows(knowledge)} if columns else {}
    kept = {}
    for name, row in rows.items():
        same = (c for c in columns if row[c] and row.number(c) == ours.get(name, {}).get(c))
        kept[name] = replace(row, cells={**row.cells, **dict.fromkeys(same, "")})
    return kept


def _leave_out_the_rest(table: Table, draft: Draft, absent: list[str]) -> None:
    for control in absent:
        draft.state(table.place, control_iri(control), None, {HEP.implementable: False})
    if absent:
        fate = "The table has no row for these, so they leave the software pool."
        draft.report("warning", listing(absent, most=6), fate, table.place)


def _measure(column: str) -> NamedNode | None:
    prefix, _, name = column.partition("_")
    names = {"score": name, "attack": name, "expert": column}
    return thing("measure", names[prefix]) if prefix in names else None


class _Control:
    """One row."""

    def __init__(
        self, row: Row, name: str, draft: Draft, knowledge: Knowledge, whole: bool
    ) -> None:
        self.row, self.name, self.node = row, name, control_iri(name)
        self.draft, self.knowledge = draft, knowledge
        self.given = [column for column, cell in row.cells.items() if cell or whole]

    def read(self) -> None:
        row, draft = self.row, self.draft
        feature = "-".join(self._list("feature")).lower()
        facts: dict[NamedNode, Any] = {
            **{term: row[column] for column, term in _TEXTS.items() if row[column]},
            **{term: row.flag(column) for column, term in _FLAGS.items() if row[column]},
            HEP.effort: row.number("effort") if row["effort"] else None,
            HEP.belongsToFamily: self._family(),
            HEP.mitigates: [thing("technique", name.upper()) for name in self._list("techniques")],
            HEP.counters: [threat_iri(name, self.knowledge) for name in self._threat_names()],
            HEP.needs: [
                control_iri(str(parse_control_id(n, row.place))) for n in self._list("needs")
            ],
            HEP.hasFeature: [thing("feature", feature)] if feature else [],
            HEP.priority: [f"P{text.upper().removeprefix('P')}" for text in self._list("priority")],
            HEP.isInBaseline: self._baselines(),
        }
        draft.state(row.place, self.node, None, facts)
        for column in (column for column in _OPTIONAL if column in self.given):
            self._replace(self.node, _OPTIONAL[column], facts[_OPTIONAL[column]])
        if any(row[name] for name in DIMENSIONS):
            for name in DIMENSIONS:
                share = row.number(name) if row[name] not in _NONE else 0.0
                draft.quantity(row.place, self.node, thing("dimension", name), share)
        for column in self.given:
            if row[column] and (measure := _measure(column)):
                draft.quantity(row.place, self.node, measure, row.number(column))
        self._stride()

    def _list(self, column: str) -> list[str]:
        cell = self.row[column]
        return [] if cell.lower() in _NONE else list(filter(None, _LIST.split(cell)))

    def _threat_names(self) -> Iterator[str]:
        for part in filter(None, map(str.strip, re.split("[,;|]", self.row["threats"]))):
            yield from part.split() if set(part.upper().split()) <= set(THREAT_CODES) else [part]

    def _family(self) -> NamedNode | None:
        """The id's own prefix goes without saying, and that family is created if it is new."""
        family = self.row["family"].lower()
        is_prefix = family == catalogue_order(self.name).family.lower()
        return None if is_prefix or not family else thing("family", family)

    def _baselines(self) -> list[NamedNode]:
        """The cell names the lowest, by name or by rank; the higher ones have the control too."""
        if "baseline" not in self.given:
            return []
        text = self.row["baseline"].lower()
        ranks = dict.fromkeys((*_NONE, "0", "4"), len(BASELINES))
        ranks |= {key: at for at, name in enumerate(BASELINES) for key in (name, str(at + 1))}
        if text not in ranks:
            raise InputError(
                f"{self.row.place}: {quoted(text)} is not a baseline. "
                "Use low, moderate, high or none."
            )
        nodes = [thing("baseline", name) for name in BASELINES]
        self._replace(
            self.node, HEP.isInBaseline, [*nodes[ranks[text] :], thing("baseline", "privacy")]
        )
        return nodes[ranks[text] :]

    def _stride(self) -> None:
        """Each column lists the control and those of its enhancements that counter one threat."""
        store = self.knowledge.store
        items = [self.node, *store.subjects(HEP.enhances, self.node)]
        for code in (code for code in THREAT_CODES if f"stride_{code.lower()}" in self.given):
            threat, place = threat_iri(code, self.knowledge), self.row.place
            names = self._list(f"stride_{code.lower()}")
            listed = [control_iri(str(parse_control_id(name, place))) for name in names]
            for item in listed:
                self.draft.state(place, item, None, {HEP.counters: threat})
            self.draft.retractions += (
                Retraction(item, HEP.counters, threat)
                for item in items
                if item not in listed and store.match(item, HEP.counters, threat)
            )

    def _replace(self, subject: NamedNode, predicate: NamedNode, kept: list[Any]) -> None:
        """Retract the present values that the cell no longer has."""
        for value in self.knowledge.store.objects(subject, predicate):
            if value not in kept and value.value not in kept:
                self.draft.retractions.append(Retraction(subject, predicate, value))
