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

    Give exactly one of ``weights`` and ``payoff``. Without a ``start``, every measure describes the
    steady state. Below, d is the number of assets and N the number of states.

    See :doc:`Section 6.5 </notebooks/06_5_wealth#payoff>`.

    Parameters
    ----------
    diffusion : Diffusion
        The process of the assets, with one axis for each.
    weights : float or array_like, shape (d,), optional
        The price of each asset, or one price for all, in the linear payoff
        ``W = sum(weights * X)``. Moments and their gradients then need only the axes, never the
        lattice. So do their transitions, unless they start from a joint distribution.
    payoff : callable or array_like, optional
        The wealth at each state, as an array of the diffusion's shape. Or a function
        ``f(x1, ..., xd)`` that returns it, given the grids shaped to broadcast together. It is
        called when first needed, and its values are kept.

    Raises
    ------
    ValueError
        If both or neither of ``weights`` and ``payoff`` are given.

    Examples
    --------
    The parameters of Figure 6.3:

    >>> from taulib import Diffusion, Wealth
    >>> assets = Diffusion([31, 31], drift=0.01, variance=0.0025)
    >>> wealth = Wealth(assets, weights=[1, 1])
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
        """Return the mean wealth (6.13) in the steady state.

        It costs O(1) for each asset with ``weights``, and O(1) for each state with a ``payoff``.

        See :doc:`Section 6.5 </notebooks/06_5_wealth#eq-6-13>`.

        Returns
        -------
        float
            In the units of the payoff.

        Raises
        ------
        ValueError
            If it overflows.

        Examples
        --------
        >>> from taulib import Diffusion, Wealth
        >>> Wealth(Diffusion(3, drift=0, variance=1), weights=6).mean()
        3.0
        """
        return _finite("mean", _moment(self, 1))

    def variance(self) -> float:
        """Return the variance of wealth (6.14) in the steady state.

        It costs O(1) for each asset with ``weights``, and O(1) for each state with a ``payoff``. It
        is summed about the mean, so a large mean costs no digits.

        See :doc:`Section 6.5 </notebooks/06_5_wealth#eq-6-14>`.

        Returns
        -------
        float
            In the units of the payoff, squared.

        Raises
        ------
        ValueError
            If it overflows.

        Examples
        --------
        >>> from taulib import Diffusion, Wealth
        >>> wealth = Wealth(Diffusion(3, drift=0, variance=1), weights=6)
        >>> round(wealth.variance(), 12)
        6.0
        """
        return _finite("variance", _moment(self, 2))

    def mean_gradient(self) -> tuple[Floats, Floats]:
        """Return the derivatives of the stationary mean in each asset's drift and variance.

        These comparative statics come from formulas, and not from finite differences.

        See :doc:`Section 6.5 </notebooks/06_5_wealth#eq-6-21>`.

        Returns
        -------
        by_drift : ndarray, shape (d,)
            The derivative (6.21) in the drift of each of the d assets.
        by_variance : ndarray, shape (d,)
            The derivative (6.22) in the variance of each.

        Raises
        ------
        ValueError
            If a derivative overflows.

        Examples
        --------
        >>> from taulib import Diffusion, Wealth
        >>> assets = Diffusion([31, 31], drift=0.01, variance=0.0025)
        >>> by_drift, by_variance = Wealth(assets, [1, 2]).mean_gradient()
        >>> by_drift.round(2), by_variance.round(2)
        (array([12.06, 24.11]), array([-48.23, -96.45]))
        """
        return _finite("mean_gradient", _gradient(self, 1))

    def variance_gradient(self) -> tuple[Floats, Floats]:
        """Return the derivatives of the stationary variance in each asset's drift and variance.

        These comparative statics come from formulas, and not from finite differences.

        See :doc:`Section 6.5 </notebooks/06_5_wealth#eq-6-23>`.

        Returns
        -------
        by_drift : ndarray, shape (d,)
            The derivative (6.23) in the drift of each of the d assets.
        by_variance : ndarray, shape (d,)
            The derivative (6.24) in the variance of each.

        Raises
        ------
        ValueError
            If a derivative overflows.

        Examples
        --------
        >>> from taulib import Diffusion, Wealth
        >>> assets = Diffusion([31, 31], drift=0.01, variance=0.0025)
        >>> by_drift, by_variance = Wealth(assets, [1, 2]).variance_gradient()
        >>> by_drift.round(2), by_variance.round(2)
        (array([ -3.08, -12.33]), array([12.33, 49.32]))
        """
        return _finite("variance_gradient", _gradient(self, 2))

    @np.errstate(over="ignore", invalid="ignore")
    def moments(self, start: Any, t: ArrayLike) -> tuple[Any, Any]:
        """Return the mean and variance of wealth along a transition.

        See :doc:`Section 6.5 </notebooks/06_5_wealth#the-speed-of-convergence>` and
        :doc:`Section 7.3 </notebooks/07_3_top_wealth#slow-moments>`.

        Parameters
        ----------
        start : int, array_like or Chain
            The index of a state (one for each axis), a distribution over the states, or a chain
            whose stationary law is the start. A :class:`Diffusion` on another grid gives a warning.
            To begin at a position, use :meth:`Diffusion.state`.
        t : float or sequence of float
            One time or several, in any order, and none negative. The unit is that of the drift.

        Returns
        -------
        mean : float or ndarray, shape (len(t),)
            The mean wealth at each time.
        variance : float or ndarray, shape (len(t),)
            Its variance at each time.

        Raises
        ------
        ValueError
            If a moment overflows, or its tail would need as much work as 1e11 updates of a state.

        Notes
        -----
        A ``payoff`` that is large where the law is small, such as ``exp``, would magnify the
        absolute error of :meth:`Chain.evolve`. This is detected, and a contour integral keeps the
        results right to 1e-8 of themselves, at a cost of O(N) for N states and each time constant.
        A payoff that is too steep for it gets uniformisation. With ``weights`` this care is taken
        only where it is quick. So on a very fine grid, a law that fills under a thousandth of an
        axis may have fewer digits.

        Examples
        --------
        Far from the barriers, the mean moves with the drift:

        >>> from taulib import Diffusion, Wealth
        >>> asset = Diffusion(201, drift=1, variance=1, bounds=(0, 40))
        >>> wealth = Wealth(asset, weights=1)
        >>> mean, variance = wealth.moments(asset.state(20), t=[1, 2])
        >>> mean.round(6)
        array([21., 22.])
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
        """Return the Gini coefficient of wealth, in the steady state or along a transition.

        It sorts the wealth of all the states. Along a transition it guards the tail as
        :meth:`moments` does.

        See :doc:`Section 6.5 </notebooks/06_5_wealth#lorenz-gini>`.

        Parameters
        ----------
        start : int, array_like or Chain, optional
            The index of a state (one for each axis), a distribution over the states, or a chain
            whose stationary law is the start. A :class:`Diffusion` on another grid gives a warning.
            Leave out both ``start`` and ``t`` for the steady state.
        t : float or sequence of float, optional
            One time or several, in any order, and none negative. The unit is that of the drift.

        Returns
        -------
        float or ndarray, shape (len(t),)
            The coefficient at each time, as defined in :func:`taulib.gini`.

        Raises
        ------
        ValueError
            If only one of ``start`` and ``t`` is given, the mean wealth is not positive, or there
            are more than 1e8 states.

        Examples
        --------
        >>> from taulib import Diffusion, Wealth
        >>> wealth = Wealth(Diffusion(2, drift=0, variance=1), payoff=[1, 3])
        >>> round(wealth.gini(), 6)
        0.25
        >>> wealth.gini(start=0, t=[0, 1, 10]).round(4)
        array([0.    , 0.2649, 0.25  ])
        """
        return _measure(self, inequality.gini, start, t)

    def lorenz(self, start: Any = None, t: ArrayLike | None = None) -> tuple[Floats, Floats]:
        """Return the Lorenz curve of wealth, in the steady state or along a transition.

        It sorts the wealth of all the states. Along a transition it guards the tail as
        :meth:`moments` does.

        See :doc:`Section 6.5 </notebooks/06_5_wealth#lorenz-gini>`.

        Parameters
        ----------
        start : int, array_like or Chain, optional
            The index of a state (one for each axis), a distribution over the states, or a chain
            whose stationary law is the start. A :class:`Diffusion` on another grid gives a warning.
            Leave out both ``start`` and ``t`` for the steady state.
        t : float or sequence of float, optional
            One time or several, in any order, and none negative. The unit is that of the drift.

        Returns
        -------
        population : ndarray, shape (N + 1,) or (len(t), N + 1)
            The cumulative share of people over the N states, poorest first, from 0 to 1.
        wealth : ndarray, with the same shape
            The share of all wealth that those people hold.

        Raises
        ------
        ValueError
            If only one of ``start`` and ``t`` is given, the mean wealth is not positive, or there
            are more than 1e8 states.

        Examples
        --------
        >>> from taulib import Diffusion, Wealth
        >>> wealth = Wealth(Diffusion(2, drift=0, variance=1), payoff=[1, 3])
        >>> wealth.lorenz()
        (array([0. , 0.5, 1. ]), array([0.  , 0.25, 1.  ]))
        """
        corners = math.prod(self.diffusion.shape) + 1
        curves = _measure(self, inequality.lorenz, start, t, shape=(2, corners))
        return curves[..., 0, :], curves[..., 1, :]

    def top_share(self, fraction: float, start: Any = None, t: ArrayLike | None = None) -> Any:
        """Return the share of all wealth that the richest hold.

        A state that straddles the cut is split. It sorts the wealth of all the states. Along a
        transition it guards the tail as :meth:`moments` does.

        See :doc:`Section 7.3 </notebooks/07_3_top_wealth#pareto-law>`.

        Parameters
        ----------
        fraction : float
            The size of the group, from 0 to 1: 0.01 is the top 1%.
        start : int, array_like or Chain, optional
            The index of a state (one for each axis), a distribution over the states, or a chain
            whose stationary law is the start. A :class:`Diffusion` on another grid gives a warning.
            Leave out both ``start`` and ``t`` for the steady state.
        t : float or sequence of float, optional
            One time or several, in any order, and none negative. The unit is that of the drift.

        Returns
        -------
        float or ndarray, shape (len(t),)
            The share at each time, as a fraction and not a percentage.

        Raises
        ------
        ValueError
            If only one of ``start`` and ``t`` is given, the mean wealth is not positive, or there
            are more than 1e8 states.

        Examples
        --------
        >>> from taulib import Diffusion, Wealth
        >>> wealth = Wealth(Diffusion(2, drift=0, variance=1), payoff=[1, 3])
        >>> round(wealth.top_share(0.1), 12)
        0.15
        """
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
