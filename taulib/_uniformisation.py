"""The law of one axis with every entry relatively accurate, however small it is.

Uniformisation writes the law as a Poisson mixture of the laws of a random walk. Nothing is ever
subtracted, so no digit cancels; the price is one pass over the states for each jump.
"""

import math

import numpy as np

from . import _transient
from ._birth_death import Axis
from ._checks import Floats

MAX_UPDATES = 1e11
STEP_OVERHEAD = 2000  # what one step costs in Python, counted in updates of a state


def evolve(axis: Axis, laws: Floats, times: Floats) -> Floats:
    """Return each row of ``laws`` at each time, with shape (times, rows, n)."""
    n, rate = axis.n, axis.up + axis.down
    if n == 1:
        return _transient.evolve(axis, laws, times)
    if axis.log_ratio > 0:
        return evolve(axis.mirrored(), laws[:, ::-1], times)[..., ::-1]
    mass, result = laws.sum(axis=-1), np.empty((len(times), *laws.shape))
    with np.errstate(over="ignore", invalid="ignore"):  # rate * time may be infinite
        # Once the transient is below the least stationary probability, the sines are accurate.
        faded = _transient.log_growth(axis, times) + _log_size(axis, laws) < -math.log(2 * n)
        # Or the drift has carried every path across, up to a probability that underflows.
        swept = np.sqrt(rate * times) * (-axis.drift / rate * np.sqrt(rate * times) - 39) > n + 1000
    result[faded] = _transient.evolve(axis, laws, times[faded])
    result[swept] = mass[:, None] * axis.stationary()
    late = faded | swept

    horizon = float(times[~late].max(initial=0))
    updates = horizon * rate * (laws.size + STEP_OVERHEAD)
    if updates > MAX_UPDATES:
        raise ValueError(
            f"relative accuracy at t = {horizon:g} would need {updates:.1e} updates, above the "
            f"limit of {MAX_UPDATES:.0e}; use fewer states, or evolve(start, t), whose error is "
            "absolute"
        )
    walk = Axis(n, axis.up / rate, axis.down / rate, axis.drift / rate, axis.log_ratio, True)
    step = walk.matrix().T.tocsr()
    step.setdiag(np.r_[walk.down, np.zeros(n - 2), walk.up])  # a jump never stays, even by rounding
    step.eliminate_zeros()
    law, now = np.ascontiguousarray(laws.T), 0.0
    for place in np.flatnonzero(~late)[np.argsort(times[~late])]:
        skipped, weights = _jump_counts(axis, times[place] - now)
        for _ in range(skipped):
            law = step @ law
        total = weights[0] * law
        for weight in weights[1:]:
            law = step @ law
            total += weight * law
        found = total.sum(axis=0)
        law, now = total * (mass / np.where(found > 0, found, 1)), times[place]
        result[place] = law.T
    return result


def _log_size(axis: Axis, laws: Floats) -> float:
    """Bound log(G[x] / tau^x), per unit of mass: it is small for a start with a thin tail."""
    tails = np.cumsum(laws[:, ::-1], axis=-1)[:, ::-1]
    tail = np.max(tails / np.where(tails[:, :1] > 0, tails[:, :1], 1), axis=0)
    x = np.flatnonzero(tail)
    return float(np.max(np.log(tail[x]) - axis.log_ratio / 2 * x, initial=0))


def _jump_counts(axis: Axis, t: float) -> tuple[int, Floats]:
    """Return the least number of jumps whose probability does not underflow, and the law from it.

    The count is Poisson, or binomial in discrete time. Ratios of neighbours build it outwards from
    the mode, which loses fewer digits than the formula with factorials.
    """
    rate = axis.up + axis.down
    if t == 0 or (axis.discrete and axis.stay == 0):
        return int(t), np.ones(1)
    mean = rate * t
    mode, reach = int(mean), int(39 * math.sqrt(mean)) + 200
    low, high = max(0, mode - reach), mode + reach
    k = np.arange(low + 1, (min(high, int(t)) if axis.discrete else high) + 1)
    ratios = (t - k + 1) * rate / (k * axis.stay) if axis.discrete else mean / k
    below = np.cumprod(1 / ratios[: mode - low][::-1])[::-1]
    weights = np.concatenate([below, [1], np.cumprod(ratios[mode - low :])])
    weights /= weights.sum()
    kept = np.flatnonzero(weights)
    return low + int(kept[0]), weights[kept[0] : kept[-1] + 1]
