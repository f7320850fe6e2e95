"""The one way to read a table that a person or a publisher saved, as CSV or XLSX."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from itertools import islice

from heptad.core.errors import InputError, quoted
from heptad.core.numbers import parse_number
from heptad.core.text import listing
from heptad.files.grids import (
    DELIMITERS,
    Grid,
    Line,
    bounded_text,
    delimited_lines,
    text_grid,
    workbook_grids,
)
from heptad.files.reading import InputFile

Columns = Mapping[str, Collection[str]]
"""Each column's name, with the headers that are preferred to it or mean the same."""

_Positions = dict[str, list[int]]
"""For each column, where the headers that could mean it are, the preferred one first."""

_HEADER_WITHIN = 200
_YES = {"yes", "y", "true", "1", "x"}
_NO = {"no", "n", "false", "0"}


class HeaderNotFoundError(InputError):
    """No row of the file names the columns that are required."""


@dataclass(frozen=True)
class Row:
    """One row's cells by column name. A column that the table lacks reads as empty."""

    place: str
    cells: Mapping[str, str]
    decimal_comma: bool = False

    def __getitem__(self, column: str) -> str:
        return self.cells.get(column, "")

    def number(self, column: str) -> float:
        """The cell as a number."""
        place = f"{self.place}, column {column}"
        if not self[column]:
            raise InputError(f"{place}: the cell is empty. Give a number, or remove the row.")
        return parse_number(self[column], place, decimal_comma=self.decimal_comma)

    def flag(self, column: str) -> bool:
        """The cell as yes or no."""
        word = self[column].lower()
        if word not in _YES | _NO:
            raise InputError(
                f"{self.place}, column {column}: {quoted(self[column])} is neither yes nor no. "
                "Write one of the two."
            )
        return word in _YES


@dataclass(frozen=True)
class Table:
    """The rows under the header, and what else the file held."""

    place: str
    columns: tuple[str, ...]
    rows: tuple[Row, ...]
    other_headers: tuple[str, ...]
    preamble: tuple[str, ...]
    """The rows above the header."""
    candidates: Mapping[str, list[str]]
    """For each column, every header that could mean it. The first is the one that was read."""

    def doubts(self, column: str) -> list[str]:
        """A note, if more than one header could mean this column."""
        read, *others = map(quoted, self.candidates.get(column, [""]))
        note = f"{self.place}: the {column} is read from {read}, and not from {listing(others)}."
        return [note] if others else []


def header_key(header: str) -> str:
    """Reduce a header to its letters and digits, so that case and spacing do not matter."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", header).casefold())


def read_table(file: InputFile, columns: Columns, required: Collection[str]) -> Table:
    """Find the header that names the required columns, on any sheet, and read the rows below it."""

    def header_in(lines: Iterable[Line]) -> tuple[Line, _Positions] | None:
        """The first row with the most known columns, so that a title is not taken for it."""
        first = (line for line in islice(lines, _HEADER_WITHIN) if not _is_comment(line[1]))
        named = [(line, _positions(line[1], columns)) for line in first]
        complete = [found for found in named if all(name in found[1] for name in required)]
        return max(complete, key=lambda found: len(found[1]), default=None)

    grids = workbook_grids(file) if file.is_workbook else [_best_split(file, header_in)]
    found = [(grid, header) for grid in grids if (header := header_in(grid.lines))]
    if not found:
        raise HeaderNotFoundError(
            f"{file.name}: no row names the column{'s' * (len(required) > 1)} "
            f"{listing(required)}. Add a header row, or rename the columns."
        )
    if len(found) > 1:
        raise InputError(
            f"{found[0][0].place} and {found[1][0].place.rpartition(', ')[2]} both have the "
            f"columns {listing(required)}. Keep one of them, or save it as CSV."
        )
    grid, (line, positions) = found[0]
    return _table(grid, line, positions)


def _best_split(
    file: InputFile, header_in: Callable[[Iterable[Line]], tuple[Line, _Positions] | None]
) -> Grid:
    text = bounded_text(file)

    def fit(delimiter: str) -> tuple[int, ...]:
        """Under a header of one cell, the rarest delimiter leaves the lines whole."""
        try:
            header = header_in(delimited_lines(file.name, text, delimiter))
        except InputError:
            return (0, text.count(delimiter))
        return (len(header[1]), len(header[0][1]), -text.count(delimiter)) if header else (0, 0)

    return text_grid(file.name, text, max(DELIMITERS, key=fit))


def _is_comment(cells: list[str]) -> bool:
    """A header may begin with a column called #, but not with words after the sign."""
    return bool(cells and re.match(r"#\W*\w", cells[0])) and not any(cells[1:])


def _positions(cells: list[str], columns: Columns) -> _Positions:
    # A unit in brackets, as in "Cost (EUR)", is no part of the name.
    keys = [header_key(re.sub(r"\s[(\[].*[)\]]$", "", cell)) for cell in cells]
    positions = {}
    for name, others in columns.items():
        known = (key for key in dict.fromkeys(map(header_key, (*others, name))) if key in keys)
        if found := [at for key in known for at, each in enumerate(keys) if each == key]:
            positions[name] = found
    return positions


def _table(grid: Grid, header: Line, candidates: _Positions) -> Table:
    start, headers = header
    positions = {name: found[0] for name, found in candidates.items()}
    keys = [header_key(cell) for cell in headers]
    for name, position in positions.items():
        if keys.count(keys[position]) > 1:
            raise InputError(f"{grid.place}, row {start}: two columns are called {name}. Keep one.")
    rows = []
    for number, cells in grid.lines:
        if number <= start or cells == headers:
            continue
        place = f"{grid.place}, row {number}"
        if grid.delimiter and any(cells[len(headers) :]):
            raise InputError(
                f"{place}: more cells than the header has. "
                f"Put a value that contains {grid.delimiter!r} in quotes."
            )
        values = {name: cells[at] if at < len(cells) else "" for name, at in positions.items()}
        # A spreadsheet, and our own CSV, put an apostrophe before text that looks like a formula.
        values = {name: re.sub(r"^'(?=['\s]*[=+@-])", "", cell) for name, cell in values.items()}
        rows.append(Row(place, values, decimal_comma=grid.delimiter == ";"))
    others = (cell for at, cell in enumerate(headers) if cell and at not in positions.values())
    written = {name: [headers[at] for at in found] for name, found in candidates.items()}
    above = (", ".join(filter(None, cells)) for number, cells in grid.lines if number < start)
    return Table(grid.place, tuple(positions), tuple(rows), tuple(others), tuple(above), written)
