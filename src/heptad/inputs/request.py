"""A request, from the options as a user gave them."""

from collections.abc import Mapping
from typing import Any

from heptad.core.dimensions import complete_requirements, parse_requirements
from heptad.core.errors import InputError, quoted, suggestion
from heptad.core.option_types import Controls
from heptad.core.request import OPTIONS, Request
from heptad.core.settings import PAPER, SETTINGS, parse_settings
from heptad.core.text import printable
from heptad.inputs.control_lists import read_controls
from heptad.inputs.costs import Costs, read_costs
from heptad.inputs.derivation import derive_requirements
from heptad.inputs.names_or_files import as_file
from heptad.inputs.opponents import read_opponents
from heptad.inputs.profile import read_profile
from heptad.knowledge.snapshot import Knowledge

_CONTROL_LISTS = [name for name, each in OPTIONS.items() if isinstance(each.type, Controls)]


def read_request(given: Mapping[str, Any], knowledge: Knowledge) -> Request:
    """Check every option, and resolve its names against the knowledge."""
    options = _with_profile({key: value for key, value in given.items() if value is not None})
    options = {name: OPTIONS[name].parse(value) for name, value in options.items()}
    notes: list[str] = []
    lists: dict[str, Any] = {}
    for option in (name for name in _CONTROL_LISTS if name in options):
        lists[option], said = read_controls(options.pop(option), option, knowledge.names)
        notes += said
    costs = (
        read_costs(options.pop("cost"), knowledge.names) if "cost" in options else Costs("count")
    )
    if "against" in options:
        lists["against"], said = read_opponents(options.pop("against"), knowledge)
        notes += said

    preset = _preset(options.pop("preset"), knowledge) if "preset" in options else None
    named = options.pop("requirements")
    derivation: dict[str, str] = {}
    if preset:
        named = knowledge.presets[preset].requirements | named
    elif not named and lists.get("against"):
        named, derivation = derive_requirements(lists["against"], knowledge)
    elif not named:
        raise InputError("requirements: none are given. Add --preset, --require or --against.")
    return Request(
        settings=parse_settings({name: options.pop(name, None) for name in (*SETTINGS, "paper")}),
        requirements=complete_requirements(named),
        preset=preset,
        cost=costs.unit,
        costs=costs.by_control,
        default_cost=costs.default,
        derivation=derivation,
        notes=tuple(map(printable, (*notes, *costs.notes))),
        **lists,
        **options,
    )


def _with_profile(options: dict[str, Any]) -> dict[str, Any]:
    """An option that is given replaces the profile's; requirements do so dimension by dimension."""
    profile = read_profile(as_file(options.pop("profile"))) if "profile" in options else {}
    profile = {key: value for key, value in profile.items() if value is not None}
    if profile.pop("paper", False):
        profile = PAPER | profile
    if options.get("paper"):
        profile = {key: value for key, value in profile.items() if key not in PAPER}
    named = profile.get("requirements", {}) | parse_requirements(options.get("requirements", {}))
    return profile | options | {"requirements": named}


def _preset(given: object, knowledge: Knowledge) -> str:
    by_lower = {name.lower(): name for name in knowledge.presets}
    if (name := by_lower.get(str(given).strip().lower())) is None:
        raise InputError(
            f"preset: {quoted(given)} is not known.{suggestion(str(given), knowledge.presets)} "
            f"The presets are {', '.join(knowledge.presets)}."
        )
    return name
