"""Azure Policy's states, and Powerpipe's report on Google Cloud."""

from collections.abc import Iterable, Iterator
from typing import Any

from heptad.evidence.scans.results import Result, Scan, field, text, verdict_words

_AZURE = verdict_words(
    passed="compliant",
    failed="noncompliant",
    unknown="exempt unknown conflict conflicting error notstarted protected",
)
_POWERPIPE = verdict_words(passed="ok", failed="alarm", unknown="skip info error")


def is_azure(record: Any) -> bool:
    """What `az policy state list` prints."""
    return bool(field(record, "complianceState"))


def read_azure(records: Iterable[Any]) -> Scan:
    """A built-in policy's name is its GUID."""
    results = (
        Result(
            (
                text(r, "policyDefinitionName") or text(r, "policyDefinitionId").rpartition("/")[2]
            ).lower(),
            text(r, "complianceState"),
            asset=text(r, "resourceType"),
            time=text(r, "timestamp"),
        )
        for r in records
    )
    return Scan("Azure Policy", _AZURE, results)


def is_powerpipe(document: Any) -> bool:
    """A benchmark is a tree of groups."""
    return bool(field(document, "group_id"))


def read_powerpipe_json(document: Any) -> Scan:
    """From `--export json`."""
    return read_powerpipe_csv(_rows(document))


def _rows(group: Any) -> Iterator[dict[str, str]]:
    for control in field(group, "controls") or ():
        for result in field(control, "results") or ():
            yield {"controlid": text(control, "control_id"), "status": text(result, "status")}
    for inner in field(group, "groups") or ():
        yield from _rows(inner)


def read_powerpipe_csv(rows: Iterable[dict[str, str]]) -> Scan:
    """From `--export csv`."""
    results = (Result(row["controlid"].strip().rpartition(".")[2], row["status"]) for row in rows)
    return Scan("Powerpipe", _POWERPIPE, results)
