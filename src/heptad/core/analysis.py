"""The exact analysis of a game, as plain values."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Profile:
    """A level for each agent, and the sum of their expected utilities."""

    levels: dict[str, str]
    welfare: float


@dataclass(frozen=True)
class GameAnalysis:
    """What the table of all profiles shows."""

    equilibria: tuple[Profile, ...]
    """Every pure Nash equilibrium, the best first."""
    optimum: Profile
    figures: dict[str, float]
    """lowest_welfare and, where they are defined, price_of_anarchy and price_of_stability."""
    learners: dict[str, dict[str, float]]
    """For each learner: rounds, regret, scaled_regret and cce_distance."""
