"""What a plan under the risk model adds: its steps, and what can still go wrong.

Every loss here is a share of the modelled loss with no control at all.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from heptad.core.guidance import Check, Guide


@dataclass(frozen=True)
class Step:
    """One piece of work: a control, with the prerequisites that it still lacks."""

    control: str
    controls: tuple[str, ...]
    """Prerequisites first, and `control` last."""
    name: str
    days: float
    dollars: float
    loss_cut: float
    """What this step adds."""
    reason: str
    basic: bool
    guessed: bool
    """Whether some of its cost has no label."""
    scenarios: dict[str, float]
    """Its loss cut by scenario, the largest first."""
    events: dict[str, float]
    """The same by event. Where it acts on several, each takes a part by what it would cut alone."""
    finish: tuple[str, ...] = ()
    """Those of its controls that are partly in place. It costs what is left of them."""
    failed_checks: tuple[str, ...] = ()
    title: str = ""
    """NIST's, where `name` is the plain one."""
    do: tuple[str, ...] = ()
    done_when: str | None = None
    owner: str | None = None
    prerequisites: tuple[Guide, ...] = ()
    """The same for its other controls."""
    checks: tuple[Check, ...] = ()
    """On the platforms that were asked for."""
    serves: tuple[str, ...] = ()
    """The items that its controls bear on, in the frameworks that were asked for."""
    days_range: tuple[float, float] = (0, 0)
    """By the lowest and the highest of the three labellings."""
    stops_range: tuple[float, float] = (0, 0)
    """The same, of the share of cases that it stops at its main event."""


def totals(steps: Sequence[Step]) -> tuple[float, float, float]:
    """Their days, dollars and loss cut."""
    days, dollars = sum(each.days for each in steps), sum(each.dollars for each in steps)
    return days, dollars, sum(each.loss_cut for each in steps)


@dataclass(frozen=True)
class Approach:
    """The share of attackers' attempts that go by one way in, before the plan and after it."""

    id: str
    name: str
    before: float
    after: float


@dataclass(frozen=True)
class ScenarioLoss:
    """One scenario, with what is in place and with the plan too."""

    id: str
    name: str
    before: float
    after: float
    approaches: tuple[Approach, ...]
    """Empty for an accident."""


@dataclass(frozen=True)
class Risk:
    """What a whole plan does."""

    loss_cut: float
    """With what is in place."""
    loss_cut_before: float
    loss_cut_limit: float
    """Of every control of the pool together."""
    days: float
    dollars: float
    scenarios: tuple[ScenarioLoss, ...]
    """The largest before the plan comes first."""
    approaches: tuple[Approach, ...]
    """Over all hostile scenarios, each weighted by its loss. The likeliest next comes first."""
    lacking_basics: tuple[str, ...]
    """The core basics that are neither in place nor in the plan."""
    not_applicable: tuple[str, ...]
    """The dimensions that have no loss, and so count as met."""
