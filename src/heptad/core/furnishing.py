"""What a step says beyond its figures. It follows from the request and the knowledge."""

from dataclasses import replace

from heptad.core.request import Request
from heptad.core.steps import Step


def furnished(step: Step, request: Request) -> Step:
    """For a step that was just planned, and for one that is read back from a run."""
    statuses = [request.statuses[name] for name in step.controls if name in request.statuses]
    return replace(
        step,
        finish=tuple(name for name in step.controls if request.progress.get(name)),
        failed_checks=tuple(dict.fromkeys(c for each in statuses for c in each.failed_checks)),
    )
