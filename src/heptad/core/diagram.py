"""The structure of a multi-agent influence diagram (MAID), without its numbers."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ChanceNode:
    """A control, or a cluster of controls, whose score is uncertain."""

    name: str
    members: tuple[str, ...]
    mean: float
    serves: tuple[str, ...]
    """The dimensions whose decision nodes it informs."""


@dataclass(frozen=True)
class Diagram:
    """Chance nodes inform decision nodes, and each decision node has one utility node."""

    agents: tuple[str, ...]
    chance_nodes: tuple[ChanceNode, ...]

    @property
    def vertices(self) -> int:
        """|V|"""
        return len(self.chance_nodes) + 2 * len(self.agents)

    @property
    def edges(self) -> int:
        """|E|"""
        return sum(self.in_degrees.values()) + len(self.agents)

    @property
    def in_degrees(self) -> dict[str, int]:
        """The number of parents of each agent's decision node."""
        return {a: sum(a in node.serves for node in self.chance_nodes) for a in self.agents}
