"""A payoff on a diffusion, as in Section 6.5: its moments, their gradients and its inequality."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property, partial, reduce, wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import _checks as checks
from . import _transient, _uniformisation, inequality
from ._birth_death import Axis
from ._checks import Floats
from ._frozen import Frozen
from .chain import Start
from .diffusion import Diffusion

MAX_SORTED = 10**8  # sorting holds about eight arrays of this size
MAX_LEVERAGE = 1e4  # of an absolute error in the law on a moment, before the slow route is taken
WORKSPACE = 2**24  # probabilities that are held at once along a transition


Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def _in_range(method: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Make a method refuse a result that overflows."""

    @wraps(method)
    def guarded(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        with np.errstate(over="ignore", invalid="ignore"):
            result = method(*args, **kwargs)
        if not np.isfinite(np.asarray(result)).all():
            raise ValueError(f"{method.__name__}() leaves the range of float64; rescale the wealth")
        return result

    return guarded


def _centred(values: Floats, laws: Floats) -> Floats:
    """Return a vector of values less its mean, under one law or under each row of ``laws``.

    The likeliest value is taken off first, so that a large common offset costs no digits.
    """
    offsets = values - values[np.argmax(laws, axis=-1, keepdims=True)]
    return offsets - np.sum(offsets * laws, axis=-1, keepdims=True)


def _moments(values: Floats, laws: Floats) -> Floats:
    """Return (6.13) and (6.14) likewise, the latter about the mean so that nothing cancels."""
    with np.errstate(over="ignore"):  # a mean may be wanted whose variance overflows
        variances = np.sum((np.sqrt(laws) * _centred(values, laws)) ** 2, axis=-1)
    return np.array([np.sum(values * laws, axis=-1), variances])


def _axis_transition(axis: Axis, x: Floats, first: Floats, times: Floats) -> Floats:
    """Return the mean and the variance of one coordinate at each time."""
    moments = _moments(x, _transient.evolve(axis, first, times)[:, 0])
    # A law that has hardly spread needs the slow route, which is then cheap.
    cheap = (axis.up + axis.down) * times * axis.n < 1e8
    redo = cheap & (times > 0) & (moments[1] < (1e-3 * (x[-1] - x[0])) ** 2)
    if redo.any():
        moments[:, redo] = _moments(x, _uniformisation.evolve(axis, first, times[redo])[:, 0])
    return moments


def _tail_sensitive(values: Floats, law: Floats) -> bool:
    """Say whether an error of 1e-13 in the law could move a moment by 1e-9 of itself."""
    variance = _moments(values.ravel(), law.ravel())[1]
    size = np.abs(values)
    on_mean = size.max() / MAX_LEVERAGE > np.sum(size * law)
    return bool(on_mean or np.ptp(values) > math.sqrt(MAX_LEVERAGE * variance))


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
    _parameters = ("diffusion", "weights", "payoff")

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
        if weights is not None:
            prices = checks.reals("weights", weights)
            if prices.shape not in ((), (len(shape),)):
                raise ValueError(
                    f"weights must have length {len(shape)}, one for each axis, "
                    f"got shape {prices.shape}"
                )
            weights = np.full(len(shape), prices)
        elif not callable(payoff):
            payoff = checks.reals("payoff", payoff)
            if payoff.shape != shape:
                raise ValueError(f"payoff must have shape {shape}, got {payoff.shape}")
        self._set(diffusion=diffusion, weights=weights, payoff=payoff)

    @_in_range
    def mean(self) -> float:
        """Return the mean wealth (6.13)."""
        if self.weights is None:
            return float(_moments(self._values.ravel(), self.diffusion.stationary().ravel())[0])
        pairs = zip(self.diffusion._axes, self.diffusion._meshes, strict=True)
        means = [
            mesh.first + mesh.step * axis.cumulants()[0]
            if axis.log_ratio <= 0 or axis.n == 1
            else mesh.last - mesh.step * axis.mirrored().cumulants()[0]
            for axis, mesh in pairs
        ]
        return float(self.weights @ means)

    @_in_range
    def variance(self) -> float:
        """Return the variance of wealth (6.14)."""
        if self.weights is None:
            return float(_moments(self._values.ravel(), self.diffusion.stationary().ravel())[1])
        return float(self._cumulant(2, power=2).sum())

    @_in_range
    def mean_gradient(self) -> tuple[Floats, Floats]:
        """Return the derivatives (6.21) and (6.22) of the mean in each drift and each variance."""
        if self.weights is None:
            return self._gradient(self._covariances(power=1))
        return self._gradient(self._cumulant(2, power=1))

    @_in_range
    def variance_gradient(self) -> tuple[Floats, Floats]:
        """Return the derivatives (6.23) and (6.24) of the variance, likewise."""
        if self.weights is None:
            return self._gradient(self._covariances(power=2))
        return self._gradient(self._cumulant(3, power=2))

    @_in_range
    def moments(self, start: Any, t: ArrayLike) -> tuple[Any, Any]:
        """Return the mean and variance at the time or times ``t``.

        ``start`` and ``t`` are as in :meth:`Chain.evolve`. A ``payoff`` that is large where the
        law is small, such as ``exp``, would magnify the absolute error of that method. This is
        detected, and the slower ``relative=True`` then keeps the results right to 1e-8 of
        themselves. With ``weights`` that route is taken only where it is cheap. So on a very fine
        grid, a law that fills under a thousandth of an axis has a variance with fewer digits.
        """
        start, times = self.diffusion._start(start), checks.times("t", t, discrete=False)
        result = np.zeros((2, times.size))
        if self.weights is None or isinstance(start, np.ndarray):
            for place, law in self._laws(start, times.ravel()):
                result[:, place] = _moments(self._values.ravel(), law.ravel())
        else:
            checks.fits("the laws", times.size * sum(self.diffusion.shape), "ask for fewer times")
            axes, laws = self.diffusion._axes, self.diffusion._first_laws(start)
            for price, axis, x, law in zip(
                self.weights, axes, self.diffusion.grid, laws, strict=True
            ):
                result += _axis_transition(axis, x, law, times.ravel()) * [[price], [price**2]]
        return result[0].reshape(times.shape)[()], result[1].reshape(times.shape)[()]

    def gini(self, start: Any = None, t: ArrayLike | None = None) -> Any:
        """Return the Gini coefficient, in the steady state or at the time or times ``t``.

        Like :meth:`lorenz` and :meth:`top_share`, it sorts the whole lattice, which may have up to
        1e8 states. Along a transition all three guard the tail as :meth:`moments` does.
        """
        return self._measure(inequality.gini, start, t)

    def lorenz(self, start: Any = None, t: ArrayLike | None = None) -> tuple[Floats, Floats]:
        """Return the ``(population, wealth)`` shares, as :func:`taulib.lorenz` does."""
        curves = self._measure(
            inequality.lorenz, start, t, (2, math.prod(self.diffusion.shape) + 1)
        )
        return curves[..., 0, :], curves[..., 1, :]

    def top_share(self, fraction: float, start: Any = None, t: ArrayLike | None = None) -> Any:
        """Return the share of all wealth that the richest ``fraction`` hold: 0.01 is the top 1%."""
        fraction = checks.real("fraction", fraction)
        if not 0 <= fraction <= 1:
            raise ValueError(f"fraction must be from 0 to 1, got {fraction}")
        share = partial(inequality.top_share, fraction=fraction)
        return self._measure(share, start, t, thin=0 < fraction * MAX_LEVERAGE < 1)

    @cached_property
    def _values(self) -> Floats:
        """The payoff at every state."""
        shape = self.diffusion.shape
        self.diffusion._fits("the payoff", "with weights, moments need no lattice")
        if self.weights is not None:
            pairs = zip(self.weights, self.diffusion.grid, strict=True)
            return reduce(np.add.outer, [price * x for price, x in pairs])
        if not callable(self.payoff):
            return np.asarray(self.payoff)
        grids = np.meshgrid(*self.diffusion.grid, indexing="ij", sparse=True)
        values = checks.reals("payoff", self.payoff(*grids))
        try:
            return np.broadcast_to(values, shape)
        except ValueError:
            raise ValueError(f"payoff must return shape {shape}, got {values.shape}") from None

    def _cumulant(self, order: int, power: int) -> Floats:
        """Return a cumulant of each axis's state, times that power of the worth of one step."""
        worth = np.array([mesh.step for mesh in self.diffusion._meshes]) * np.asarray(self.weights)
        return worth**power * [axis.cumulants()[order - 1] for axis in self.diffusion._axes]

    def _covariances(self, power: int) -> Floats:
        """Return the covariance of (W - E[W])^power with each axis's state."""
        law = self.diffusion.stationary()
        offsets = _centred(self._values.ravel(), law.ravel()).reshape(law.shape)
        weighted = law * offsets
        if power == 2:
            weighted *= offsets
            weighted -= law * weighted.sum()
        return np.array(
            [
                np.moveaxis(weighted, r, 0).reshape(axis.n, -1).sum(axis=1) @ axis.centred()
                for r, axis in enumerate(self.diffusion._axes)
            ]
        )

    def _gradient(self, by_log_ratio: Floats) -> tuple[Floats, Floats]:
        meshes = self.diffusion._meshes
        return (
            by_log_ratio * [mesh.by_drift for mesh in meshes],
            by_log_ratio * [mesh.by_variance for mesh in meshes],
        )

    def _laws(
        self, start: Start, times: Floats, thin: bool = False
    ) -> Iterator[tuple[int, Floats]]:
        """Yield each time's place and its law, by a route that is accurate under this payoff.

        ``thin`` says that the caller wants a thin tail of the law, whatever the payoff.
        """
        values, order = self._values, np.argsort(times)
        batch = max(1, WORKSPACE // values.size)
        for first in range(0, len(order), batch):
            places = order[first : first + batch]
            laws = self.diffusion._evolve(start, times[places], relative=thin)
            if self.weights is None and not thin:
                redo = np.array([_tail_sensitive(values, law) for law in laws])
                if redo.any():
                    laws[redo] = self.diffusion._evolve(start, times[places[redo]], relative=True)
            yield from zip(places, laws, strict=True)

    def _measure(
        self,
        measure: Callable[..., Any],
        start: Any,
        t: Any,
        shape: tuple[int, ...] = (),
        thin: bool = False,
    ) -> Any:
        if (start is None) != (t is None):
            raise ValueError("give both start and t for a transition, or neither")
        checks.fits(
            "an inequality measure sorts the whole lattice, so it",
            math.prod(self.diffusion.shape),
            "use mean() and variance(), or pass wealth drawn with simulate() to gini()",
            MAX_SORTED,
        )
        if start is None:
            value = measure(self._values, self.diffusion.stationary())
            return np.array(value) if shape else value
        start, times = self.diffusion._start(start), checks.times("t", t, discrete=False)
        checks.fits("the result", times.size * math.prod(shape), "ask for fewer times")
        result = np.empty((times.size, *shape))
        for place, law in self._laws(start, times.ravel(), thin):
            result[place] = measure(self._values, law)
        return result.reshape(times.shape + shape)[()]
