"""The law of one axis at any time, in O(n log n). Appendix C derives the method.

Take up <= down. G[x] sums the law less its stationary part over the states below x. It vanishes at
x = 0 and x = n, and in between it averages over a walk that steps right at the rate ``down`` and
left at the rate ``up``. Sine waves solve that problem once they are well conditioned; until then
the method of images does.
"""

import math

import numpy as np
import scipy

from ._birth_death import Axis, sinpi
from ._checks import Floats, Ints

NEGLIGIBLE = 40.0  # exp(-40) is below rounding
WORKSPACE = 2**18  # entries of the result that are computed at once


def evolve(axis: Axis, laws: Floats, times: Floats) -> Floats:
    """Return each row of ``laws`` at each time, with shape (times, rows, n).

    A row may have any total mass, as a slice through a lattice does.
    """
    n = axis.n
    if n <= 256 and len(laws) > 2 * n:  # many short rows share one small transition matrix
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
        travel, reach = _spread(axis, times)
        settled = (growth < -745) | ((growth > 1.5) & ~(travel - reach < n))
    result[moving[settled]] = limit
    batch = max(1, WORKSPACE // (len(laws) * max(n, 256)))
    for route, suited in (_by_sines, growth <= 1.5), (_by_images, growth > 1.5):
        chosen = np.flatnonzero(suited & ~settled)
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
    small = np.log(value, out=np.full(value.shape, -1e6), where=value > 0)
    return np.where(value < 0.5, small, np.log1p(-np.minimum(deficit, 0.6)))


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
    # Bernstein's inequality leaves less than exp(-40) beyond this reach.
    return -axis.drift * times, 9 * np.sqrt(variance * times) + 54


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
    """Return G[1:n] from the free walk, with a weighted mirror image in each barrier."""
    n, log_ratio = axis.n, axis.log_ratio
    travel, reach = _spread(axis, times)
    depth = min(n - 1, int(NEGLIGIBLE / -log_ratio))  # of the image in the barrier at 0
    first = math.floor((travel - reach).min()) - depth
    size = scipy.fft.next_fast_len(math.ceil((travel + reach).max()) + n - first, real=True)

    # The images to the right: G[n + x] = -rho^x G[n - x], and G[x + 2n] = rho^n G[x].
    last = min(first + size, n + 1 + depth if depth < n - 1 else first + size)
    mirror = -np.exp(log_ratio * np.arange(depth + 1)) * sums[:, n : n - depth - 1 : -1]
    period = np.concatenate([sums[:, :-1], mirror], axis=-1)
    line = np.zeros((len(sums), size))
    for origin in range(0, last, 2 * n):
        low, high = max(origin, first), min(origin + period.shape[1], last)
        if low < high:
            piece = period[:, low - origin : high - origin]
            line[:, low - first : high - first] = math.exp(log_ratio * (origin // 2)) * piece

    symbol = _symbol(axis, times, size)[:, None]
    free = scipy.fft.irfft(symbol * scipy.fft.rfft(line)[:, : symbol.shape[-1]], size)
    free = np.roll(free, first + depth, axis=-1)  # free[..., depth + x] is now the value at x
    inner = free[..., depth + 1 : depth + n]
    inner[..., :depth] -= np.exp(log_ratio * np.arange(1, depth + 1)) * free[..., :depth][..., ::-1]
    return inner
