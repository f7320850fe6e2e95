"""One scenario from its ways in to its harms, with the defences on each event."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from heptad.core.arrays import Flags, ratio
from heptad.core.plan import Plan
from heptad.planning.risk.describing import exact
from heptad.planning.risk.menu import Menu
from heptad.risk.loss import chance


@dataclass(frozen=True)
class Defence:
    """A control that acts on an event."""

    control: str
    status: str
    """in place, partly in place or planned."""


@dataclass(frozen=True)
class PathEvent:
    """One event of a scenario."""

    id: str
    name: str
    kind: str
    """entry, stage or harm."""
    stopped_before: float
    """The share of its cases that what is in place stops."""
    stopped_after: float
    defences: tuple[Defence, ...]
    weakest: bool = False
    """Whether it is the one at which most still gets through, with the plan."""


def path_of(menu: Menu, plan: Plan, scenario: int) -> tuple[PathEvent, ...]:
    """Entries, then stages, then harms."""
    risks, work, losses = menu.risks, menu.chooser.work, menu.chooser.losses
    done = work.start | risks.flags(control.id for control in plan.controls)[menu.rows]
    before, after = work.defences(np.array([work.start, done]))
    paths, own = losses.paths, losses.parts(after) * (losses.paths.owners == scenario)
    # How much of the scenario's loss turns on each event.
    weights = losses.entry_mix(after)[scenario] + paths.stages[scenario]
    weights += ratio(own @ paths.harms, own.sum())
    kinds = [("entry", "stage", "harm").index(event.kind) for event in risks.events]
    order = [at for at in np.lexsort((-weights, kinds)).tolist() if weights[at] > 0]
    weakest = int((weights * chance(after)).argmax())
    return tuple(
        PathEvent(
            risks.events[at].id,
            risks.events[at].name,
            risks.events[at].kind,
            exact(1 - chance(before[at])),
            exact(1 - chance(after[at])),
            tuple(_defences(menu, done, at)),
            weakest=at == weakest,
        )
        for at in order
    )


def _defences(menu: Menu, done: Flags, event: int) -> Iterator[Defence]:
    work = menu.chooser.work
    for item in np.argsort(-work.strengths[:, event], kind="stable").tolist():
        if work.strengths[item, event] and (done[item] or work.held[item]):
            status = "planned" if done[item] else "partly in place"
            yield Defence(menu[item].id, "in place" if work.start[item] else status)
