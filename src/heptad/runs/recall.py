"""A run's graph, read back into the values that `recording.py` wrote."""

from typing import Any

from pyoxigraph import NamedNode

from heptad.core.catalogue import Catalogue
from heptad.core.control_ids import catalogue_order
from heptad.core.diagram import ChanceNode, Diagram
from heptad.core.dimensions import DIMENSIONS
from heptad.core.plan import Exposure, GameOutcome, Plan, RecommendedControl, Unmet
from heptad.core.request import Opponent, Request
from heptad.core.settings import Constants, Settings
from heptad.knowledge.iris import control_notation
from heptad.rdf.statements import Description
from heptad.rdf.vocabulary import HEP, PROV, RDFS, SKOS, below, local_name
from heptad.runs.analysis import recall_analysis
from heptad.runs.figures import by_dimension, recall_figures
from heptad.runs.outlook import recall_curve, recall_stability
from heptad.runs.recording import CONTROL_LISTS, EXPOSURE_LISTS, SETTINGS, Provenance


def recall_provenance(graph: Description, run: NamedNode) -> Provenance:
    """Raises LookupError, as do the functions below, where the graph lacks something."""
    graph.one(run, HEP.settledOn)
    digests = [d for used in graph.every(run, PROV.used) for d in graph.every(used, HEP.digest)]
    if not digests:
        raise LookupError(f"{run} names no knowledge that it used")
    return Provenance(
        id=local_name(run),
        started=graph.one(run, PROV.startedAtTime),
        ended=graph.one(run, PROV.endedAtTime),
        version=graph.one(graph.one(run, PROV.wasAssociatedWith), HEP.version),
        digest=digests[0],
    )


def recall_request(graph: Description, run: NamedNode) -> Request:
    """What the run was asked."""
    node = below(run, "request")
    requirements = by_dimension(graph, node, HEP.hasRequirement)
    reasons = {d: graph.optional(n, HEP.justification) for d, n in requirements.items()}
    settings = {name: graph.optional(node, term) for name, term in SETTINGS.items()}
    lists: dict[str, Any] = {n: _controls(graph, node, term) for n, term in CONTROL_LISTS.items()}
    return Request(
        requirements=_values(graph, requirements),
        settings=Settings(**settings, constants=Constants(**recall_figures(graph, node))),
        name=graph.optional(node, RDFS.label),
        preset=graph.optional(node, HEP.presetName),
        **lists,
        cost=graph.one(node, HEP.costUnit),
        costs={
            control_notation(graph.one(cost, HEP.prices)): graph.one(cost, HEP.value)
            for cost in graph.every(node, HEP.hasCost)
        },
        default_cost=graph.optional(node, HEP.defaultCost),
        against=tuple(
            Opponent(
                graph.one(opponent, SKOS.notation),
                graph.one(opponent, RDFS.label),
                graph.one(opponent, HEP.opponentKind),
                _names(graph, opponent, HEP.standsFor),
                _controls(graph, opponent, HEP.isCounteredBy),
            )
            for opponent in graph.ranked(node, HEP.defendsAgainst)
        ),
        analyse=graph.optional(below(run, "analysis"), HEP.hasOptimum) is not None,
        curve=bool(graph.every(below(run, "plan"), HEP.hasCurvePoint)),
        stability=graph.optional(node, HEP.noisyDraws) or 0,
        derivation={dimension: reason for dimension, reason in reasons.items() if reason},
        notes=_notes(graph, node),
    )


def recall_plan(graph: Description, run: NamedNode, catalogue: Catalogue) -> Plan:
    """What the run answered. Titles and summaries come from the knowledge that it used."""
    node = below(run, "plan")
    coverage = by_dimension(graph, node, HEP.hasCoverage)
    strategies = by_dimension(graph, graph.one(run, HEP.settledOn), HEP.hasStrategy)
    return Plan(
        request=recall_request(graph, run),
        controls=tuple(_step(graph, s, catalogue) for s in graph.ranked(node, PROV.hadMember)),
        coverage=_values(graph, coverage),
        coverage_before=_values(graph, coverage, HEP.valueBefore),
        unmet=tuple(
            Unmet(dimension, cause, tuple(sorted(graph.every(part, HEP.shortfallLimit))))
            for dimension, part in coverage.items()
            if (cause := graph.optional(part, HEP.shortfallCause))
        ),
        objective=graph.one(node, HEP.objective),
        optimal=graph.one(node, HEP.optimal),
        gap=graph.optional(node, HEP.gap),
        game=GameOutcome(
            {d: local_name(graph.one(s, HEP.choosesLevel)) for d, s in strategies.items()},
            _values(graph, strategies),
            _values(graph, strategies, HEP.bound),
        ),
        maid=_diagram(graph, graph.one(run, HEP.usedDiagram)),
        analysis=recall_analysis(graph, run),
        curve=recall_curve(graph, node),
        stability=recall_stability(graph, node),
        metrics=recall_figures(graph, node),
        exposure=tuple(_exposure(graph, each) for each in graph.ranked(node, HEP.hasExposure)),
        notes=_notes(graph, node),
    )


def _step(graph: Description, node: NamedNode, catalogue: Catalogue) -> RecommendedControl:
    row = catalogue.positions[control_notation(graph.one(node, HEP.recommends))]
    control = catalogue.controls[row]
    contribution = _values(graph, by_dimension(graph, node, HEP.hasContribution))
    return RecommendedControl(
        id=control.id,
        rank=graph.one(node, HEP.rank),
        title=control.title,
        summary=control.summary,
        score=graph.one(node, HEP.score),
        cost=graph.one(node, HEP.cost),
        contribution=dict.fromkeys(DIMENSIONS, 0.0) | contribution,
        needs=control.needs,
        reason=graph.one(node, HEP.reason),
        baseline=catalogue.baseline(row),
        activity_mitigated=graph.one(node, HEP.activityMitigated),
    )


def _exposure(graph: Description, node: NamedNode) -> Exposure:
    opponent = graph.one(node, HEP.concerns)
    return Exposure(
        id=graph.one(opponent, SKOS.notation),
        name=graph.one(opponent, RDFS.label),
        coverage=graph.optional(node, HEP.value),
        **{name: _names(graph, node, term) for name, term in EXPOSURE_LISTS.items()},
    )


def _diagram(graph: Description, maid: NamedNode) -> Diagram:
    nodes = [
        ChanceNode(
            graph.one(node, RDFS.label),
            members,
            graph.one(node, HEP.value),
            tuple(by_dimension(graph, node, HEP.influences)),
        )
        for node in graph.every(maid, HEP.hasNode)
        if (members := _controls(graph, node, HEP.standsFor))
    ]
    return Diagram(DIMENSIONS, tuple(sorted(nodes, key=lambda n: catalogue_order(n.members[0]))))


def _values(
    graph: Description, nodes: dict[str, NamedNode], term: NamedNode = HEP.value
) -> dict[str, float]:
    return {dimension: graph.one(node, term) for dimension, node in nodes.items()}


def _names(graph: Description, owner: NamedNode, term: NamedNode) -> tuple[str, ...]:
    return tuple(sorted(map(local_name, graph.every(owner, term))))


def _controls(graph: Description, owner: NamedNode, term: NamedNode) -> tuple[str, ...]:
    return tuple(sorted(map(control_notation, graph.every(owner, term)), key=catalogue_order))


def _notes(graph: Description, owner: NamedNode) -> tuple[str, ...]:
    return tuple(graph.one(note, RDFS.comment) for note in graph.ranked(owner, HEP.hasNote))
