"""Comments in YAML, which a parser drops and a person may use for a status."""

import re
from collections import defaultdict

from heptad.core.control_ids import ControlId, match_control_id
from heptad.evidence.claims import Claim, with_remark, with_status
from heptad.evidence.context import Context
from heptad.evidence.headings import Headings
from heptad.evidence.lines import LineReader
from heptad.evidence.statuses import NAMED
from heptad.files.reading import InputFile

_COMMENT = re.compile(r"(?:^|\s)#+")


def with_comments(file: InputFile, claims: list[Claim], context: Context) -> list[Claim]:
    """One can lower the entry that it stands in. On a line of its own, it heads those below."""
    listed, ids = {each.control for each in claims}, LineReader(context).ids
    headings = Headings(context, has_statuses=all(each.status != NAMED for each in claims))
    said: dict[ControlId, list[str]] = defaultdict(list)
    entry: list[Claim] = []
    for number, line in enumerate(file.text().split("\n"), 1):
        code, remark = (part.strip() for part in (*_COMMENT.split(line, maxsplit=1), "")[:2])
        if remark and not code and not ids.mentions(remark):
            headings.meet(remark, f"{file.name}, line {number}")
        named = [Claim(c) for c in map(match_control_id, ids.found(code)) if c in listed]
        entry = named or entry
        for each in (*headings.applied(named), *with_remark(entry, remark if code else "")):
            said[each.control] += [each.status] if each.status != NAMED else []
    return [new for claim in claims for new in with_status([claim], said[claim.control])]
