"""Building the graph from the fact tables."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pyoxigraph import NamedNode, Quad

from heptad.graph.conversion import convert_sources
from heptad.graph.derivation import derive_scores
from heptad.graph.ontology import ontology_statements
from heptad.graph.overlay import Overlay
from heptad.graph.resolution import apply_overlay
from heptad.graph.statements import N, Statements
from heptad.graph.store import EmbeddedStore
from heptad.graph.vocabulary import thing
from heptad.sources.facts import Facts, Manifest, load_facts

_BATCH = 20_000


def read_data(data: Path) -> tuple[Facts, Manifest]:
    """The fact tables of a data folder, and its manifest's entry for each source."""
    return load_facts(data), json.loads((data / "manifest.json").read_bytes())["sources"]


def build(facts: Facts, manifest: Manifest, overlays: Sequence[Overlay] = ()) -> EmbeddedStore:
    """The resolved view."""
    return _resolve(facts, manifest, overlays, parts=None)


def build_parts(
    facts: Facts, manifest: Manifest, overlays: Sequence[Overlay]
) -> dict[NamedNode, Statements]:
    """The named graphs that the view is resolved from."""
    parts = defaultdict(list, ontology=list(ontology_statements()))
    _resolve(facts, manifest, overlays, parts)
    parts |= {f"overlay-{overlay.name}": list(overlay.statements) for overlay in overlays}
    return {thing("graph", name): Statements(quads) for name, quads in parts.items()}


def _resolve(
    facts: Facts,
    manifest: Manifest,
    overlays: Sequence[Overlay],
    parts: Mapping[str, list[Quad]] | None,
) -> EmbeddedStore:
    view = EmbeddedStore(ontology_statements())
    feeds = _Feeds(view, parts)
    convert_sources(facts, manifest, feeds)
    feeds.flush()
    for overlay in overlays:
        apply_overlay(view, overlay)
    derive_scores(view, feeds["scoring"])
    feeds.flush()
    return view


class _Feed(Statements):
    """Hands its statements to the store in batches, so that a large graph is not held twice."""

    def __init__(self, store: EmbeddedStore, copy: list[Quad] | None) -> None:
        super().__init__()
        self._store, self._copy = store, copy

    def about(self, subject: N, kind: Any, facts: Mapping[NamedNode, Any]) -> N:
        if len(self.quads) >= _BATCH:
            self.flush()
        return super().about(subject, kind, facts)

    def flush(self) -> None:
        self._store.add(self.quads)
        if self._copy is not None:
            self._copy += self.quads
        self.quads = []


class _Feeds(dict[str, _Feed]):
    """One for each part of the graph, by its name."""

    def __init__(self, store: EmbeddedStore, parts: Mapping[str, list[Quad]] | None) -> None:
        self._store, self._parts = store, parts

    def __missing__(self, name: str) -> _Feed:
        copy = None if self._parts is None else self._parts[name]
        return self.setdefault(name, _Feed(self._store, copy))

    def flush(self) -> None:
        for feed in self.values():
            feed.flush()
