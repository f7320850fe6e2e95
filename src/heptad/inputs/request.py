"""A request, from the options as a user gave them."""

from collections.abc import Mapping
from typing import Any

from heptad.core.dimensions import complete_requirements, parse_requirements
from heptad.core.errors import InputError, quoted, suggestion
from heptad.core.request import Request
from heptad.core.settings import parse_settings
from heptad.graph.knowledge import Knowledge


def read_request(given: Mapping[str, Any], knowledge: Knowledge) -> Request:
    """Check every option, and resolve its names against the knowledge."""
    options = {key: value for key, value in given.items() if value is not None}
    preset, name = options.pop("preset", None), options.pop("name", None)
    named = parse_requirements(options.pop("requirements", {}))
    if preset is not None:
        if preset not in knowledge.presets:
            raise InputError(
                f"preset: {quoted(preset)} is not known.{suggestion(preset, knowledge.presets)} "
                f"The presets are {', '.join(knowledge.presets)}."
            )
        named = knowledge.presets[preset].requirements | named
    analyse = bool(options.pop("analyse", False))
    return Request(
        complete_requirements(named), parse_settings(options), name, preset, analyse=analyse
    )
