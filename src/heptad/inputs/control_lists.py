"""Lists of controls: typed ids, text files, sheets, OSCAL, and Heptad's own JSON."""

from collections.abc import Iterator
from dataclasses import replace

from heptad.core.control_ids import catalogue_order
from heptad.core.errors import quoted
from heptad.core.names import ControlNames
from heptad.core.text import counted, listing
from heptad.files.reading import InputFile
from heptad.files.tables import HeaderNotFoundError, Row, Table, read_table
from heptad.inputs.claims import (
    IMPLEMENTED,
    STATUS_HEADERS,
    Claim,
    parse_status,
    settle,
    with_bare_ids_read,
)
from heptad.inputs.control_lines import LineReader
from heptad.inputs.control_sheets import CONTROL_HEADERS, control_rows
from heptad.inputs.given import is_document, items_of, text_lines
from heptad.inputs.oscal import document_claims


def read_controls(
    given: object, option: str, names: ControlNames
) -> tuple[tuple[str, ...], list[str]]:
    """The base controls that an option names, and notes on how it was read.

    A status matters only for `have`: a planned control can well be included or excluded.
    """
    reader = _Reader(names, option)
    claims = [
        claim
        for item in items_of(given, option)
        for claim in with_bare_ids_read(reader.claims(item))
    ]
    if option != "have":
        claims = [replace(claim, status=IMPLEMENTED) for claim in claims]
    controls, notes = settle(claims, names)
    return tuple(sorted(controls, key=catalogue_order)), [
        *reader.notes,
        *(f"{option}: {note}" for note in notes),
    ]


class _Reader:
    def __init__(self, names: ControlNames, option: str) -> None:
        self._names, self._option, self._lines = names, option, LineReader(names)
        self.notes: list[str] = []

    def claims(self, item: str | InputFile) -> list[Claim]:
        if isinstance(item, str):
            return self._typed(item, self._option)
        if is_document(item):
            found = list(document_claims(item, self._names, self.notes))
        else:
            # For the other two options, a column such as "Exclude" says which rows are meant.
            deciding = (
                {"status": STATUS_HEADERS}
                if self._option == "have"
                else {self._option: [f"{self._option}d"]}
            )
            try:
                table = read_table(item, {"control": CONTROL_HEADERS, **deciding}, ["control"])
                found = list(self._table(table, *deciding))
            except HeaderNotFoundError:
                if item.is_workbook:
                    raise
                found = list(self._text(item))
        if not found:
            self.notes.append(f"{item.name} names no control.")
        return found

    def _typed(self, text: str, place: str) -> list[Claim]:
        return [claim for line in text.splitlines() for claim in self._lines.claims(line, place)]

    def _table(self, table: Table, deciding: str) -> Iterator[Claim]:
        rows, passed_over = control_rows(table)
        self.notes += passed_over + table.doubts(deciding)
        if table.other_headers and deciding not in table.columns:
            self.notes.append(
                f"{table.place} has no column called {deciding}, so every row counts. "
                f"Not read: {listing(table.other_headers, most=4)}."
            )
        if blank := sum(not row["control"] for row in rows):
            self.notes.append(
                f"{table.place}: passed over {counted(blank, 'row')} with no control."
            )
        for row in (row for row in rows if row["control"]):
            yield from self._row(row)

    def _row(self, row: Row) -> list[Claim]:
        claims = self._typed(row["control"].partition("#")[0], row.place)
        if "status" in row.cells:
            return [Claim(each.control, parse_status(row["status"], row.place)) for each in claims]
        if self._option in row.cells and not (row[self._option] and row.flag(self._option)):
            return []
        return claims

    def _text(self, file: InputFile) -> Iterator[Claim]:
        lines = list(text_lines(file))
        first = next((at for at, (_, text) in enumerate(lines) if self._lines.has_id(text)), 0)
        for place, text in lines[:first]:
            self.notes.append(f"{place}: {quoted(text)} has no control id, and is read as a title.")
        for place, text in lines[first:]:
            yield from self._lines.claims(text, place)
