"""What the rows of one sheet claim."""

import re
from collections.abc import Iterator
from dataclasses import replace

from heptad.core.control_ids import match_control_id
from heptad.core.errors import InputError, quoted
from heptad.core.findings import IMPLEMENTED
from heptad.core.id_guessing import looks_like_control
from heptad.core.text import counted, listing
from heptad.core.yes_no import match_yes_no
from heptad.evidence.claims import Claim
from heptad.evidence.context import HAVE
from heptad.evidence.dates import day_of
from heptad.evidence.headings import EVERY_ROW, Headings, heading_status
from heptad.evidence.lines import LineReader
from heptad.evidence.sheets.columns import Sheet
from heptad.evidence.statuses import (
    CLOSED,
    NAMED,
    NOT_IMPLEMENTED,
    UNSTATED,
    VERDICT_OF,
    WEAKNESS,
    crossed,
    is_blank,
    match_status,
    parse_status,
    shortfall,
    worded_status,
)
from heptad.evidence.text_lists import with_remark, with_status
from heptad.files.control_sheets import is_only_words
from heptad.files.headers import header_key
from heptad.files.layout import NO_COLUMN
from heptad.files.rows import Row, cell_value

_LONG = 20
"""From this many rows, an unknown id to include or exclude is no longer taken for a slip."""


def sheet_claims(sheet: Sheet) -> Iterator[Claim]:
    """Refuses a sheet that has no verdicts and is more than a list."""
    context, table = sheet.context, sheet.table
    is_vouched = context.option != HAVE or context.layout.counts_every_row()
    headings = Headings(context, sheet.has_verdicts)
    for text in filter(None, (table.sheet, *table.preamble)):
        headings.meet(text, table.place)
    if not (sheet.has_verdicts or is_vouched):
        if heading_status(over_ids := table.columns["control"][0]):
            headings.meet(over_ids, table.place)
        _check_plain(sheet)
    reader = LineReader(context, is_lenient=context.option == HAVE or len(sheet.rows) >= _LONG)
    dates, subheadings, blank = sheet.called("datetested", "dateassessed", "assessed"), [], 0
    claims: list[Claim] = []
    for row in sheet.rows:
        if row["control"].startswith("#") or _is_subheading(row, reader):
            text = row.sole_text or row["control"]
            if not reader.ids.mentions(text) and not headings.meet(text.lstrip("# "), row.place):
                subheadings.append(quoted(text))
        elif not row["control"]:
            worse = [] if is_vouched else _worse_below(sheet, row)
            yield from (Claim(each.control, status) for each in claims for status in worse)
            blank += not (claims and worse)
        else:
            claims = with_remark(
                list(reader.claims(_whole_id(sheet, row), row.place)),
                row["control"].partition("#")[2],
            )
            date = day_of(cell(row, dates[0])) if dates else None
            said = headings.applied(
                claims if is_vouched else with_status(claims, _said(sheet, row))
            )
            yield from (replace(each, date=date) for each in _as_seen(sheet, row, said))
    context.notes += _notes(sheet, subheadings, blank)


def cell(row: Row, at: int) -> str:
    """Empty beyond the end of the row."""
    return cell_value(f"{row.place}, column {at + 1}", row.line[at]) if at < len(row.line) else ""


def _is_subheading(row: Row, reader: LineReader) -> bool:
    return is_only_words(row) and not reader.ids.mentions(row.sole_text)


def _check_plain(sheet: Sheet) -> None:
    if doubtful := listing(map(quoted, sheet.doubtful()), most=4):
        raise InputError(
            f"{sheet.table.place}: no column is plainly a status, and {doubtful} may hold one. "
            f"Name it with --column status=NAME, or gap=NAME if yes means missing. {EVERY_ROW}"
        )
    colours = [row.look.colours for row in sheet.rows if looks_like_control(row["control"])]
    is_banded = len(colours) > 5 and colours[2:] == colours[:-2]
    if len(set(colours)) > 1 and not is_banded:
        raise InputError(
            f"{sheet.table.place}: its rows differ in colour, which may be a status. "
            f"Add a column called Status. {EVERY_ROW}"
        )


def _said(sheet: Sheet, row: Row) -> list[str]:
    """Every status in a row. An empty cell gives way to one that is filled."""
    if not sheet.has_verdicts:
        return []
    texts = (
        crossed(cell(row, at)) if at in sheet.ticked else cell(row, at) for at in sheet.statuses
    )
    said = [parse_status(text, row.place) for text in texts]
    said += [_opposite(cell(row, at), row.place) for at in sheet.gaps]
    ticks = {at: text for at in sheet.ticks if not is_blank(text := cell(row, at))}
    for at, text in ticks.items():
        if sheet.ticks[at] == IMPLEMENTED and match_yes_no(text) is not False:
            said.append(parse_status(text, row.place))
        elif match_status(text) != NOT_IMPLEMENTED:
            said.append(sheet.ticks[at])
    said = [status for status in said if status != UNSTATED]
    for at, takes_no in sheet.lowering.items():
        text = row.line[at] if at < len(row.line) else ""
        status = match_status(text) if takes_no and not text.isdigit() else worded_status(text)
        status = status or (shortfall(text) if takes_no else None)
        if status in VERDICT_OF and status != IMPLEMENTED:
            said.append(str(status))
    if IMPLEMENTED in said and _has_weakness(sheet, row):
        said.append(WEAKNESS)
    return said or [UNSTATED]


def _has_weakness(sheet: Sheet, row: Row) -> bool:
    keys = {header_key(cell(row, at)) for at in sheet.weaknesses if at in sheet.lowering}
    keys = {key for key in keys if match_status(key) != IMPLEMENTED or key in ("yes", *CLOSED)}
    return keys.isdisjoint(CLOSED) and bool(keys - {"", "no", "none", "na", "0", "false"})


def _worse_below(sheet: Sheet, row: Row) -> list[str]:
    """A row with no control may go on from the one above. It can only lower that."""
    return [status for at in sheet.statuses if (status := shortfall(cell(row, at)))]


def _opposite(text: str, place: str) -> str:
    answer = match_yes_no(text)
    if answer is None and text.lower() in ("none", "no gap", "closed"):
        answer = False
    if answer is None:
        status = parse_status(text, place)
        return status if worded_status(text) or status == UNSTATED else NOT_IMPLEMENTED
    return NOT_IMPLEMENTED if answer else IMPLEMENTED


def _as_seen(sheet: Sheet, row: Row, claims: list[Claim]) -> list[Claim]:
    """A row that is struck through or hidden puts nothing in place."""
    mark = "struck through" if row.look.struck else "in a hidden row" if row.look.hidden else None
    if sheet.context.option != HAVE:
        return claims if _is_meant(sheet, row, mark) else []
    return [
        replace(c, status=mark) if mark and c.status in (NAMED, IMPLEMENTED) else c for c in claims
    ]


def _is_meant(sheet: Sheet, row: Row, mark: str | None) -> bool:
    """For --include and --exclude, a column of that name says which rows are meant."""
    if mark:
        sheet.context.notes.append(f"{row.place}: not read, being {mark}.")
        return False
    deciding = _deciding(sheet)
    if not deciding or is_blank(text := cell(row, deciding[0])):
        return not deciding
    status = match_status(text)
    if status not in (IMPLEMENTED, NOT_IMPLEMENTED):
        raise InputError(
            f"{row.place}: {quoted(text)} is neither yes nor no. Write one of the two."
        )
    return status == IMPLEMENTED


def _deciding(sheet: Sheet) -> list[int]:
    option = sheet.context.option
    return sheet.named(option) or sheet.called(option, f"{option}d")


def _notes(sheet: Sheet, subheadings: list[str], blank: int) -> Iterator[str]:
    table, option = sheet.table, sheet.context.option
    if above := [quoted(line) for line in table.preamble if looks_like_control(line)]:
        yield f"{table.place}: not read, being above the header: {listing(above, most=3)}."
    if subheadings:
        yield f"{table.place}: read as subheadings: {listing(subheadings, most=3)}."
    if blank:
        yield f"{table.place}: passed over {counted(blank, 'row')} with no control."
    yield from table.doubts("control")
    unread = [sheet.headers[at] or f"column {at + 1}" for at in sheet.others]
    if option != HAVE and unread and not _deciding(sheet):
        _check_no_ticks(sheet)
    if unread and not (sheet.has_verdicts if option == HAVE else _deciding(sheet)):
        yield (
            f"{table.place} has no column called {'status' if option == HAVE else option}, so "
            f"every row counts. Not read: {listing(unread, most=4)}."
        )


def _check_no_ticks(sheet: Sheet) -> None:
    """A matrix of baselines lists every control, and ticks those that are meant."""

    def is_ticked(at: int) -> bool:
        cells = list(sheet.cells(at))
        is_full = len(cells) >= len(sheet.rows) and len(set(map(match_status, cells))) == 1
        return not is_full and all(match_status(c) and not worded_status(c) for c in cells)

    ticked = [quoted(sheet.headers[at]) for at in sheet.others if is_ticked(at)]
    option = sheet.context.option
    if ticked and not sheet.context.layout.is_column(option, NO_COLUMN):
        raise InputError(
            f"{sheet.table.place}: {listing(ticked, most=4)} may say which rows are meant. Name "
            f"the one with --column {option}=NAME, or take every row with --column {option}=none."
        )


def _whole_id(sheet: Sheet, row: Row) -> str:
    """Some sheets have the enhancement, or the part of the statement, in a column of its own."""
    control, enhancement = row["control"].partition("#")[0], row["enhancement"]
    control = re.sub(r"\s*\n\s*", ", ", control).strip("*`")
    if match_control_id(enhancement):
        control = enhancement
    elif re.fullmatch(r"\(?0?[1-9]\d?\)?", enhancement) and "(" not in control:
        control += f"({enhancement.strip('()')})"
    for part in (row["part"], *(cell(row, at) for at in sheet.parts)):
        if letter := re.fullmatch(r"(?:[Pp]art )?(\(?[a-z][.)]?)", part):
            return f"{control} {letter[1]}"
        named = match_control_id(part)
        if named and named.part and str(named) == str(match_control_id(control)):
            return part
    return control
