"""The techniques that an ATT&CK Navigator layer marks. Layer versions 2 to 4 are read."""

from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import Any

from heptad.core.errors import InputError, quoted
from heptad.core.numbers import parse_number
from heptad.core.text import printable
from heptad.core.yes_no import match_yes_no
from heptad.files.documents import expecting, read_with_plain_keys
from heptad.files.reading import InputFile


@dataclass(frozen=True)
class Layer:
    """A layer's name, and its technique ids."""

    name: str
    marked: frozenset[str]
    passed_over: frozenset[str]


def read_layers(file: InputFile) -> list[Layer]:
    """A file holds one layer, or a list of them."""
    document = read_with_plain_keys(file)
    with expecting(file, "an ATT&CK Navigator layer"):
        return [
            _layer(file, each) for each in (document if isinstance(document, list) else [document])
        ]


def _layer(file: InputFile, layer: Any) -> Layer:
    entries = layer["techniques"]
    domain = layer.get("domain", "enterprise")
    if "enterprise" not in domain.lower():
        raise InputError(
            f"{file.name}: the layer is for {quoted(domain)}, and the controls are mapped to "
            "ATT&CK Enterprise only. Use an Enterprise layer."
        )

    def is_marked(entry: Any) -> bool:
        if entry.get("score") not in (None, ""):
            return parse_number(entry["score"], f"{file.name}, {entry['techniqueid']}") > 0
        return bool(entry.get("color") or entry.get("comment"))

    def ids(some: list[Any]) -> frozenset[str]:
        return frozenset(entry["techniqueid"].strip().upper() for entry in some)

    enabled = [entry for entry in entries if match_yes_no(entry.get("enabled")) is not False]
    # The Navigator lists a parent just to show its sub-techniques, so a bare entry counts only
    # in a layer that is nothing but a list.
    annotated = any(is_marked(entry) or entry.get("score") is not None for entry in enabled)
    marked = ids([entry for entry in enabled if is_marked(entry) or not annotated])
    name = str(layer.get("name") or "").strip() or PureWindowsPath(file.name).stem
    return Layer(printable(name), marked, ids(entries) - marked)
