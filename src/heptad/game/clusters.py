"""The clustered MAID: a Gaussian mixture over the share vectors, sized by BIC."""

import warnings
from dataclasses import replace

import numpy as np

from heptad.core.arrays import Floats, Ints
from heptad.game.maid import Maid

DEFAULT_LIMIT = 20

# Shares come in steps of 0.1, so each carries a rounding error of variance 0.1² / 12. Without
# that floor, a cluster of equal vectors has unbounded likelihood and BIC picks the largest size.
_ROUNDING_VARIANCE = 0.1**2 / 12


def cluster_labels(shares: Floats, limit: int | None, seed: int) -> Ints:
    """Assign each control to a cluster, numbering the clusters by their first members."""
    from sklearn.mixture import GaussianMixture
    from threadpoolctl import threadpool_limits

    most = min(limit or DEFAULT_LIMIT, len(np.unique(shares, axis=0)))
    if most < 2:
        return np.zeros(len(shares), dtype=np.int64)
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        mixtures = [
            GaussianMixture(
                size, covariance_type="diag", reg_covar=_ROUNDING_VARIANCE, random_state=seed
            ).fit(shares)
            for size in range(1, most + 1)
        ]
        labels = min(mixtures, key=lambda mixture: mixture.bic(shares)).predict(shares)
    numbers = {label: number for number, label in enumerate(dict.fromkeys(labels))}
    return np.array([numbers[label] for label in labels])


def clustered(full: Maid, labels: Ints) -> Maid:
    """Merge the nodes of a full MAID.

    A cluster's vector is its members' sum under `share` and their mean under `peak`.
    Its score is their mean, and its baseline their median, rounded down.
    """
    groups = [np.flatnonzero(labels == label) for label in range(labels.max() + 1)]
    merge = np.sum if full.additive else np.mean
    return replace(
        full,
        names=tuple(f"cluster-{number}" for number in range(1, len(groups) + 1)),
        members=tuple(tuple(full.names[row] for row in group) for group in groups),
        values=np.array([merge(full.values[group], axis=0) for group in groups]),
        scores=np.array([full.scores[group].mean() for group in groups]),
        baselines=np.array([int(np.median(full.baselines[group])) for group in groups]),
    )
