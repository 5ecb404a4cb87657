"""A payoff on a diffusion, as in Section 6.5: its moments, their gradients and its inequality."""

import math
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _checks as checks
from . import _labels, inequality
from ._cache import cached_property
from ._checks import Floats
from ._frozen import Frozen
from ._markov import moments, weighted
from ._markov.grid import Grid
from ._markov.start import Start
from .diffusion import Diffusion

MAX_SORTED = 10**8  # sorting holds about eight arrays of this size
SECONDS_PER_STATE = 1e-7  # to sort it, or to measure it at one time


def _finite(method: str, result: Any) -> Any:
    if not np.isfinite(np.asarray(result)).all():
        raise ValueError(f"{method}() leaves the range of float64; rescale the wealth")
    return result


class Wealth(Frozen):
    """The wealth W(X) of someone whose assets X follow a :class:`Diffusion`.

    Without a ``start``, every measure describes the steady state.

    Parameters
    ----------
    diffusion
        The process of the assets.
    weights
        One price for each asset, for the linear payoff ``W = sum(weights * X)``. Moments, their
        gradients and their transitions then need only the axes, never the lattice.
    payoff
        Instead of ``weights``: a function ``f(x1, ..., xd)`` of the broadcast grids, or an array
        of the diffusion's shape.

    Examples
    --------
    The parameters of Figure 6.3:

    >>> wealth = Wealth(Diffusion([31, 31], drift=0.01, variance=0.0025), weights=[1, 1])
    >>> round(wealth.mean(), 6), round(wealth.variance(), 6)
    (1.751358, 0.038179)
    """

    diffusion: Diffusion
    weights: Floats | None
    payoff: Callable[..., ArrayLike] | Floats | None
    _grid: Grid
    _payoff_labels: list[_labels.Labels]
    _parameters = ("diffusion", "weights", "payoff")
    _derived = ("_grid", "_payoff_labels")

    def __init__(
        self,
        diffusion: Diffusion,
        weights: ArrayLike | None = None,
        payoff: Callable[..., ArrayLike] | ArrayLike | None = None,
    ) -> None:
        if not isinstance(diffusion, Diffusion):
            raise TypeError(f"diffusion must be a Diffusion, got {diffusion!r}")
        if (weights is None) == (payoff is None):
            given = "neither" if weights is None else "both"
            raise ValueError(f"give exactly one of weights and payoff, got {given}")
        shape, grid = diffusion.shape, diffusion._lattice
        self._set(_payoff_labels=[_labels.of(payoff), _labels.of(payoff, 1)])
        if weights is not None:
            _labels.paired(model=grid.labels, weights=_labels.of(weights))
            prices = checks.reals("weights", weights)
            prices = prices if prices.ndim else np.full(len(shape), prices)
            weights = checks.vector("weights", prices, len(shape))
        elif not callable(payoff):
            payoff = checks.reals("payoff", payoff)
            if payoff.shape != shape:
                raise ValueError(f"payoff must have shape {shape}, got {payoff.shape}")
        self._set(diffusion=diffusion, weights=weights, payoff=payoff, _grid=grid)

    def mean(self) -> float:
        """Return the mean wealth (6.13)."""
        return _finite("mean", self._moment(1))

    def variance(self) -> float:
        """Return the variance of wealth (6.14)."""
        return _finite("variance", self._moment(2))

    def mean_gradient(self) -> tuple[Floats, Floats]:
        """Return the derivatives (6.21) and (6.22) of the mean in each drift and each variance."""
        return _finite("mean_gradient", self._gradient(1))

    def variance_gradient(self) -> tuple[Floats, Floats]:
        """Return the derivatives (6.23) and (6.24) of the variance, likewise."""
        return _finite("variance_gradient", self._gradient(2))

    @np.errstate(over="ignore", invalid="ignore")
    def moments(self, start: Any, t: ArrayLike) -> tuple[Any, Any]:
        """Return the mean and variance at the time or times ``t``.

        ``start`` and ``t`` are as in :meth:`Chain.evolve`. A number as ``start`` is the index of a
        state: to begin at a position, use :meth:`Diffusion.state`.

        A ``payoff`` that is large where the law is small, such as ``exp``, would magnify the
        absolute error of ``evolve``. This is detected, and a method that costs O(n) for each time
        constant keeps the results right to 1e-8 of themselves. A payoff that is too steep for it
        gets ``relative=True``. With ``weights`` this care is taken only where it is quick, so on a
        very fine grid a law that fills under a thousandth of an axis may have fewer digits.
        """
        start, times = self._start(start), checks.times("t", t, discrete=False)
        result = np.zeros((2, times.size))
        if self.weights is not None and start.independent:
            checks.fits("the laws", times.size * sum(self.diffusion.shape), "ask for fewer times")
            for r, (price, x) in enumerate(zip(self.weights, self.diffusion.grid, strict=True)):
                one = moments.of_coordinate(self._grid, start, r, x, times.ravel())
                result += one * [[price], [price**2]]
        else:
            values, need = self._values, weighted.Need(self._weighted_by)
            for place, law in weighted.laws(self._grid, start, times.ravel(), need):
                result[:, place] = moments.both(values, law)
        mean, variance = _finite("moments", result).reshape(2, *times.shape)
        return mean, variance

    def gini(self, start: Any = None, t: ArrayLike | None = None) -> Any:
        """Return the Gini coefficient, in the steady state or at the time or times ``t``.

        Like :meth:`lorenz` and :meth:`top_share`, it sorts the whole lattice, which may have up to
        1e8 states. Along a transition all three guard the tail as :meth:`moments` does.
        """
        return self._measure(inequality.gini, start, t)

    def lorenz(self, start: Any = None, t: ArrayLike | None = None) -> tuple[Floats, Floats]:
        """Return the ``(population, wealth)`` shares, as :func:`taulib.lorenz` does."""
        curves = self._measure(inequality.lorenz, start, t, (2, self._grid.size + 1))
        return curves[..., 0, :], curves[..., 1, :]

    def top_share(self, fraction: float, start: Any = None, t: ArrayLike | None = None) -> Any:
        """Return the share of all wealth that the richest ``fraction`` hold: 0.01 is the top 1%."""
        fraction = checks.real("fraction", fraction)
        if not 0 <= fraction <= 1:
            raise ValueError(f"fraction must be from 0 to 1, got {fraction}")
        share = partial(inequality.top_share, fraction=fraction)
        return self._measure(share, start, t, top=fraction)

    @cached_property
    def _values(self) -> Floats:
        """The payoff at every state, in C order."""
        self._grid.fits("the payoff", "with weights, moments need no lattice")
        if self.weights is not None:
            pairs = zip(self.weights, self.diffusion.grid, strict=True)
            return reduce(np.add.outer, [price * x for price, x in pairs]).ravel()
        if callable(self.payoff):
            return self._grid.tabulate(self.payoff).ravel()
        return np.ravel(self.payoff)  # type: ignore[arg-type]

    def _start(self, start: Any) -> Start:
        for axis, labels in enumerate(self._payoff_labels):
            _labels.paired(payoff=labels, start=_labels.of(start, axis))
        return self._grid.start(start)

    @np.errstate(over="ignore", invalid="ignore")
    def _moment(self, power: int) -> float:
        """Return the stationary mean for the power 1, and the variance for 2."""
        if self.weights is None:
            return float(moments.both(self._values, self.diffusion.stationary().ravel())[power - 1])
        if power == 1:
            return float(self.weights @ self._grid.means())
        return float(self._grid.cumulants(2, self.weights, power).sum())

    @np.errstate(over="ignore", invalid="ignore")
    def _gradient(self, power: int) -> tuple[Floats, Floats]:
        """Differentiate it, through the covariance of (W - E[W])^power with each axis's state."""
        if self.weights is not None:
            return self._grid.chain_rule(self._grid.cumulants(power + 1, self.weights, power))
        law = self.diffusion.stationary().ravel()
        offsets = moments.centred(self._values, law)
        terms = law * offsets
        if power == 2:
            terms *= offsets
            terms -= law * terms.sum()
        return self._grid.chain_rule(self._grid.covariances(terms))

    def _weighted_by(self, law: Floats) -> list[weighted.Weight]:
        """Return the sizes, and their powers, on whose means the moments and the Gini rest."""
        if self.weights is not None:  # a linear payoff has no heavy tail
            return []
        spread = np.abs(moments.centred(self._values, law))
        return [(np.abs(self._values), 1), (spread, 1), (spread, 2)]

    def _measure(self, measure: Any, start: Any, t: Any, shape: tuple = (), top: float = 1) -> Any:
        """Return a measure of this shape, which may rest on the richest fraction ``top`` alone."""
        if (start is None) != (t is None):
            raise ValueError("give both start and t for a transition, or neither")
        times = checks.times("t", 0 if t is None else t, discrete=False)
        advice = "use mean() and variance(), or pass wealth drawn with simulate() to gini()"
        what, size = "an inequality measure sorts the whole lattice, so it", self._grid.size
        checks.fits(what, size, advice, MAX_SORTED)
        checks.fits("the result", times.size * math.prod(shape), "ask for fewer times")
        start = start if start is None else self._start(start)
        checks.announce(what, (1 + times.size) * size * SECONDS_PER_STATE, advice)
        order = np.argsort(self._values)
        ranked = self._values[order]
        if start is None:
            value = measure(ranked, self.diffusion.stationary().ravel()[order])
            return np.array(value) if shape else value

        def weighted_by(law: Floats) -> list[weighted.Weight]:
            if not 0 < top * weighted.LEVERAGE < 1:
                return self._weighted_by(law)
            cut = ranked[::-1][np.searchsorted(np.cumsum(law[order][::-1]), top)]
            return [*self._weighted_by(law), (np.abs(self._values) * (self._values >= cut), 1)]

        result = np.empty((times.size, *shape))
        for place, law in weighted.laws(
            self._grid, start, times.ravel(), weighted.Need(weighted_by)
        ):
            result[place] = measure(ranked, law[order])
        return result.reshape(times.shape + shape)[()]
