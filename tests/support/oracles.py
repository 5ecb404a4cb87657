"""Slow, plain routes to the same answers. None of them calls taulib."""

from fractions import Fraction
from functools import lru_cache

import mpmath
import numpy as np


def tau(n, eps, phi):
    matrix = np.eye(n, k=1) + np.eye(n, k=-1)
    matrix[0, 0] += eps
    matrix[-1, -1] += phi
    return matrix


def exact(number):
    number = Fraction(number)
    return mpmath.mpf(number.numerator) / number.denominator


def count_below(n, eps, phi, x):
    """Sturm's count of the eigenvalues below x, at mpmath's current precision."""
    count, pivot = 0, mpmath.inf
    for i in range(n):
        pivot = (i == 0) * exact(eps) + (i == n - 1) * exact(phi) - x - 1 / pivot
        pivot = pivot or mpmath.eps**4
        count += pivot < 0
    return count


def generator(n, up, down):
    matrix = up * np.eye(n, k=1) + down * np.eye(n, k=-1)
    return matrix - np.diag(matrix.sum(axis=1))


def geometric(n, rho):
    weights = [rho**i for i in range(n)]
    total = mpmath.fsum(weights)
    return [weight / total for weight in weights]


def upwind_ratio(n, drift, variance):
    """The paper's rho on [0, 1], for mpmath arguments."""
    step = mpmath.mpf(1) / (n - 1)
    base = variance / (2 * step**2)
    return (base + max(drift, 0) / step) / (base + max(-drift, 0) / step)


def digits(up, down, n):
    return mpmath.workdps(350 + int(n * abs(np.log10(up) - np.log10(down))))


@lru_cache(maxsize=1)
def modes(up, down, start):
    """The steady state, and each eigenvalue of (6.3) with the start's part along its vector."""
    n, parts = len(start), []
    with digits(up, down, n):
        up, down = mpmath.mpf(up), mpmath.mpf(down)
        root = mpmath.sqrt(up / down)
        powers = [root**i for i in range(n)]
        sines = [mpmath.sinpi(mpmath.mpf(m) / n) for m in range(2 * n)]
        shrunk, mass = [sine / root for sine in sines], mpmath.fsum(start)
        scaled = [float(p) / mass / power for p, power in zip(start, powers, strict=True)]
        for k in range(1, n):
            v = [sines[(i + 1) * k % (2 * n)] - shrunk[i * k % (2 * n)] for i in range(n)]
            nu = -up - down + 2 * mpmath.sqrt(up * down) * mpmath.cospi(mpmath.mpf(k) / n)
            parts.append((nu, mpmath.fdot(v, scaled) / mpmath.fdot(v, v), v))
        return geometric(n, up / down), powers, parts


def expansion(up, down, start, t, discrete=False):
    """The law from (6.2) and (6.3) as printed, with enough digits to survive their cancellation."""
    steady, powers, parts = modes(up, down, tuple(start))
    with digits(up, down, len(start)):
        left = [(1 + nu) ** int(t) if discrete else mpmath.exp(nu * t) for nu, *_ in parts]
        factors = [share * c for share, (_, c, _) in zip(left, parts, strict=True)]
        sums = [mpmath.fdot(factors, [v[i] for *_, v in parts]) for i in range(len(start))]
        return np.array(steady + np.multiply(powers, sums), dtype=float)


@lru_cache
def taylor(up, down, n, state, t, negligible=1e-80):
    """The law in continuous time, from the series of exp(t Q) in whole numbers of a tiny unit."""
    cancelled = int((up + down) * t)  # digits: the terms grow to exp(2 (up + down) t)
    small = 10 ** (20 + cancelled)  # a negligible term, in that unit
    one = small * round(1 / negligible)
    up, down = Fraction(up) * Fraction(t), Fraction(down) * Fraction(t)
    bits = max(up.denominator, down.denominator).bit_length() - 1  # both are powers of two
    up, down = int(up * 2**bits), int(down * 2**bits)
    term = np.array([one * (i == state) for i in range(n)], dtype=object)
    law, order = term, 0
    while term.max() > small or term.min() < -small:
        order += 1
        flow = (up * term[:-1] - down * term[1:]) >> bits  # from each state to the one above
        term = (np.append(0, flow) - np.append(flow, 0)) // order
        law = law + term
    return (law / one).astype(float)


def saddle_start(A, known):
    """The point of the stable subspace with these leading entries, from A's eigenvectors."""
    with mpmath.workdps(200):
        roots, vectors = mpmath.eig(mpmath.matrix(A))
        stable = [j for j, root in enumerate(roots) if abs(root) < 1]
        basis = mpmath.matrix([[vectors[i, j] for j in stable] for i in range(len(A))])
        start = basis * mpmath.lu_solve(basis[: len(known), :], known)
        return [float(mpmath.re(entry)) for entry in start]


def steps(up, down, start, count):
    """The law of a random walk, one step at a time, with an error near 1e-23 a step and state.

    Each number is a multiple of 2^-26 plus a small rest. Products of the multiples are exact, so
    only the rests are rounded. NumPy's longdouble is a plain double on Windows and Apple silicon.
    """

    def split(number):
        coarse = np.round(number * 2.0**26) / 2.0**26
        return coarse, number - coarse

    def change(law, up, down):
        flow = up * law[:-1] - down * law[1:]  # from each state to the one above
        return np.append(0, flow) - np.append(flow, 0)

    (coarse_up, rest_up), (coarse_down, rest_down) = split(up), split(down)
    coarse, rest = split(np.asarray(start, dtype=float))
    for _ in range(count):
        rest = rest + change(rest, up, down) + change(coarse, rest_up, rest_down)
        coarse, spilled = split(coarse + change(coarse, coarse_up, coarse_down))
        carried, rest = split(rest + spilled)
        coarse += carried
    return coarse + rest
