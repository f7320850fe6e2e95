"""A plan as tables."""

from heptad.core.dimensions import DIMENSIONS
from heptad.core.listing import Listing
from heptad.core.plan import CAVEAT, Plan
from heptad.exports import wording
from heptad.files.writing import safe_csv
from heptad.runs.run import Run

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


def plan_tables(run: Run) -> list[Listing]:
    """The sheets of a workbook."""
    plan = run.plan
    causes = {unmet.dimension: unmet.cause for unmet in plan.unmet}
    coverage = (
        {"dimension": name, "required": required, "before": plan.coverage_before[name]}
        | {"achieved": plan.coverage[name], "unmet because": causes.get(name)}
        for name, required in plan.requirements.items()
    )
    exposed = (
        {"opponent": exposure.name, "technique": technique, "open because": cause}
        for exposure in plan.exposure
        for cause, techniques in wording.open_techniques(exposure).items()
        for technique in techniques
    )
    about = [
        *(wording.title(plan), wording.headline(plan), wording.coverage_meaning(plan), CAVEAT),
        *plan.request.notes + plan.notes,
        f"Run {run.id}, from the knowledge {run.provenance.digest}.",
    ]
    return [
        Listing.of("Controls", plan_rows(plan)),
        Listing.of("Coverage", coverage),
        Listing.of("Exposed", exposed),
        Listing.of("About", ({"note": text} for text in about)),
    ]


def plan_csv(plan: Plan) -> bytes:
    """The controls as CSV."""
    return safe_csv(PLAN_COLUMNS, plan_rows(plan))
