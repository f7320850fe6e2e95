"""A plan as a Markdown document."""

import re
from collections.abc import Iterable, Sequence

from heptad.core.dimensions import spoken
from heptad.core.plan import CAVEAT, FIRST_STEPS, Plan, RecommendedControl
from heptad.core.text import amount, percent
from heptad.exports import wording


def plan_markdown(plan: Plan) -> bytes:
    """The summary, the coverage, the controls in order, and what is unmet."""
    coverage = [
        (
            spoken(name).capitalize(),
            *map(percent, (required, plan.coverage_before[name], plan.coverage[name])),
        )
        for name, required in plan.requirements.items()
    ]
    blocks = [
        f"# {_text(wording.title(plan))}",
        wording.headline(plan),
        "## Coverage",
        table(("Dimension", "Required", "Before", "Achieved"), coverage),
        f"{wording.coverage_meaning(plan)} {CAVEAT}",
    ]
    if plan.controls:
        blocks += ["## Start here", wording.first_steps(plan), _steps(plan.controls[:FIRST_STEPS])]
    if plan.controls[FIRST_STEPS:]:
        blocks += ["## Then", _steps(plan.controls[FIRST_STEPS:])]
    if plan.unmet:
        causes = ((spoken(unmet.dimension).capitalize(), unmet.cause) for unmet in plan.unmet)
        blocks += ["## Unmet", table(("Dimension", "Cause"), causes)]
    if notes := plan.request.notes + plan.notes:
        blocks += ["## Notes", "\n".join(f"- {_text(note)}" for note in notes)]
    return ("\n\n".join(blocks) + "\n").encode()


def table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table whose cells stay text, whatever markup they hold."""
    lines = [map(_text, headers), ["---"] * len(headers), *(map(_text, row) for row in rows)]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def _steps(controls: Sequence[RecommendedControl]) -> str:
    rows = ((c.rank, c.id, c.title, c.summary, c.reason, amount(c.cost)) for c in controls)
    return table(("Step", "Control", "Title", "What to do", "Why", "Cost"), rows)


def _text(value: object) -> str:
    return re.sub(r"[\\`*_\[\]<>|#~]|&(?=#?\w+;)", r"\\\g<0>", " ".join(str(value).split()))
