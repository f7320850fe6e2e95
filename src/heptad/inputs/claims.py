"""What a list, a sheet or a document says of a control, and how far that counts as in place."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from heptad.core.control_ids import ControlId, catalogue_order
from heptad.core.errors import InputError, quoted
from heptad.core.names import ControlNames
from heptad.core.text import listing
from heptad.core.yes_no import NO, YES
from heptad.files.headers import header_key

STATUS_HEADERS = (
    *("implementation status", "control status", "status", "state"),
    *("implemented", "implementation", "in place", "have", "*status*"),
)

IMPLEMENTED = "implemented"
NAMED = "named"
"""Of an id that stands alone. What that means depends on the rest of its list."""
UNSTATED = "without a status"
_MARKS = dict.fromkeys("✓✔✅☑", IMPLEMENTED) | dict.fromkeys("✗✘✕✖❌☐", "not implemented")
_NOT_APPLICABLE = "not applicable"
_WORDS = {
    IMPLEMENTED: f"fullyimplemented inplace done complete completed inherited {' '.join(YES)}",
    "partial": "partially partiallyimplemented partlyimplemented inprogress started",
    "planned": "plan scheduled todo",
    "not implemented": f"notstarted notinplace missing {' '.join(NO)}",
    _NOT_APPLICABLE: "na",
    "met by an alternative": "alternative alternativeimplementation compensating",
}
_STATUSES = {
    word: status
    for status, words in _WORDS.items()
    for word in (header_key(status), *words.split())
}


@dataclass(frozen=True)
class Claim:
    """One mention of a control."""

    control: ControlId
    status: str = NAMED


def match_status(text: str) -> str | None:
    """The status that words or a mark mean, or None. Where there are both, they must agree."""
    words, mark = header_key(text), marks_in(text)
    said = {_STATUSES.get(words)} if words else set()
    if mark := mark.strip("[]") if words else mark:
        said.add(_MARKS.get(mark))
    return said.pop() if len(said) == 1 else None


def marks_in(text: str) -> str:
    """What is neither a word nor plain punctuation: a tick, say, or a question mark."""
    return re.sub(r"[\w\s,;|:\"'’.()/&*—–\ufe0f]|-(?!\d)", "", text)


def parse_status(text: str, place: str) -> str:
    """A status; an empty one is kept apart, since it promises nothing."""
    status = match_status(text) if text.strip(" -–—") else UNSTATED
    if status is None:
        raise InputError(
            f"{place}: {quoted(text)} is not a status. "
            "Use implemented, partial, planned, not implemented or not applicable."
        )
    return status


def with_bare_ids_read(claims: list[Claim]) -> tuple[list[Claim], list[str]]:
    """An id alone is in place, unless its list marks the controls that are."""
    statuses = {claim.status for claim in claims}
    status = UNSTATED if IMPLEMENTED in statuses else IMPLEMENTED
    bare = listing((str(claim.control) for claim in claims if claim.status == NAMED), most=8)
    is_doubtful = bare and status == IMPLEMENTED and len(statuses) > 1
    note = f"Counted, though others in their list have a status and these do not: {bare}."
    read = [Claim(each.control, status) if each.status == NAMED else each for each in claims]
    return read, [note] if is_doubtful else []


def whatever_their_status(claims: list[Claim]) -> tuple[list[Claim], list[str]]:
    """A planned control can well be included or excluded."""
    stated = (str(each.control) for each in claims if each.status not in (NAMED, IMPLEMENTED))
    named = listing(stated, most=8)
    note = f"A status does not matter here, so these count too: {named}."
    return [Claim(each.control, IMPLEMENTED) for each in claims], [note] if named else []


def settle(
    claims: Iterable[Claim], names: ControlNames, with_enhancements: bool
) -> tuple[set[str], list[str]]:
    """The base controls that count, and a note on everything that does not."""
    by_control = defaultdict(list)
    for claim in claims:
        by_control[str(claim.control)].append(claim)
    counted: set[str] = set()
    notes, enhancements = [], []
    left_out = defaultdict(list)
    for control in sorted(by_control, key=catalogue_order):
        if control in names.withdrawn:
            notes.append(f"{names.withdrawal(control)} It is ignored; name what replaced it.")
        elif catalogue_order(control).enhancement and not with_enhancements:
            enhancements.append(control)
        elif cause := _shortfall(by_control[control], names.parts[control]):
            left_out[cause].append(control)
        else:
            counted.add(control)
    for cause, controls in left_out.items():
        notes.append(f"Not counted, being {cause}: {listing(controls, most=12)}.")
    return counted, [*notes, *_enhancement_notes(enhancements, counted)]


def _shortfall(claims: list[Claim], parts: tuple[str, ...]) -> str | None:
    statuses = {claim.status for claim in claims}
    statuses = statuses - {_NOT_APPLICABLE} or statuses
    if len(statuses) > 1:
        return f"listed as both {listing(sorted(statuses))}"
    if statuses != {IMPLEMENTED}:
        return statuses.pop()
    named = {claim.control.part for claim in claims}
    if "" in named or (parts and named >= set(parts)):
        return None
    return "named only by some parts of their statements"


def _enhancement_notes(enhancements: list[str], counted: set[str]) -> Iterator[str]:
    alone = [name for name in enhancements if catalogue_order(name).base not in counted]
    if alone:
        yield (
            "An enhancement does not stand for its base control, so these are not counted: "
            f"{listing(alone, most=8)}."
        )
    if rest := [name for name in enhancements if name not in alone]:
        yield f"Enhancements add nothing to their base controls here: {listing(rest, most=3)}."
