"""Building the graph from the fact tables."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

from pyoxigraph import NamedNode

from heptad.graph.conversion import source_graphs
from heptad.graph.derivation import derive_scores
from heptad.graph.ontology import ontology_statements
from heptad.graph.overlay import Overlay
from heptad.graph.resolution import apply_overlay
from heptad.graph.statements import Statements
from heptad.graph.store import EmbeddedStore
from heptad.graph.vocabulary import thing
from heptad.sources.facts import Facts, load_facts


def read_data(data: Path) -> tuple[Facts, dict[str, dict[str, str]]]:
    """The fact tables of a data folder, and its manifest's entry for each source."""
    return load_facts(data), json.loads((data / "manifest.json").read_bytes())["sources"]


def build(
    facts: Facts, manifest: Mapping[str, Mapping[str, str]], overlays: Sequence[Overlay] = ()
) -> tuple[EmbeddedStore, dict[NamedNode, Statements]]:
    """The resolved view, and the named graphs that it is made from."""
    graphs = {"ontology": Statements(ontology_statements()), **source_graphs(facts, manifest)}
    view = EmbeddedStore(quad for graph in graphs.values() for quad in graph)
    for overlay in overlays:
        apply_overlay(view, overlay)
        graphs[f"overlay-{overlay.name}"] = Statements(overlay.statements)
    graphs["scoring"] = derive_scores(view)
    view.add(graphs["scoring"])
    return view, {thing("graph", name): graph for name, graph in graphs.items()}
