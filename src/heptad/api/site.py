"""Where the knowledge and the runs of one call come from."""

import os
import warnings
from collections.abc import Iterator
from functools import cached_property

from heptad.core.errors import InputError, StorageError
from heptad.files.resources import DATA
from heptad.graph import cache
from heptad.graph.building import build, read_data
from heptad.graph.knowledge import Knowledge
from heptad.graph.runs import Run
from heptad.graph.store import EmbeddedStore
from heptad.graph.workspace import Workspace

WorkspacePath = str | os.PathLike[str] | None

_recent: dict[str, Knowledge] = {}
"""The knowledge that this process used last, by its fingerprint."""
_uncached: set[str] = set()


class Site:
    """The shipped data, and the workspace if one is given."""

    def __init__(self, workspace: WorkspacePath) -> None:
        self._workspace = None if workspace is None else Workspace(workspace)

    @property
    def workspace(self) -> Workspace:
        """For the calls that cannot do without one."""
        if self._workspace is None:
            raise InputError("workspace: none is given. Pass workspace=, such as '.heptad'.")
        return self._workspace

    @cached_property
    def _key(self) -> str:
        return cache.fingerprint(DATA)

    @cached_property
    def knowledge(self) -> Knowledge:
        """As it is now: from this process, else from the cache, else built."""
        knowledge = _recent.get(self._key) or cache.cached(self._key)
        if knowledge is None:
            knowledge = Knowledge.of(build(*read_data(DATA))[0])
            _uncached.add(self._key)
        _recent.clear()
        _recent[self._key] = knowledge
        return knowledge

    def keep_cache(self) -> None:
        """Call once the work has succeeded. Without a workspace, Heptad writes nothing at all."""
        if self._workspace is not None and self._key in _uncached:
            cache.keep(self._key, self.knowledge)
            _uncached.discard(self._key)

    @property
    def has_runs(self) -> bool:
        """Whether there is a latest run."""
        return self._workspace is not None and bool(self._workspace.run_ids())

    def readable_runs(self, newest: int | None = None) -> Iterator[Run]:
        """Every saved run, oldest first. A damaged one is passed over with a warning."""
        for name in self._workspace.run_ids()[-(newest or 0) :] if self._workspace else ():
            run = self.workspace.open_run(name)
            try:
                _ = run.provenance, run.request
            except StorageError as error:
                warnings.warn(str(error), stacklevel=2)
            else:
                yield run

    def everything(self, *, named_graphs: bool) -> EmbeddedStore:
        """The resolved knowledge and all runs in the default graph, and apart if asked."""
        store = self.knowledge.new_store()
        if named_graphs:
            for name, statements in build(*read_data(DATA))[1].items():
                store.add_named(name, statements)
        for run in self.readable_runs():
            store.add(run.statements)
            if named_graphs:
                store.add_named(run.iri, run.statements)
        return store
