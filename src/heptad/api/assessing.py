"""What some files say of each control, without planning."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from heptad.api.storage import Storage, WorkspacePath
from heptad.core.findings import ControlFinding, ControlStatus, weigh
from heptad.core.plan import json_values
from heptad.core.request import OPTIONS
from heptad.files.layout import Layout
from heptad.inputs.control_lists import read_in_place
from heptad.inputs.names_or_files import Given, Item


@dataclass(frozen=True)
class Assessment:
    """Each control that some file speaks of, in the catalogue's order."""

    controls: tuple[ControlStatus, ...]
    """Here a source is the name of a file."""
    notes: tuple[str, ...]
    findings: tuple[ControlFinding, ...]
    """`recommend` takes these as `have`, in the place of the files."""
    titles: dict[str, str]

    def to_dict(self) -> dict[str, Any]:
        """What `heptad assess --format json` prints."""
        return dict(json_values(self))


def assess(
    files: Given | Iterable[Item | ControlFinding],
    *,
    sheet: str | None = None,
    column: Mapping[str, str] | None = None,
    workspace: WorkspacePath = None,
) -> Assessment:
    """Read what `recommend` would take as `have`.

    >>> [(each.id, each.status) for each in assess("AC-2 done, SI-4 partial").controls]
    [('AC-2', 'implemented'), ('SI-4', 'partial')]
    """
    storage = Storage(workspace)
    layout = Layout(sheet, OPTIONS["column"].parse(column or {}))
    found = read_in_place(files, storage.knowledge, layout)
    layout.check_used()
    storage.keep_cache()
    by_file = weigh(replace(f, source=each.name) for each in found.readings for f in each.findings)
    titles = {name: storage.knowledge.names.titles[name] for name in by_file}
    return Assessment(tuple(by_file.values()), tuple(found.notes), found.findings, titles)
