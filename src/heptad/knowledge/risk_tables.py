"""The rows of the risk model's tables as statements, whether they are shipped or an overlay's."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

from pyoxigraph import NamedNode

from heptad.core.risk_catalogue import CORE, FULL
from heptad.knowledge.iris import control_iri
from heptad.knowledge.ontology import threat_iri
from heptad.knowledge.owned_nodes import assessment
from heptad.rdf.statements import Statements
from heptad.rdf.vocabulary import HEP, RDFS, SKOS, local_name, thing
from heptad.sources.facts import RISK_COLUMNS, Fact, Facts

Said = Mapping[NamedNode, Any]
SOURCE_OF = dict.fromkeys(RISK_COLUMNS, "scenario-labels") | {
    "effects": "effect-labels",
    "costs": "cost-labels",
    "basics": "basics-labels",
    "incidents": "vcdb",
}
_PUBLISHED_ENTRIES = {
    ("ransomware", "unpatched-system", "0.32"): "sophos",
    ("ransomware", "stolen-password", "0.23"): "sophos",
    ("ransomware", "malicious-file", "0.19"): "sophos",
    ("ransomware", "phished-login", "0.18"): "sophos",
    ("payment-fraud", "impostor", "0.48"): "coalition",
}


class Writer(Protocol):
    """Where a row's statements go. An empty cell says nothing."""

    def about(self, subject: NamedNode, kind: NamedNode | None, facts: Said) -> None:
        """State plain facts. With a class, the row declares its subject."""

    def number(
        self, owner: NamedNode, link: NamedNode, facts: Said, publisher: str | None = None
    ) -> None:
        """State a number that has a node of its own."""

    def is_stage(self, event: NamedNode) -> bool:
        """Whether an event of a path is a stage, and not an entry."""


def _float(cell: str) -> float | None:
    return float(cell) if cell else None


def _event(row: Fact, out: Writer) -> None:
    kind = HEP[row["kind"].title()] if row["kind"] in ("entry", "stage", "harm") else HEP.Event
    facts = {RDFS.label: row["name"] or None, SKOS.definition: row["meaning"] or None}
    out.about(thing("event", row["event"]), kind, facts)


def _event_links(row: Fact, out: Writer) -> None:
    facts = {
        HEP.involves: [thing("technique", name) for name in row["techniques"].split()],
        HEP.bringsAbout: list(map(threat_iri, row["threats"].split())),
        SKOS.altLabel: row["words"].split(),
    }
    out.about(thing("event", row["event"]), None, facts)


def _effect(row: Fact, out: Writer) -> None:
    facts = {
        HEP.hasEvent: thing("event", row["event"]),
        HEP.value: _float(row["strength"]),
        HEP.valueLow: _float(row["low"]),
        HEP.valueHigh: _float(row["high"]),
        HEP.justification: row["how"] or None,
    }
    out.number(control_iri(row["control"]), HEP.hasEffect, facts)


def _cost(row: Fact, out: Writer) -> None:
    facts = {
        HEP.days: _float(row["days"]),
        HEP.dollars: _float(row["dollars"]),
        HEP.daysLow: _float(row["days_low"]),
        HEP.daysHigh: _float(row["days_high"]),
        HEP.reliesOn: list(map(control_iri, row["needs"].split())),
    }
    out.about(control_iri(row["control"]), None, facts)


def _scenario(row: Fact, out: Writer) -> None:
    node = thing("scenario", row["scenario"])
    facts = {
        RDFS.label: row["name"] or None,
        HEP.hostile: row["hostile"] == "yes" if row["hostile"] else None,
        HEP.unreported: _float(row["unreported"]),
        HEP.fixedShare: _float(row["fixed_share"]),
    }
    out.about(node, HEP.Scenario if row["name"] else None, facts)
    if row["loss"]:
        loss = {HEP.value: float(row["loss"]), HEP.justification: row["reason"] or None}
        out.number(node, HEP.hasLoss, loss, "coalition" if row["standing"] == "published" else None)


def _scenario_words(row: Fact, out: Writer) -> None:
    facts = {HEP.shortName: row["short_name"] or None, SKOS.altLabel: row["words"].split()}
    out.about(thing("scenario", row["scenario"]), None, facts)


def _path(row: Fact, out: Writer) -> None:
    event = thing("event", row["event"])
    out.number(
        thing("scenario", row["scenario"]),
        HEP.hasStage if out.is_stage(event) else HEP.hasEntry,
        {HEP.hasEvent: event, HEP.value: _float(row["weight"])},
        _PUBLISHED_ENTRIES.get((row["scenario"], row["event"], row["weight"])),
    )


def _harm(row: Fact, out: Writer) -> None:
    facts = {
        HEP.hasDimension: thing("dimension", row["dimension"]),
        HEP.hasEvent: thing("event", row["events"]) if row["events"] else None,
        HEP.value: _float(row["share"]),
    }
    out.number(thing("scenario", row["scenario"]), HEP.hasHarm, facts)


def _situation(row: Fact, out: Writer) -> None:
    node, scenario = thing("situation", row["situation"]), thing("scenario", row["scenario"])
    if row["question"]:
        out.about(node, HEP.Situation, {RDFS.label: row["question"]})
    for answer, link in (("yes", HEP.hasFactorIfYes), ("no", HEP.hasFactorIfNo)):
        if row[answer]:
            out.number(node, link, {HEP.hasScenario: scenario, HEP.value: float(row[answer])})


def _basic(row: Fact, out: Writer) -> None:
    caller = thing("basics" if row["tier"] in (CORE, FULL) else "situation", row["tier"])
    out.about(caller, None, {HEP.callsFor: control_iri(row["control"])})


def _sector(row: Fact, out: Writer) -> None:
    out.about(thing("sector", row["sector"]), HEP.Sector, {RDFS.label: row["name"] or None})


def _incidents(row: Fact, out: Writer) -> None:
    facts = {HEP.hasScenario: thing("scenario", row["scenario"]), HEP.value: _float(row["count"])}
    out.number(thing("sector", row["sector"]), HEP.hasIncidents, facts)


CONVERTERS: dict[str, Callable[[Fact, Writer], None]] = {
    "events": _event,
    "event_links": _event_links,
    "effects": _effect,
    "costs": _cost,
    "scenarios": _scenario,
    "scenario_words": _scenario_words,
    "scenario_paths": _path,
    "scenario_harms": _harm,
    "situations": _situation,
    "basics": _basic,
    "sectors": _sector,
    "incidents": _incidents,
}


@dataclass(frozen=True)
class _Shipped:
    graph: Statements
    source: str
    stages: frozenset[NamedNode]

    def about(self, subject: NamedNode, kind: NamedNode | None, facts: Said) -> None:
        self.graph.about(subject, kind, {SKOS.notation: kind and local_name(subject), **facts})

    def number(
        self, owner: NamedNode, link: NamedNode, facts: Said, publisher: str | None = None
    ) -> None:
        standing = "computed" if self.source == "vcdb" else "model-labelled"
        origin = (publisher, "published") if publisher else (self.source, standing)
        assessment(self.graph, owner, link, facts, *origin)

    def is_stage(self, event: NamedNode) -> bool:
        return event in self.stages


def convert_risk_tables(facts: Facts, graphs: Mapping[str, Statements]) -> None:
    """Add each shipped table to the graph of its source."""
    stages = frozenset(
        thing("event", row["event"]) for row in facts["events"] if row["kind"] == "stage"
    )
    for table, convert in CONVERTERS.items():
        writer = _Shipped(graphs[SOURCE_OF[table]], SOURCE_OF[table], stages)
        for row in facts[table]:
            convert(row, writer)
