"""Some graphs of a shared store, queried as if they were a default graph here.

Stores cut long answers and round doubles. This asks again in a way that undoes both.
"""

import json
import re
from collections.abc import Sequence
from typing import Any

import pyoxigraph as ox

from heptad.core.errors import ServiceError
from heptad.rdf.datasets import Dataset, code_of, own_dataset
from heptad.rdf.guard import after_prologue
from heptad.rdf.statements import in_graph
from heptad.rdf.store import Answer, EmbeddedStore, Store
from heptad.rdf.vocabulary import PREFIXES, XSD, thing
from heptad.remote.connection import Connection

_ROUNDING_STORES = ("virtuoso",)
_NOTHING = thing("graph", "nothing")
"""The protocol cannot ask for no graph, so it asks for one that no store has."""
_EXACT = "__exact"

Results = dict[str, Any]
"""The SPARQL JSON results format."""


class RemoteGraphs(Store):
    """With no graphs named, it is the store's own dataset."""

    def __init__(
        self,
        connection: Connection,
        graphs: Sequence[ox.NamedNode] = (),
        named: Sequence[ox.NamedNode] = (),
    ) -> None:
        self._connection, self._graphs = connection, Dataset(graphs, named)

    def query(self, text: str) -> Answer:
        text, own = own_dataset(text)
        if len(own.default) > 1:
            return self._merged(own).query(text)
        if own:
            return RemoteGraphs(
                self._connection, own.default or [_NOTHING], own.named or [_NOTHING]
            ).query(text)
        code = code_of(text)
        missing = (
            f"PREFIX {prefix}: <{iri}>\n"
            for prefix, iri in PREFIXES.items()
            if f"{prefix}:" in code and not re.search(rf"(?i:PREFIX)\s*{prefix}:", code)
        )
        text = "".join(missing) + text
        answer, capped = self._connection.ask(text, self._graphs)
        try:
            if isinstance(answer, bytes):
                return self._triples(answer, capped)
            results = self._results(text, answer, capped)
            return ox.parse_query_results(json.dumps(results), ox.QueryResultsFormat.JSON)
        except (LookupError, TypeError, SyntaxError):
            raise ServiceError(
                f"{self._connection.url}: its answer is not a SPARQL result. Check the address."
            ) from None

    def statements(self) -> list[ox.Quad]:
        """Everything that the graphs hold."""
        answer: Any = self.query("SELECT ?s ?p ?o WHERE { ?s ?p ?o }")
        return sorted((ox.Quad(row[0], row[1], row[2]) for row in answer), key=str)

    def _merged(self, dataset: Dataset) -> EmbeddedStore:
        """Stores give a statement once for each default graph that has it, so we merge them."""
        store = EmbeddedStore()
        for graph in dict.fromkeys([*dataset.default, *dataset.named]):
            statements = RemoteGraphs(self._connection, [graph]).statements()
            store.add(statements if graph in dataset.default else ())
            store.add(in_graph(graph, statements) if graph in dataset.named else ())
        return store

    def _triples(self, data: bytes, capped: bool) -> Answer:
        if capped:
            raise self._cut()
        return EmbeddedStore(ox.parse(data, ox.RdfFormat.TURTLE)).query(
            "CONSTRUCT WHERE { ?s ?p ?o }"
        )

    def _results(self, text: str, answer: Results, capped: bool) -> Results:
        if "boolean" in answer:
            return {"head": {}, "boolean": answer["boolean"]}
        names, rows = answer["head"]["vars"], answer["results"]["bindings"]
        if names == ["__ASK_RETVAL"]:
            return {"head": {}, "boolean": any(row[names[0]]["value"] == "1" for row in rows)}
        rounds = any(product in self._connection.server for product in _ROUNDING_STORES)
        doubles = {
            n for row in rows for n, term in row.items() if term.get("datatype") == XSD.double.value
        }
        rounded = (set(names) if capped else doubles) if rounds else set()
        if capped or rounded:
            rows = self._again(text, names, sorted(rounded), len(rows) if capped else None)
        bindings = [{name: _term(row, name) for name in names if name in row} for row in rows]
        return {"head": {"vars": names}, "results": {"bindings": bindings}}

    def _again(
        self, text: str, names: list[str], rounded: list[str], page: int | None
    ) -> list[Any]:
        """The query as a subquery, with each double also as text, a page at a time if need be."""
        body = after_prologue(text)
        prologue = text.removesuffix(body)
        columns = " ".join(f"?{name}" for name in names)
        exact = " ".join(f"(STR(?{name}) AS ?{name}{_EXACT})" for name in rounded)
        if page and not re.search(r"\bORDER\s+BY\b[^}]*$", code_of(body), re.I):
            body = f"SELECT {columns} WHERE {{ {{ {body}\n}} }} ORDER BY {columns}"

        def rows_of(selection: str, ending: str = "") -> list[Any]:
            wrapped = f"{prologue}SELECT {selection} WHERE {{ {{ {body}\n}} }} {ending}"
            return list(self._connection.ask(wrapped, self._graphs)[0]["results"]["bindings"])

        if not page:
            return rows_of(f"{columns} {exact}")
        total = int(rows_of("(COUNT(*) AS ?total)")[0]["total"]["value"])
        pages = (
            rows_of(f"{columns} {exact}", f"OFFSET {at} LIMIT {page}")
            for at in range(0, total, page)
        )
        rows = [row for found in pages for row in found]
        if len(rows) != total:
            raise self._cut()
        return rows

    def _cut(self) -> ServiceError:
        return ServiceError(
            f"{self._connection.url}: the store cut the answer at its limit on rows. "
            "Ask for less, or raise that limit."
        )


def _term(row: dict[str, Any], name: str) -> dict[str, str]:
    term = dict(row[name])
    if term["type"] == "bnode":
        term["value"] = "b" + term["value"].encode().hex()
    elif term["type"] == "typed-literal":
        term["type"] = "literal"
    if term.get("datatype") == XSD.boolean.value:
        term["value"] = "true" if term["value"] in ("1", "true") else "false"
    elif term.get("datatype") == XSD.double.value and name + _EXACT in row:
        term["value"] = repr(_shortest(float(row[name + _EXACT]["value"])))
    return term


def _shortest(number: float) -> float:
    """Virtuoso's text has 16 digits, which can miss the double by one step; 15 then find it."""
    shorter = float(f"{number:.15g}")
    return shorter if f"{shorter:.16g}" == f"{number:.16g}" else number
