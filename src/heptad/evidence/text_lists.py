"""Text files: ids with perhaps a status, under headings, with check boxes and remarks."""

import re
from collections.abc import Iterator

from heptad.core.errors import quoted
from heptad.core.findings import IMPLEMENTED
from heptad.core.text import listing
from heptad.evidence.claims import Claim, with_remark, with_status
from heptad.evidence.context import HAVE, Context
from heptad.evidence.headings import Headings, heading_status
from heptad.evidence.lines import LineReader
from heptad.evidence.statuses import (
    CROSSES,
    NOT_IMPLEMENTED,
    TICKS,
    crossed,
    has_tick,
    worded_status,
)
from heptad.files.grids import bounded_text
from heptad.files.reading import InputFile

_BULLET = re.compile(r"^(?:[-*•+\s]+|\d{1,3}[.)]\s+)")
_BOX = re.compile(rf"\[([ xX]?)\]|[{TICKS}{CROSSES}]")
_REFUSED = re.compile(r"[✗✘✕✖❌]|\W(no|false)\W*$", re.IGNORECASE)
_REFUSED_OR_UNTICKED = re.compile(rf"{_REFUSED.pattern}|\[ ?\]|☐", re.IGNORECASE)


def text_claims(file: InputFile, context: Context) -> Iterator[Claim]:
    """An id that the catalogue lacks is an error, since someone typed it."""
    reader, headings, has_begun = LineReader(context), Headings(context), False
    lines = bounded_text(file).replace("`", "").replace("**", "").split("\n")
    if any(map(has_tick, lines)):
        lines = list(map(crossed, lines))
    if context.option != HAVE:
        lines = _without_unmeant(lines, file, context)
    above: list[Claim] = []
    indent = 0
    for number, line in enumerate(lines, 1):
        place = f"{file.name}, line {number}" if len(lines) > 1 else file.name
        text, _, remark = (part.strip() for part in line.partition("#"))
        text = _BULLET.sub("", text)
        is_title = not has_begun and not _is_plain_name(text, lines, reader, context)
        is_heading = is_title or text.endswith(":") or heading_status(text)
        if not text:
            title = remark.lstrip("# ")
            if title and (heading_status(title) or not reader.ids.mentions(title)):
                headings.meet(title, place, depth=len(line.split()[0]))
        elif above and _indent(line) > indent and (status := worded_status(text)):
            above = with_status(above, [status])
        elif is_heading and not reader.ids.mentions(text):
            if not headings.meet(text, place):
                context.notes.append(
                    f"{place}: {quoted(text)} has no control id, and is read as a title."
                )
        else:
            yield from above
            above = headings.applied(with_remark(_line_claims(text, place, reader), remark))
            has_begun, indent = True, _indent(line)
    yield from above


def _indent(line: str) -> int:
    """A status that is set in below a control belongs to it."""
    return len(line) - len(line.lstrip())


def _is_plain_name(text: str, lines: list[str], reader: LineReader, context: Context) -> bool:
    """Above ids, a word such as Inventory is a title, though it is a control's search word too."""
    if not text or reader.ids.mentions(text) or context.finder is None:
        return False
    finder, name = context.finder(), _BOX.sub("", text)
    return finder.is_name(name) or bool(
        finder.meant(name) and not any(map(reader.ids.mentions, lines))
    )


def _line_claims(text: str, place: str, reader: LineReader) -> list[Claim]:
    """A box, or a status and a colon, may come before the ids."""
    label, _, rest = text.partition(":")
    if box := _BOX.match(text):
        status, rest = IMPLEMENTED if _is_ticked(box[0]) else NOT_IMPLEMENTED, text[box.end() :]
    elif reader.ids.mentions(label) or not (status := heading_status(label) or ""):
        return reader.claims(text, place)
    return with_status(reader.claims(rest, place), [status])


def _is_ticked(text: str) -> bool:
    return has_tick(text) or "[x]" in text.lower()


def _without_unmeant(lines: list[str], file: InputFile, context: Context) -> list[str]:
    """For --include and --exclude: a line that says no, or has no tick where others have."""
    unmeant = _REFUSED if not any(map(_is_ticked, lines)) else _REFUSED_OR_UNTICKED
    texts = [_BULLET.sub("", line.partition("#")[0].strip()) for line in lines]
    if left := [quoted(text) for text in texts if unmeant.search(text)]:
        context.notes.append(f"{file.name}: not read, being marked no: {listing(left, most=6)}.")
    return ["" if unmeant.search(text) else line for line, text in zip(lines, texts, strict=True)]
