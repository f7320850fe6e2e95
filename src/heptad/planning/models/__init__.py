"""The models. Each is a module here whose `MODEL` turns a request into a plan."""

from importlib import import_module
from typing import Protocol

from heptad.core.catalogue import Catalogue
from heptad.core.plan import Plan, WhatIf
from heptad.core.request import Request
from heptad.core.settings import Settings
from heptad.game.exploration import Exploration
from heptad.game.maid import Maid
from heptad.game.payoffs import Payoffs


class Model(Protocol):
    """All that the rest of Heptad asks of a model."""

    coverage_meaning: str
    """Ends the sentence "A dimension's coverage is ..."."""

    def plan(self, catalogue: Catalogue, request: Request) -> Plan:
        """The answer to a request."""

    def why_not(self, catalogue: Catalogue, plan: Plan, control: str) -> tuple[str, WhatIf | None]:
        """Why a control was left out, and the effect of including it if that is possible."""

    def maid(self, catalogue: Catalogue, settings: Settings) -> Maid:
        """The diagram that the game is played on, with no control excluded."""

    def play(self, catalogue: Catalogue, request: Request) -> tuple[Payoffs, Exploration]:
        """The game behind a request's plan, with every round of it."""


def model_of(settings: Settings) -> Model:
    """Only the model in use is imported, since some need a solver that is slow to load."""
    model: Model = import_module(f"{__name__}.{settings.model}").MODEL
    return model
