"""The base of `share` and `peak`: a game sets bounds, and a selector chooses within them."""

from abc import ABC, abstractmethod

from heptad.core.arrays import Floats, Ints
from heptad.core.catalogue import Catalogue
from heptad.core.plan import Plan, WhatIf
from heptad.core.request import Request
from heptad.core.settings import Settings
from heptad.game.exploration import Exploration
from heptad.game.maid import Maid
from heptad.game.payoffs import Payoffs
from heptad.planning import what_if
from heptad.planning.pool import Pool
from heptad.planning.solver import solve
from heptad.planning.write_up import plan_of
from heptad.selection.problem import Problem, Selection


class SelectingModel(ABC):
    """A model in which each control has a fixed value for each dimension."""

    coverage_meaning: str
    additive: bool
    """Whether the coverage of several controls is the sum of their values, or the largest."""
    adds_prerequisites: bool

    @abstractmethod
    def values(self, shares: Floats, merits: Floats) -> Floats:
        """Shape (control, dimension), from the shares v and each control's merit s · b."""

    @abstractmethod
    def order(self, problem: Problem, selection: Selection) -> Ints:
        """The chosen options, in the order to put them in place."""

    @abstractmethod
    def contribution(
        self, names: list[str], values: Floats, required: Floats, covered: Floats
    ) -> str:
        """A sentence on what one control gives to the required dimensions that it serves."""

    def plan(self, catalogue: Catalogue, request: Request) -> Plan:
        return plan_of(solve(catalogue, request))

    def why_not(self, catalogue: Catalogue, plan: Plan, control: str) -> tuple[str, WhatIf | None]:
        return what_if.why_not(catalogue, plan, control)

    def maid(self, catalogue: Catalogue, settings: Settings) -> Maid:
        pool = Pool.of(catalogue, settings)
        return pool.maid(pool.above(settings.threshold), settings)

    def play(self, catalogue: Catalogue, request: Request) -> tuple[Payoffs, Exploration]:
        solved = solve(catalogue, request)
        return solved.payoffs, solved.exploration
