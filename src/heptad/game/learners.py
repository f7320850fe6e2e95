"""No-regret learners. All agents learn at once, and rewards lie in [0, 1]."""

import math
from collections.abc import Callable
from typing import Protocol

import numpy as np

from heptad.core.arrays import Floats, Ints


class Learner(Protocol):
    """The weights W of all agents, and the rule that updates them."""

    def probabilities(self) -> Floats:
        """The mixed strategies for the next round, shape (agent, action)."""

    def update(self, chosen: Ints, probabilities: Floats, rewards: "Feedback") -> None:
        """Learn from a round in which each agent took `chosen`."""


class Feedback(Protocol):
    """What the agents may observe of a round."""

    def received(self) -> Floats:
        """Each agent's reward, shape (agent,)."""

    def alternatives(self) -> Floats:
        """What each action would have earned, the others' being fixed, shape (agent, action)."""


class Hedge:
    """Exponential weights with full feedback, at the rate η = √(8 ln K / T)."""

    def __init__(self, agents: int, actions: int, rounds: int) -> None:
        self._rate = math.sqrt(8 * math.log(actions) / rounds)
        self._weights = np.ones((agents, actions))

    def probabilities(self) -> Floats:
        self._weights /= self._weights.sum(axis=1, keepdims=True)
        return self._weights

    def update(self, chosen: Ints, probabilities: Floats, rewards: Feedback) -> None:
        self._weights = probabilities * np.exp(self._rate * rewards.alternatives())


class Exp3:
    """Exponential weights with bandit feedback, exploring γ = √(K ln K / ((e − 1) T))."""

    def __init__(self, agents: int, actions: int, rounds: int) -> None:
        self._gamma = min(1.0, math.sqrt(actions * math.log(actions) / ((math.e - 1) * rounds)))
        self._floor = self._gamma / actions
        self._weights = np.ones((agents, actions))
        self._agents = np.arange(agents)

    def probabilities(self) -> Floats:
        self._weights /= self._weights.sum(axis=1, keepdims=True)
        return (1 - self._gamma) * self._weights + self._floor

    def update(self, chosen: Ints, probabilities: Floats, rewards: Feedback) -> None:
        taken = (self._agents, chosen)
        self._weights[taken] *= np.exp(self._floor * rewards.received() / probabilities[taken])


LEARNERS: dict[str, Callable[[int, int, int], Learner]] = {"hedge": Hedge, "exp3": Exp3}
ROUNDS = {"hedge": 200, "exp3": 400}
