"""Choosing checkers by running the model, which is why it stands above `Condition`."""
