"""The AWS Security Finding Format, from Security Hub or from Prowler."""

import re
from collections.abc import Iterable
from typing import Any

from heptad.evidence.scans.prowler import REVISION_5
from heptad.evidence.scans.results import Result, Scan, field, text, verdict_words

_VERDICTS = verdict_words(
    passed="passed", failed="failed", unknown="warning notavailable infoed manual none"
)
_PROWLERS_LIMIT = 63


def is_asff(record: Any) -> bool:
    """By the first record of a file."""
    return any(field(record, key) for key in ("ProductArn", "GeneratorId", "AwsAccountId")) or bool(
        field(record, "Compliance", "Status") and field(record, "Compliance", "RelatedRequirements")
    )


def read_asff(records: Iterable[Any]) -> Scan:
    """An archived finding is about a resource that is gone. A suppressed one still stands."""
    live = (each for each in records if text(each, "RecordState").upper() != "ARCHIVED")
    return Scan("AWS Security Hub", _VERDICTS, map(_result, live))


def _result(record: Any) -> Result:
    references, is_cut = [], False
    for entry in map(str, field(record, "Compliance", "RelatedRequirements") or ()):
        if found := REVISION_5.match(entry):
            ids = re.sub(r"\s+\(", "(", entry[found.end() :]).split()
            is_cut |= (is_full := len(entry) >= _PROWLERS_LIMIT)
            references += ids[:-1] if is_full and not entry.endswith(" ") else ids
    check = (
        text(record, "Compliance", "SecurityControlId")
        or text(record, "ProductFields", "ControlId")
        or text(record, "GeneratorId").removeprefix("prowler-")
    )
    return Result(
        check,
        text(record, "Compliance", "Status") or "none",
        tuple(references),
        text(record, "Resources", "Type"),
        text(record, "UpdatedAt"),
        is_cut,
    )
