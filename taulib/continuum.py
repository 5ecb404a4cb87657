"""Closed forms for one axis of (6.10) and (6.11), the limit of :class:`~taulib.Diffusion`."""

import math

import numpy as np
from numpy.typing import ArrayLike

from . import _checks as checks
from ._checks import Floats
from ._precision import mp, spare_digits

__all__ = ["density", "moments", "second_eigenvalue"]


def _tilt(drift: float, variance: float, bounds: ArrayLike) -> tuple[float, float, float]:
    """Return both ends, and the log of the ratio of the stationary density at them."""
    lower, upper = checks.interval("bounds", bounds)
    slope = 2 * checks.real("drift", drift) / checks.positive("variance", variance)
    tilt = slope * (upper - lower)
    if math.isinf(tilt):
        raise ValueError(f"drift / variance must fit in float64, got {drift} / {variance}")
    return lower, upper, tilt


def density(x: ArrayLike, drift: float, variance: float, bounds: ArrayLike = (0, 1)) -> Floats:
    """Return the stationary density, which is proportional to ``exp(2 * drift * x / variance)``.

    It is zero outside the bounds.
    """
    x = checks.reals("x", x)
    lower, upper, tilt = _tilt(drift, variance, bounds)
    size = abs(tilt)
    heavy_end = upper if tilt > 0 else lower
    inside = np.clip(x, lower, upper)
    depth = np.abs(inside - heavy_end) / (upper - lower)
    peak = size / -math.expm1(-size) if size else 1
    return (x == inside) * peak * np.exp(-size * depth) / (upper - lower)


def moments(drift: float, variance: float, bounds: ArrayLike = (0, 1)) -> tuple[float, float]:
    """Return the stationary mean and variance, relatively accurate at any drift.

    Examples
    --------
    >>> moments(drift=0, variance=1, bounds=(0, 6))
    (3.0, 3.0)
    """
    lower, upper, tilt = _tilt(drift, variance, bounds)
    length = upper - lower
    if tilt == 0:
        return lower + length / 2, length * length / 12
    with spare_digits(abs(tilt)) as size:
        depth = length * (1 / size - 1 / mp.expm1(size))
        spread = 1 / size**2 - 1 / (2 * mp.sinh(size / 2)) ** 2
        mean = upper - depth if tilt > 0 else lower + depth
        return float(mean), float(spread * length * length)


def second_eigenvalue(drift: float, variance: float, bounds: ArrayLike = (0, 1)) -> float:
    """Return ``-drift**2 / (2 * variance) - variance * (pi / length)**2 / 2``."""
    lower, upper, tilt = _tilt(drift, variance, bounds)
    wavenumber = math.hypot(tilt / 2, math.pi) / (upper - lower)
    return -float(variance) / 2 * wavenumber * wavenumber
