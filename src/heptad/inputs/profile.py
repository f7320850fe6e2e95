"""A profile: the options of `recommend` in a TOML, YAML or JSON file."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from heptad.core.dimensions import parse_requirements
from heptad.core.errors import InputError, quoted, suggestion
from heptad.core.settings import CHOICES, parse_setting
from heptad.files.documents import read_document
from heptad.files.headers import header_key
from heptad.files.reading import InputFile
from heptad.inputs.names_or_files import is_path

_FILES = ("have", "include", "exclude", "against", "cost")
_SETTINGS = (*CHOICES, "threshold", "budget", "seed", "rounds", "max_clusters", "stability")
_FLAGS = ("paper", "analyse", "curve")
KEYS = ("name", "preset", "requirements", *_FILES, *_SETTINGS, *_FLAGS, "constants")

_SPELLINGS = {header_key(key): key for key in KEYS} | {
    "require": "requirements",
    "costs": "cost",
    "constant": "constants",
}
_BOOLEANS = {"true": True, "yes": True, "false": False, "no": False}


def read_profile(file: InputFile) -> dict[str, Any]:
    """The options that it sets. A file that it names is found beside it."""
    if file.suffix not in (".toml", ".yaml", ".yml", ".json"):
        raise InputError(
            f"{file.name}: a profile ends in .toml, .yaml or .json. Rename it, or if it lists "
            "the controls in place, give it to --have."
        )
    document = read_document(file)
    if not isinstance(document, Mapping) or not document:
        raise InputError(f"{file.name}: it sets nothing. Start one with `heptad init`.")
    options: dict[str, Any] = {}
    for written, value in document.items():
        key = _SPELLINGS.get(header_key(written))
        if key is None:
            raise InputError(
                f"{file.name}: the key {quoted(written)} is not known.{suggestion(written, KEYS)} "
                f"The keys are {', '.join(KEYS)}."
            )
        if key in options:
            raise InputError(f"{file.name}: {key} is given twice. Keep one.")
        try:
            options[key] = None if value in (None, "", "null", "~") else _checked(key, value, file)
        except InputError as error:
            raise InputError(f"{file.name}, {error}") from None
    return options


def _checked(key: str, value: Any, file: InputFile) -> Any:
    if key == "requirements":
        _check_no_stray_keys(value)
        return parse_requirements(value)
    if key in _SETTINGS:
        return parse_setting(key, value)
    if key in _FLAGS:
        if (word := str(value).strip().lower()) not in _BOOLEANS:
            raise InputError(f"{key}: {quoted(value)} is neither true nor false. Write one.")
        return _BOOLEANS[word]
    if key in _FILES:
        folder = Path(file.name).parent
        return (
            [_beside(folder, v) for v in value]
            if isinstance(value, list)
            else _beside(folder, value)
        )
    return value


def _check_no_stray_keys(requirements: Any) -> None:
    for key in requirements if isinstance(requirements, Mapping) else ():
        if header_key(key) in _SPELLINGS:
            raise InputError(f"requirements: {key} is not a dimension. Move it above that section.")


def _beside(folder: Path, value: Any) -> Any:
    if not isinstance(value, str):
        return value
    path = folder / os.path.expanduser(value.strip().replace("\\", "/"))  # noqa: PTH111 (never raises)
    return (
        path if value.strip() and value not in ("count", "effort") and is_path(str(path)) else value
    )
