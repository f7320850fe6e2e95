"""The exact analysis of one MAID under one set of requirements."""

import numpy as np

from heptad.core.analysis import GameAnalysis, Profile
from heptad.core.arrays import Floats
from heptad.game import equilibria
from heptad.game.exploration import explore
from heptad.game.learners import LEARNERS
from heptad.game.payoffs import Payoffs

_DECIMALS = 9


def analyse(payoffs: Payoffs, required: Floats, seed: int, rounds: int | None) -> GameAnalysis:
    """Find every pure equilibrium and the optimum, and measure each learner against them."""
    game = payoffs.game(required)
    welfare = equilibria.welfare(game).round(_DECIMALS)
    stable = equilibria.pure_equilibria(game)
    stable = stable[np.argsort(-welfare[stable], kind="stable")]
    best, lowest = float(welfare.max()), float(welfare.min())
    figures = {"lowest_welfare": lowest}
    for name, reached in (("price_of_anarchy", stable[-1:]), ("price_of_stability", stable[:1])):
        for value in welfare[reached].tolist():
            if (price := equilibria.price_of_anarchy(best, value, lowest)) is not None:
                figures[name] = round(price, _DECIMALS)

    learners = {}
    for learner in LEARNERS:
        history = explore(payoffs, required, learner, seed, rounds).history
        measures = {
            "rounds": len(history),
            "regret": equilibria.average_regret(game, history).max(),
            "scaled_regret": equilibria.scaled_regret(game, history),
            "cce_distance": equilibria.cce_distance(game, history),
        }
        learners[learner] = {name: round(float(v), 6) for name, v in measures.items()}

    def profile(number: int) -> Profile:
        return Profile(payoffs.levels_of(number), float(welfare[number]))

    optimum = profile(int(welfare.argmax()))
    return GameAnalysis(tuple(map(profile, stable.tolist())), optimum, figures, learners)
