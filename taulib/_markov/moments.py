"""Means and variances of a payoff, without cancellation."""

import numpy as np

from .._checks import Floats
from . import weighted
from .grid import Grid
from .lattice import Lattice
from .start import Start

# A coordinate's variance is redone if the law fills under a thousandth of the axis, and if that is
# quick. Until then the fast method's usual error, far below its bound, leaves eight digits.
LEVERAGE, SECONDS = 1e6, 1.0


def centred(values: Floats, laws: Floats) -> Floats:
    """Return a vector of values less its mean, under one law or under each row of ``laws``.

    The likeliest value is taken off first, so that a large common offset costs no digits.
    """
    offsets = values - values[np.argmax(laws, axis=-1, keepdims=True)]
    return offsets - np.sum(offsets * laws, axis=-1, keepdims=True)


def both(values: Floats, laws: Floats) -> Floats:
    """Return the mean (6.13) and the variance (6.14), under one law or under each row."""
    with np.errstate(over="ignore"):  # a mean may be wanted whose variance overflows
        variances = np.sum((np.sqrt(laws) * centred(values, laws)) ** 2, axis=-1)
    return np.array([np.sum(values * laws, axis=-1), variances])


def of_coordinate(grid: Grid, start: Start, r: int, x: Floats, times: Floats) -> Floats:
    """Return the mean and the variance at each time of coordinate r, whose points are x."""
    line = Lattice([grid.axes[r]])
    line_start = Start((len(x),), factors=list(start.rows(r)))
    result = both(x, line.evolve(line_start, times))

    def weights(law: Floats) -> list[weighted.Weight]:
        """The variance is the mean square of the distance from the mean."""
        return [(np.abs(centred(x, law)), 2)]

    variances, length = result[1], x[-1] - x[0]
    narrow = np.flatnonzero(variances * LEVERAGE < length**2)
    need = weighted.Need(weights, LEVERAGE, budget=SECONDS)
    for k, law in weighted.laws(line, line_start, times[narrow], need):
        result[:, narrow[k]] = both(x, law)
    return result
