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
from ._frozen import Frozen, assign
from ._markov import moments, weighted
from ._markov.start import Start
from .chain import _read_start
from .diffusion import Diffusion

MAX_SORTED = 10**8  # sorting holds about eight arrays of this size
SECONDS_PER_STATE = 1e-7  # to sort it, or to measure it at one time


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
    _taulib_payoff_labels: list[_labels.Labels]
    _taulib_parameters = ("diffusion", "weights", "payoff")
    _taulib_old_names = ("_values",)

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
        shape = diffusion.shape
        assign(self, _taulib_payoff_labels=[_labels.of(payoff), _labels.of(payoff, 1)])
        if weights is not None:
            _labels.paired(model=diffusion._taulib_lattice.labels, weights=_labels.of(weights))
            if checks.plain("weights", weights).ndim == 0:  # one price serves every asset
                weights = np.full(len(shape), checks.real("weights", weights))
            else:
                weights = checks.vector("weights", weights, len(shape))
        elif not callable(payoff):
            payoff = checks.reals("payoff", payoff)
            if payoff.shape != shape:
                raise ValueError(f"payoff must have shape {shape}, got {payoff.shape}")
        assign(self, diffusion=diffusion, weights=weights, payoff=payoff)

    def mean(self) -> float:
        """Return the mean wealth (6.13)."""
        return _finite("mean", _moment(self, 1))

    def variance(self) -> float:
        """Return the variance of wealth (6.14)."""
        return _finite("variance", _moment(self, 2))

    def mean_gradient(self) -> tuple[Floats, Floats]:
        """Return the derivatives (6.21) and (6.22) of the mean in each drift and each variance."""
        return _finite("mean_gradient", _gradient(self, 1))

    def variance_gradient(self) -> tuple[Floats, Floats]:
        """Return the derivatives (6.23) and (6.24) of the variance, likewise."""
        return _finite("variance_gradient", _gradient(self, 2))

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
        grid = self.diffusion._taulib_lattice
        start = _start(self, start)
        times = checks.times("t", t, discrete=False)
        result = np.zeros((2, times.size))
        if self.weights is not None and start.independent:
            checks.fits("the laws", times.size * sum(grid.shape), "ask for fewer times")
            for r, (price, x) in enumerate(zip(self.weights, self.diffusion.grid, strict=True)):
                of_asset = moments.of_coordinate(grid, start, r, x, times.ravel())
                result += of_asset * [[price], [price**2]]
        else:
            values = self._taulib_values
            need = weighted.Need(partial(_tail_weights, self))
            for place, law in weighted.laws(grid, start, times.ravel(), need):
                result[:, place] = moments.both(values, law)
        mean, variance = _finite("moments", result).reshape(2, *times.shape)
        return mean, variance

    def gini(self, start: Any = None, t: ArrayLike | None = None) -> Any:
        """Return the Gini coefficient, in the steady state or at the time or times ``t``.

        Like :meth:`lorenz` and :meth:`top_share`, it sorts the whole lattice, which may have up to
        1e8 states. Along a transition all three guard the tail as :meth:`moments` does.
        """
        return _measure(self, inequality.gini, start, t)

    def lorenz(self, start: Any = None, t: ArrayLike | None = None) -> tuple[Floats, Floats]:
        """Return the ``(population, wealth)`` shares, as :func:`taulib.lorenz` does."""
        corners = math.prod(self.diffusion.shape) + 1
        curves = _measure(self, inequality.lorenz, start, t, shape=(2, corners))
        return curves[..., 0, :], curves[..., 1, :]

    def top_share(self, fraction: float, start: Any = None, t: ArrayLike | None = None) -> Any:
        """Return the share of all wealth that the richest ``fraction`` hold: 0.01 is the top 1%."""
        fraction = checks.real("fraction", fraction)
        if not 0 <= fraction <= 1:
            raise ValueError(f"fraction must be from 0 to 1, got {fraction}")
        share = partial(inequality.top_share, fraction=fraction)
        return _measure(self, share, start, t, top=fraction)

    @cached_property
    def _taulib_values(self) -> Floats:
        """The payoff at every state, in C order."""
        grid = self.diffusion._taulib_lattice
        grid.fits("the payoff", "with weights, moments need no lattice")
        if self.weights is not None:
            pairs = zip(self.weights, self.diffusion.grid, strict=True)
            return reduce(np.add.outer, [price * x for price, x in pairs]).ravel()
        if callable(self.payoff):
            return grid.tabulate(self.payoff).ravel()
        return np.ravel(self.payoff)  # type: ignore[arg-type]


def _finite(method: str, result: Any) -> Any:
    if not np.isfinite(np.asarray(result)).all():
        raise ValueError(f"{method}() leaves the range of float64; rescale the wealth")
    return result


def _start(wealth: Wealth, start: Any) -> Start:
    """Read a start as the diffusion does, unless its labels and the payoff's are shuffled."""
    for axis, labels in enumerate(wealth._taulib_payoff_labels):
        _labels.paired(payoff=labels, start=_labels.of(start, axis))
    return _read_start(wealth.diffusion, start)


@np.errstate(over="ignore", invalid="ignore")
def _moment(wealth: Wealth, power: int) -> float:
    """Return the stationary mean for the power 1, and the variance for 2."""
    grid = wealth.diffusion._taulib_lattice
    if wealth.weights is None:
        mean, variance = moments.both(wealth._taulib_values, wealth.diffusion.stationary().ravel())
        return float(mean if power == 1 else variance)
    if power == 1:
        return float(wealth.weights @ grid.means())
    return float(grid.cumulants(2, wealth.weights, power).sum())


@np.errstate(over="ignore", invalid="ignore")
def _gradient(wealth: Wealth, power: int) -> tuple[Floats, Floats]:
    """Differentiate that moment, through the covariance of (W - E[W])^power with each state."""
    grid = wealth.diffusion._taulib_lattice
    if wealth.weights is not None:
        return grid.chain_rule(grid.cumulants(power + 1, wealth.weights, power))
    law = wealth.diffusion.stationary().ravel()
    offsets = moments.centred(wealth._taulib_values, law)
    terms = law * offsets
    if power == 2:
        terms *= offsets
        terms -= law * terms.sum()
    return grid.chain_rule(grid.covariances(terms))


def _tail_weights(wealth: Wealth, law: Floats) -> list[weighted.Weight]:
    """Return the sizes, and their powers, on whose means the moments and the Gini rest."""
    if wealth.weights is not None:  # a linear payoff has no heavy tail
        return []
    values = wealth._taulib_values
    spread = np.abs(moments.centred(values, law))
    return [(np.abs(values), 1), (spread, 1), (spread, 2)]


def _measure(
    wealth: Wealth, measure: Any, start: Any, t: Any, shape: tuple = (), top: float = 1
) -> Any:
    """Return a measure of this shape, which may rest on the richest fraction ``top`` alone."""
    if (start is None) != (t is None):
        raise ValueError("give both start and t for a transition, or neither")
    grid = wealth.diffusion._taulib_lattice
    times = checks.times("t", 0 if t is None else t, discrete=False)
    what = "an inequality measure sorts the whole lattice, so it"
    advice = "use mean() and variance(), or pass wealth drawn with simulate() to gini()"
    checks.fits(what, grid.size, advice, MAX_SORTED)
    checks.fits("the result", times.size * math.prod(shape), "ask for fewer times")
    if start is not None:
        start = _start(wealth, start)
    checks.announce(what, (1 + times.size) * grid.size * SECONDS_PER_STATE, advice)

    values = wealth._taulib_values
    order = np.argsort(values)
    ranked = values[order]
    if start is None:
        law = wealth.diffusion.stationary().ravel()
        answer = measure(ranked, law[order])
        return np.array(answer) if shape else answer

    def tail_weights(law: Floats) -> list[weighted.Weight]:
        weights = _tail_weights(wealth, law)
        if 0 < top * weighted.LEVERAGE < 1:  # so small a group magnifies an absolute error too
            people_above = np.cumsum(law[order][::-1])  # from the richest down
            threshold = ranked[::-1][np.searchsorted(people_above, top)]
            weights.append((np.abs(values) * (values >= threshold), 1))
        return weights

    result = np.empty((times.size, *shape))
    for place, law in weighted.laws(grid, start, times.ravel(), weighted.Need(tail_weights)):
        result[place] = measure(ranked, law[order])
    return result.reshape(times.shape + shape)[()]
