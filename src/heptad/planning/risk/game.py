"""The paper's game, played over what each safeguard covers when it stands alone."""

import numpy as np

from heptad.core.arrays import ratio
from heptad.core.catalogue import BASELINES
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


def play(menu: Menu) -> tuple[Payoffs, Exploration]:
    """Its bounds β shape only what is offered after the plan."""
    settings = menu.request.settings
    payoffs = tabulate(maid_of(menu), settings.constants)
    return payoffs, explore(
        payoffs, menu.required, settings.learner, settings.seed, settings.rounds
    )
