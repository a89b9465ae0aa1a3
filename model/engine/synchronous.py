"""Synchronous steps that visit only the nodes whose outcome is in doubt.

Even and odd steps each have their own `World`, and a step edits the world of two steps before.
So a pair or a star that blinks for ever costs nothing: it is constant in both worlds.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from model.engine.compiler import helper, kernel
from model.engine.fitness import Rules, signed_fitness, wrong_verdicts
from model.engine.folding import Indices
from model.engine.hashing import child, uniform
from model.engine.imitation import chance_of_real, plain_chance, weigh_candidates
from model.engine.layer import Layer, neighbors_of
from model.engine.torn import LINKS, SIZE, Torn, add, make_torn, put_in_order, remove
from model.engine.world import World, flip, make_world, options
from model.state import REAL, State

# With more torn nodes than this, their neighbourhoods outgrow the cache and their order matters.
_MANY_TORN, _STEPS_BETWEEN_SORTS = 5000, 6


class _Parity(NamedTuple):
    """The even or the odd steps."""

    world: World
    torn: Torn
    n_real: NDArray[np.int64]


class _Scratch(NamedTuple):
    flips: Indices
    differs: NDArray[np.uint8]
    joining: Indices
    leaving: Indices
    total: NDArray[np.float64]  # of the candidates' fitness, by place among the torn
    nearby: Indices
    is_nearby: NDArray[np.uint8]
    changes: NDArray[np.int64]  # people who differ between the two worlds


class SynchronousStepper:
    """Stays one step ahead, which is how it knows whether a change is still possible."""

    def __init__(
        self, rules: Rules, layer: Layer, state: State, real: Indices, keys: NDArray[np.uint64]
    ) -> None:
        n, n_real = len(state), np.dot(layer.weight, state == REAL)
        self._parities = [
            _Parity(
                make_world(rules, layer, state, real), make_torn(n), np.full(1, n_real, np.int64)
            )
            for _ in range(2)
        ]
        scratch = _Scratch(
            flips=np.empty(n + 1, dtype=np.uint32),
            differs=np.empty(n, dtype=np.uint8),
            joining=np.empty(n + 1, dtype=np.uint32),
            leaving=np.empty(n + 1, dtype=np.uint32),
            total=np.empty(n),
            nearby=np.empty(n + 1, dtype=np.uint32),
            is_nearby=np.zeros(n, dtype=np.uint8),
            changes=np.zeros(1, dtype=np.int64),
        )
        self._constants = (rules, layer, scratch, keys)
        self._steps, self._sorted_at = -1, 0
        self.advance(np.empty((1, 2), dtype=np.int64), 0)

    @property
    def state(self) -> State:
        return self._parities[self._steps % 2].world.state

    def advance(self, history: NDArray[np.int64], budget: int) -> int:
        """Fill rows of ``history`` until the run freezes or ``budget`` work is done."""
        now, ahead = self._parities[self._steps % 2], self._parities[1 - self._steps % 2]
        taken, self.can_change = _advance(
            *self._constants, now, ahead, self._steps, history, budget
        )
        self._steps += taken
        is_due = self._steps - self._sorted_at >= _STEPS_BETWEEN_SORTS
        if is_due and now.torn.totals[SIZE] > _MANY_TORN:
            self._sorted_at = self._steps
            put_in_order(now.torn)
            put_in_order(ahead.torn)
        return taken


@kernel
def _advance(
    rules: Rules,
    layer: Layer,
    scratch: _Scratch,
    keys: NDArray[np.uint64],
    now: _Parity,
    ahead: _Parity,
    step: int,
    history: NDArray[np.int64],
    budget: Any,
) -> tuple[int, bool]:
    taken, can_change = 0, True
    while taken < len(history) and can_change and budget >= 0:
        now, ahead = ahead, now
        history[taken, 0], history[taken, 1] = now.n_real[0], scratch.changes[0]
        taken += 1
        budget -= _look_ahead(rules, layer, scratch, keys, now, ahead, step + taken)
        can_change = now.torn.totals[SIZE] > 0 or scratch.changes[0] > 0
        if can_change and _is_quiet(now) and _is_quiet(ahead):
            _blink(history[taken:], ahead.n_real[0], now.n_real[0], scratch.changes[0])
            taken = len(history)
    return taken, can_change


@helper
def _is_quiet(parity: _Parity) -> Any:
    return parity.world.n_touched[0] == 0 and parity.torn.totals[SIZE] == 0


@helper
def _blink(history: NDArray[np.int64], first: Any, second: Any, changes: Any) -> None:
    """With nobody touched or torn in either world, the two alternate for ever."""
    for row in range(len(history)):
        history[row, 0], history[row, 1] = second if row % 2 else first, changes


@helper
def _look_ahead(
    rules: Rules,
    layer: Layer,
    scratch: _Scratch,
    keys: Any,
    now: _Parity,
    ahead: _Parity,
    step: int,
) -> Any:
    """Turn the world of the step before into that of the step after. Returns the work done."""
    n_flips, touched_links = _sort_touched(rules, layer, now, ahead.world.state, scratch)
    verdict_key = child(keys[1], step)
    if rules.accuracy < 1:
        _judge(rules, layer, now, scratch, verdict_key)
    # Finding out whose chance has changed pays only if that is a small part of the torn.
    if rules.accuracy < 1 or 3 * touched_links > now.torn.totals[LINKS]:
        _renew_all_chances(rules, layer, now, scratch, verdict_key)
    else:
        for i in scratch.nearby[: _torn_near_touched(layer, now, scratch)]:
            chance = chance_of_real(rules, layer, now.world, i, verdict_key)
            now.torn.chance[np.uint64(now.torn.slot[i] - 1)] = chance
    now.world.n_touched[0] = 0
    n_flips = _draw(now.torn, child(keys[0], step), scratch, n_flips)
    gained: Any = 0
    changes: Any = 0
    for i in scratch.flips[:n_flips]:
        gain = flip(rules, layer, ahead.world, i)
        gained += gain
        changes += -gain if now.world.state[i] == REAL else gain
    ahead.n_real[0] += gained
    scratch.changes[0] += changes
    return touched_links + now.torn.totals[LINKS]


@helper
def _append_if(wanted: Any, items: Indices, count: Any, i: Any) -> Any:
    items[np.uint64(count)] = i
    return count + wanted


@helper
def _sort_touched(
    rules: Rules, layer: Layer, now: _Parity, next_state: State, scratch: _Scratch
) -> tuple[Any, Any]:
    """Refresh the touched nodes' fitness. Each is now torn, or else its next state is certain."""
    world = now.world
    n_flips: Any = 0
    n_joining: Any = 0
    n_leaving: Any = 0
    links: Any = 0
    for position in range(world.n_touched[0]):
        i = world.touched[position]
        strategy = world.state[i]
        world.fitness[i] = signed_fitness(rules, layer, i, strategy, world.real[i], 0)
        world.is_touched[i] = 0
        links += np.int64(layer.links[i])
        to_real, to_fake = options(layer, world, i)
        is_torn, was_torn = to_real & to_fake, now.torn.slot[i] > 0
        certain = (to_real | (strategy == REAL)) & (not to_fake)
        # Listed without a branch, since the processor could not predict one.
        n_joining = _append_if(is_torn > was_torn, scratch.joining, n_joining, i)
        n_leaving = _append_if(is_torn < was_torn, scratch.leaving, n_leaving, i)
        will_flip = (not is_torn) & (certain != (next_state[i] == REAL))
        n_flips = _append_if(will_flip, scratch.flips, n_flips, i)
    for position in range(n_leaving):
        remove(now.torn, layer, scratch.leaving[position])
    for position in range(n_joining):
        add(now.torn, layer, scratch.joining[position], next_state[scratch.joining[position]])
    return n_flips, links


@helper
def _renew_all_chances(
    rules: Rules, layer: Layer, now: _Parity, scratch: _Scratch, verdict_key: Any
) -> None:
    """The divisions get a loop of their own, which is vectorised."""
    torn, size, all_trusted = now.torn, now.torn.totals[SIZE], True
    for place in range(size):
        lead, scratch.total[place] = weigh_candidates(layer, now.world, torn.node[place])
        torn.chance[place] = lead
    for place in range(size):
        torn.chance[place], trusted = plain_chance(torn.chance[place], scratch.total[place])
        all_trusted &= trusted
    for place in range(0 if all_trusted else size):
        if not plain_chance(0.0, scratch.total[place])[1]:
            i = torn.node[place]
            torn.chance[place] = chance_of_real(rules, layer, now.world, i, verdict_key)


@helper
def _gather(scratch: _Scratch, i: Any, wanted: Any, count: Any) -> Any:
    """Append ``i`` to ``nearby`` if it is wanted and new, without a branch."""
    scratch.nearby[np.uint64(count)] = i
    count += wanted & (scratch.is_nearby[i] == 0)
    scratch.is_nearby[i] |= wanted
    return count


@helper
def _torn_near_touched(layer: Layer, now: _Parity, scratch: _Scratch) -> Any:
    """Gather those whose chance may have changed, and say how many they are."""
    count = 0
    for i in now.world.touched[: now.world.n_touched[0]]:
        count = _gather(scratch, i, now.torn.slot[i] > 0, count)
        for position in neighbors_of(layer, i):
            j = layer.neighbors[position]
            count = _gather(scratch, j, now.torn.slot[j] > 0, count)
    for i in scratch.nearby[:count]:
        scratch.is_nearby[i] = 0
    return count


@helper
def _judge(rules: Rules, layer: Layer, now: _Parity, scratch: _Scratch, verdict_key: Any) -> None:
    """Draw this step's verdicts, on those whom a torn node might copy."""
    world, count = now.world, 0
    for i in now.torn.node[: now.torn.totals[SIZE]]:
        for position in neighbors_of(layer, i):
            j = layer.neighbors[position]
            count = _gather(scratch, j, layer.n_checkers[j] > 0, count)
    for j in scratch.nearby[:count]:
        scratch.is_nearby[j] = 0
        wrong = wrong_verdicts(rules, layer, j, verdict_key)
        world.fitness[j] = signed_fitness(rules, layer, j, world.state[j], world.real[j], wrong)


@helper
def _draw(torn: Torn, key: Any, scratch: _Scratch, n_flips: Any) -> Any:
    """Let the torn choose, and list those who choose otherwise than two steps ago."""
    size = torn.totals[SIZE]
    for place in range(size):
        choice = np.uint8(uniform(key, torn.person[place]) < torn.chance[place])
        scratch.differs[place] = choice ^ torn.choice[place]
        torn.choice[place] = choice
    for place in range(size):
        scratch.flips[np.uint64(n_flips)] = torn.node[place]
        n_flips += scratch.differs[place]
    return n_flips
