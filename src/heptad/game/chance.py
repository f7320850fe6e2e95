"""A chance node's distribution: a normal around the score, truncated to [0, 1]."""

import math

import numpy as np

from heptad.core.arrays import Floats


def truncated_moments(centres: Floats, deviation: float) -> tuple[Floats, Floats]:
    """The mean and variance of each node, both of shape (node,)."""
    if deviation < 1e-9:
        return centres, np.zeros_like(centres)
    low, high = -centres / deviation, (1 - centres) / deviation
    mass = _cumulative(high) - _cumulative(low)
    shift = (_density(low) - _density(high)) / mass
    spread = 1 + (low * _density(low) - high * _density(high)) / mass - shift**2
    return centres + deviation * shift, deviation**2 * spread


def _density(z: Floats) -> Floats:
    return np.asarray(np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi))


def _cumulative(z: Floats) -> Floats:
    return np.array([(1 + math.erf(value / math.sqrt(2))) / 2 for value in z.tolist()])
