"""The paper's game, played over what each safeguard covers when it stands alone."""

from functools import lru_cache

import numpy as np

from heptad.core.arrays import ratio
from heptad.core.catalogue import BASELINES
from heptad.core.settings import Constants
from heptad.game.exploration import Exploration, explore
from heptad.game.maid import Maid, correlation_matrix
from heptad.game.payoffs import Payoffs, tabulate
from heptad.planning.pool import in_mode
from heptad.planning.risk.menu import Menu
from heptad.risk.loss import defence


def maid_of(menu: Menu) -> Maid:
    """That coverage sums to 1 over the dimensions for v, and over the pool for W."""
    chooser = menu.chooser
    alone = chooser.coverage_of(defence(chooser.work.strengths)) * (chooser.unguarded > 0)
    alone = alone.round(12) * menu.pool[:, None]
    nodes = menu.candidates & alone.any(axis=1)
    nodes = nodes if nodes.any() else menu.candidates
    names, shares = menu.ids(nodes), ratio(alone, alone.sum(axis=1, keepdims=True))[nodes]
    ranks = {name: rank for rank, name in enumerate((*BASELINES, None), 1)}
    full = Maid(
        agents=menu.catalogue.dimensions,
        levels=menu.catalogue.levels,
        additive=True,
        names=names,
        members=tuple((name,) for name in names),
        values=ratio(alone, alone.sum(axis=0))[nodes],
        scores=chooser.scores[nodes],
        baselines=np.array([ranks[menu.risks[name].baseline] for name in names]),
        correlation=correlation_matrix(shares),
    )
    return in_mode(full, shares, menu.request.settings)


class _Game:
    """Equal to any other with the same MAID, which a change of requirements leaves alone."""

    def __init__(self, maid: Maid, constants: Constants) -> None:
        self.maid, self.constants = maid, constants
        arrays = (maid.values, maid.scores, maid.baselines, maid.correlation)
        self._key = (
            maid.names,
            maid.members,
            maid.levels,
            constants,
            *(a.tobytes() for a in arrays),
        )

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Game) and self._key == other._key


@lru_cache(maxsize=6)
def _tabulated(game: _Game) -> Payoffs:
    return tabulate(game.maid, game.constants)


def play(menu: Menu) -> tuple[Payoffs, Exploration]:
    """Its bounds β shape only what is offered after the plan."""
    settings = menu.request.settings
    payoffs = _tabulated(_Game(maid_of(menu), settings.constants))
    return payoffs, explore(
        payoffs, menu.required, settings.learner, settings.seed, settings.rounds
    )
