"""What to do about a control, how to check it, and which frameworks ask for it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Guide:
    """One control in plain words. Without guidance, its title and summary stand in."""

    id: str
    name: str
    title: str
    """NIST's."""
    do: tuple[str, ...]
    done_when: str | None
    owner: str | None


@dataclass(frozen=True)
class Check:
    """One test of a free scanner, whose output `have` reads."""

    platform: str
    id: str
    scanner: str
    setting: str | None
    """What to set; for Azure, the policy's name."""


@dataclass(frozen=True)
class FrameworkItem:
    """With the controls that bear on it."""

    id: str
    title: str | None
    controls: tuple[str, ...]


@dataclass(frozen=True)
class Framework:
    """At one tier, or whole."""

    id: str
    name: str
    tiers: tuple[str, ...]
    broad: bool
    """Whether its links name more controls than the obligation needs."""
    tier: str | None = None
    items: tuple[FrameworkItem, ...] = ()

    @property
    def key(self) -> str:
        """As `--framework` takes it."""
        return f"{self.id}:{self.tier}" if self.tier else self.id

    @property
    def caveat(self) -> str:
        """What its links do not say."""
        said = f"A link means that a control bears on an item of {self.name}, not that it meets it."
        broad = " These links are broader than the obligation, so you may need fewer controls."
        return said + broad * self.broad
