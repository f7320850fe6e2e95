"""A bundle is an option together with the prerequisites that are still missing."""

import numpy as np

from heptad.core.arrays import Flags, Floats, Ints


class Bundles:
    """The bundle of every option, laid end to end so that all can be summed at once."""

    def __init__(self, options: int, needs: Ints) -> None:
        direct: list[list[int]] = [[] for _ in range(options)]
        for option, needed in needs.tolist():
            direct[option].append(needed)
        self._members = [_prerequisites_first(option, direct) for option in range(options)]
        sizes = np.array([len(members) for members in self._members], dtype=np.int64)
        # Layer k holds the k-th prerequisite of each option that has so many.
        self._layers = []
        for depth in range(int(sizes.max(initial=1)) - 1):
            owners = np.flatnonzero(sizes - 1 > depth)
            self._layers.append((owners, np.array([self._members[o][depth] for o in owners])))

    def missing(self, option: int, chosen: Flags) -> list[int]:
        """The option's bundle, each member after those that it needs."""
        return [member for member in self._members[option] if not chosen[member]]

    def sums(self, per_option: Floats, chosen: Flags) -> Floats:
        """For each option, the sum of a quantity over its bundle. The shape is kept."""
        sums = per_option.copy()
        sums[chosen] = 0
        for owners, members in self._layers:
            absent = ~chosen[members]
            sums[owners[absent]] += per_option[members[absent]]
        return sums


def _prerequisites_first(option: int, direct: list[list[int]]) -> list[int]:
    order, seen, path = [], {option}, [(option, iter(direct[option]))]
    while path:
        following = next((need for need in path[-1][1] if need not in seen), None)
        if following is None:
            order.append(path.pop()[0])
        else:
            seen.add(following)
            path.append((following, iter(direct[following])))
    return order
