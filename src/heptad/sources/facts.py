"""The fact tables: what each holds, and how they are kept as CSV under data/facts."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from heptad.core.dimensions import DIMENSIONS

Fact = dict[str, str]
Facts = Mapping[str, Sequence[Fact]]

COLUMNS = {
    "families": ("family", "title"),
    "controls": ("control", "title", "kind", "system_level", "parts"),
    "successors": ("control", "successor"),
    "related": ("control", "related"),
    "baselines": ("control", "baseline"),
    "priorities": ("control", "priority"),
    "csf": ("element", "kind", "title", "parent"),
    "csf_links": ("control", "element"),
    "tactics": ("tactic", "name", "short_name", "position"),
    "techniques": ("technique", "name", "tactics"),
    "mitigations": ("mitigation", "name", "techniques"),
    "adversaries": ("adversary", "kind", "name", "aliases", "techniques"),
    "retired": ("entry", "name", "successor"),
    "control_techniques": ("control", "technique"),
    "unmappable": ("technique",),
    "shares": (
        "control",
        *DIMENSIONS,
        *("software", "feature", "effort", "needs", "summary", "justification"),
    ),
    "threats": ("control", "threats"),
    "csf_scores": ("category", "weight", "score", "basis"),
}
"""Lists within a cell are separated by spaces, and aliases by `|`."""


@dataclass
class Harvest:
    """The facts read so far, each source's version, and every row that was left out."""

    facts: dict[str, list[Fact]] = field(default_factory=lambda: {name: [] for name in COLUMNS})
    versions: dict[str, str] = field(default_factory=dict)
    dropped: list[Fact] = field(default_factory=list)
    kinds: dict[str, str] = field(default_factory=dict)
    """Whether each id of the catalogue is a control, an enhancement or withdrawn."""

    def add(self, table: str, *values: object) -> None:
        """Keep a row, given in the order of the table's columns."""
        self.facts[table].append(dict(zip(COLUMNS[table], map(str, values), strict=True)))

    def drop(self, source: str, row: str, reason: str) -> None:
        """Record a row that is left out, and why."""
        self.dropped.append({"source": source, "row": row, "reason": reason})

    def column(self, table: str, name: str, key: str) -> dict[str, str]:
        """One column of a table, by the value of another."""
        return {fact[key]: fact[name] for fact in self.facts[table]}

    def inactive_because(self, control: str) -> str | None:
        """Why nothing may link to this id, or None if it is an active control or enhancement."""
        kind = self.kinds.get(control)
        if kind is None:
            return "not in the catalogue"
        return "the control is withdrawn" if kind == "withdrawn" else None


def csv_bytes(columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> bytes:
    """Write a table the same way on every platform."""
    text = io.StringIO()
    writer = csv.DictWriter(text, columns, lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()


def fact_path(data: Path, table: str) -> Path:
    """Where a table is kept in a data folder."""
    return data / "facts" / f"{table}.csv"


def load_facts(data: Path) -> Facts:
    """Read the tables that `dataset build` wrote."""
    facts = {}
    for table in COLUMNS:
        with fact_path(data, table).open(encoding="utf-8", newline="") as stream:
            facts[table] = list(csv.DictReader(stream))
    return facts
