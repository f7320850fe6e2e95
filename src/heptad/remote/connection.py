"""HTTP to a shared store. Credentials come from the environment, and go nowhere but to it."""

import json
import os
import urllib.request
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from http.client import HTTPException
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urlencode, urlsplit

from pyoxigraph import NamedNode

from heptad.core.errors import InputError, ServiceError
from heptad.core.numbers import parse_number
from heptad.rdf.guard import gives_graph

_CREDENTIALS = "HEPTAD_ENDPOINT_USER and HEPTAD_ENDPOINT_PASSWORD, or HEPTAD_ENDPOINT_TOKEN"
_QUERY_PATHS = {"store": "query", "data": "sparql", "sparql-graph-crud": "sparql"}
_QUERY_PATHS["sparql-graph-crud-auth"] = "sparql"
_STORE_PATHS = {"virtuoso": "sparql-graph-crud-auth", "oxigraph": "store", "fuseki": "data"}


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """A redirect would take the credentials with it."""

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


class Connection:
    """Given the store's query endpoint, its Graph Store endpoint, or the address above both."""

    def __init__(self, url: str) -> None:
        url = _checked(url).rstrip("/")
        base, _, last = url.rpartition("/")
        if not urlsplit(url).path:
            self._base, self.url = url, f"{url}/sparql"
        else:
            self._base, self.url = base, f"{base}/{_QUERY_PATHS.get(last, last)}"
        given = os.environ.get("HEPTAD_GRAPH_STORE")
        self._graph_store = _checked(given) if given else url if last in _QUERY_PATHS else None
        waiting = os.environ.get("HEPTAD_ENDPOINT_TIMEOUT") or 60
        self._timeout = max(1, round(parse_number(waiting, "HEPTAD_ENDPOINT_TIMEOUT")))
        self.server = ""
        """The product's name in lower case, once it has answered."""

    def _opener(self) -> urllib.request.OpenerDirector:
        """A password is sent only in answer to a challenge, in the scheme that it names."""
        passwords = urllib.request.HTTPPasswordMgrWithDefaultRealm()
        if user := os.environ.get("HEPTAD_ENDPOINT_USER"):
            password = os.environ.get("HEPTAD_ENDPOINT_PASSWORD", "")
            passwords.add_password(
                None, [self._base, self._graph_store or self._base], user, password
            )
        opener = urllib.request.build_opener(
            _NoRedirects,
            urllib.request.HTTPDigestAuthHandler(passwords),
            urllib.request.HTTPBasicAuthHandler(passwords),
        )
        if token := os.environ.get("HEPTAD_ENDPOINT_TOKEN", "").strip():
            opener.addheaders = [("Authorization", f"Bearer {token}")]
        return opener

    def ask(self, text: str, graphs: Sequence[NamedNode]) -> tuple[Any, bool]:
        """Query some graphs. Returns JSON results or Turtle, and whether rows were cut."""
        is_graph = gives_graph(text)
        form = urlencode([("query", text), *(("default-graph-uri", g.value) for g in graphs)])
        accept = "text/turtle" if is_graph else "application/sparql-results+json"
        request = urllib.request.Request(self.url, form.encode(), {"Accept": accept})
        with (
            self._reporting(self.url),
            self._opener().open(request, timeout=self._timeout) as response,
        ):
            self.server = response.headers.get("Server", "").lower()
            if response.headers.get("X-SQL-State"):
                raise ServiceError(
                    f"{self.url}: the store ran out of time and gave only part of the answer. "
                    "Raise its limit on execution time."
                )
            data = response.read()
            return data if is_graph else json.loads(data), "X-SPARQL-MaxRows" in response.headers

    def send(self, method: str, graph: NamedNode, triples: bytes) -> None:
        """PUT or POST N-Triples, which every store reads as Turtle, into a named graph."""
        url = f"{self.graph_store}?{urlencode({'graph': graph.value})}"
        request = urllib.request.Request(
            url, triples, {"Content-Type": "text/turtle"}, method=method
        )
        with self._reporting(self.graph_store):
            self._opener().open(request, timeout=self._timeout).close()

    @cached_property
    def graph_store(self) -> str:
        """Where graphs are written."""
        if self._graph_store:
            return self._graph_store
        if not self.server:
            self.ask("ASK {}", ())
        for product, path in _STORE_PATHS.items():
            if product in self.server:
                return f"{self._base}/{path}"
        raise ServiceError(
            f"{self.url}: it is not clear where this store takes graphs. "
            "Set HEPTAD_GRAPH_STORE to its Graph Store Protocol address."
        )

    @contextmanager
    def _reporting(self, url: str) -> Iterator[None]:
        try:
            yield
        except HTTPError as error:
            fix = "Check the address, and the store's log."
            if error.code in (401, 403):
                fix = f"Set {_CREDENTIALS}."
            raise ServiceError(f"{url}: the store answered {error.code}. {fix}") from None
        except (OSError, HTTPException) as error:
            cause = getattr(error, "reason", error)
            if isinstance(cause, TimeoutError):
                raise ServiceError(
                    f"{url}: no answer within {self._timeout} s. "
                    "Try again, or raise HEPTAD_ENDPOINT_TIMEOUT."
                ) from None
            raise ServiceError(f"{url}: cannot be reached ({cause}). Check that it runs.") from None
        except ValueError:
            # The message of this error can quote a header, and so a credential.
            raise ServiceError(
                f"{url}: this is not the SPARQL Protocol. Check the address and credentials."
            ) from None


def _checked(url: str) -> str:
    """The messages do not repeat the address, since it may hold a secret."""
    if "@" in url or "?" in url:
        raise InputError(
            "endpoint: the address has credentials or a query in it. Remove them, "
            f"and set {_CREDENTIALS}."
        )
    if not url.startswith(("http://", "https://")) or "[" in url.replace("//[", ""):
        raise InputError("endpoint: this is not a web address. Begin it with http:// or https://.")
    return url
