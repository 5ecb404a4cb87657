"""The law of one axis, accurate under exponential weights, in O(n) for each step of time.

Appendix C shows the method. One step is Cauchy's integral for exp(step Q^T), by the midpoint
rule on the parabola z = (CROSSING + i omega)^2, and each node is one tridiagonal solve. A step is
short enough that every weight exp(+-slope * state) leaves the spectrum inside a smaller parabola.

Far from the walls, the weighted generator multiplies each wave by a point of that parabola, and the
rule is accurate for a wave if it is accurate for that number. With c = CROSSING, s = SPACING and
m = NODES, the rule has three errors:

- exp(REACH - 2 pi (c - sqrt(REACH)) / s), from the poles inside the smaller parabola;
- exp(2 pi c / s - (pi / s)^2), from the growth of exp(z) outside the contour;
- exp(c^2 - (m s)^2), from stopping the sum.

A larger c would allow longer steps, but terms of size exp(c^2) must cancel.
"""

import math

import numpy as np
import scipy

from .._checks import Floats
from . import transient
from .axis import Axis

REACH = 2.0  # where the smaller parabola crosses the real axis; longer steps amplify rounding
CROSSING, SPACING, NODES = 3.05, 0.34, 18  # these balance the rule's three errors near exp(-28)
SECONDS_PER_STATE, SECONDS_PER_STEP = 7e-7, 2e-4  # for all the nodes of one step

_roots = CROSSING + 1j * SPACING * (np.arange(NODES) + 0.5)
POINTS = _roots**2
WEIGHTS = 2 * SPACING / math.pi * _roots * np.exp(POINTS)  # doubled, to count the conjugate nodes


def _pace(axis: Axis, slope: float) -> float:
    """Return the steps that a unit of time needs."""
    fast, slow = max(axis.up, axis.down), min(axis.up, axis.down)
    spread = abs(axis.drift) / (math.sqrt(fast) + math.sqrt(slow))  # the difference of the roots
    spread += math.sqrt(fast) * math.expm1(slope / 2) - math.sqrt(slow) * math.expm1(-slope / 2)
    return spread * spread / REACH


def seconds(axis: Axis, laws: Floats, times: Floats, slope: float) -> float:
    """Estimate how long :func:`evolve` would take to step through these times."""
    steps = float(times.max(initial=0)) * _pace(axis, slope) + 2 * len(times)  # 2 to factorise
    return steps * (laws.size * SECONDS_PER_STATE + SECONDS_PER_STEP)


def evolve(axis: Axis, laws: Floats, times: Floats, slope: float) -> Floats:
    """Return each row of ``laws`` at each time, with shape (times, rows, n). It needs n >= 3."""
    if axis.log_ratio < 0:
        return evolve(axis.mirrored(), laws[:, ::-1], times, slope)[..., ::-1]

    def advance(law: Floats, duration: float) -> Floats:
        steps = max(1, math.ceil(duration * _pace(axis, slope)))
        factors = [_factorise(axis, duration / steps, z) for z in POINTS]
        for _ in range(steps):
            total = np.zeros(law.shape, order="F")
            for weight, factor in zip(WEIGHTS, factors, strict=True):
                total += scipy.linalg.lapack.zgttrs(*factor, weight * law, overwrite_b=True)[0].real
            law = total
        return np.maximum(law, 0)

    return transient.march(axis, laws, times, advance)


def _factorise(axis: Axis, step: float, z: complex) -> tuple[np.ndarray, ...]:
    """Return the LU factors of z - step Q^T in LAPACK's form, for up >= down.

    On a fine grid the rates dwarf z, and plain elimination would round it away. So find each pivot
    as up + e[i]. The recurrence e[i] = z + down e[i-1] / (up + e[i-1]) is a Möbius map, which
    nears one of its two fixed points geometrically.
    """
    n, up, down = axis.n, step * axis.up, step * axis.down
    middle = (z - step * axis.drift) / 2
    root = np.sqrt(middle * middle + z * up)
    large = max(middle + root, middle - root, key=abs)
    repelling, attracting = sorted([large, -z * up / large], key=lambda e: abs(up + e))
    ratio = (up + repelling) / (up + attracting)
    length = min(n, 1 + int(transient.NEGLIGIBLE / max(1 - abs(ratio), 1 / n)))
    powers, excess = np.cumprod(np.full(length, ratio)), np.full(n, attracting)
    excess[:length] = attracting * (1 - powers) / (1 - attracting / repelling * powers)
    pivots = up + excess
    pivots[-1] = excess[-1]  # no jump leaves the last state upwards
    no_swaps = np.zeros(n - 2, dtype=complex), np.arange(1, n + 1, dtype=np.int32)
    return -up / pivots[:-1], pivots, np.full(n - 1, -down, dtype=complex), *no_swaps
