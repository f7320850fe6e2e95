"""The order in which to put the chosen controls in place."""

import numpy as np

from heptad.core.arrays import Flags, Ints
from heptad.selection.benefit import Benefit
from heptad.selection.greedy import relative_costs
from heptad.selection.problem import Problem

_ONE_AT_A_TIME = 300
"""Longer roadmaps take several steps between evaluations, so that ordering stays near linear."""


def roadmap(problem: Problem, chosen: Flags) -> Ints:
    """Repeatedly take the control, with its missing prerequisites, that adds most per cost."""
    steps = problem.among(chosen)
    benefit = Benefit(steps)
    done = np.zeros(len(steps), dtype=bool)
    order: list[int] = []
    while len(order) < len(steps):
        costs = relative_costs(steps.bundles.sums(steps.costs, done), steps)
        worth = np.where(done, -np.inf, (benefit.gains(done) / costs).round(12))
        stride = 1 if len(steps) <= _ONE_AT_A_TIME else 1 + len(order) // 10
        for option in np.argsort(-worth, kind="stable")[:stride]:
            added = steps.bundles.missing(option, done)
            done[added] = True
            order += added
    return np.flatnonzero(chosen)[order]
