"""The reflected diffusion of Section 6.4, on a grid."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _checks as checks
from ._birth_death import Axis
from ._checks import Floats
from .chain import Chain, outer


class Mesh(NamedTuple):
    """Where the states of an axis lie, and how its log(up / down) responds to the parameters."""

    first: float
    last: float
    step: float
    by_drift: float
    by_variance: float


def _discretise(
    n: int, drift: float, variance: float, bounds: tuple[float, float], scheme: str
) -> tuple[Axis, Mesh]:
    lower, upper = bounds
    step = (upper - lower) / (n if scheme == "fitted" else max(n - 1, 1))
    base = variance / 2 / step / step if step else math.inf
    peclet = 2 * drift / variance * step
    if not (0 < base < math.inf and math.isfinite(n * peclet)):
        raise ValueError(
            f"drift = {drift} and variance = {variance} on a step of {step} give rates that do "
            "not fit in float64; rescale space or time"
        )
    size = abs(peclet)
    if scheme == "fitted":
        fast = base * (size / -math.expm1(-size) if size else 1)
        slow, decay, response, inset = fast * math.exp(-size), size, 1.0, step / 2
    else:
        fast = base + abs(drift) / step
        slow, decay, response, inset = base, math.log1p(size), 1 / (1 + size), 0.0
    axis = Axis(n, fast, slow, abs(drift) / step, decay)
    slopes = 2 * step / variance * response, -peclet * response / variance
    return axis.mirrored() if drift < 0 else axis, Mesh(lower + inset, upper - inset, step, *slopes)


class Diffusion(Chain):
    """Independent Brownian motions with drift, reflected at the faces of a box, on a grid.

    The generator is the Kronecker sum (6.7). :class:`Chain` has the other methods.

    Each parameter but ``scheme`` is given once, or once for each axis.

    Parameters
    ----------
    n
        The number of grid points.
    drift, variance
        The paper's mu and sigma squared. The variance is positive.
    bounds
        The pair ``(lower, upper)``.
    scheme
        ``"upwind"`` is the paper's first-order scheme, with points on both barriers. ``"fitted"``
        is the second-order Scharfetter-Gummel scheme on cell centres, whose stationary
        probabilities are exactly those of the cells.

    Examples
    --------
    >>> process = Diffusion(3, drift=-1, variance=2, bounds=(0, 2))
    >>> process.grid[0], 7 * process.stationary()
    (array([0., 1., 2.]), array([4., 2., 1.]))
    """

    n: int | tuple[int, ...]
    drift: float | tuple[float, ...]
    variance: float | tuple[float, ...]
    bounds: tuple[float, float] | tuple[tuple[float, float], ...]
    scheme: str
    _meshes: tuple[Mesh, ...]
    _parameters = ("n", "drift", "variance", "bounds", "scheme")

    def __init__(
        self,
        n: ArrayLike,
        drift: ArrayLike,
        variance: ArrayLike,
        bounds: ArrayLike = (0, 1),
        scheme: str = "upwind",
    ) -> None:
        if not isinstance(scheme, str) or scheme not in ("upwind", "fitted"):
            raise ValueError(f"scheme must be 'upwind' or 'fitted', got {scheme!r}")
        box = checks.reals("bounds", bounds)
        pairs = [checks.interval("bounds", pair) for pair in (box if box.ndim == 2 else [bounds])]
        which = range(len(pairs)) if box.ndim == 2 else 0
        rows = [
            (
                checks.count("n", a),
                checks.real("drift", b),
                checks.positive("variance", c),
                pairs[i],
            )
            for a, b, c, i in checks.per_axis(n=n, drift=drift, variance=variance, bounds=which)
        ]
        axes, meshes = zip(*(_discretise(*row, scheme) for row in rows), strict=True)
        self._set(scheme=scheme, _meshes=meshes)
        self._set_axes(axes, **dict(zip(self._parameters, zip(*rows, strict=True), strict=False)))

    @property
    def grid(self) -> tuple[Floats, ...]:
        """The coordinates of the states, as one array for each axis."""
        checks.fits("the grid", max(self.shape), "Wealth(..., weights).mean() needs no grid")
        pairs = zip(self._meshes, self.shape, strict=True)
        return tuple(np.linspace(mesh.first, mesh.last, n) for mesh, n in pairs)

    def stationary_gradient(self, axis: int = 0) -> tuple[Floats, Floats]:
        """Return the derivatives of the stationary law in one axis's drift and variance.

        These are (6.19) and (6.20), each an array of :attr:`~Chain.shape`. They are computed from
        ``d p[i] / d log(rho) = p[i] * (i - E[i])``, which has no singularity at zero drift.
        """
        axis = checks.position("axis", axis, len(self.shape))
        self._fits("the gradient", "use Wealth(..., weights).mean_gradient()")
        factors = [each.stationary() for each in self._axes]
        factors[axis] *= self._axes[axis].centred()
        response, mesh = outer(factors), self._meshes[axis]
        return mesh.by_drift * response, mesh.by_variance * response
