"""A workspace as one graph that keeps up with it."""

from heptad.api.storage import Storage, WorkspacePath
from heptad.overlays.folder import Files
from heptad.rdf.statements import in_graph
from heptad.rdf.store import EmbeddedStore
from heptad.rdf.vocabulary import thing


class WorkspaceGraph:
    """The default graph has the resolved knowledge and every run.

    The named graphs double the memory, so they are loaded only once a query may need them.
    """

    def __init__(self, workspace: WorkspacePath) -> None:
        self._workspace = workspace
        self._store: EmbeddedStore | None = None
        self._overlays: Files = {}
        self._runs: set[str] = set()
        self._named = False

    def current(self, *, named_graphs: bool) -> EmbeddedStore:
        """New runs are added. Any other change means loading again."""
        storage = Storage(self._workspace)
        runs = set(storage.run_ids())
        outdated = storage.overlay_files != self._overlays or not self._runs <= runs
        if self._store is None or outdated or named_graphs > self._named:
            self._store = None
            self._named |= named_graphs
            self._store = self._knowledge(storage)
            self._overlays, self._runs = storage.overlay_files, set()
        for run in storage.readable(sorted(runs - self._runs)):
            self._store.add(run.statements)
            if self._named:
                self._store.add(in_graph(run.iri, run.statements))
        self._runs = runs
        return self._store

    def _knowledge(self, storage: Storage) -> EmbeddedStore:
        store = storage.knowledge.new_store()
        storage.keep_cache()
        if self._named:
            for name, statements in storage.named_graphs().items():
                store.add(in_graph(name, statements))
            store.add(in_graph(thing("graph", "statements"), storage.statement_texts()))
        return store
