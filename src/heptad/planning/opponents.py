"""What a plan must do against named opponents, and what it leaves open to them."""

from collections.abc import Sequence

import numpy as np

from heptad.core.arrays import Flags, ratio
from heptad.core.plan import Exposure
from heptad.core.request import Opponent
from heptad.planning.pool import Pool
from heptad.selection.benefit import mitigation
from heptad.selection.problem import Threat

DEPTH_DEMANDED = 2


def threat_of(pool: Pool, against: Sequence[Opponent], options: Flags, have: Flags) -> Threat:
    """The targets that count: the opponents' if any are named, else every adversary's."""
    catalogue = pool.catalogue
    if not against:
        mitigates, weights = catalogue.mitigates, pool.activity
        uses = np.zeros((0, len(weights)))
    else:
        # After the techniques comes one target per opponent: the threat itself, where it is one.
        counters = np.array([catalogue.flags(opponent.countered_by) for opponent in against]).T
        mitigates = np.hstack([catalogue.mitigates, counters])
        techniques = [_techniques(pool, opponent) & pool.addressable for opponent in against]
        uses = np.hstack([techniques, np.diag(counters[pool.members].any(axis=0))]).astype(float)
        uses = uses[uses.any(axis=1)]
        weights = ratio(uses.sum(axis=0), uses.sum())
    counted = weights > 0
    mitigates = mitigates[:, counted]
    within_reach = mitigates[options | have].sum(axis=0)
    return Threat(
        mitigates=mitigates[options].astype(float),
        in_place=mitigates[have].sum(axis=0).astype(float),
        weights=weights[counted],
        demands=np.minimum(within_reach, DEPTH_DEMANDED * bool(against)).astype(float),
        opponents=(uses / uses.sum(axis=1, keepdims=True))[:, counted],
    )


def exposure_to(pool: Pool, opponent: Opponent, controls: Flags) -> Exposure:
    """Sort an opponent's techniques by what these controls do about them."""
    catalogue = pool.catalogue
    used = _techniques(pool, opponent)
    depth = catalogue.mitigates[controls].sum(axis=0).astype(float)
    mapped = catalogue.mitigates.any(axis=0)
    depths = list(depth[used & pool.addressable])
    counters = catalogue.flags(opponent.countered_by)
    if (counters & pool.members).any():
        depths.append((counters & controls).sum())

    newer = set(opponent.techniques).difference(catalogue.techniques)

    def named(marked: Flags) -> tuple[str, ...]:
        return tuple(catalogue.techniques[column] for column in np.flatnonzero(used & marked))

    return Exposure(
        id=opponent.id,
        name=opponent.name,
        coverage=round(float(mitigation(np.array(depths)).mean()), 12) if depths else None,
        mitigated=named(depth > 0),
        mitigated_once=named(depth == 1),
        not_selected=named((depth == 0) & mapped),
        no_control_helps=named(~mapped & catalogue.unmappable),
        not_assessed=tuple(sorted((*named(~mapped & ~catalogue.unmappable), *newer))),
    )


def _techniques(pool: Pool, opponent: Opponent) -> Flags:
    used = set(opponent.techniques)
    return np.array([technique in used for technique in pool.catalogue.techniques], dtype=bool)
