"""What the queue, the walk and the diffusion share: independent birth-death axes."""

import math
import reprlib
from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from . import _checks as checks
from . import _simulation, _transient, _uniformisation
from ._birth_death import Axis
from ._checks import Floats, Ints
from ._frozen import Frozen

MAX_JUMPS = 1e10
SMALLEST_TOL = 1e-12

# A start is a state, or one law for each axis, or a law on the whole lattice.
Start = tuple[int, ...] | list[Floats] | Floats


def outer(factors: Sequence[Floats]) -> Floats:
    """Return the tensor product of vectors, with one axis for each."""
    return reduce(np.multiply.outer, factors)


class Chain(Frozen):
    """The methods that :class:`MM1K`, :class:`RandomWalk` and :class:`Diffusion` have in common.

    States count from 0, and a distribution is an array of :attr:`shape`. A ``start`` is one of:

    * a state: an integer, or one integer for each axis;
    * a distribution;
    * another chain of the same shape, which stands for its stationary law.
    """

    _axes: tuple[Axis, ...]

    def _set_axes(self, axes: Sequence[Axis], **parameters: Sequence[Any]) -> None:
        """Keep the axes, and each parameter as a scalar if there is only one axis."""
        self._set(_axes=tuple(axes))
        self._set(**{k: tuple(v) if len(axes) > 1 else v[0] for k, v in parameters.items()})
        if not math.isfinite(4 * self._total_rate):
            raise ValueError(f"the jump rates of {self} must fit in float64; rescale time")

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of states along each axis."""
        return tuple(axis.n for axis in self._axes)

    @property
    def _discrete(self) -> bool:
        return self._axes[0].discrete

    @property
    def _total_rate(self) -> float:
        return sum(axis.up + axis.down for axis in self._axes)

    def _fits(self, what: str, advice: str, copies: int = 1) -> None:
        checks.fits(what, copies * math.prod(self.shape), advice)

    def matrix(self) -> "scipy.sparse.csr_array":
        """Return the sparse Q, P or L of the paper. A row is the state left, in C order."""
        moving = sum(n > 1 for n in self.shape)
        row = 3**moving if self._discrete else 2 * moving + 1
        self._fits("the matrix", "second_eigenvalue() and evolve() need no matrix", row)
        matrices = [axis.matrix() for axis in self._axes]
        if self._discrete:
            return reduce(lambda a, b: scipy.sparse.kron(a, b, format="csr"), matrices)
        return reduce(lambda a, b: scipy.sparse.kronsum(b, a, format="csr"), matrices)

    def eigenvalues(self) -> Floats:
        """Return an array of :attr:`shape`, whose entry k is the paper's k-th eigenvalue."""
        self._fits("the eigenvalues", "use second_eigenvalue()")
        combine = np.multiply if self._discrete else np.add
        return reduce(combine.outer, [axis.eigenvalues(np.arange(axis.n)) for axis in self._axes])

    def eigenvector(self, k: Any) -> Floats:
        """Return the k-th eigenvector of the transposed matrix, with the paper's sign.

        ``k`` is one integer for each axis. The result has :attr:`shape` and unit 2-norm.
        """
        pairs = zip(self._axes, self._one_per_axis("k", k), strict=True)
        chosen = [(axis, checks.position("k", index, axis.n)) for axis, index in pairs]
        self._fits("the eigenvector", "use eigenvector(k) on one axis at a time")
        return outer([axis.eigenvector(index) for axis, index in chosen])

    def second_eigenvalue(self) -> float:
        """Return the largest eigenvalue after the stationary one, as in Remark 6.2 and (6.15).

        For a random walk it is the second largest in modulus too.
        """
        values = [float(axis.eigenvalues(np.array([1]))[0]) for axis in self._axes if axis.n > 1]
        if not values:
            raise ValueError(f"{self} has one state, so it has no second eigenvalue")
        return max(values)

    def stationary(self) -> Floats:
        """Return the stationary distribution. Even its smallest entries are relatively accurate."""
        self._fits("the stationary law", "use mean_length(), Wealth(...).mean() or one axis")
        return outer([axis.stationary() for axis in self._axes])

    def evolve(self, start: Any, t: ArrayLike, *, relative: bool = False) -> Floats:
        """Return the distribution at time ``t``.

        The cost is O(N log N) for N states, whatever ``t`` is. Each entry is within 1e-13 of the
        truth and is never negative. That error is absolute: a probability of 1e-30 has no correct
        digits.

        Parameters
        ----------
        start
            A state, a distribution or a chain.
        t
            One time, or a sequence of times in any order, which adds a leading axis.
        relative
            Make every entry relatively accurate instead, by uniformisation. This costs one pass
            over the states for each expected jump.
        """
        times = checks.times("t", t, self._discrete)
        self._fits("the result", "ask for fewer times, or use simulate()", max(times.size, 1))
        laws = self._evolve(self._start(start), times.ravel(), relative)
        return laws.reshape(times.shape + self.shape)

    def mixing_time(self, start: Any, tol: float = 0.25) -> float:
        """Return the first time at which the law is within ``tol`` of the stationary one.

        The distance is total variation, half the 1-norm. It never increases, so bisection finds
        the time. ``tol`` runs from 1e-12 to 1. A random walk returns a whole number of steps.
        """
        tol = checks.real("tol", tol)
        if not SMALLEST_TOL <= tol <= 1:
            raise ValueError(f"tol must be from {SMALLEST_TOL} to 1, got {tol}")
        self._fits("the distance to the stationary law", "use second_eigenvalue()")
        start, limit = self._start(start), self.stationary()
        if self._discrete:
            tol += 4 * checks.ROUNDING  # a walk can land on tol exactly

        def mixed(t: float) -> bool:
            law = self._evolve(start, np.array([t], dtype=float))[0]
            return bool(min(np.abs(law - limit).sum() / 2, 1) <= tol)

        if mixed(0):
            return 0 if self._discrete else 0.0
        low: float = 0
        high = 1 if self._discrete else min(1 / self._total_rate, 1e300)
        while high < 1e307 and not mixed(high):
            low, high = high, 16 * high
        if high >= 1e307:
            return math.inf
        while high - low > (1 if self._discrete else 1e-13 * high):
            middle = (low + high) // 2 if self._discrete else (low + high) / 2
            low, high = (low, middle) if mixed(middle) else (middle, high)
        return high

    def hitting_time(self, start: Any, target: int) -> float:
        """Return the mean time to first reach the state ``target``, on a chain with one axis.

        It is 0 from the target itself, and infinite if it exceeds the range of float64.
        """
        if len(self.shape) > 1:
            raise ValueError(f"hitting_time needs a chain with one axis, got shape {self.shape}")
        start, (target,), (axis,) = self._start(start), self._state("target", target), self._axes
        if isinstance(start, tuple):
            return axis.hitting_time(start[0], target)
        law = np.ravel(start)
        return sum(float(law[i]) * axis.hitting_time(int(i), target) for i in np.flatnonzero(law))

    def simulate(self, start: Any, t: ArrayLike, size: int = 1, rng: Any = None) -> Ints:
        """Return the states of ``size`` independent paths at the time or times ``t``.

        The paths follow the jumps, so they check the spectral results independently. The result
        has shape ``(size,)``. A sequence of times adds a leading axis, and a lattice adds a
        trailing one for the coordinates. ``rng`` is a seed or a NumPy generator.
        """
        start, times = self._start(start), checks.times("t", t, self._discrete)
        size, d = checks.count("size", size), len(self.shape)
        checks.fits("the paths", max(times.size, 1) * size * d, "lower size, or use evolve()")
        jumps = size * float(times.max(initial=0)) * self._total_rate
        if jumps > MAX_JUMPS:
            raise ValueError(
                f"size = {size} paths to t = {times.max():g} would make {jumps:.1e} jumps, above "
                f"the limit of {MAX_JUMPS:.0e}; use evolve()"
            )
        try:
            rng = np.random.default_rng(rng)
        except (TypeError, ValueError) as error:
            raise type(error)(f"rng must be a seed >= 0 or a generator, got {rng!r}") from None
        if isinstance(start, tuple):
            states = [np.full(size, state) for state in start]
        elif isinstance(start, list):
            states = [rng.choice(len(law), size, p=law) for law in start]
        else:
            states = list(np.unravel_index(rng.choice(start.size, size, p=start.flat), self.shape))
        pairs = zip(self._axes, states, strict=True)
        paths = [_simulation.follow(axis, state, times.ravel(), rng) for axis, state in pairs]
        return np.stack(paths, axis=-1).reshape(*times.shape, size, *([d] if d > 1 else []))

    def _one_per_axis(self, name: str, value: Any) -> list[Any]:
        items = np.atleast_1d(np.asarray(value, dtype=object))
        if items.shape != (len(self.shape),):
            raise ValueError(
                f"{name} must be one integer for each axis of shape {self.shape}, "
                f"got {reprlib.repr(value)}"
            )
        return list(items)

    def _state(self, name: str, value: Any) -> tuple[int, ...]:
        state = tuple(checks.whole(name, item) for item in self._one_per_axis(name, value))
        if not all(0 <= i < n for i, n in zip(state, self.shape, strict=True)):
            raise IndexError(
                f"{name} must be a state, counted from 0, within shape {self.shape}, got {value}"
            )
        return state

    def _start(self, start: Any) -> Start:
        if isinstance(start, Chain):
            if start.shape != self.shape:
                raise ValueError(f"start must have shape {self.shape}, got {start}")
            checks.fits("the start", max(self.shape), "start from a state")
            return [axis.stationary() for axis in start._axes]
        given = checks.reals("start", start)
        if given.shape == self.shape and (given.size > 1 or given.any()):
            return checks.distribution("start", start)
        if given.ndim > 1 or given.size != len(self.shape):
            raise ValueError(
                f"start must be a state (one integer for each axis) or a distribution of shape "
                f"{self.shape}, got {reprlib.repr(start)} of shape {given.shape}"
            )
        return self._state("start", start)

    def _first_laws(self, start: tuple[int, ...] | list[Floats]) -> list[Floats]:
        """Return a start whose axes are independent as one array of shape (1, n) for each."""
        if isinstance(start, tuple):
            return [np.eye(1, n, state) for n, state in zip(self.shape, start, strict=True)]
        return [law[None] for law in start]

    def _evolve(self, start: Start, times: Floats, relative: bool = False) -> Floats:
        """Return the laws at these times, stacked along a leading axis."""
        if isinstance(start, np.ndarray) and start.ndim == 1:
            start = [start]
        method = _uniformisation if relative else _transient
        if not isinstance(start, np.ndarray):
            pairs = zip(self._axes, self._first_laws(start), strict=True)
            result, *others = (method.evolve(axis, law, times)[:, 0] for axis, law in pairs)
            for law in others:
                result = np.einsum("t...,ti->t...i", result, law)
            return result
        result = np.empty((len(times), *self.shape))
        law, now = start, 0.0
        for place in np.argsort(times):
            if not relative:  # uniformisation gains by going on from the last time; this does not
                law, now = start, 0.0
            for axis in reversed(self._axes):  # each pass moves the last axis to the front
                law = method.evolve(axis, law.reshape(-1, axis.n), times[[place]] - now)[0].T
            result[place], now = law.reshape(self.shape), times[place]
        return result
