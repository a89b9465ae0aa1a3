"""`threshold`: the critical density, found by spending runs where they tell most."""
