"""The first time at which a law is near the stationary one."""

import math

import numpy as np

from .. import _checks as checks
from . import transient
from .lattice import Lattice, outer
from .start import Start

SMALLEST_TOL = 1e-12  # ten times the error of the laws that are compared
RESOLUTION = 1e-13  # of a continuous time, relative to itself
STRIDE = 16  # by which the search lengthens the time, until it has passed the answer
FOREVER = 1e307  # one more stride would overflow
TRIALS = 60  # about as many laws as the search computes


def time(lattice: Lattice, start: Start, tol: float) -> float:
    """Find it by bisection, since the total variation distance never increases."""
    seconds = TRIALS * lattice.size * transient.SECONDS_PER_STATE
    checks.announce("the mixing time", seconds, "second_eigenvalue() gives the final rate at once")
    limit = outer([axis.stationary() for axis in lattice.axes]).ravel()
    discrete = lattice.discrete
    if discrete:
        tol += 4 * checks.ROUNDING  # a walk can land on tol exactly

    def mixed(t: float) -> bool:
        law = lattice.evolve(start, np.array([t], dtype=float))[0]
        distance = min(np.abs(law - limit).sum() / 2, 1)
        return bool(distance <= tol)

    if mixed(0):
        return 0 if discrete else 0.0
    low: float = 0
    high = 1 if discrete else min(1 / lattice.rate, FOREVER / STRIDE)
    while high < FOREVER and not mixed(high):
        low, high = high, STRIDE * high
    if high >= FOREVER:
        return math.inf
    while high - low > (1 if discrete else RESOLUTION * high):
        middle = (low + high) // 2 if discrete else (low + high) / 2
        if mixed(middle):
            high = middle
        else:
            low = middle
    return high
