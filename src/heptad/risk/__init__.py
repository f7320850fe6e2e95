"""The risk model: scenarios, a learning attacker, loss, and the steps that cut it. Numpy only."""
