"""Under `peak`, most options cannot be in the best plan, and are set aside before HiGHS starts."""

import numpy as np

from heptad.core.arrays import TOLERANCE, Flags
from heptad.selection.problem import Problem


def undominated(problem: Problem) -> Flags:
    """Drop an option if another does all that it does, and is no worse in cost, excess or score."""
    lacking = problem.target > problem.in_place + TOLERANCE
    demanded = problem.threat.demands > problem.threat.in_place
    reaches = (problem.values >= problem.target - TOLERANCE)[:, lacking]
    excess = np.maximum(problem.values - np.maximum(problem.required, problem.in_place), 0)
    merits = np.hstack([reaches, -excess, -problem.costs[:, None]])
    # A demand can need two controls that do the same, so those that answer one all stay.
    kept = problem.forced | problem.threat.mitigates[:, demanded].any(axis=1)
    rivals: list[int] = []
    for option in np.argsort(-problem.scores, kind="stable").tolist():
        if reaches[option].any() and not (merits[rivals] >= merits[option]).all(axis=1).any():
            rivals.append(option)
    kept[rivals] = True
    return np.asarray(kept)
