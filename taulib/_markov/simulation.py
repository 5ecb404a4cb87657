"""Sample paths, jump by jump. No eigenvalue or stationary law is used here."""

from typing import Any

import numpy as np

from .. import _checks as checks
from .._checks import Floats, Ints
from .axis import Axis
from .lattice import Lattice
from .start import Start

WORKSPACE = 2**16  # jumps that are drawn at once
MAX_JUMPS = 1e10
SECONDS_PER_JUMP = 2e-8
MOST_TRIALS = 2**62  # of NumPy's binomial; beyond it, MAX_JUMPS leaves that law Poisson to 1e-8


def paths(lattice: Lattice, start: Start, times: Floats, size: int, rng: Any) -> Ints:
    """Return the states of independent paths, with shape (times, paths, axes)."""
    entries = max(times.size, 1) * size * len(lattice.axes)
    checks.fits("the paths", entries, "lower size, or use evolve()")
    jumps = size * float(times.max(initial=0)) * lattice.rate
    checks.fits(f"size = {size} paths", jumps, "use evolve()", MAX_JUMPS, of="jumps")
    try:
        rng = np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise type(error)(f"rng must be a seed >= 0 or a generator, got {rng!r}") from None
    checks.announce("this simulation", jumps * SECONDS_PER_JUMP, "evolve() gives the exact law")
    pairs = zip(lattice.axes, start.draw(rng, size), strict=True)
    return np.stack([_follow(axis, states, times, rng) for axis, states in pairs], axis=-1)


def _follow(axis: Axis, states: Ints, times: Floats, rng: np.random.Generator) -> Ints:
    """Return the state of each path at each time, with shape (times, paths)."""
    rate, size = axis.up + axis.down, len(states)
    result = np.empty((len(times), size), dtype=np.int64)
    now = 0.0
    for place in np.argsort(times):
        elapsed = times[place] - now
        now = times[place]
        if axis.discrete and elapsed < MOST_TRIALS:
            jumps = rng.binomial(int(elapsed), min(rate, 1), size)
        else:
            jumps = rng.poisson(rate * elapsed, size)
        done, most = 0, int(jumps.max())
        while done < most:
            room = min(max(1, WORKSPACE // size), most - done)
            rows = 2 ** (room.bit_length() - 1)  # the largest power of two that fits
            moves = 2 * (rng.random((rows, size)) < axis.up / rate) - 1
            moves *= done + np.arange(rows)[:, None] < jumps  # a path stops after its own count
            states = _apply(moves, states, axis.n - 1)
            done += rows
        result[place] = states
    return result


def _apply(moves: Ints, states: Ints, top: int) -> Ints:
    """Make 2^k moves in turn on each path, where a move past a barrier is blocked.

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
