"""The two greedy baselines that the paper compares itself with. Both go down the list by score."""

import numpy as np

from heptad.core.arrays import TOLERANCE, Ints
from heptad.selection.greedy import coverage_gain, prune
from heptad.selection.problem import Problem


def naive_greedy(problem: Problem) -> Ints:
    """Take every control until the requirements are met, as far as they can be."""
    return np.array(_by_score(problem, only_useful=False), dtype=np.int64)


def filtered_greedy(problem: Problem) -> Ints:
    """Take only controls that add coverage below τ, and then prune."""
    return prune(problem, _by_score(problem, only_useful=True))


def _by_score(problem: Problem, *, only_useful: bool) -> list[int]:
    chosen = np.zeros(len(problem), dtype=bool)
    covered = problem.in_place
    order: list[int] = []
    for option in np.argsort(-problem.scores, kind="stable").tolist():
        if (covered >= problem.target - TOLERANCE).all():
            break
        bundle = problem.bundles.missing(option, chosen)
        after = problem.combine(covered, problem.values[bundle].sum(axis=0))
        useless = only_useful and coverage_gain(covered, after, problem.required) <= 0
        if not (useless or problem.supporting[option]):
            chosen[bundle], covered = True, after
            order += bundle
    return order
