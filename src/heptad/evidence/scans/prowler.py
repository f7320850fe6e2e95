"""Prowler: OCSF, the JSON of version 3, and CSV. A failure that is muted is still a failure."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from heptad.evidence.scans.results import Result, Scan, field, text, verdict_words

NAME = "Prowler"
VERDICTS = verdict_words(
    passed="pass success", failed="fail failure warning muted", unknown="manual info other unknown"
)
REVISION_5 = re.compile(r"nist.?800.?53.?(revision|rev|r).?5", re.IGNORECASE)


def is_ocsf(record: Any) -> bool:
    """By the first record of a file."""
    return bool(field(record, "finding_info") or field(record, "metadata", "event_code"))


def read_ocsf(records: Iterable[Any]) -> Scan:
    """A compliance finding has its verdict and its requirements under `compliance`."""

    def result(record: Any) -> Result:
        compliance = field(record, "unmapped", "compliance") or field(record, "compliance")
        return Result(
            text(record, "metadata", "event_code") or text(record, "compliance", "control"),
            text(record, "status_code") or text(record, "compliance", "status"),
            _requirements(compliance),
            text(record, "resources", "type"),
            text(record, "time_dt") or text(record, "event_time"),
        )

    return Scan(NAME, VERDICTS, map(result, records))


def is_native(record: Any) -> bool:
    """By the first record of a file."""
    return bool(field(record, "CheckID") and field(record, "Status"))


def read_native(records: Iterable[Any]) -> Scan:
    """The JSON of version 3."""
    results = (
        Result(
            text(record, "CheckID"),
            text(record, "Status"),
            _requirements(field(record, "Compliance")),
            text(record, "ResourceType"),
            text(record, "AssessmentStartTime"),
        )
        for record in records
    )
    return Scan(NAME, VERDICTS, results)


def _requirements(compliance: Any) -> tuple[str, ...]:
    found = (ids for name, ids in (compliance or {}).items() if REVISION_5.match(name))
    return tuple(str(each) for ids in found for each in ids)


def read_csv(rows: Iterable[dict[str, str]]) -> Scan:
    """The main report, or that of one framework, which has a row for each requirement."""
    results = (
        Result(
            row["checkid"].strip(),
            row["status"],
            tuple(_in_row(row)),
            row.get("resourcetype", "").strip(),
            (
                row.get("timestamp")
                or row.get("assessmentdate")
                or row.get("assessmentstarttime", "")
            ).strip(),
        )
        for row in rows
    )
    return Scan(NAME, VERDICTS, results)


def _in_row(row: dict[str, str]) -> Iterator[str]:
    """CSF 1.1 has ids such as ac_4 too, so another framework's report is linked by its checks."""
    framework = f"{row.get('framework', '')} {row.get('description', '')}".strip()
    if not framework or re.search("800.?53", framework):
        yield from filter(None, [row.get("requirementsid", "").strip()])
    for entry in row.get("compliance", "").split("|"):
        name, _, ids = entry.strip().partition(":")
        if REVISION_5.match(name):
            yield from (each.strip() for each in ids.split(","))
