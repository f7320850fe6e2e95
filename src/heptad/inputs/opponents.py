"""Whom to defend against: ATT&CK groups, software and techniques, STRIDE-LM threats, and layers."""

import re
from collections import defaultdict
from collections.abc import Iterator

from pyoxigraph import NamedNode

from heptad.core.control_ids import catalogue_order
from heptad.core.errors import InputError, quoted, suggestion
from heptad.core.request import Opponent
from heptad.core.risk_catalogue import RiskCatalogue
from heptad.core.text import counted, listing
from heptad.files.headers import header_key
from heptad.files.reading import InputFile
from heptad.files.tables import table_unless_list
from heptad.inputs.layers import Layer, read_layers
from heptad.inputs.names_or_files import is_document, items_of, text_lines
from heptad.knowledge.snapshot import Knowledge
from heptad.rdf.store import Row
from heptad.rdf.vocabulary import HEP, local_name
from heptad.risk.focus import focus_of

_MOST = 200


def read_opponents(
    given: object, knowledge: Knowledge, risks: RiskCatalogue | None = None
) -> tuple[tuple[Opponent, ...], list[str]]:
    """Each opponent once, in the order given, with notes on what was replaced or left out.

    Scenarios and entries can be named only where `risks` is given.
    """
    directory = _Directory(knowledge, risks)
    found = dict.fromkeys(o for item in items_of(given, "against") for o in directory.read(item))
    if len(found) > _MOST:
        raise InputError(f"against: more than {_MOST} are named. Put them in a Navigator layer.")
    notes = [
        f"ATT&CK records no technique for {o.name}."
        for o in found
        if o.is_in_attack and not o.techniques
    ]
    if risks:
        idle = (o.name for o in found if o.techniques and not focus_of(risks, o).any())
        notes += [
            f"{name} bears on none of the modelled events, so it changes no weight."
            for name in idle
        ]
    return tuple(found), [f"against: {note}" for note in dict.fromkeys(directory.notes + notes)]


def _scenarios_and_entries(risks: RiskCatalogue) -> dict[str, Opponent]:
    """By the key of each id, and of each plain word."""
    found = {}
    for word in sorted({word for each in risks.scenarios for word in (each.id, *each.words)}):
        meant = [each for each in risks.scenarios if word in (each.id, *each.words)]
        name = listing(each.short_name for each in meant)
        found[header_key(word)] = Opponent(
            word, name, "scenario", (), scenarios=tuple(e.id for e in meant)
        )
    for event in (event for event in risks.events if event.kind == "entry"):
        for word in sorted({event.id, *event.words}):
            entry = Opponent(word, word.replace("-", " "), "entry", (), entries=(event.id,))
            found.setdefault(header_key(word), entry)
    return found


class _Directory:
    """Everything that can be named. An id wins over a name, and a name over an alias."""

    def __init__(self, knowledge: Knowledge, risks: RiskCatalogue | None) -> None:
        self._knowledge, self._is_risk = knowledge, risks is not None
        self._feared = _scenarios_and_entries(knowledge.catalogue.risk)
        self.notes: list[str] = []
        rows = knowledge.select("against/names")
        self._by_node = {row["node"]: row for row in rows}
        self._spellings = [row[key] for row in rows for key in ("name", "alias") if row[key]]
        self._spellings += [each.id for each in self._feared.values() if self._is_risk]
        self._index: dict[str, dict[int, set[str]]] = defaultdict(lambda: defaultdict(set))
        for row in rows:
            late = 2 * (row["kind"] == HEP.RetiredEntry.value)
            for rank, key in ((0, "id"), (1 + late, "name"), (2 + late, "alias")):
                if row[key]:
                    self._index[header_key(row[key])][rank].add(row["node"])

    def read(self, item: str | InputFile) -> Iterator[Opponent]:
        if isinstance(item, InputFile) and is_document(item):
            yield from (self._layer(layer, item.name) for layer in read_layers(item))
            return
        entries = [("against", item)] if isinstance(item, str) else self._entries(item)
        if isinstance(item, InputFile) and not entries:
            self.notes.append(f"{item.name} names no opponent.")
        for place, text in entries:
            names = [text] if header_key(text) in self._index else re.split(r"[,;\n\t]", text)
            for name in filter(None, map(str.strip, names)):
                yield self._named(name, place)

    def _named(self, name: str, place: str) -> Opponent:
        """A name that ATT&CK or STRIDE-LM has keeps that meaning, but for an entry's own word."""
        key = header_key(name)
        feared, is_theirs = self._feared.get(key), key in self._index
        if feared and self._is_risk and (not is_theirs or feared.entries):
            return feared
        if feared and not is_theirs:
            raise InputError(
                f"{place}: {quoted(name)} is a scenario, which only the risk model has. "
                "Use --model risk, or name a group, software, technique or threat."
            )
        return self._opponent(self._active(self._find(name, place), place))

    def _entries(self, file: InputFile) -> list[tuple[str, str]]:
        """The place and text of each cell of a sheet's column, or else of each line."""
        table = table_unless_list(file, {"opponent": ["opponents"]}, ["opponent"])
        if table is None:
            return list(text_lines(file))
        if unread := [*table.preamble, *table.other_headers]:
            self.notes.append(f"{table.place}: not read: {listing(map(quoted, unread), most=4)}.")
        cells = ((row.place, row["opponent"].partition("#")[0].strip()) for row in table.rows)
        return [(place, text) for place, text in cells if text]

    def _find(self, name: str, place: str) -> Row:
        ranks = self._index.get(header_key(name))
        if not ranks:
            raise InputError(
                f"{place}: {quoted(name)} is not a scenario, group, software, technique or threat "
                f"that Heptad knows.{suggestion(name, self._spellings)} An ATT&CK id works too."
            )
        rows = [self._by_node[node] for node in sorted(ranks[min(ranks)])]
        groups = [row for row in rows if row["kind"] == HEP.Group.value]
        if len(groups) == 1 < len(rows):
            others = listing(row["id"] for row in rows if row not in groups)
            self.notes.append(
                f"{name} is read as the group {groups[0]['id']}, and not as {others}."
            )
            return groups[0]
        if len(rows) > 1:
            choices = listing((f"{row['id']} ({row['name']})" for row in rows), 6, "or")
            raise InputError(f"{place}: {quoted(name)} could be {choices}. Use the id.")
        return rows[0]

    def _active(self, row: Row, place: str) -> Row:
        if row["kind"] != HEP.RetiredEntry.value:
            return row
        if not row["successor"]:
            raise InputError(
                f"{place}: ATT&CK has deprecated {row['id']} ({row['name']}), with no successor. "
                "Leave it out."
            )
        successor = self._by_node[row["successor"]]
        self.notes.append(f"{row['id']} is revoked, and {successor['id']} is used in its place.")
        return successor

    def _opponent(self, row: Row) -> Opponent:
        used = self._knowledge.select("against/techniques", node=NamedNode(row["node"]))
        kind, counters = local_name(row["kind"]).lower(), set()
        if kind == "threat":
            links = self._knowledge.select("against/threats")
            counters = {link["control"] for link in links if link["code"] == row["id"]} - {None}
        techniques = tuple(sorted(local_name(each["technique"]) for each in used))
        return Opponent(
            row["id"], row["name"], kind, techniques, tuple(sorted(counters, key=catalogue_order))
        )

    def _layer(self, layer: Layer, place: str) -> Opponent:
        known = {row["id"]: row for row in self._by_node.values() if "/technique/" in row["node"]}
        techniques, unknown = set(), []
        for name in sorted(layer.marked):
            row = known.get(name)
            if row is None or (row["kind"] == HEP.RetiredEntry.value and not row["successor"]):
                unknown.append(name)
            else:
                techniques.add(self._active(row, place)["id"])
        if not techniques:
            raise InputError(
                f"{place}: the layer marks no active Enterprise technique. Score or colour some."
            )
        if unknown:
            self.notes.append(
                f"{place}: left out, being deprecated or not in this release of ATT&CK: "
                f"{listing(unknown, most=10)}."
            )
        if layer.passed_over:
            count = counted(len(layer.passed_over), "technique")
            self.notes.append(f"{place}: passed over {count} that it disables or does not mark.")
        return Opponent(layer.name, layer.name, "layer", tuple(sorted(techniques)))
