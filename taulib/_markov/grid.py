"""The lattice of a diffusion: the rates of its axes, and where their states lie."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .. import _checks as checks
from .._checks import Floats
from .._labels import Labels
from .axis import Axis
from .lattice import Lattice

SAME_POINT = 1e-3  # of a step: bounds that differ only by rounding give the same grid
CARRY = """\
import itertools
law = np.zeros(new.shape)
lower, upper = np.transpose(new.bounds)
for x, p in zip(itertools.product(*old.grid), old.stationary().flat):
    law[new.state(np.clip(x, lower, upper))] += p"""


class Mesh(NamedTuple):
    """Where the states of an axis lie, and how its log(up / down) responds to the parameters."""

    first: float
    last: float
    step: float
    by_drift: float
    by_variance: float


def discretise(
    n: int, drift: float, variance: float, bounds: tuple[float, float], scheme: str
) -> tuple[Axis, Mesh]:
    """Return one axis by the upwind or the fitted scheme of Section 6.4."""
    lower, upper = bounds
    step = (upper - lower) / (n if scheme == "fitted" else max(n - 1, 1))
    base = variance / 2 / step / step if step else math.inf
    peclet = 2 * drift / variance * step
    if not (0 < base < math.inf and math.isfinite(n * peclet)):
        raise ValueError(
            f"drift = {drift} and variance = {variance} on a step of {step} give rates that do "
            "not fit in float64; rescale space or time"
        )

    # The fast rate is that of a step with the drift. The response is the derivative of
    # log(fast / slow) in the size of the cell Péclet number.
    size = abs(peclet)
    if scheme == "fitted":
        fast = base * (size / -math.expm1(-size) if size else 1)
        slow = fast * math.exp(-size)
        log_ratio = size
        response = 1.0
        inset = step / 2  # the states are the centres of cells
    else:
        fast = base + abs(drift) / step
        slow = base
        log_ratio = math.log1p(size)
        response = 1 / (1 + size)
        inset = 0.0
    axis = Axis(n, fast, slow, abs(drift) / step, log_ratio)
    if drift < 0:
        axis = axis.mirrored()
    by_drift = 2 * step / variance * response
    by_variance = -peclet * response / variance
    return axis, Mesh(lower + inset, upper - inset, step, by_drift, by_variance)


class Grid(Lattice):
    """A lattice whose states are points in a box."""

    hint = "; a state is an index, and state(x) gives the one nearest to a point"

    def __init__(self, axes: Sequence[Axis], meshes: Sequence[Mesh], labels: Labels) -> None:
        super().__init__(axes, labels)
        self.meshes = tuple(meshes)

    def points(self) -> tuple[Floats, ...]:
        """Return the coordinates of the states, as one array for each axis."""
        checks.fits("the grid", max(self.shape), "Wealth(..., weights).mean() needs no grid")
        pairs = zip(self.meshes, self.shape, strict=True)
        return tuple(np.linspace(mesh.first, mesh.last, n) for mesh, n in pairs)

    def warn_if_moved(self, start: "Grid") -> None:
        """Warn if the states of a start, which has this shape, lie at other points."""
        for r, n in enumerate(self.shape):
            old, new = start.meshes[r], self.meshes[r]
            was, now = (mesh.first + mesh.step * np.array([0, n - 1]) for mesh in (old, new))
            if not np.allclose(was, now, rtol=1e-14, atol=SAME_POINT * new.step):
                checks.warn(
                    f"start is on another grid, so its law is moved: on axis {r}, the points from "
                    f"{was[0]:.12g} to {was[1]:.12g} become those from {now[0]:.12g} to "
                    f"{now[1]:.12g}. If you mean that, pass old.stationary(). To keep the law in "
                    f"place, carry it from the old diffusion to the new, and pass law:\n{CARRY}"
                )
                return

    def tabulate(self, payoff: Callable[..., Any]) -> Floats:
        """Return a function of the coordinates at every state."""
        d = len(self.shape)
        values = checks.reals("payoff", payoff(*np.ix_(*self.points())))
        spanned = (1,) * (d - values.ndim) + values.shape  # as broadcasting reads it
        if values.ndim > d or any(spanned[r] not in (1, self.shape[r]) for r in range(d)):
            raise ValueError(f"payoff must return shape {self.shape}, got {values.shape}")
        fits_other_axes = any(self.shape.count(m) > spanned.count(m) for m in spanned if m > 1)
        if values.ndim < d and fits_other_axes:
            checks.warn(
                f"payoff returned shape {values.shape}, which is read along the last axes of "
                f"{self.shape}; to mean others, keep the shapes of the grids, without ravel()"
            )
        return np.broadcast_to(values, self.shape)

    def means(self) -> list[float]:
        """Return the stationary mean of each coordinate, measured from its likelier end."""
        means = []
        for axis, mesh in zip(self.axes, self.meshes, strict=True):
            if axis.log_ratio <= 0 or axis.n == 1:
                means.append(mesh.first + mesh.step * axis.cumulants()[0])
            else:
                means.append(mesh.last - mesh.step * axis.mirrored().cumulants()[0])
        return means

    def cumulants(self, order: int, prices: Floats, power: int) -> Floats:
        """Return a cumulant of each axis's state, times that power of the worth of one step."""
        worth = prices * [mesh.step for mesh in self.meshes]
        return worth**power * [axis.cumulants()[order - 1] for axis in self.axes]

    def covariances(self, weighted: Floats) -> Floats:
        """Return the covariance of f with each axis's state, given f times the stationary law."""
        pairs = zip(self.lines(weighted), self.axes, strict=True)
        return np.array([lines.sum(axis=(0, 2)) @ axis.centred() for lines, axis in pairs])

    def chain_rule(self, by_log_ratio: Floats) -> tuple[Floats, Floats]:
        """Turn derivatives in each log(up / down) into those in each drift and each variance."""
        by_drift, by_variance = np.transpose([(m.by_drift, m.by_variance) for m in self.meshes])
        return by_drift * by_log_ratio, by_variance * by_log_ratio
