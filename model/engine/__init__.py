"""The fast engine: compiled kernels that follow the Mesa model step for step.

Start at `simulation.FastSimulation`. It runs the paper's case on the tuned kernels of this folder,
and everything else (ties, other rules, single people, timing) on those of `general`.

Both save their work by leaving alone whatever has not changed. Their words:

layer     The spreaders and the ties among them: the network with its checkers taken out.
          Nothing to do with the layers of a multiplex network.
world     A state, with running counts of each node's neighbours, so that a change is cheap.
flip      One node's change of strategy, which corrects those counts.
touched   A node whose counts have changed since its payoff was last worked out.
torn      A node whose next strategy takes a random number. Any other's is certain.
parity    Under synchronous updates, the even or the odd steps. Each has a world of its own, and
          a step edits the world of two steps before. Pairs and stars that swap strategies at
          every step are then constant in both worlds, and cost nothing.
folding   Letting three nodes, with weights, stand for all the leaves of a hub (tuned kernels).
tick      The number of an update, which keys its random numbers: one per synchronous step,
          or one per single update.
kernel    A compiled function that Python calls. A helper is one that only kernels call.
"""
