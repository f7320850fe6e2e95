"""Lists of controls: typed ids, text files, sheets, OSCAL, and Heptad's own JSON."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from heptad.core.control_ids import ControlId, catalogue_order, match_control_id
from heptad.core.errors import InputError, quoted
from heptad.core.names import ControlNames
from heptad.core.text import counted, listing
from heptad.files.documents import read_document
from heptad.files.reading import InputFile
from heptad.files.tables import HeaderNotFoundError, Table, header_key, read_table
from heptad.inputs.claims import IMPLEMENTED, Claim, match_status, parse_status, settle
from heptad.inputs.given import is_document, items_of, text_lines
from heptad.inputs.oscal import document_claims

CONTROL_HEADERS = (
    *("control id", "control identifier", "control number", "control", "controls"),
    *("nist control", "nist id", "800-53 control", "id", "identifier"),
)
_STATUS_HEADERS = (
    *("implementation status", "control status", "status", "state"),
    *("implemented", "in place"),
)
_SEPARATORS = " \t,;|:\"'-–"
_LONGEST_ID = 40


def read_controls(
    given: object, option: str, names: ControlNames
) -> tuple[tuple[str, ...], list[str]]:
    """The base controls that an option names, and notes on how it was read.

    A status matters only for `have`: a planned control can well be included or excluded.
    """
    reader = _Reader(names, statuses=option == "have")
    claims = [claim for item in items_of(given, option) for claim in reader.claims(item, option)]
    if not reader.statuses:
        claims = [replace(claim, status=IMPLEMENTED) for claim in claims]
    controls, notes = settle(claims, names)
    return tuple(sorted(controls, key=catalogue_order)), [
        *reader.notes,
        *(f"{option}: {note}" for note in notes),
    ]


class _Reader:
    def __init__(self, names: ControlNames, *, statuses: bool) -> None:
        self.names, self.statuses = names, statuses
        self.notes: list[str] = []
        families = "|".join(sorted({name.partition("-")[0] for name in names.active}))
        self._start = re.compile(
            rf"(?<![\w(])(?:(?:{families})[\s_]?|[a-z]{{2,16}} ?[-\u2010-\u2015\u2212] ?)\d", re.I
        )

    def claims(self, item: str | InputFile, option: str) -> list[Claim]:
        if isinstance(item, str):
            return [claim for line in item.splitlines() for claim in self._line(line, option)]
        if is_document(item):
            found = list(document_claims(item, read_document(item), self.names, self.notes))
        else:
            try:
                columns = {"control": CONTROL_HEADERS, "status": _STATUS_HEADERS}
                found = list(self._table(read_table(item, columns, ["control"])))
            except HeaderNotFoundError:
                if item.is_workbook:
                    raise
                found = list(self._text(item))
        if not found:
            self.notes.append(f"{item.name} names no control.")
        return found

    def _table(self, table: Table) -> Iterator[Claim]:
        if above := [quoted(line) for line in table.preamble if self._start.match(line)]:
            self.notes.append(
                f"{table.place}: not read, being above the header: {listing(above, 3)}."
            )
        has_status = self.statuses and "status" in table.columns
        if has_status:
            self.notes += table.doubts("status")
        if self.statuses and table.other_headers and not has_status:
            self.notes.append(
                f"{table.place} has no column called status, so every row counts as implemented. "
                f"Not read: {listing(table.other_headers, most=4)}."
            )
        for row in (row for row in table.rows if row["control"] and row["control"][0] != "#"):
            status = parse_status(row["status"], row.place) if has_status else None
            for line in row["control"].partition("#")[0].splitlines():
                for claim in self._line(line, row.place):
                    yield replace(claim, status=status or claim.status)
        if blank := sum(not row["control"] for row in table.rows):
            self.notes.append(
                f"{table.place}: passed over {counted(blank, 'row')} with no control."
            )

    def _text(self, file: InputFile) -> Iterator[Claim]:
        lines = list(text_lines(file))
        first = next((at for at, (_, text) in enumerate(lines) if self._start.search(text)), 0)
        for place, text in lines[:first]:
            self.notes.append(f"{place}: {quoted(text)} has no control id, and is read as a title.")
        for place, text in lines[first:]:
            yield from self._line(text, place)

    def _line(self, text: str, place: str) -> Iterator[Claim]:
        """Ids one after another, each perhaps followed by its title or a status."""
        starts = [0, *(found.start() for found in self._start.finditer(text)), len(text)]
        for start, end in pairwise(starts):
            if piece := text[start:end].strip(_SEPARATORS):
                yield self._claim(piece, place)

    def _is_tick(self, control: ControlId) -> bool:
        """In "AC-2 x" or "AC-2 n", the letter is a status, as the statement has no such part."""
        parts = self.names.parts.get(str(control), ())
        return control.part not in parts and match_status(control.part) is not None

    def _claim(self, piece: str, place: str) -> Claim:
        for end in range(min(len(piece), _LONGEST_ID), 0, -1):
            control = match_control_id(piece[:end])
            inside_a_word = end < len(piece) and piece[end - 1 : end + 1].isalnum()
            if control is None or inside_a_word or self._is_tick(control):
                continue
            title = header_key(self.names.titles.get(str(control), ""))
            rest = header_key(piece[end:]).removeprefix(title)
            if status := match_status(rest) if rest else IMPLEMENTED:
                return Claim(self.names.known(piece[:end], place), status)
        raise InputError(
            f"{place}: {quoted(piece)} is not a control id, alone or with its title or status. "
            "Write ids such as AC-2; put remarks after a #, or use a sheet with a header row."
        )
