"""Lists of controls: typed ids, text files, sheets, OSCAL, and Heptad's own JSON."""

import re
from collections.abc import Collection, Iterator

from heptad.core.control_ids import catalogue_order, match_control_id
from heptad.core.errors import InputError, quoted
from heptad.core.names import ControlNames
from heptad.core.text import counted, listing
from heptad.files.reading import InputFile
from heptad.files.rows import Row
from heptad.files.tables import Table, table_unless_list
from heptad.inputs.claims import (
    IMPLEMENTED,
    STATUS_HEADERS,
    Claim,
    match_status,
    parse_status,
    settle,
    whatever_their_status,
    with_bare_ids_read,
)
from heptad.inputs.control_lines import LineReader
from heptad.inputs.control_sheets import CONTROL_HEADERS, control_rows
from heptad.inputs.names_or_files import is_document, items_of, text_lines
from heptad.inputs.oscal import document_claims

_COLUMNS: dict[str, Collection[str]] = {"control": CONTROL_HEADERS, "enhancement": (), "part": ()}


def read_controls(
    given: object, option: str, names: ControlNames, *, enhancements: bool = False
) -> tuple[tuple[str, ...], list[str]]:
    """The controls that an option names, and notes on how it was read."""
    reader = _Reader(names, option)
    interpret = with_bare_ids_read if option == "have" else whatever_their_status
    read = [interpret(reader.claims(item)) for item in items_of(given, option)]
    controls, notes = settle((claim for claims, _ in read for claim in claims), names, enhancements)
    notes = [note for _, said in read for note in said] + notes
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
            table = table_unless_list(item, _COLUMNS | deciding, ["control"])
            found = list(self._table(table, *deciding) if table else self._text(item))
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
        if rows and not rows[0]["control"] and match_status(rows[0]["status"]):
            raise InputError(
                f"{rows[0].place}: it has a status and no control, as a header of two rows would. "
                "Keep one header row, with one column for the status."
            )
        if blank := sum(not row["control"] for row in rows):
            self.notes.append(
                f"{table.place}: passed over {counted(blank, 'row')} with no control."
            )
        for row in (row for row in rows if row["control"]):
            yield from self._row(row)

    def _row(self, row: Row) -> list[Claim]:
        claims = self._typed(_whole_id(row), row.place)
        if "status" in row.cells:
            return [Claim(each.control, parse_status(row["status"], row.place)) for each in claims]
        if self._option in row.cells and not (row[self._option] and row.flag(self._option)):
            return []
        return claims

    def _text(self, file: InputFile) -> Iterator[Claim]:
        lines = list(text_lines(file))
        first = next((at for at, line in enumerate(lines) if self._lines.ids.mentions(line[1])), 0)
        for place, text in lines[:first]:
            if self._option == "have" and any(map(_is_not_in_place, re.split("[,;|\t]", text))):
                raise InputError(
                    f"{place}: {quoted(text)} is a status for the lines below it. Write it after "
                    "each id instead, or keep only the controls that are in place."
                )
            self.notes.append(f"{place}: {quoted(text)} has no control id, and is read as a title.")
        comments = set(re.findall("#(.*)", file.text())) if self._option == "have" else set()
        if ignored := sorted(quoted(text.strip()) for text in comments if _is_not_in_place(text)):
            self.notes.append(
                f"{file.name}: after a #, {listing(ignored, 3)} is a remark and no status."
            )
        for place, text in lines[first:]:
            yield from self._lines.claims(text, place)


def _is_not_in_place(text: str) -> bool:
    return len(text) > 3 and match_status(text) not in (None, IMPLEMENTED)


def _whole_id(row: Row) -> str:
    """Some sheets have the enhancement, or the part of the statement, in a column of its own."""
    control, enhancement = row["control"].partition("#")[0], row["enhancement"]
    if match_control_id(enhancement):
        control = enhancement
    elif re.fullmatch(r"\(?0?[1-9]\d?\)?", enhancement) and "(" not in control:
        control += f"({enhancement.strip('()')})"
    return f"{control} {row['part']}" if re.fullmatch(r"\(?[a-z][.)]?", row["part"]) else control
