"""Grids of runs: planning them, running them in parallel, and storing them."""
