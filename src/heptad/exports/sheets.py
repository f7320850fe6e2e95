"""A plan as a table with one row per control."""

from heptad.core.dimensions import DIMENSIONS
from heptad.core.plan import Plan
from heptad.files.writing import safe_csv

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


def plan_csv(plan: Plan) -> bytes:
    """The controls as CSV."""
    return safe_csv(PLAN_COLUMNS, plan_rows(plan))
