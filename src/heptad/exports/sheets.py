"""A plan as a table with one row per control."""

from collections.abc import Iterable, Mapping, Sequence

from heptad.core.dimensions import DIMENSIONS
from heptad.core.plan import Plan
from heptad.sources.facts import csv_bytes

PLAN_COLUMNS = (
    *("rank", "control", "title", "summary", "reason", "needs", "baseline", "score", "cost"),
    *DIMENSIONS,
)


def plan_rows(plan: Plan) -> list[dict[str, object]]:
    """The dimension columns hold each control's contribution."""
    return [
        {
            "rank": control.rank,
            "control": control.id,
            "title": control.title,
            "summary": control.summary,
            "reason": control.reason,
            "needs": " ".join(control.needs),
            "baseline": control.baseline,
            "score": control.score,
            "cost": control.cost,
            **{name: round(value, 6) for name, value in control.contribution.items()},
        }
        for control in plan.controls
    ]


def safe_csv(columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> bytes:
    """CSV in which text that starts like a formula has an apostrophe before it."""
    return csv_bytes(columns, ({name: _inert(v) for name, v in row.items()} for row in rows))


def plan_csv(plan: Plan) -> bytes:
    """The controls as CSV."""
    return safe_csv(PLAN_COLUMNS, plan_rows(plan))


def _inert(value: object) -> object:
    risky = isinstance(value, str) and value.lstrip("' \t\r\n").startswith(("=", "+", "-", "@"))
    return f"'{value}" if risky else value
