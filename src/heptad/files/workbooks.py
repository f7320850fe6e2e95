"""The cells of each sheet of an XLSX workbook, as a person sees them."""

import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from heptad.core.errors import InputError
from heptad.files import limits
from heptad.files.grids import Grid, Line, bounded_lines
from heptad.files.reading import InputFile, check_size

UNCALCULATED = "#UNCALCULATED!"
"""Stands for a formula that was saved without its value, as programs often do."""

_CELL = rb"([A-Z]{1,3})(\d{1,7})"
_MERGED = re.compile(rb'mergeCell ref="%b:%b"' % (_CELL, _CELL))
_FORMULA_ALONE = re.compile(
    rb'<c r="%b"(?:(?! t="str")[^<>])*+><f[^<>]*+>(?:[^<]*+</f>)?(?:<v ?/>|<v></v>)?</c>' % _CELL
)


def workbook_grids(file: InputFile) -> list[Grid]:
    """Read every visible sheet. A formula gives the value that was last calculated."""
    import openpyxl

    try:
        _check_archive(file)
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(file.data), read_only=True, data_only=True)
            visible = (sheet for sheet in book.worksheets if sheet.sheet_state == "visible")
            return [_grid(f"{file.name}, sheet {sheet.title!r}", sheet) for sheet in visible]
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error type of its own for a damaged workbook
        raise InputError(
            f"{file.name}: not a readable XLSX workbook ({type(error).__name__}). "
            "Save it again as XLSX or CSV."
        ) from None


def _grid(place: str, sheet: Any) -> Grid:
    # Streaming a sheet keeps its memory small, but hides its merges and formulas.
    with sheet._get_source() as source:
        xml = source.read()
    sheet.reset_dimensions()
    rows = (list(map(_cell_text, row)) for row in sheet.iter_rows(values_only=True))
    lines = _merged_down(_with_uncalculated(enumerate(rows, 1), xml), xml)
    return Grid(place, bounded_lines(place, lines))


def _with_uncalculated(lines: Iterable[Line], xml: bytes) -> Iterator[Line]:
    formulas = defaultdict(list)
    for found in _FORMULA_ALONE.finditer(xml):
        formulas[int(found[2])].append(_column(found[1]))
    for number, cells in lines:
        for column in formulas.get(number, ()):
            _put(cells, column, UNCALCULATED)
        yield number, cells


def _merged_down(lines: Iterable[Line], xml: bytes) -> Iterator[Line]:
    """A cell that is merged over several rows belongs to each that is not otherwise empty."""
    starts = defaultdict(list)
    for found in _MERGED.finditer(xml):
        starts[int(found[2])].append((_column(found[1]), int(found[4])))
    carried: dict[int, tuple[int, str]] = {}
    for number, cells in lines:
        if any(cells):
            carried = {column: held for column, held in carried.items() if held[0] >= number}
            for column, (_, value) in carried.items():
                _put(cells, column, value)
            carried |= {c: (last, cells[c]) for c, last in starts.get(number, ()) if c < len(cells)}
        yield number, cells


def _put(cells: list[str], column: int, value: str) -> None:
    cells += [""] * (column + 1 - len(cells))
    cells[column] = value


def _column(letters: bytes) -> int:
    from openpyxl.utils import column_index_from_string

    return column_index_from_string(letters.decode()) - 1


def _cell_text(value: object) -> str:
    if type(value) is float:
        # A fourth decimal keeps 1.125 from being taken for a whole number with a thousands mark.
        return re.sub(r"^(-?[1-9]\d{0,2}\.\d{3})$", r"\g<1>0", f"{value:.15g}")
    return "" if value is None else str(value).strip()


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
