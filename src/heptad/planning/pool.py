"""The pool of controls under a coverage model, and the MAID over its candidates."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, cast

import numpy as np

from heptad.core.arrays import Flags, Floats, ratio
from heptad.core.catalogue import Catalogue
from heptad.core.errors import InputError
from heptad.core.settings import Settings
from heptad.game.clusters import cluster_labels, clustered
from heptad.game.maid import Maid, correlation_matrix
from heptad.planning.models import model_of
from heptad.selection.problem import joint_coverage

if TYPE_CHECKING:
    from heptad.planning.selecting import SelectingModel


@dataclass(frozen=True, eq=False)
class Pool:
    """The controls that coverage is measured over, before any threshold or exclusion."""

    catalogue: Catalogue
    model: "SelectingModel"
    members: Flags
    scores: Floats
    """Shape (control,). The total, or the ungated mean where the pool admits every control."""

    @classmethod
    def of(cls, catalogue: Catalogue, settings: Settings) -> "Pool":
        """The pool that these settings ask for."""
        everything = settings.pool == "all"
        return cls(
            catalogue,
            cast("SelectingModel", model_of(settings)),
            catalogue.implementable | everything,
            catalogue.ungated_scores if everything else catalogue.scores,
        )

    @property
    def baseline_weights(self) -> Floats:
        """b: 1, 0.75, 0.5 or 0.25 for a control first in the low, moderate, high or no baseline."""
        return (5 - self.catalogue.baselines) / 4

    @cached_property
    def values(self) -> Floats:
        """Shape (control, dimension). What each gives to coverage."""
        shares = self.catalogue.shares * self.members[:, None]
        return self.model.values(shares, self.scores * self.baseline_weights)

    @cached_property
    def addressable(self) -> Flags:
        """Shape (technique,). Those that a control of the pool mitigates."""
        return np.asarray(self.catalogue.mitigates[self.members].any(axis=0))

    @cached_property
    def activity(self) -> Floats:
        """Shape (technique,). w(t): each addressable technique's part of all recorded use."""
        use = self.catalogue.users * self.addressable
        return ratio(use, use.sum())

    def coverage(self, controls: Flags) -> Floats:
        """Shape (dimension,)."""
        return joint_coverage(self.values[controls], self.model.additive)

    def activity_mitigated(self, controls: Flags) -> float:
        """Σ w(t) over the techniques that at least one of these controls mitigates."""
        return round(float(self.activity @ self.catalogue.mitigates[controls].any(axis=0)), 12)

    def above(self, threshold: float) -> Flags:
        """The members whose score is at least the threshold."""
        return above_threshold(self.members, self.scores, threshold)

    def maid(self, candidates: Flags, settings: Settings) -> Maid:
        """The full or clustered MAID over some of the members."""
        catalogue = self.catalogue
        names, shares = catalogue.ids(candidates), catalogue.shares[candidates]
        full = Maid(
            agents=catalogue.dimensions,
            levels=catalogue.levels,
            additive=self.model.additive,
            names=names,
            members=tuple((name,) for name in names),
            values=self.values[candidates],
            scores=self.scores[candidates],
            baselines=catalogue.baselines[candidates],
            correlation=correlation_matrix(shares),
        )
        return in_mode(full, shares, settings)


def above_threshold(members: Flags, scores: Floats, threshold: float) -> Flags:
    """The members whose score is at least the threshold, of which there must be one."""
    passing = members & (scores >= threshold)
    if not passing.any():
        highest = np.floor(scores[members].max(initial=0) * 1000) / 1000
        raise InputError(
            f"threshold: no control scores {threshold:g} or more. Use {highest:g} or less."
        )
    return passing


def in_mode(full: Maid, shares: Floats, settings: Settings) -> Maid:
    """A full MAID as it is, or clustered by its controls' shares."""
    if settings.mode == "full":
        return full
    return clustered(full, cluster_labels(shares, settings.max_clusters, settings.seed))
