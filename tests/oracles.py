"""Slow, plain routes to the same answers. None of them calls taulib."""

from fractions import Fraction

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


def expansion(up, down, start, t, discrete=False):
    """The law from (6.2) and (6.3) as printed, with enough digits to survive their cancellation."""
    n = len(start)
    with mpmath.workdps(350 + int(n * abs(np.log10(up) - np.log10(down)))):
        up, down = mpmath.mpf(up), mpmath.mpf(down)
        root = mpmath.sqrt(up / down)
        powers = [root**i for i in range(n)]
        sines = [mpmath.sinpi(mpmath.mpf(m) / n) for m in range(2 * n)]
        law = geometric(n, up / down)
        mass = mpmath.fsum(start)
        scaled = [float(p) / mass / power for p, power in zip(start, powers, strict=True)]
        for k in range(1, n):
            v = [sines[(i + 1) * k % (2 * n)] - sines[i * k % (2 * n)] / root for i in range(n)]
            nu = -up - down + 2 * mpmath.sqrt(up * down) * mpmath.cospi(mpmath.mpf(k) / n)
            factor = (1 + nu) ** int(t) if discrete else mpmath.exp(nu * t)
            factor *= mpmath.fdot(v, scaled) / mpmath.fdot(v, v)
            law = [p + factor * a * b for p, a, b in zip(law, v, powers, strict=True)]
        return np.array(law, dtype=float)


def steps(up, down, start, count):
    """The law of a random walk, one step at a time in extended precision."""
    law, up, down = np.array(start, dtype=np.longdouble), np.longdouble(up), np.longdouble(down)
    for _ in range(count):
        new = (1 - up - down) * law
        new[1:] += up * law[:-1]
        new[:-1] += down * law[1:]
        new[0] += down * law[0]
        new[-1] += up * law[-1]
        law = new
    return law.astype(float)
