"""Lines of typed text: ids one after another, each perhaps followed by its title or a status."""

import re
from collections.abc import Iterator
from itertools import pairwise

from heptad.core.control_ids import ControlId, match_control_id
from heptad.core.errors import InputError, quoted
from heptad.core.id_guessing import IdGuesser
from heptad.core.names import ControlNames
from heptad.files.headers import header_key
from heptad.inputs.claims import NAMED, UNSTATED, Claim, marks_in, match_status

_SEPARATORS = " \t,;|:\"'-–"
_LONGEST_ID = 40
_RANGE = re.compile(r"[\d)] *([-–—…]|\.{2,}) *$")
_LONE_DASH = re.compile(r"[,;|\t] *[-–—] *$")


class LineReader:
    """Knows the catalogue's families and titles, which tell where one entry ends."""

    def __init__(self, names: ControlNames) -> None:
        self._names = names
        self.ids = IdGuesser({name.partition("-")[0] for name in names.active})

    def claims(self, text: str, place: str) -> Iterator[Claim]:
        """Of one line."""
        starts = [0, *self.ids.starts(text), len(text)]
        for start, end in pairwise(starts):
            entry = text[start:end]
            if end < len(text) and _RANGE.search(entry):
                raise InputError(
                    f"{place}: {quoted(text[start:])} looks like a range. Name each control, "
                    "with commas between them."
                )
            if piece := entry.strip(_SEPARATORS):
                claim = self._claim(piece, place)
                is_blank = claim.status == NAMED and _LONE_DASH.search(entry)
                yield Claim(claim.control, UNSTATED) if is_blank else claim

    def _claim(self, piece: str, place: str) -> Claim:
        for end in range(min(len(piece), _LONGEST_ID), 0, -1):
            control = match_control_id(piece[:end])
            inside_a_word = end < len(piece) and piece[end - 1 : end + 1].isalnum()
            if control is None or inside_a_word or self._is_tick(control):
                continue
            if status := self._status(control, piece[end:]):
                return Claim(self._names.known(piece[:end], place), status)
        raise InputError(
            f"{place}: {quoted(piece)} is not a control id, alone or with its title or status. "
            "Write ids such as AC-2; put remarks after a #, or in a column of their own."
        )

    def _status(self, control: ControlId, rest: str) -> str | None:
        title = header_key(self._names.titles.get(str(control), ""))
        said = header_key(rest).removeprefix(title) + marks_in(rest)
        return match_status(said) if said else NAMED

    def _is_tick(self, control: ControlId) -> bool:
        """In "AC-2 x" or "AC-2 n", the letter is a status, as the statement has no such part."""
        parts = self._names.parts.get(str(control), ())
        return control.part not in parts and match_status(control.part) is not None
