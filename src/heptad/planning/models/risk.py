"""The model that asks what goes wrong for organisations like the user's, and what stops it."""

from heptad.core.catalogue import Catalogue
from heptad.core.plan import Plan, WhatIf
from heptad.core.request import Request
from heptad.core.settings import Settings
from heptad.game.exploration import Exploration
from heptad.game.maid import Maid
from heptad.game.payoffs import Payoffs
from heptad.planning.risk import game, what_if
from heptad.planning.risk.menu import menu_of
from heptad.planning.risk.solver import Solution
from heptad.planning.risk.write_up import plan_of


class Risk:
    """c = ln(L(∅) / L) / ln(L(∅) / L(all))."""

    coverage_meaning = "how far its modelled loss has fallen, on the way from no control to all"

    def plan(self, catalogue: Catalogue, request: Request) -> Plan:
        return plan_of(Solution(menu_of(catalogue, request)))

    def why_not(self, catalogue: Catalogue, plan: Plan, control: str) -> tuple[str, WhatIf | None]:
        return what_if.why_not(catalogue, plan, control)

    def maid(self, catalogue: Catalogue, settings: Settings) -> Maid:
        return game.maid_of(menu_of(catalogue, Request(settings=settings)))

    def play(self, catalogue: Catalogue, request: Request) -> tuple[Payoffs, Exploration]:
        return game.play(menu_of(catalogue, request))


MODEL = Risk()
