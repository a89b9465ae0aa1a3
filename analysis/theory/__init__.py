"""What can be worked out without simulating: formulas, differential equations, the exact chain."""
