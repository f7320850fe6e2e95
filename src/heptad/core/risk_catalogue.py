"""What the risk model knows, as the queries in queries/engine deliver it.

A *safeguard* is a control or an enhancement. Arrays that begin with the axis `labelling` hold the
median of the three labellings, then the lowest, then the highest.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from heptad.core.arrays import Flags, Floats, Ints

NO_BASICS, CORE, FULL = TIERS = ("none", "core", "full")


@dataclass(frozen=True)
class Safeguard:
    """An active control or enhancement, in words."""

    id: str
    title: str
    summary: str
    base: str
    needs: tuple[str, ...]
    """Its base control, what it needs under every model, and what it relies on."""
    baselines: frozenset[str]

    @property
    def baseline(self) -> str | None:
        """The lowest security baseline that has it."""
        return next((name for name in ("low", "moderate", "high") if name in self.baselines), None)


@dataclass(frozen=True)
class Event:
    """One thing that happens in an incident."""

    id: str
    name: str
    kind: str
    """entry, stage or harm."""
    words: frozenset[str]
    techniques: frozenset[str]
    threats: frozenset[str]


@dataclass(frozen=True)
class Scenario:
    """One kind of incident."""

    id: str
    name: str
    short_name: str
    words: frozenset[str]
    hostile: bool
    loss: float
    unreported: float
    fixed_share: float | None


@dataclass(frozen=True, eq=False)
class Paths:
    """How each scenario runs. A *part* is what one scenario does to one dimension by one harm."""

    entries: Floats
    """Shape (scenario, event). Shares that sum to 1, or all 0 where there is no way in."""
    stages: Floats
    """Shape (scenario, event). Exponents."""
    owners: Ints
    """Shape (part,). Its scenario."""
    shares: Floats
    """Shape (part,). Of its scenario's loss."""
    harms: Floats
    """Shape (part, event). 1 for the harm that it needs."""
    dimensions: Floats
    """Shape (part, dimension). 1 for the dimension that it falls on."""

    @cached_property
    def later_events(self) -> Flags:
        """Shape (scenario, event). Its stages, and the harms that any of its parts needs."""
        weights = self.stages.copy()
        np.add.at(weights, self.owners, self.harms)
        return weights > 0


@dataclass(frozen=True, eq=False)
class Sector:
    """A line of business."""

    id: str
    name: str
    incidents: Floats
    """Shape (scenario,)."""


@dataclass(frozen=True, eq=False)
class Situation:
    """A question whose answer changes how often some scenarios happen."""

    id: str
    question: str
    assumed: bool | None
    factors: dict[bool, Floats]
    """By the answer, shape (scenario,)."""


@dataclass(frozen=True, eq=False)
class RiskCatalogue:
    """Every safeguard, whether or not it has an effect, and all that can go wrong."""

    safeguards: tuple[Safeguard, ...]
    bases: Ints
    """Shape (safeguard,). The row of its base control in the `Catalogue`."""
    strengths: Floats
    """Shape (labelling, safeguard, event)."""
    days: Floats
    """Shape (labelling, safeguard). For 100 staff, as are the dollars."""
    dollars: Floats
    guessed: Flags
    """Shape (safeguard,). Its days have no label."""
    events: tuple[Event, ...]
    scenarios: tuple[Scenario, ...]
    paths: Paths
    sectors: dict[str, Sector]
    situations: dict[str, Situation]
    basics: dict[str, tuple[str, ...]]
    """What each tier, and each situation, calls for."""

    @cached_property
    def positions(self) -> dict[str, int]:
        """The row of each safeguard, by id."""
        return {safeguard.id: row for row, safeguard in enumerate(self.safeguards)}

    @cached_property
    def effective(self) -> Flags:
        """Shape (safeguard,). Those that have an effect."""
        return np.asarray(self.strengths[0].any(axis=1))

    def __getitem__(self, name: str) -> Safeguard:
        return self.safeguards[self.positions[name]]

    def flags(self, ids: Iterable[str]) -> Flags:
        """Mark the named safeguards, shape (safeguard,)."""
        marked = np.zeros(len(self.safeguards), dtype=bool)
        marked[[self.positions[name] for name in ids]] = True
        return marked

    def ids(self, marked: Flags) -> tuple[str, ...]:
        """Name the marked safeguards."""
        return tuple(self.safeguards[row].id for row in np.flatnonzero(marked))

    def in_order(self, last: str, members: Iterable[str]) -> tuple[str, ...]:
        """The members of the step to a safeguard, each after those that it needs."""
        seen: set[str] = set()

        def walk(name: str) -> Iterator[str]:
            if name not in seen:
                seen.add(name)
                for need in self[name].needs:
                    yield from walk(need)
                yield name

        return tuple(filter(set(members).__contains__, walk(last)))

    def prerequisites(self, name: str) -> list[str]:
        """All that a safeguard needs, however indirectly, the nearest first."""
        found = [name]
        for each in found:
            found += (need for need in self[each].needs if need not in found)
        return found[1:]
