"""SHACL validation of the knowledge, the saved runs and users' files."""

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from pyoxigraph import BlankNode, Quad

from heptad.api.site import Site, WorkspacePath
from heptad.core.errors import StorageError
from heptad.core.plan import json_values
from heptad.core.text import counted
from heptad.files.reading import InputFile
from heptad.graph.parsing import parse_rdf
from heptad.graph.runs import Run
from heptad.graph.statements import Statements, turtle
from heptad.graph.store import EmbeddedStore
from heptad.graph.validation import Finding, check, findings
from heptad.graph.vocabulary import HEP, PROV, RDF, SH, thing

ALL_SHAPES = ("knowledge", "ontology", "runs")


@dataclass(frozen=True)
class ValidationReport:
    """What validation found."""

    checked: tuple[str, ...]
    findings: tuple[Finding, ...]
    _results: tuple[Quad, ...] = field(repr=False, compare=False, default=())

    @property
    def conforms(self) -> bool:
        """Whether there is no error. Warnings do not count."""
        return all(finding.severity != "error" for finding in self.findings)

    def to_dict(self) -> dict[str, Any]:
        """What `heptad validate --format json` prints."""
        return {"conforms": self.conforms, **json_values(self)}

    def to_turtle(self) -> bytes:
        """The standard SHACL report."""
        reports = {q.subject for q in self._results if q.object == SH.ValidationReport}
        results = [quad.object for quad in self._results if quad.predicate == SH.result]
        graph = Statements()
        facts = {SH.conforms: self.conforms and not results, SH.result: results}
        graph.about(BlankNode(), SH.ValidationReport, facts)
        return turtle([*graph, *(quad for quad in self._results if quad.subject not in reports)])


def validate(*files: str | os.PathLike[str], workspace: WorkspacePath = None) -> ValidationReport:
    """Validate some RDF files, or else the knowledge and every saved run.

    Each run is checked against the knowledge that it used.
    """
    site = Site(workspace)
    parts = [_file(site, InputFile.open(path)) for path in files] or list(_workspace(site))
    return ValidationReport(
        tuple(name for part in parts for name in part.checked),
        tuple(finding for part in parts for finding in part.findings),
        tuple(quad for part in parts for quad in part._results),
    )


def _report(
    name: str,
    store: EmbeddedStore,
    groups: tuple[str, ...],
    place: str | None = None,
    runs: Sequence[Run] = (),
) -> ValidationReport:
    places = {quad.subject: run.place for run in runs for quad in run.statements}
    results = check(store, groups)
    return ValidationReport((name,), tuple(findings(results, store, places, place)), tuple(results))


def _file(site: Site, file: InputFile) -> ValidationReport:
    """An export holds its own knowledge; any other file is read together with ours."""
    quads = parse_rdf(file)
    whole = any(quad.predicate == RDF.type and quad.object == HEP.Dimension for quad in quads)
    store = EmbeddedStore() if whole else site.knowledge.new_store()
    store.add(quads)
    return _report(file.name, store, ALL_SHAPES, file.name)


def _workspace(site: Site) -> Iterator[ValidationReport]:
    yield _report("the knowledge", site.knowledge.store, ("knowledge", "ontology"))
    by_knowledge = defaultdict(list)
    for name in site.workspace.run_ids() if site.has_runs else ():
        run = site.workspace.open_run(name)
        try:
            # A run that lacks its provenance cannot say which knowledge it used.
            used = run.description.every(run.iri, PROV.used)
            digests = [d for node in used for d in run.description.every(node, HEP.digest)]
            knowledge = site.workspace.snapshot(digests[0]) if digests else site.knowledge
            if not run.description.instances(HEP.Run):
                _ = run.provenance
            by_knowledge[knowledge].append(run)
        except StorageError as error:
            unreadable = Finding(
                "error", name, str(error), None, None, thing("run", name).value, ""
            )
            yield ValidationReport((), (unreadable,))
    for knowledge, runs in by_knowledge.items():
        store = knowledge.new_store()
        store.add(quad for run in runs for quad in run.statements)
        yield _report(counted(len(runs), "run"), store, ("runs",), runs=runs)
