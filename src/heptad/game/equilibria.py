"""Exact answers from a game's table: equilibria, welfare, and how well a history was played."""

import highspy
import numpy as np

from heptad.core.arrays import Floats, Ints, ratio
from heptad.core.errors import ServiceError
from heptad.game.normal_form import NormalForm

_INDIFFERENCE = 1e-9


def deviation_gains(game: NormalForm, profiles: Ints) -> Floats:
    """What each agent alone would gain by each action, shape (profile, agent, action)."""
    agents = np.arange(game.agents)[:, None]
    return game.payoffs[game.deviations(profiles), agents] - game.payoffs[profiles][..., None]


def pure_equilibria(game: NormalForm) -> Ints:
    """The profiles from which no agent gains by deviating alone."""
    gains = deviation_gains(game, np.arange(len(game.payoffs)))
    return np.flatnonzero(gains.max(axis=(1, 2)) <= _INDIFFERENCE)


def welfare(game: NormalForm) -> Floats:
    """The sum of the agents' payoffs, shape (profile,)."""
    return game.payoffs @ np.ones(game.agents)


def price_of_anarchy(best: float, reached: float, lowest: float) -> float | None:
    """(best − lowest) / (reached − lowest), or None if the worst of all profiles was reached.

    Welfare can be negative, so it is counted from the lowest of any profile. The result is at
    least 1, and does not change if every payoff is shifted or scaled.
    """
    if best - reached <= _INDIFFERENCE:
        return 1.0
    return (best - lowest) / (reached - lowest) if reached - lowest > _INDIFFERENCE else None


def average_regret(game: NormalForm, history: Ints) -> Floats:
    """Per round, what each agent's best fixed action would have gained it, shape (agent,).

    The largest of these is the ε for which the history is an ε-coarse correlated equilibrium.
    """
    return np.asarray(deviation_gains(game, history).mean(axis=0).max(axis=1))


def scaled_regret(game: NormalForm, history: Ints) -> float:
    """The largest regret, each as a share of the range of that agent's payoffs."""
    return float(ratio(average_regret(game, history), np.ptp(game.payoffs, axis=0)).max())


def cce_distance(game: NormalForm, history: Ints) -> float:
    """The least share of the rounds to change to reach a coarse correlated equilibrium.

    That is its total variation distance from the set of them, which a linear program gives:
    keep as much of the history as possible, and add any other play, so that no deviation gains.
    """
    played, counts = np.unique(history, return_counts=True)
    columns = np.concatenate([played, np.arange(len(game.payoffs))])
    most = np.concatenate([counts / len(history), np.ones(len(game.payoffs))])
    indices = np.arange(len(columns), dtype=np.int32)
    program = highspy.Highs()  # type: ignore[no-untyped-call]
    program.setOptionValue("output_flag", False)
    program.setOptionValue("presolve", "off")
    program.setOptionValue("threads", 1)
    program.addVars(len(columns), np.zeros(len(columns)), most)
    program.changeColsCost(len(played), indices[: len(played)], -np.ones(len(played)))
    program.addRow(1, 1, len(columns), indices, np.ones(len(columns)))
    for gains in deviation_gains(game, columns).reshape(len(columns), -1).T:
        program.addRow(-np.inf, 0, len(columns), indices, np.ascontiguousarray(gains))
    program.run()
    if program.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise ServiceError("HiGHS could not analyse this game. Leave out --analyse.")
    return max(0.0, 1 + float(program.getInfo().objective_function_value))
