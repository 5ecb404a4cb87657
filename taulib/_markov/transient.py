"""The law of one axis at any time, in O(n log n). Appendix C derives the method.

Take up <= down. G[x] sums the law less its stationary part over the states below x. It vanishes at
x = 0 and x = n, and in between it averages over a walk that steps right at the rate ``down`` and
left at the rate ``up``. Sine waves solve that problem once they are well conditioned; until then
the method of images does.
"""

import math
from collections.abc import Callable

import numpy as np
import scipy

from .._checks import Floats, Ints
from .axis import Axis, sinpi

NEGLIGIBLE = 40.0  # exp(-40) is below rounding
UNDERFLOW = 745.0  # exp(-745) is the least positive float
SAFE_GROWTH = 1.5  # the sines may amplify rounding by exp(1.5), and still err by less than 1e-15
SHORT_AXIS = 256  # up to here, a dense transition matrix is quicker than a transform for each row
LOG_OF_ZERO = -1e6  # finite, so that a time of zero gives 1, and any later time 0
WORKSPACE = 2**18  # entries of the result that are computed at once
SECONDS_PER_STATE = 2e-7


def evolve(axis: Axis, laws: Floats, times: Floats) -> Floats:
    """Return each row of ``laws`` at each time, with shape (times, rows, n).

    A row may have any total mass, as a slice through a lattice does.
    """
    n = axis.n
    if n <= SHORT_AXIS and len(laws) > 2 * n:  # many short rows share one small transition matrix
        return laws @ evolve(axis, np.eye(n), times)
    if axis.log_ratio > 0:
        return evolve(axis.mirrored(), laws[:, ::-1], times)[..., ::-1]
    result = np.empty((len(times), *laws.shape))
    result[:] = laws
    moving = np.flatnonzero(times)
    if n == 1 or not moving.size:
        return result

    limit = laws.sum(axis=-1, keepdims=True) * axis.stationary()
    sums = _running_sums(laws - limit)
    times = times[moving]
    with np.errstate(over="ignore", invalid="ignore"):  # rate * time may be infinite
        growth = log_growth(axis, times)
        travel, stray = _spread(axis, times)
        settled = (growth < -UNDERFLOW) | ((growth > SAFE_GROWTH) & ~(travel - stray < n))
    result[moving[settled]] = limit
    batch = max(1, WORKSPACE // (len(laws) * max(n, SHORT_AXIS)))
    for route, suited in (_by_sines, growth <= SAFE_GROWTH), (_by_images, growth > SAFE_GROWTH):
        (chosen,) = (suited & ~settled).nonzero()
        for start in range(0, len(chosen), batch):
            part = chosen[start : start + batch]
            inner = route(axis, sums, times[part])
            law = np.empty((len(part), *laws.shape))
            law[:] = limit
            law[..., :-1] += inner
            law[..., 1:] -= inner
            # Noise has both signs. Removing only the negative half would add mass.
            law[law <= -law.min(axis=-1, keepdims=True)] = 0
            result[moving[part]] = law
    return result


def log_growth(axis: Axis, times: Floats) -> Floats:
    """Return the log of the factor by which the eigenvector expansion amplifies rounding."""
    return axis.n * abs(axis.log_ratio) / 2 + times * _log_modes(axis, np.array([1]))[0]


def late(axis: Axis, laws: Floats, times: Floats) -> np.ndarray:
    """Return two masks of the times, which then need no slow method.

    At a *faded* time :func:`evolve` is relatively accurate. At a *swept* one the law is stationary.
    """
    if axis.n == 1:
        return np.array([times >= 0, times < 0])
    if axis.log_ratio > 0:
        return late(axis.mirrored(), laws[:, ::-1], times)
    # Bound log(G[x] / tau^x), per unit of mass: it is small for a start with a thin tail.
    tails = np.cumsum(laws[:, ::-1], axis=-1)[:, ::-1]
    tail = np.max(tails / np.where(tails[:, :1] > 0, tails[:, :1], 1), axis=0)
    x = np.flatnonzero(tail)
    size = np.max(np.log(tail[x]) - axis.log_ratio / 2 * x, initial=0)
    rate = axis.up + axis.down
    with np.errstate(over="ignore", invalid="ignore"):  # rate * time may be infinite
        # The transient is below the least stationary probability.
        faded = log_growth(axis, times) + size < -math.log(2 * axis.n)
        # The drift has carried every path across, up to a probability that underflows.
        jumps = np.minimum(rate * times, np.finfo(float).max / UNDERFLOW / 4)
        swept = -axis.drift / rate * jumps - reach(jumps, UNDERFLOW) > axis.n
    return np.array([faded, swept])


def march(
    axis: Axis, laws: Floats, times: Floats, advance: Callable[[Floats, float], Floats]
) -> Floats:
    """Return what :func:`evolve` does, by a method that advances columns from time to time.

    The late times need no such method, however late they are.
    """
    faded, swept = late(axis, laws, times)
    mass = laws.sum(axis=-1)
    result = np.empty((len(times), *laws.shape))
    if faded.any():
        result[faded] = evolve(axis, laws, times[faded])
    result[swept] = mass[:, None] * axis.stationary()

    early = np.flatnonzero(~(faded | swept))
    law, now = laws.T, 0.0
    for place in early[np.argsort(times[early])]:
        if times[place] > now:
            law = advance(law, times[place] - now)
            now = times[place]
            found = law.sum(axis=0)
            law = law * (mass / np.where(found > 0, found, 1))  # undo any drift in the mass
        result[place] = law.T
    return result


def _running_sums(terms: Floats) -> Floats:
    """Return G[0], ..., G[n], with the rounding of each addition carried along.

    The sums start from the light end, so that a thin tail keeps its digits.
    """
    terms = -terms[:, ::-1]
    sums = np.zeros((len(terms), terms.shape[1] + 1))
    np.cumsum(terms, axis=-1, out=sums[:, 1:])
    sums[:, 1:] += np.cumsum(terms - np.diff(sums), axis=-1)
    sums[:, -1] = 0
    return sums[:, ::-1]


def _log_near_one(value: Floats, deficit: Floats) -> Floats:
    """Return log(value), given also 1 - value. Zero gives a number whose exp underflows."""
    small = np.log(value, out=np.full(value.shape, LOG_OF_ZERO), where=value > 0)
    return np.log1p(-deficit, out=small, where=value >= 0.5)


def _log_modes(axis: Axis, k: Ints) -> Floats:
    """Return the log of the factor by which each mode shrinks in unit time."""
    if not axis.discrete:
        return axis.rates(k)
    values = axis.eigenvalues(k)
    deficit = np.where(values < 0, 2 * axis.stay - axis.rates(axis.n - k), -axis.rates(k))
    return _log_near_one(np.abs(values), deficit)


def _alternation(values: Floats, times: Floats) -> Floats:
    """Return sign(values) ** times, one row for each time."""
    return np.where((values < 0) & (times[:, None] % 2 == 1), -1.0, 1.0)


def _by_sines(axis: Axis, sums: Floats, times: Floats) -> Floats:
    """Return G[1:n] from the expansion in the eigenvectors (6.3)."""
    k = np.arange(1, axis.n)
    scale = np.exp(axis.log_ratio / 2 * k)
    with np.errstate(over="ignore"):
        factors = np.exp(times[:, None] * _log_modes(axis, k) - axis.n * axis.log_ratio / 2)
    if axis.discrete:
        factors *= _alternation(axis.eigenvalues(k), times)
    modes = scipy.fft.dst(sums[:, 1:-1] * scale[::-1], type=1)
    return scipy.fft.idst(factors[:, None] * modes, type=1) * scale


def _spread(axis: Axis, times: Floats) -> tuple[Floats, Floats]:
    """Return the mean displacement of the free walk, and how far it may stray from it."""
    variance = axis.up + axis.down
    if axis.discrete:
        variance = axis.stay * variance + 4 * axis.up * axis.down
    return -axis.drift * times, reach(variance * times, NEGLIGIBLE)


def reach(variance: Floats | float, exponent: float) -> Floats:
    """Return how far a sum of unit steps strays from its mean with a chance of exp(-exponent).

    This is Bernstein's inequality, for terms that are within 2 of their own means.
    """
    return np.sqrt(2 * exponent * variance) + 4 / 3 * exponent


def _symbol(axis: Axis, times: Floats, size: int) -> np.ndarray:
    """Return E exp(i omega X_t) for the free walk X, at the leading frequencies of a real FFT."""
    up, down, t = axis.up, axis.down, times[:, None]
    if not axis.discrete:
        damping = (2 * (up + down)) * t
        widest = math.asin(math.sqrt(NEGLIGIBLE / max(damping.min(), NEGLIGIBLE)))
        half = np.arange(min(size // 2, int(widest * size / np.pi) + 1) + 1) * (np.pi / size)
        return np.exp(-damping * np.sin(half) ** 2 - 1j * (axis.drift * t) * np.sin(2 * half))
    k = np.arange(size // 2 + 1)
    sine, half_squared = sinpi(2 * k, size), sinpi(k, size) ** 2
    real, imag = 1 - 2 * (up + down) * half_squared, -axis.drift * sine
    deficit = 4 * axis.stay * (up + down) * half_squared + 4 * up * down * sine**2
    modulus = np.exp(t / 2 * _log_near_one(real**2 + imag**2, deficit))
    whole_turns = np.zeros(1)
    if axis.drift < -0.5:  # nearly every step is the same: take those out in integer arithmetic
        cosine = 1 - 2 * half_squared
        real = down + axis.stay * cosine + up * (1 - 2 * sine**2)
        imag = -(axis.stay + 2 * up * cosine) * sine
        whole_turns = (t % size).astype(np.int64) * k % size * (2 * np.pi / size)
    angle = np.arctan2(np.where(real < 0, -imag, imag), np.abs(real))
    return modulus * _alternation(real, times) * np.exp(1j * (t * angle + whole_turns))


def _by_images(axis: Axis, sums: Floats, times: Floats) -> Floats:
    """Return G[x] = U[x] - rho^x U[-x] for 0 < x < n, where U averages over the free walk."""
    n, (travel, stray) = axis.n, _spread(axis, times)
    depth = min(n - 1, int(NEGLIGIBLE / -axis.log_ratio))  # further from a barrier, rho^x is 0
    weights = np.exp(axis.log_ratio * np.arange(depth + 1))
    # U is wanted from -depth to n - 1. One FFT covers all that the walk can reach from there.
    first = math.floor((travel - stray).min()) - depth
    size = scipy.fft.next_fast_len(math.ceil((travel + stray).max()) + n - first, real=True)
    symbol = _symbol(axis, times, size)[:, None]
    modes = scipy.fft.rfft(_with_images(axis, sums, weights, first, size))
    circle = scipy.fft.irfft(symbol * modes[:, : symbol.shape[-1]], size)
    U = np.roll(circle, first + depth, axis=-1)  # its entry depth + x is the value at x
    inside, behind = U[..., depth + 1 : depth + n], U[..., :depth][..., ::-1]
    inside[..., :depth] -= weights[1:] * behind
    return inside


def _with_images(axis: Axis, sums: Floats, weights: Floats, first: int, size: int) -> Floats:
    """Return ``size`` values of G from x = ``first`` on, extended beyond its barriers.

    To the left it is 0. To the right, G[n + x] = -rho^x G[n - x] and G[x + 2n] = rho^n G[x].
    """
    n, line = axis.n, np.zeros((len(sums), size))
    period = np.concatenate([sums[:, :-1], -weights * sums[:, ::-1][:, : len(weights)]], axis=-1)
    origins = range(0, first + size, 2 * n) if len(weights) == n else [0]  # or rho^n is 0
    for origin in origins:
        low, high = max(origin, first), min(origin + period.shape[1], first + size)
        if low < high:
            piece = period[:, low - origin : high - origin]
            line[:, low - first : high - first] = math.exp(axis.log_ratio * (origin // 2)) * piece
    return line
