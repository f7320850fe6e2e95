"""Numbers that have a node of their own, such as shares and effects. Each has one owner."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pyoxigraph import NamedNode

from heptad.rdf.statements import Statements
from heptad.rdf.vocabulary import HEP, PROV, local_name, thing


@dataclass(frozen=True)
class Owned:
    """One kind of such node."""

    owl_class: NamedNode
    word: str
    """In its IRI, and where a change to it is shown."""
    replaced_by_topic: NamedNode | None = None
    """A new one replaces the one with this topic. Without it, new ones replace all of them."""


OWNED = {
    HEP.hasShare: Owned(HEP.Share, "share"),
    HEP.hasScore: Owned(HEP.Score, "score", HEP.hasMeasure),
    HEP.hasRequirement: Owned(HEP.Requirement, "requirement"),
    HEP.hasEffect: Owned(HEP.Effect, "effect", HEP.hasEvent),
    HEP.hasLoss: Owned(HEP.Loss, "loss"),
    HEP.hasEntry: Owned(HEP.EntryShare, "entry"),
    HEP.hasStage: Owned(HEP.StageWeight, "stage"),
    HEP.hasHarm: Owned(HEP.HarmShare, "harm"),
    HEP.hasIncidents: Owned(HEP.IncidentCount, "incidents", HEP.hasScenario),
    HEP.hasFactorIfYes: Owned(HEP.Factor, "factor-if-yes", HEP.hasScenario),
    HEP.hasFactorIfNo: Owned(HEP.Factor, "factor-if-no", HEP.hasScenario),
}
"""By the link that leads to it. The node goes when the link does."""
TOPICS = (HEP.hasDimension, HEP.hasMeasure, HEP.hasScenario, HEP.hasEvent)
"""The properties that say what such a number is about."""


def assessment(
    graph: Statements,
    owner: NamedNode,
    link: NamedNode,
    facts: Mapping[NamedNode, Any],
    source: str,
    standing: str,
) -> NamedNode:
    """Give a subject one such number, with its source and standing."""
    names = (owner, *filter(None, map(facts.get, TOPICS)))
    node = thing(OWNED[link].word, "_".join(map(local_name, names)))
    graph.about(owner, None, {link: node})
    origin = {
        PROV.hadPrimarySource: thing("source", source),
        HEP.hasStanding: thing("standing", standing),
    }
    return graph.about(node, OWNED[link].owl_class, {**facts, **origin})
