"""Named and ad hoc SPARQL queries."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from pyoxigraph import NamedNode

from heptad.api.recommendation import RunReference, find_run
from heptad.api.site import Site, WorkspacePath
from heptad.core.errors import InputError, quoted, suggestion
from heptad.core.text import listing
from heptad.graph.answers import QueryResult, result_of
from heptad.graph.guard import check_query
from heptad.graph.library import NamedQuery, public_queries
from heptad.graph.vocabulary import control_iri


@dataclass(frozen=True)
class Question:
    """A query of the library."""

    name: str
    question: str
    parameters: tuple[str, ...]
    text: str


def queries() -> tuple[Question, ...]:
    """The named queries."""
    return tuple(
        Question(name, named.question, named.parameters, named.text)
        for name, named in public_queries().items()
    )


def query(
    text: str,
    parameters: Mapping[str, str] | None = None,
    *,
    run: RunReference = None,
    workspace: WorkspacePath = None,
) -> QueryResult:
    """Run a named query, or SPARQL text for which the usual prefixes are declared already.

    A query sees the present knowledge and every saved run. Given a run, or if it has the
    parameter `run`, it sees that run (by default the latest) and the knowledge that the run used.
    """
    site, given = Site(workspace), dict(parameters or {})
    named = _resolve(text)
    for name in given.keys() - named.parameters:
        offered = f"It has {listing(named.parameters)}." if named.parameters else "It has none."
        raise InputError(f"{named.name}: there is no parameter {quoted(name)}. {offered}")
    run = given.pop("run", run)
    bindings: dict[str, NamedNode] = {}
    if run is None and "run" not in named.parameters:
        knowledge = site.knowledge
        store = site.everything(named_graphs=bool(re.search(r"(?i)graph|from|\\u", named.text)))
    else:
        found = find_run(site, run)
        knowledge, store = found.knowledge, found.store
        bindings = {"run": found.iri} if "run" in named.parameters else {}
    for name, value in given.items():
        bindings[name] = control_iri(knowledge.names.base_control(value, name))
    try:
        result = result_of(store.query(named.bound(bindings)))
    except (SyntaxError, RuntimeError, OSError) as error:
        raise InputError(f"{named.name}: cannot be evaluated ({error}). Mend the query.") from None
    site.keep_cache()
    return result


def _resolve(text: str) -> NamedQuery:
    library = public_queries()
    if text in library:
        return library[text]
    if re.fullmatch(r"[\w./\\:-]*", text):
        raise InputError(
            f"query: {quoted(text)} is neither a named query, a file nor SPARQL."
            f"{suggestion(text, library)} See `heptad query --list`."
        )
    check_query(text)
    return NamedQuery("query", text)
