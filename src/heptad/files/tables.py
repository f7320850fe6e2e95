"""The one way to read a table that a person or a publisher saved, as CSV or XLSX."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import islice
from weakref import WeakKeyDictionary

from heptad.core.errors import InputError, quoted
from heptad.core.id_guessing import looks_like_control
from heptad.core.text import listing
from heptad.files.grids import DELIMITERS, Grid, Line, bounded_text, delimited_lines, text_grid
from heptad.files.headers import HEADER_WITHIN, Columns, Header, find_header, header_key
from heptad.files.reading import InputFile
from heptad.files.rows import Row, rows_below
from heptad.files.workbooks import workbook_grids


class HeaderNotFoundError(InputError):
    """No row of the file names the columns that are required."""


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
            f"{file.name}: no row names the {'columns' if len(required) > 1 else 'column'} "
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


def table_unless_list(file: InputFile, columns: Columns, required: Collection[str]) -> Table | None:
    """None for text without such a header, which may be a plain list. A workbook never is."""
    try:
        return read_table(file, columns, required)
    except HeaderNotFoundError:
        if file.is_workbook:
            raise
        return None


class _Splits:
    """A file may be tried as many kinds of table, and is split only once for them all."""

    def __init__(self, file: InputFile) -> None:
        self._name, self._text = file.name, bounded_text(file)
        self.counts = {delimiter: self._text.count(delimiter) for delimiter in DELIMITERS}
        self.openings = {delimiter: self._opening(delimiter) for delimiter in DELIMITERS}
        self._grids: dict[str, Grid] = {}

    def _opening(self, delimiter: str) -> list[Line] | None:
        try:
            return list(islice(delimited_lines(self._name, self._text, delimiter), HEADER_WITHIN))
        except InputError:
            return None

    def grid(self, delimiter: str) -> Grid:
        if delimiter not in self._grids:
            self._grids[delimiter] = text_grid(self._name, self._text, delimiter)
        return self._grids[delimiter]


_splits: WeakKeyDictionary[InputFile, _Splits] = WeakKeyDictionary()


def _best_split(file: InputFile, columns: Columns, required: Collection[str]) -> Grid:
    if file not in _splits:
        _splits[file] = _Splits(file)
    splits = _splits[file]

    def fit(delimiter: str) -> tuple[int, ...]:
        """Under a header of one cell, the rarest delimiter leaves the lines whole."""
        opening = splits.openings[delimiter]
        if opening is None:
            return (0, splits.counts[delimiter])
        header = find_header(opening, columns, required)
        if header is None:
            return (0, 0)
        return (len(header.candidates), len(header.cells), -splits.counts[delimiter])

    delimiter = max(DELIMITERS, key=fit)
    if len(fit(delimiter)) == 2 and None not in splits.openings.values():
        return Grid(file.name, [], delimiter)  # It has no such header, however it is split.
    return splits.grid(delimiter)


def _sheet(file: InputFile, grid: Grid) -> str:
    return grid.place.removeprefix(f"{file.name}, ")


def _columns_of_controls(grid: Grid, below: int = 0) -> set[int]:
    """Those in which ids are at least half of what is filled."""
    balance: Counter[int] = Counter()
    for cells in (cells for number, cells in grid.lines[:400] if number > below):
        balance.update({at: 1 if looks_like_control(c) else -1 for at, c in enumerate(cells) if c})
    return {at for at, surplus in balance.items() if surplus >= 0}


def _lists_controls(grid: Grid, header: Header) -> bool:
    with_ids = _columns_of_controls(grid, header.number)
    return any(at in with_ids for at in header.candidates.get("control", ()))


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
    filled = {at for cells in below for at, cell in enumerate(cells) if cell}
    unread = sorted(filled.difference(positions.values()))
    names = dict(enumerate(header.cells))
    above = (cells for number, cells in grid.lines if number < header.number)
    return Table(
        place=grid.place,
        rows=rows_below(grid, header, positions),
        columns={name: [header.cells[at] for at in found] for name, found in candidates.items()},
        guessed=header.guessed,
        other_headers=tuple(names.get(at) or f"column {at + 1}" for at in unread),
        preamble=tuple(", ".join(filter(None, cells)) for cells in above),
        other_sheets=other_sheets,
    )
