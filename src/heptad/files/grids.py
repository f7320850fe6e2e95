"""The cells of a delimited text file or of each sheet of a workbook, before any header is known."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from heptad.core.errors import InputError
from heptad.files import limits
from heptad.files.reading import InputFile, check_size

DELIMITERS = (",", ";", "\t", "|")
Line = tuple[int, list[str]]


@dataclass(frozen=True)
class Grid:
    """Rows that are not empty, each with its number in the file."""

    place: str
    lines: list[Line]
    delimiter: str | None = None
    """None for a sheet of a workbook."""


def delimited_lines(name: str, text: str, delimiter: str) -> Iterator[Line]:
    """Split text into rows of trimmed cells."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            if len(cells) > limits.COLUMNS:
                raise _too_large(name)
            if any("\n" in cell for cell in cells):
                _check_quotes(name, text, start, reader.line_num)
            yield start, [cell.strip() for cell in cells]
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}, row {start}: {error}. Look for an unclosed quote.") from None


def bounded_text(file: InputFile) -> str:
    """The text of a table or a list, unless splitting it would take too much."""
    text = file.text()
    if max(map(text.count, ("\n", *DELIMITERS))) > limits.VALUES:
        raise _too_large(file.name)
    return text


def text_grid(name: str, text: str, delimiter: str) -> Grid:
    """Read text with one delimiter."""
    return Grid(name, _bounded(name, delimited_lines(name, text, delimiter)), delimiter)


def workbook_grids(file: InputFile) -> list[Grid]:
    """Read every visible sheet. A formula gives the value that was last calculated."""
    import openpyxl

    try:
        _check_archive(file)
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(file.data), read_only=True, data_only=True)
            grids = []
            for sheet in (sheet for sheet in book.worksheets if sheet.sheet_state == "visible"):
                sheet.reset_dimensions()
                rows = (list(map(_cell_text, row)) for row in sheet.iter_rows(values_only=True))
                place = f"{file.name}, sheet {sheet.title!r}"
                grids.append(Grid(place, _bounded(place, enumerate(rows, 1))))
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error type of its own for a damaged workbook
        raise InputError(
            f"{file.name}: not a readable XLSX workbook ({type(error).__name__}). "
            "Save it again as XLSX or CSV."
        ) from None
    return grids


def _check_archive(file: InputFile) -> None:
    with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        check_size(file.name, sum(member.file_size for member in archive.infolist()))
        total = styles = 0
        for member in (m for m in archive.infolist() if "/media/" not in m.filename):
            data = archive.read(member)
            elements = data.count(b"<") - data.count(b"</")
            total += elements
            styles += 0 if re.search("worksheets/|sharedStrings", member.filename) else elements
    if total > limits.WORKBOOK_ELEMENTS or styles > limits.STYLE_ELEMENTS:
        raise InputError(
            f"{file.name}: its cells or styles have too many XML elements. Save the sheet as CSV."
        )


def _cell_text(value: object) -> str:
    return "" if value is None else f"{value:.15g}" if type(value) is float else str(value).strip()


def _bounded(place: str, lines: Iterable[Line]) -> list[Line]:
    kept: list[Line] = []
    cells = 0
    for line in lines:
        cells += len(line[1]) or 1
        if cells > limits.VALUES or len(kept) > limits.ROWS:
            raise _too_large(place)
        if any(line[1]):
            kept.append(line)
    return kept


def _check_quotes(name: str, text: str, first: int, last: int) -> None:
    """The csv module lets a quote that never closes swallow the rest of the file."""
    if last >= text.count("\n") and text.split("\n", first - 1)[-1].count('"') % 2:
        raise InputError(f"{name}, row {first}: a quote is never closed. Close or remove it.")


def _too_large(place: str) -> InputError:
    return InputError(
        f"{place}: more than {limits.ROWS:,} rows, {limits.COLUMNS:,} columns or "
        f"{limits.VALUES:,} cells. Keep only the part that Heptad needs."
    )
