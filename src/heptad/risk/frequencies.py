"""How often each scenario happens. Every array has the shape (scenario,)."""

from collections.abc import Mapping

import numpy as np

from heptad.core.arrays import Floats, ratio
from heptad.core.risk_catalogue import RiskCatalogue

_PRIOR_INCIDENTS = 100
"""A sector's counts are drawn towards the general mix, as if it had this many more from it."""


def incident_mix(risks: RiskCatalogue, sector: str | None) -> Floats:
    """Each scenario's share of all incidents.

    The general mix is the plain mean of the sectors' mixes, since the reports oversample health.
    """
    counted = np.array([each.fixed_share is None for each in risks.scenarios])
    fixed = np.array([each.fixed_share or 0.0 for each in risks.scenarios])
    counts = {name: each.incidents * counted for name, each in risks.sectors.items()}
    mix = sum((ratio(each, each.sum()) for each in counts.values()), np.zeros(len(fixed)))
    mix = ratio(mix, mix.sum())
    if sector is not None:
        mix = counts[sector] + _PRIOR_INCIDENTS * mix
    mix = mix * [each.unreported for each in risks.scenarios]
    return np.asarray(fixed + ratio(mix, mix.sum()) * max(0, 1 - fixed.sum()))


def frequencies(
    risks: RiskCatalogue,
    sector: str | None,
    answers: Mapping[str, bool],
    weights: Mapping[str, float],
) -> Floats:
    """The mix, multiplied by each answer's factors and by the user's own weights."""
    found = incident_mix(risks, sector) * [weights.get(each.id, 1) for each in risks.scenarios]
    for situation in risks.situations.values():
        if (answer := answers.get(situation.id, situation.assumed)) is not None:
            found = found * situation.factors[answer]
    return np.asarray(found)
