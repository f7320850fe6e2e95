"""The paper's Algorithm 1, as pure functions."""
