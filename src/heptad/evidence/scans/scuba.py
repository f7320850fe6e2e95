"""CISA's ScubaGear for Microsoft 365, and ScubaGoggles for Google Workspace."""

from collections.abc import Iterable
from typing import Any

from heptad.evidence.scans.results import Result, Scan, field, text, verdict_words

# A warning is a failed policy whose criticality is SHOULD.
_VERDICTS = verdict_words(
    passed="pass",
    failed="fail warning",
    unknown="na omitted error incorrectresult noeventsfound none",
)
_NAME = "SCuBA"


def is_scuba(document: Any) -> bool:
    """Its results are by product, and then by group."""
    results = field(document, "Results")
    return isinstance(results, dict) and any(field(each, "Controls") for each in results.values())


def read_json(document: Any) -> Scan:
    """The file ScubaResults."""
    groups = (group for product in field(document, "Results").values() for group in product)
    policies = (policy for group in groups for policy in field(group, "Controls") or ())
    time = text(document, "MetaData", "TimestampZulu")
    return Scan(_NAME, _VERDICTS, (_result(policy, time) for policy in policies))


def read_csv(rows: Iterable[dict[str, str]]) -> Scan:
    """ScubaResults, or the action plan, which holds the failures alone."""
    return Scan(_NAME, _VERDICTS, (_result(row, "") for row in rows))


def _result(policy: Any, time: str) -> Result:
    word = text(policy, "Result") or "none"
    return Result(
        text(policy, "Control ID"), "error" if word.startswith("Error") else word, time=time
    )
