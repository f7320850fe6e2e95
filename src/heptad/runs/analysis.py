"""A game's exact analysis in a run's graph: writing it, and reading it back."""

from pyoxigraph import NamedNode

from heptad.core.analysis import GameAnalysis, Profile
from heptad.rdf.statements import Description, Statements
from heptad.rdf.vocabulary import HEP, PROV, below, local_name, thing
from heptad.runs.patterns import by_dimension, figures, recall_figures


def record_analysis(graph: Statements, run: NamedNode, analysis: GameAnalysis) -> None:
    """Profiles share their strategy nodes, since there can be many equilibria."""
    node = below(run, "analysis")
    profiles = (*analysis.equilibria, analysis.optimum)
    strategies = {
        choice: graph.about(
            below(node, "strategy", *choice),
            HEP.Strategy,
            {
                HEP.hasDimension: thing("dimension", choice[0]),
                HEP.choosesLevel: thing("level", choice[1]),
            },
        )
        for choice in dict.fromkeys(choice for each in profiles for choice in each.levels.items())
    }

    def profile(name: NamedNode, found: Profile, rank: int | None = None) -> NamedNode:
        chosen = [strategies[choice] for choice in found.levels.items()]
        facts = {HEP.hasStrategy: chosen, HEP.welfare: found.welfare, HEP.rank: rank}
        return graph.about(name, HEP.Profile, facts)

    learning = []
    for rank, (learner, measures) in enumerate(analysis.learners.items(), 1):
        facts = {HEP.hasFigure: figures(graph, below(node, learner), measures), HEP.rank: rank}
        learning.append(
            graph.about(below(node, learner), HEP.Learning, {HEP.learner: learner, **facts})
        )
    graph.about(
        node,
        [HEP.GameAnalysis, PROV.Entity],
        {
            PROV.wasGeneratedBy: run,
            HEP.hasEquilibrium: [
                profile(below(node, "equilibrium", rank), found, rank)
                for rank, found in enumerate(analysis.equilibria, 1)
            ],
            HEP.hasOptimum: profile(below(node, "optimum"), analysis.optimum),
            HEP.hasFigure: figures(graph, node, analysis.figures),
            HEP.hasLearning: learning,
        },
    )


def recall_analysis(graph: Description, run: NamedNode) -> GameAnalysis | None:
    """None where the run was not analysed."""
    node = below(run, "analysis")
    if graph.optional(node, HEP.hasOptimum) is None:
        return None

    def profile(name: NamedNode) -> Profile:
        strategies = by_dimension(graph, name, HEP.hasStrategy).items()
        levels = {
            d: local_name(graph.one(strategy, HEP.choosesLevel)) for d, strategy in strategies
        }
        return Profile(levels, graph.one(name, HEP.welfare))

    return GameAnalysis(
        tuple(map(profile, graph.ranked(node, HEP.hasEquilibrium))),
        profile(graph.one(node, HEP.hasOptimum)),
        recall_figures(graph, node),
        {
            graph.one(learning, HEP.learner): recall_figures(graph, learning)
            for learning in graph.ranked(node, HEP.hasLearning)
        },
    )
