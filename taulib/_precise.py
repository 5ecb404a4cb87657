"""The eigenvalue equations of Section 4 in mpmath, started from the float64 roots.

Everything is written in S_k = sin(k theta) / sin(theta), a polynomial in the eigenvalue. By
Remarks 4.1 and 4.2, one formula then serves inside, on and beyond the ends of [-2, 2].
"""

from collections.abc import Callable
from fractions import Fraction

import mpmath
import numpy as np
from mpmath import mpf

from ._spectrum import End, Spectrum


def _rounded(number: Fraction) -> mpf:
    return mpf(number.numerator) / number.denominator


def _sines(value: mpf, k: int) -> tuple[mpf, mpf]:
    """Return S_k and S_(k+1) for k >= 1, by the double-angle formulas."""
    low, high = mpf(1), value
    for bit in bin(k)[3:]:
        odd = (high - low) * (high + low)
        if bit == "1":
            low, high = odd, high * (value * high - 2 * low)
        else:
            low, high = low * (2 * high - value * low), odd
    return low, high


def _march(value: mpf, first: mpf, second: mpf, n: int) -> list[mpf]:
    """Return n terms of the recurrence in (4.1)."""
    terms = [first, second]
    for _ in range(n - 2):
        terms.append(value * terms[-1] - terms[-2])
    return terms


def _refine(f: Callable[[mpf], mpf], guess: mpf, n: int, bits: int) -> mpf:
    """Polish a root by the secant method until its error is below 2^-bits."""
    scale = max(1, abs(guess))
    tolerance = mpmath.ldexp(scale, -bits)
    step = mpmath.ldexp(scale, -50) / n**2
    root, before = guess - step, f(guess)
    for _ in range(100):
        now = f(root)
        step = step * now / (before - now)
        root, before = root - step, now
        if abs(step) <= tolerance:
            return root
    raise ArithmeticError(f"the secant method did not converge from {mpmath.nstr(guess, 17)}")


def _edge(end: End, rank: int, eps: Fraction, phi: Fraction, bits: int) -> tuple[mpf, list[mpf]]:
    """Follow one eigenvalue of the 2 x 2 problem for the end entries, as ``End.edge`` does."""
    n, sign = end.n, 1 if rank == 1 else -1
    corner = _rounded((max if rank == 1 else min)(eps, phi))
    half_gap = _rounded(abs(eps - phi) / 2)

    def mixing(sine: mpf) -> mpf:
        spread = half_gap * sine
        return 1 / (spread + mpmath.sqrt(spread * spread + 1))

    def mismatch(value: mpf) -> mpf:
        low, high = _sines(value, n - 1)
        return (high - sign * mixing(low)) / low - corner

    start = end.edge(rank)
    guess = 2 * (mpmath.cosh if start.outside else mpmath.cos)(start.theta)
    value = _refine(mismatch, guess, n, bits)
    sines = _march(value, mpf(0), mpf(1), n)
    weak = mixing(sines[-1])
    if (eps >= phi) == (rank == 1):
        weak *= sign
        return value, [a + weak * b for a, b in zip(sines[::-1], sines, strict=True)]
    near = sines if rank == 1 else [-sine for sine in sines]
    return value, [weak * a + b for a, b in zip(sines[::-1], near, strict=True)]


def _bulk(end: End, rank: int, eps: Fraction, phi: Fraction, bits: int) -> tuple[mpf, list[mpf]]:
    """Solve (4.3), and run the recurrence from the first row, which is stable inside the band."""
    n = end.n
    total, product = _rounded(eps + phi), _rounded(eps * phi - 1)

    def determinant(value: mpf) -> mpf:
        low, high = _sines(value, n - 1)
        return (value - total) * high + product * low

    guess = 2 * mpmath.cos((rank * mpmath.pi - float(end.shift(np.array([rank]))[0])) / n)
    if abs(guess) * n < 0.1 and _determinant_at_zero(n, eps, phi) == 0:
        value = mpf(0)
    else:
        value = _refine(determinant, guess, n, bits)
    return value, _march(value, mpf(1), value - _rounded(eps), n)


def _determinant_at_zero(n: int, eps: Fraction, phi: Fraction) -> Fraction:
    """Return the size of (4.3) at theta = pi / 2, relative to that of its terms."""
    return abs(eps + phi if n % 2 else eps * phi - 1) / ((1 + abs(eps)) * (1 + abs(phi)))


def eigenpair(
    n: int, eps: Fraction, phi: Fraction, index: int, prec: int
) -> tuple[mpf, mpmath.matrix]:
    """Return the eigenvalue with this ascending index and its unit vector, to ``prec`` bits."""
    if n == 1:
        with mpmath.workprec(prec):
            value = mpmath.fdiv((eps + phi).numerator, (eps + phi).denominator)
        return value, mpmath.matrix([1])
    spectrum = Spectrum(n, float(eps), float(phi))
    side, rank = spectrum.rank(index)
    end = spectrum.ends[side]
    # Neighbours are 1/n^2 apart, and an eigenvalue near zero needs bits for its leading zeros.
    small = _determinant_at_zero(n, eps, phi)
    zeros = max(0, small.denominator.bit_length() - small.numerator.bit_length())
    bits = max(prec, 53) + 16 + 3 * n.bit_length() + zeros
    with mpmath.workprec(bits + 32 + 3 * n.bit_length()):
        solve = _edge if rank <= end.edges else _bulk
        value, vector = solve(end, rank, side * eps, side * phi, bits)
        scale = 1 / mpmath.sqrt(mpmath.fsum(vector, squared=True))
        scales = scale, side * scale
    with mpmath.workprec(prec):
        unit = mpmath.matrix(n, 1)
        for i, entry in enumerate(vector):
            unit[i, 0] = entry * scales[i % 2]
        return side * value, unit
