"""The cheapest plan that is nearest to an earlier one, so that a what-if changes little."""

import numpy as np

from heptad.core.arrays import Flags
from heptad.selection.cheapest import COST_SLACK, cost_unit, covering_program, node_limit
from heptad.selection.problem import Problem


def nearest_cheapest(problem: Problem, cheapest: Flags, earlier: Flags) -> Flags:
    """Add and drop as few controls as possible, at no more than the cost of `cheapest`."""
    program, costs = covering_program(problem), problem.costs / cost_unit(problem)
    program.at_most(program.options, costs, float(costs[cheapest].sum()) + COST_SLACK)
    changes = np.where(earlier, -1.0, 1.0)
    return program.minimise(program.options, changes, cheapest, node_limit(problem)).chosen
