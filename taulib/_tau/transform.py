"""Products with the matrix V of eigenvectors, in O(n log n). Section 7.1 derives the method.

A bulk eigenvector is a wave, so its product with x comes from x's Fourier transform at the wave's
angle theta. The angles are unevenly spaced, which makes V.T @ x a nonuniform FFT, of type 2:

1. Deconvolve: divide x by the Fourier transform of a short Kaiser-Bessel window.
2. Pad with zeros to at least twice the length, and take one FFT. Its angles are the *grid*.
3. Interpolate from the grid to each theta with that window. Step 1 makes this exact to rounding.

V @ c takes the transposes of these steps in reverse order: a nonuniform FFT of type 1.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy.polynomial import chebyshev, polynomial

from .. import _checks as checks
from .._checks import Floats, Ints
from .spectrum import Spectrum

TAPS = 16  # the width of the window, in steps of the grid; each gains nearly one digit
BELOW = TAPS // 2 - 1  # steps by which the window may overhang the angle 0
ABOVE = TAPS // 2  # and the angle pi
SHAPE = 2.32 * TAPS  # the window's beta: its transform dies just before the first alias
DEGREE = 14  # of the polynomials that give the window to rounding, between two steps
DENSE = 200  # up to this size, a product with V itself is quicker than the FFTs
WORKSPACE = 2**17  # entries that go through an FFT at once, so that they stay in the cache
ROWS = 2**15  # planned at once; freeing that much keeps glibc from trimming its heap at each call
SECONDS_PER_ENTRY = 5e-7

# The transform of real data is mirrored about the angles 0 and pi: its real part is even there,
# and its imaginary part odd. These are the grid points whose images lie in the two overhangs.
MIRRORED_BELOW = slice(BELOW, 0, -1)
MIRRORED_ABOVE = slice(-2, -2 - ABOVE, -1)
EVEN, ODD = 1, -1


def seconds(n: int, entries: int) -> float:
    """Estimate how long it takes to make the plan for size n, and transform that many entries."""
    planning = 2 * n  # it costs as much as two vectors
    return (planning + entries) * SECONDS_PER_ENTRY


def _window(y: Floats) -> Floats:
    """Return the Kaiser-Bessel window I0(SHAPE sqrt(1 - y^2)), times exp(-SHAPE), for |y| <= 1."""
    root = np.sqrt(1 - y * y)
    exponent = -SHAPE * y * y / (1 + root)  # SHAPE * (root - 1), without cancellation
    return scipy.special.i0e(SHAPE * root) * np.exp(exponent)


def _window_transform(frequency: Floats) -> Floats:
    """Return the window's Fourier transform, at frequencies in radians for each step."""
    square = (TAPS / 2 * frequency) ** 2
    root = np.sqrt(SHAPE**2 - square)
    exponent = -square / (SHAPE + root)  # root - SHAPE, without cancellation
    return TAPS / (2 * root) * np.exp(exponent)


@cache
def _tap_polynomials() -> Floats:
    """Return a column of coefficients for each tap. Polynomials are quicker than Bessel functions.

    Their variable s runs from -1 to 1 as an angle moves from one grid point to the next.
    """
    s = chebyshev.chebpts1(4 * DEGREE)
    fractions = (s[:, None] + 1) / 2
    distances = fractions + BELOW - np.arange(TAPS)  # from each tap to the angle, in steps
    return polynomial.polyfit(s, _window(distances * (2 / TAPS)), DEGREE)


def _interpolation(bins: Ints, fractions: Floats, steps: int) -> "scipy.sparse.csr_array":
    """Return the matrix that interpolates from the grid, with its overhangs, to bin + fraction."""
    n = len(bins)
    taps = np.empty((n, TAPS))
    for first in range(0, n, ROWS):
        rows = slice(first, first + ROWS)
        s = 2 * fractions[rows] - 1
        np.matmul(polynomial.polyvander(s, DEGREE), _tap_polynomials(), out=taps[rows])

    index_type: Any = np.int32 if taps.size < 2**31 else np.int64
    columns = bins.astype(index_type)[:, None] + np.arange(TAPS, dtype=index_type)
    row_starts = np.arange(0, taps.size + 1, TAPS, dtype=index_type)
    shape = n, BELOW + steps + 1 + ABOVE
    return scipy.sparse.csr_array((taps.ravel(), columns.ravel(), row_starts), shape)


class Waves(NamedTuple):
    """The bulk eigenpairs, in the terms of the grid. The edge's places hold zero weights."""

    values: Floats
    weights: Floats  # two columns: of the real and the imaginary part of the transform at theta
    bins: Ints  # the grid point at or below theta
    fractions: Floats  # of a step, from there to theta


def _waves(spectrum: Spectrum, steps: int) -> Waves:
    """Place each wave on a grid that has this many steps from 0 to pi.

    Its angle is theta = (rank pi - shift) / n. The multiples of rank are reduced in integers, or
    the far entries would lose as many digits as n has.
    """
    n = spectrum.n
    rank = np.arange(n, 0, -1)
    values, shift, phase, height = spectrum.waves(n - rank)

    # Count the entries from the middle one, whose phase is further on by (middle + 1/2) theta.
    half_angles = 2 * (n // 2) + 1
    phase += (rank * half_angles % (4 * n) * math.pi - shift * half_angles) / (2 * n)
    weights = height * [np.sin(phase), -np.cos(phase)]

    # On the grid, theta lies at (rank - shift / pi) * steps / n.
    bins, remainder = np.divmod(rank * steps, n)
    fractions = (remainder - shift * (steps / math.pi)) / n
    carry = np.floor(fractions)  # np.divmod is several times slower on floats
    fractions -= carry
    bins += carry.astype(int)
    # The values are a row of a larger table, which a copy lets go.
    return Waves(values.copy(), weights[..., None], bins, fractions)


class Dense:
    """The plan for a small matrix: V itself. It offers what :class:`Fast` does."""

    def __init__(self, spectrum: Spectrum) -> None:
        self.values, rows = spectrum.pairs(np.arange(spectrum.n))
        # Bound products, since a call of a method would show in the time at these sizes.
        self.analyse = rows.__matmul__  # V.T @ x
        self.synthesise = rows.T.__matmul__  # V @ c


class Fast:
    """The plan for a large matrix: a nonuniform FFT, and the four or fewer edge vectors."""

    def __init__(self, spectrum: Spectrum) -> None:
        n = spectrum.n
        self.middle = n // 2
        self.steps = scipy.fft.next_fast_len(n, real=True)  # of the grid, from 0 to pi
        waves = _waves(spectrum, self.steps)
        self.values = waves.values
        self.real_weights, self.imag_weights = waves.weights

        # The frequency of an entry is its distance from the middle, times one step.
        step = math.pi / self.steps
        self.deconvolution = 1 / _window_transform((np.arange(n)[:, None] - self.middle) * step)

        self.edges = list(spectrum.edge_pairs(np.arange(n)))
        for places, value, _ in self.edges:
            self.values[places] = value

        self.interpolation = _interpolation(waves.bins, waves.fractions, self.steps)
        self.spreading = self.interpolation.T

    def analyse(self, x: Floats) -> Floats:
        """Return V.T @ x, for real columns."""
        grid = scipy.fft.rfft(self._padded(x), axis=0)
        result = np.zeros(x.shape)
        result += self.real_weights * self._interpolate(grid.real, EVEN)
        result += self.imag_weights * self._interpolate(grid.imag, ODD)
        for places, _, vector in self.edges:
            result[places] = vector @ x
        return result

    def synthesise(self, c: Floats) -> Floats:
        """Return V @ c, for real columns, by the transpose of each step of :meth:`analyse`."""
        grid = np.empty((self.steps + 1, c.shape[1]), dtype=complex)
        grid.real = self._spread(self.real_weights * c, EVEN)
        grid.imag = self._spread(self.imag_weights * c, ODD)
        grid[1:-1] /= 2  # an inverse real FFT counts these twice
        padded = scipy.fft.irfft(grid, axis=0, norm="forward")
        del grid  # to lower the peak of memory
        result = self._unpadded(padded)
        for places, _, vector in self.edges:
            result += vector[:, None] * c[places]
        return result

    def _padded(self, x: Floats) -> Floats:
        """Deconvolve x, and pad it. The middle entry goes first, and those before it wrap round."""
        middle = self.middle
        padded = np.zeros((2 * self.steps, x.shape[1]))
        padded[: len(x) - middle] = self.deconvolution[middle:] * x[middle:]
        padded[-middle:] = self.deconvolution[:middle] * x[:middle]
        return padded

    def _unpadded(self, padded: Floats) -> Floats:
        """Apply the transpose of :meth:`_padded`."""
        n, middle = len(self.values), self.middle
        x = np.concatenate([padded[-middle:], padded[: n - middle]])
        x *= self.deconvolution
        return x

    def _interpolate(self, part: Floats, parity: int) -> Floats:
        """Carry the real or the imaginary part of the transform from the grid to each theta."""
        below = parity * part[MIRRORED_BELOW]
        above = parity * part[MIRRORED_ABOVE]
        return self.interpolation @ np.concatenate([below, part, above])

    def _spread(self, amplitudes: Floats, parity: int) -> Floats:
        """Apply the transpose of :meth:`_interpolate`, which folds the overhangs back."""
        extended = self.spreading @ amplitudes
        part = extended[BELOW:-ABOVE]
        part[MIRRORED_BELOW] += parity * extended[:BELOW]
        part[MIRRORED_ABOVE] += parity * extended[-ABOVE:]
        return part


def by_columns(product: Callable[[Floats], Floats], x: np.ndarray) -> np.ndarray:
    """Return a real product of columns, a few at a time, treating a complex one as two."""
    if x.dtype.kind == "c":
        real_columns = np.ascontiguousarray(x).view(float)
        parts = by_columns(product, real_columns)
        return np.ascontiguousarray(parts).view(complex)
    width = max(1, WORKSPACE // len(x))
    if x.shape[1] <= width:
        return product(x)
    batches = [x[:, first : first + width] for first in range(0, x.shape[1], width)]
    return np.hstack([product(batch) for batch in batches])


def factors(f: Callable[[Floats], Any], values: Floats) -> np.ndarray:
    """Return f of each eigenvalue as a column, or one number if that is what f gives."""
    found = checks.plain("f(w)", f(values.copy()))
    if found.shape not in ((), values.shape):
        raise checks.bad("f", f"return one number for each of {len(values)} eigenvalues", found)
    if found.dtype.kind in "fc" and not np.isfinite(found).all():
        k = np.argmin(np.isfinite(found))
        raise ValueError(f"f must be finite on the spectrum, got f({values[k]}) = {found.flat[k]}")
    return checks.complexes("f(w)", found).reshape(-1, 1)
