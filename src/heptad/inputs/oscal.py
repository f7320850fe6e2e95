"""The controls that an OSCAL document, or one of Heptad's own results, speaks of."""

from collections.abc import Iterator
from fnmatch import fnmatchcase
from functools import lru_cache
from typing import Any

from heptad.core.control_ids import ControlId, catalogue_order, match_control_id
from heptad.core.errors import InputError
from heptad.core.names import ControlNames
from heptad.core.text import listing
from heptad.core.yes_no import match_yes_no
from heptad.files import limits
from heptad.files.documents import expecting, read_with_plain_keys
from heptad.files.headers import find_header, header_key
from heptad.files.reading import InputFile
from heptad.inputs.claims import STATUS_HEADERS, Claim, parse_status
from heptad.inputs.control_sheets import CONTROL_HEADERS
from heptad.sources.nist import catalogue_items

_KINDS = "an OSCAL system security plan, profile, component definition or catalogue"


def document_claims(file: InputFile, names: ControlNames, notes: list[str]) -> Iterator[Claim]:
    """Every claim of a document. Notes on how it was read are added to `notes`."""
    document = read_with_plain_keys(file)
    with expecting(file, _KINDS):
        if isinstance(document, list) or "controls" in document:
            entries = document if isinstance(document, list) else document["controls"]
            yield from _listed(file, entries, names, notes)
        elif plan := document.get("system-security-plan"):
            yield from _implemented(file, [plan["control-implementation"]], names, notes)
        elif definition := document.get("component-definition"):
            parts = (*definition.get("components", []), *definition.get("capabilities", []))
            found = [each for part in parts for each in part.get("control-implementations", [])]
            yield from _implemented(file, found, names, notes)
        elif profile := document.get("profile"):
            yield from map(Claim, _selected(file, profile, names))
            notes += _profile_notes(file, profile)
        elif catalogue := document.get("catalog"):
            yield from (Claim(names.known(i["id"], file.name)) for i in catalogue_items(catalogue))
        else:
            raise InputError(f"{file.name}: this is not {_KINDS}. Give one of those, or a list.")


def _listed(
    file: InputFile, entries: Any, names: ControlNames, notes: list[str]
) -> Iterator[Claim]:
    """Each entry is an id, or has the keys that a sheet would have as its headers."""
    if isinstance(entries, dict):
        entries = [
            {"control": control} | (said if isinstance(said, dict) else {"status": said})
            for control, said in entries.items()
        ]
    if len(entries) > limits.ROWS:
        raise InputError(f"{file.name}: more than {limits.ROWS:,} entries. Name each control once.")
    unread: dict[str, None] = {}
    for entry in entries:
        facts = {"control": entry} if isinstance(entry, str) else entry
        keys = _meanings(tuple(facts))
        if not keys:
            raise InputError(f"{file.name}: an entry has no key called control or id. Add one.")
        control = names.known(facts[keys["control"]], file.name)
        if "status" in keys:
            status = facts[keys["status"]]
            yield Claim(control, parse_status("" if status is None else str(status), file.name))
        else:
            unread |= dict.fromkeys(key for key in facts if key != keys["control"])
            yield Claim(control)
    if unread:
        notes.append(f"{file.name} has entries with no status. Not read: {listing(unread, 4)}.")


@lru_cache
def _meanings(keys: tuple[str, ...]) -> dict[str, str]:
    columns = {"control": CONTROL_HEADERS, "status": STATUS_HEADERS}
    found = find_header([(0, list(keys))], columns, ["control"])
    return {name: keys[places[0]] for name, places in found.candidates.items()} if found else {}


def _implemented(
    file: InputFile, implementations: list[Any], names: ControlNames, notes: list[str]
) -> Iterator[Claim]:
    unstated = set()
    for requirement in (r for each in implementations for r in each["implemented-requirements"]):
        place = f"{file.name}, requirement {requirement['control-id']}"
        control = names.known(requirement["control-id"], place)
        own, statements = _statuses(requirement), requirement.get("statements", [])
        claims = [(control, status) for status in own]
        if not own and (requirement.get("by-components") or not statements):
            claims.append((control, None))
        for statement in statements:
            part = match_control_id(statement["statement-id"]) or control
            claims += [(part, status) for status in _statuses(statement) or [None] * (not own)]
        for claimed, status in claims:
            if status is None and not control.enhancement:
                unstated.add(str(control))
            yield Claim(claimed, parse_status(status or "implemented", place))
    if unstated:
        notes.append(
            f"{file.name} describes these with no status, which is read as implemented: "
            f"{listing(sorted(unstated, key=catalogue_order), most=8)}."
        )


def _statuses(part: Any) -> list[Any]:
    """OSCAL puts the status on a component, and FedRAMP in a property."""
    found = []
    for holder in (part, *part.get("by-components", [])):
        properties = holder.get("props", [])
        found += [p["value"] for p in properties if header_key(p["name"]) == "implementationstatus"]
        if "implementation-status" in holder:
            found.append(holder["implementation-status"]["state"])
    return found


def _profile_notes(file: InputFile, profile: Any) -> Iterator[str]:
    yield f"{file.name} is a profile, which has no statuses, so all that it selects counts."
    for resource in profile.get("back-matter", {}).get("resources", []):
        if "catalog" in resource.get("base64", {}).get("media-type", ""):
            yield f"{file.name}: the catalogue that it embeds is not read. Name its controls too."


def _selected(file: InputFile, profile: Any, names: ControlNames) -> set[ControlId]:
    everything = set(map(catalogue_order, names.active))
    resources = {f"#{r['uuid']}": r for r in profile.get("back-matter", {}).get("resources", [])}

    def matched(selections: list[Any]) -> set[ControlId]:
        found = set()
        for selection in selections:
            named = {names.known(text, file.name) for text in selection.get("with-ids", [])}
            for pattern in (
                each.get("pattern", "").strip().lower() for each in selection.get("matching", [])
            ):
                named |= {control for control in everything if fnmatchcase(control.slug, pattern)}
            if match_yes_no(selection.get("with-child-controls")):
                bases = set(map(str, named))
                named |= {control for control in everything if control.base in bases}
            found |= named
        return found

    selected: set[ControlId] = set()
    for imported in profile["imports"]:
        selections = imported.get("include-controls", [])
        if not selections and "include-all" not in imported:
            raise InputError(
                f"{file.name}: an import has neither include-controls nor include-all. Add one."
            )
        links = resources.get(imported["href"], {}).get("rlinks", [imported])
        is_catalogue = any("catalog" in link["href"].rpartition("/")[2].lower() for link in links)
        if not is_catalogue and (not selections or any("matching" in s for s in selections)):
            raise InputError(
                f"{file.name}: it takes controls from {imported['href']} without listing them, and "
                "Heptad fetches nothing. Resolve the profile, and give the catalogue that results."
            )
        included = matched(selections) if selections else everything
        selected |= included - matched(imported.get("exclude-controls", []))
    return selected
