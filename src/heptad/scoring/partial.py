"""The expert and STRIDE-LM partial scores, and the total."""

from collections.abc import Sequence
from statistics import fmean

import numpy as np

from heptad.core.arrays import Floats
from heptad.scoring.attack import min_max_scale


def expert_score(links: Sequence[tuple[float, float]]) -> float:
    """Σ weight · score / Σ weight over a control's links to CSF, each a (score, weight) pair.

    >>> expert_score([(0.6, 1), (0.9, 2)]), expert_score([])
    (0.8, 0.0)
    """
    weight = sum(weight for _, weight in links)
    return round(sum(score * weight for score, weight in links) / weight, 12) if weight else 0.0


def stride_score(countering: int, items: int) -> float:
    """The share of a control and its active enhancements that counter at least one threat."""
    return countering / items


def total_score(partial_scores: Sequence[float], implementable: bool) -> float:
    """The mean of the partial scores, or 0 if software cannot put the control in place."""
    return fmean(partial_scores) if implementable else 0.0


def process_scores(statistics: Floats) -> Floats:
    """The survey's score of each process: the mean of its statistics, each min-max scaled.

    `statistics` has shape (process, statistic). As in the paper, SD and IQR are not inverted.
    """
    return np.asarray(np.mean([min_max_scale(column) for column in statistics.T], axis=0))
