"""Sample paths of one axis, jump by jump. No eigenvalue or stationary law is used here."""

import numpy as np

from ._birth_death import Axis
from ._checks import Floats, Ints

WORKSPACE = 2**16  # jumps that are drawn at once


def follow(axis: Axis, states: Ints, times: Floats, rng: np.random.Generator) -> Ints:
    """Return the state of each path at each time, with shape (times, paths)."""
    rate, size = axis.up + axis.down, len(states)
    result = np.empty((len(times), size), dtype=np.int64)
    now = 0.0
    for place in np.argsort(times):
        elapsed, now = times[place] - now, times[place]
        if axis.discrete and elapsed < 2**62:
            jumps = rng.binomial(int(elapsed), min(rate, 1), size)
        else:  # beyond 2^62 steps, the limit on jumps leaves the binomial law Poisson to 1e-8
            jumps = rng.poisson(rate * elapsed, size)
        done, most = 0, int(jumps.max())
        while done < most:
            rows = 1 << (min(max(1, WORKSPACE // size), most - done).bit_length() - 1)
            moves = 2 * (rng.random((rows, size)) < axis.up / rate) - 1
            moves *= done + np.arange(rows)[:, None] < jumps
            states = _apply(moves, states, axis.n - 1)
            done += rows
        result[place] = states
    return result


def _apply(moves: Ints, states: Ints, top: int) -> Ints:
    """Make 2^k moves in turn on each path, where a move past a barrier is lost.

    A move is the map x -> clip(x + shift, low, high), and two such maps compose to a third. So
    neighbours merge in pairs, and one long path vectorises as well as many short ones.
    """
    shift = moves
    low, high = np.broadcast_to(0, moves.shape), np.broadcast_to(top, moves.shape)
    while len(shift) > 1:
        later, floor, ceiling = shift[1::2], low[1::2], high[1::2]
        low = np.minimum(np.maximum(low[::2] + later, floor), ceiling)
        high = np.minimum(np.maximum(high[::2] + later, floor), ceiling)
        shift = shift[::2] + later
    return np.minimum(np.maximum(states + shift[0], low[0]), high[0])
