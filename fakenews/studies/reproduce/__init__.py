"""`reproduce`: the paper's figures, and its claims held against our results."""
