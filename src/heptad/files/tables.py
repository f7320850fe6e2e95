"""The one way to read a table that a person or a publisher saved, as CSV or XLSX."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from heptad.core.control_ids import looks_like_control
from heptad.core.errors import InputError, quoted
from heptad.core.numbers import parse_amount, parse_number
from heptad.core.text import listing
from heptad.files.grids import DELIMITERS, Grid, bounded_text, delimited_lines, text_grid
from heptad.files.headers import Columns, Header, find_header, header_key
from heptad.files.reading import InputFile
from heptad.files.workbooks import UNCALCULATED, workbook_grids

_YES = {"yes", "y", "true", "1", "x"}
_NO = {"no", "n", "false", "0"}
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NAME\?|(REF|DIV/0|VALUE|NUM|NULL|SPILL|CALC)!)")
_PERCENT_UNIT = re.compile(r"(?<![\d\s])\s*%[)\]]?$")
_ABOVE_ONE = re.compile(r"([2-9]|[1-9]\d+)([.,]\d+)?")


class HeaderNotFoundError(InputError):
    """No row of the file names the columns that are required."""


@dataclass(frozen=True)
class Row:
    """One row's cells by column name. A column that the table lacks reads as empty."""

    place: str
    cells: Mapping[str, str]
    decimal_comma: bool = False
    sole_text: str = ""
    """Where only one cell of the row is filled, as in a subheading, its text."""

    def __getitem__(self, column: str) -> str:
        return self.cells.get(column, "")

    def number(self, column: str) -> float:
        """The cell as a number."""
        place = f"{self.place}, column {column}"
        if not self[column]:
            raise InputError(f"{place}: the cell is empty. Give a number, or remove the row.")
        return parse_number(self[column], place, decimal_comma=self.decimal_comma)

    def amount(self, column: str) -> float:
        """The cell as a cost."""
        return parse_amount(self[column], f"{self.place}, column {column}")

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
    rows: tuple[Row, ...]
    columns: Mapping[str, list[str]]
    """For each column found, every header that could mean it. The first is the one read."""
    guessed: frozenset[str]
    """The columns whose header only holds their word, as "Annual cost" does."""
    other_headers: tuple[str, ...]
    preamble: tuple[str, ...]
    """The rows above the header."""
    other_sheets: tuple[str, ...]
    """Those that were not read, though they name controls."""

    def doubts(self, column: str) -> list[str]:
        """A note, if another header could mean this column, or if its own only hints at it."""
        read, *others = map(quoted, self.columns.get(column, [""]))
        if column in self.guessed:
            others = list(map(quoted, self.other_headers))
        note = f"{self.place}: the {column} is read from {read}, and not from {listing(others, 4)}."
        return [note] if others else []


def read_table(file: InputFile, columns: Columns, required: Collection[str]) -> Table:
    """Find the header that names the required columns, on any sheet, and read the rows below it.

    Where several sheets or columns could be meant, one that has control ids is preferred.
    """
    grids = workbook_grids(file) if file.is_workbook else [_best_split(file, columns, required)]
    found = [(g, header) for g in grids if (header := find_header(g.lines, columns, required))]
    if not found:
        raise HeaderNotFoundError(
            f"{file.name}: no row names the column{'s' * (len(required) > 1)} "
            f"{listing(required)}. Add a header row, or rename the columns."
        )
    found = [(g, header) for g, header in found if _lists_controls(g, header)] or found
    if len(found) > 1:
        raise InputError(
            f"{found[0][0].place} and {_sheet(file, found[1][0])} both have the "
            f"columns {listing(required)}. Keep one of them, or save it as CSV."
        )
    grid, header = found[0]
    others = (
        _sheet(file, each) for each in grids if each is not grid and _columns_of_controls(each)
    )
    return _table(grid, header, tuple(others))


def _best_split(file: InputFile, columns: Columns, required: Collection[str]) -> Grid:
    text = bounded_text(file)

    def fit(delimiter: str) -> tuple[int, ...]:
        """Under a header of one cell, the rarest delimiter leaves the lines whole."""
        try:
            header = find_header(delimited_lines(file.name, text, delimiter), columns, required)
        except InputError:
            return (0, text.count(delimiter))
        if header is None:
            return (0, 0)
        return (len(header.candidates), len(header.cells), -text.count(delimiter))

    return text_grid(file.name, text, max(DELIMITERS, key=fit))


def _sheet(file: InputFile, grid: Grid) -> str:
    return grid.place.removeprefix(f"{file.name}, ")


def _columns_of_controls(grid: Grid, below: int = 0) -> set[int]:
    """Those in which ids are at least half of what is filled."""
    balance: Counter[int] = Counter()
    for cells in (cells for number, cells in grid.lines[:400] if number > below):
        balance.update({at: 1 if looks_like_control(c) else -1 for at, c in enumerate(cells) if c})
    return {at for at, surplus in balance.items() if surplus >= 0}


def _lists_controls(grid: Grid, header: Header) -> bool:
    return not _columns_of_controls(grid, header.number).isdisjoint(
        header.candidates.get("control", ())
    )


def _table(grid: Grid, header: Header, other_sheets: tuple[str, ...]) -> Table:
    with_ids = _columns_of_controls(grid, header.number)
    candidates = dict(header.candidates)
    if of_controls := [at for at in candidates.get("control", ()) if at in with_ids]:
        candidates["control"] = of_controls
    positions = {name: found[0] for name, found in candidates.items()}
    keys = list(map(header_key, header.cells))
    for name, at in positions.items():
        if keys.count(keys[at]) > 1:
            raise InputError(
                f"{grid.place}, row {header.number}: two columns are called {name}. Keep one."
            )
    below = (cells for number, cells in grid.lines if number >= header.number)
    unread = {at for cells in below for at, cell in enumerate(cells) if cell} - {
        *positions.values()
    }
    names = dict(enumerate(header.cells))
    above = (cells for number, cells in grid.lines if number < header.number)
    return Table(
        place=grid.place,
        rows=_rows(grid, header, positions),
        columns={name: [header.cells[at] for at in found] for name, found in candidates.items()},
        guessed=header.guessed,
        other_headers=tuple(names.get(at) or f"column {at + 1}" for at in sorted(unread)),
        preamble=tuple(", ".join(filter(None, cells)) for cells in above),
        other_sheets=other_sheets,
    )


def _rows(grid: Grid, header: Header, positions: Mapping[str, int]) -> tuple[Row, ...]:
    lines = [
        line for line in grid.lines if line[0] > header.number and not _repeats(header, line[1])
    ]
    # A cell formatted as a percentage holds a fraction, so the sign in a header is not enough.
    marked = {at for at in positions.values() if _PERCENT_UNIT.search(header.cells[at])}
    numbers = (cells[at] for _, cells in lines for at in marked if at < len(cells))
    in_percent = marked if any(map(_ABOVE_ONE.fullmatch, numbers)) else set()
    rows = []
    for number, cells in lines:
        place = f"{grid.place}, row {number}"
        if grid.delimiter:
            _check_split(place, cells, header, grid.delimiter, positions.values())
        values = {}
        for name, at in positions.items():
            text = _value(f"{place}, column {name}", cells[at]) if at < len(cells) else ""
            values[name] = text + "%" * (at in in_percent and text[-1:].isdigit())
        filled = list(filter(None, cells))
        rows.append(Row(place, values, grid.delimiter == ";", filled[0] * (len(filled) == 1)))
    return tuple(rows)


def _repeats(header: Header, cells: list[str]) -> bool:
    """A header comes again on each printed page, and in each row that it is merged over."""
    same = [cell == name for cell, name in zip(cells, header.cells, strict=False) if cell]
    return bool(same) and all(same) and len(cells) <= len(header.cells)


def _check_split(
    place: str, cells: list[str], header: Header, delimiter: str, read: Collection[int]
) -> None:
    fix = f"Put a value that contains {delimiter!r} in quotes."
    if any(cells[len(header.cells) :]):
        raise InputError(f"{place}: more cells than the header has. {fix}")
    thousands = r"\d{3}" if len(cells) > len(header.cells) else "000"
    for at in (at for at in read if delimiter == "," and at + 1 < len(cells)):
        pair = f"{cells[at]},{cells[at + 1]}"
        if re.fullmatch(rf"[$€£¥]?\d{{1,3}},{thousands}", pair):
            raise InputError(f"{place}: {pair} is split over two cells. Leave out the comma.")


def _value(place: str, cell: str) -> str:
    if cell == UNCALCULATED:
        raise InputError(
            f"{place}: its formula was saved without a value. "
            "Open the workbook in a spreadsheet program, and save it again."
        )
    if _SPREADSHEET_ERROR.fullmatch(cell):
        raise InputError(f"{place}: {cell} is an error of the spreadsheet. Mend its formula.")
    # A spreadsheet, and our own CSV, put an apostrophe before text that looks like a formula.
    return re.sub(r"^'(?=['\s]*[=+@-])", "", cell)
