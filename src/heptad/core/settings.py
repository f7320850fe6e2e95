"""How a recommendation is made: the choices that a user may change, and their defaults."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from heptad.core.errors import InputError, quoted, suggestion
from heptad.core.numbers import parse_amount, parse_number
from heptad.core.text import listing

CHOICES = {
    "model": ("share", "peak"),
    "selector": ("exact", "greedy"),
    "mode": ("full", "clustered"),
    "learner": ("hedge", "exp3"),
    "pool": ("software", "all"),
}
PAPER = {"model": "peak", "selector": "greedy"}
LARGEST_COST = 1e12

_RANGES = {
    "threshold": (0, 1),
    "budget": (0, LARGEST_COST),
    "seed": (0, 2**32 - 1),
    "rounds": (1, 20_000),
    "max_clusters": (1, 100),
    "stability": (0, 1000),
    "draws": (1, 10_000),
    "jobs": (1, 256),
    "conflict_threshold": (-1, 1),
    "chance_deviation": (0, 1),
}
_WHOLE = ("seed", "rounds", "max_clusters", "stability", "draws", "jobs")
_CONSTANT_RANGE = (0, 1_000_000)


@dataclass(frozen=True)
class Constants:
    """The constants of the paper's utility, with the paper's values."""

    synergy_weight: float = 0.1
    """w_s"""
    under_weight: float = 50.0
    """W_u"""
    conflict_threshold: float = -0.05
    """θ_neg"""
    sparsity_limit: float = 2.0
    """P_max"""
    coverage_limit: float = 1.0
    """C_max"""
    over_weight_base: float = 2.0
    """w_base"""
    over_weight_slope: float = 2.0
    """γ"""
    over_weight_min: float = 0.5
    """w_min"""
    over_weight_max: float = 2.0
    """w_max"""
    chance_deviation: float = 0.1
    """The deviation of each chance node."""


@dataclass(frozen=True)
class Settings:
    """Everything about a run other than the organisation that asks."""

    model: str = "share"
    selector: str = "exact"
    mode: str = "full"
    learner: str = "hedge"
    pool: str = "software"
    threshold: float = 0.0
    budget: float | None = None
    seed: int = 0
    rounds: int | None = None
    """Of learning. By default the paper's: 200 for Hedge and 400 for EXP3."""
    max_clusters: int | None = None
    constants: Constants = Constants()


def parse_settings(given: Mapping[str, Any]) -> Settings:
    """Check values as a user gave them. None means the default; `paper` is the paper's method."""
    values = {name: value for name, value in given.items() if value is not None}
    constants = _parse_constants(values.pop("constants", {}))
    paper = values.pop("paper", False)
    parsed = {name: parse_setting(name, value) for name, value in values.items()}
    for name, choice in PAPER.items() if paper else ():
        if parsed.setdefault(name, choice) != choice:
            raise InputError(
                f"paper: the paper's method uses the {name} {choice}, not {parsed[name]}. "
                "Drop one of the two."
            )
    return replace(Settings(constants=constants), **parsed)


def parse_setting(name: str, value: object) -> Any:
    """Check one choice or number."""
    if name in CHOICES:
        return parse_choice(name, value, CHOICES[name])
    low, high = _RANGES.get(name, _CONSTANT_RANGE)
    number = (parse_amount if name == "budget" else parse_number)(value, name)
    whole = name in _WHOLE
    if not low <= number <= high or (whole and not number.is_integer()):
        raise InputError(
            f"{name}: {quoted(value)} is out of range. "
            f"Use a {'whole ' * whole}number from {low:,.0f} to {high:,.0f}."
        )
    return int(number) if whole else number


def parse_choice(name: str, value: object, choices: tuple[str, ...]) -> str:
    """Check that a word is one of those on offer, in any letter case."""
    word = str(value).strip().lower()
    if word not in choices:
        offered = listing(choices, conjunction="or")
        raise InputError(f"{name}: {quoted(value)} is not known. Use {offered}.")
    return word


def _parse_constants(given: object) -> Constants:
    names = [constant.name for constant in fields(Constants)]
    if not isinstance(given, Mapping):
        raise InputError("constants: name each one with its value, as in under_weight = 50.")
    for name in given:
        if name not in names:
            raise InputError(
                f"constants: {quoted(name)} is not known.{suggestion(str(name), names)} "
                f"Use {listing(names, conjunction='or')}."
            )
    return Constants(**{name: parse_setting(name, value) for name, value in given.items()})
