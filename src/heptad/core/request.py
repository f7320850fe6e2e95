"""What an organisation asks for, after its files and names have been read and resolved."""

from dataclasses import dataclass, field

from heptad.core.settings import Settings


@dataclass(frozen=True)
class Opponent:
    """Someone or something to defend against, as the ATT&CK techniques that it stands for."""

    id: str
    name: str
    kind: str
    """group, software, technique, threat or layer."""
    techniques: tuple[str, ...]
    countered_by: tuple[str, ...] = ()
    """For a STRIDE-LM threat, the controls that counter it."""


@dataclass(frozen=True)
class Request:
    """All that a run needs beside the knowledge. Replaying it gives the same plan."""

    requirements: dict[str, float]
    settings: Settings = field(default_factory=Settings)
    name: str | None = None
    preset: str | None = None
    have: tuple[str, ...] = ()
    include: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    cost: str = "count"
    """count, effort, or own for the costs below."""
    costs: dict[str, float] = field(default_factory=dict)
    default_cost: float | None = None
    """Of a control that `costs` does not name."""
    against: tuple[Opponent, ...] = ()
    analyse: bool = False
    """Whether to add the exact analysis of the game."""
    curve: bool = False
    """Whether to add the curve of coverage against budget."""
    stability: int = 0
    """How many times to solve again under noise."""
    derivation: dict[str, str] = field(default_factory=dict)
    """By dimension, how its requirement follows from the threats, where none was given."""
    notes: tuple[str, ...] = ()
    """How the user's input was read, where that is not obvious."""
