"""Everything that touches Mesa: the reference model, its schedulers, grid and batch runs."""
