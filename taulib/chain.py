"""What the queue, the walk and the diffusion share: independent birth-death axes."""

import math
from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from . import _checks as checks
from . import _labels
from ._checks import Floats, Ints
from ._frozen import Frozen, assign
from ._markov import mixing, simulation, transient, weighted
from ._markov.lattice import Lattice, outer
from ._markov.start import Start

SECONDS_PER_PASSAGE = 1e-4  # each is a closed form in high precision


class Chain(Frozen):
    """The methods that :class:`MM1K`, :class:`RandomWalk` and :class:`Diffusion` have in common.

    States count from 0, and a distribution is an array of :attr:`shape`. A ``start`` is one of:

    * a state: an integer, or one integer for each axis. It is an index and never a coordinate:
      :meth:`Diffusion.state` finds the one for a point;
    * a distribution;
    * another chain of the same shape, which stands for its stationary law.
    """

    _taulib_lattice: Lattice
    _taulib_old_names: tuple[str, ...] = ("_axes",)

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of states along each axis."""
        return self._taulib_lattice.shape

    def matrix(self) -> "scipy.sparse.csr_array":
        """Return the sparse Q, P or L of the paper. A row is the state left, in C order."""
        lattice = self._taulib_lattice
        moving = sum(n > 1 for n in self.shape)
        entries_per_row = 3**moving if lattice.discrete else 2 * moving + 1
        advice = "second_eigenvalue() and evolve() need no matrix"
        checks.fits("the matrix", entries_per_row * lattice.size, advice)
        matrices = [axis.matrix() for axis in lattice.axes]
        if lattice.discrete:
            return reduce(lambda a, b: scipy.sparse.kron(a, b, format="csr"), matrices)
        return reduce(lambda a, b: scipy.sparse.kronsum(b, a, format="csr"), matrices)

    def eigenvalues(self) -> Floats:
        """Return an array of :attr:`shape`, whose entry k is the paper's k-th eigenvalue."""
        lattice = self._taulib_lattice
        lattice.fits("the eigenvalues", "use second_eigenvalue()")
        combine = np.multiply if lattice.discrete else np.add
        factors = [axis.eigenvalues(np.arange(axis.n)) for axis in lattice.axes]
        return reduce(combine.outer, factors)

    def eigenvector(self, k: Any) -> Floats:
        """Return the k-th eigenvector of the transposed matrix, with the paper's sign.

        ``k`` is one integer for each axis. The result has :attr:`shape` and unit 2-norm.
        """
        lattice = self._taulib_lattice
        pairs = zip(lattice.axes, lattice.one_per_axis("k", k), strict=True)
        chosen = [(axis, checks.position("k", index, axis.n)) for axis, index in pairs]
        lattice.fits("the eigenvector", "use eigenvector(k) on one axis at a time")
        return outer([axis.eigenvector(index) for axis, index in chosen])

    def second_eigenvalue(self) -> float:
        """Return the largest eigenvalue after the stationary one, as in Remark 6.2 and (6.15).

        For a random walk it is the second largest in modulus too.
        """
        moving = [axis for axis in self._taulib_lattice.axes if axis.n > 1]
        if not moving:
            raise ValueError(f"{self} has one state, so it has no second eigenvalue")
        return max(float(axis.eigenvalues(np.array([1]))[0]) for axis in moving)

    def stationary(self) -> Floats:
        """Return the stationary distribution. Even its smallest entries are relatively accurate."""
        lattice = self._taulib_lattice
        lattice.fits("the stationary law", "use mean_length(), Wealth.mean() or one axis")
        return outer([axis.stationary() for axis in lattice.axes])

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
            over the states for each expected jump, and warns if that will take long.
        """
        lattice = self._taulib_lattice
        times = checks.times("t", t, lattice.discrete)
        lattice.fits("the result", "ask for fewer times, or use simulate()", times.shape)
        start = _read_start(self, start)
        if relative:
            laws = weighted.exactly(lattice, start, times.ravel())
        else:
            states = sum(self.shape) if start.independent else lattice.size
            seconds = times.size * states * transient.SECONDS_PER_STATE
            checks.announce("evolve", seconds, "ask for fewer times")
            laws = lattice.evolve(start, times.ravel())
        return laws.reshape(times.shape + self.shape)

    def mixing_time(self, start: Any, tol: float = 0.25) -> float:
        """Return the first time at which the law is within ``tol`` of the stationary one.

        The distance is total variation, half the 1-norm. It never increases, so bisection finds
        the time. ``tol`` runs from 1e-12 to 1. A random walk returns a whole number of steps.
        """
        lattice = self._taulib_lattice
        tol = checks.real("tol", tol)
        if not mixing.SMALLEST_TOL <= tol <= 1:
            raise ValueError(f"tol must be from {mixing.SMALLEST_TOL} to 1, got {tol}")
        lattice.fits("the distance to the stationary law", "use second_eigenvalue()")
        return mixing.time(lattice, _read_start(self, start), tol)

    def hitting_time(self, start: Any, target: int) -> float:
        """Return the mean time to first reach the state ``target``, on a chain with one axis.

        It is 0 from the target itself, and infinite if it exceeds the range of float64.
        """
        lattice = self._taulib_lattice
        if len(self.shape) > 1:
            raise ValueError(f"hitting_time needs a chain with one axis, got shape {self.shape}")
        start = _read_start(self, start)
        (axis,) = lattice.axes
        (target,) = lattice.state("target", target)
        if start.state is not None:
            return axis.hitting_time(start.state[0], target)
        (law,) = start.rows(0)
        seconds = np.count_nonzero(law) * SECONDS_PER_PASSAGE
        checks.announce("the hitting time from a distribution", seconds, "from a state it is O(1)")
        return sum(float(law[i]) * axis.hitting_time(int(i), target) for i in np.flatnonzero(law))

    def simulate(self, start: Any, t: ArrayLike, size: int = 1, rng: Any = None) -> Ints:
        """Return the states of ``size`` independent paths at the time or times ``t``.

        The paths follow the jumps, so they check the spectral results independently. The result
        has shape ``(size,)``. A sequence of times adds a leading axis, and a lattice adds a
        trailing one for the coordinates. ``rng`` is a seed or a NumPy generator.
        """
        lattice = self._taulib_lattice
        start = _read_start(self, start)
        times = checks.times("t", t, lattice.discrete)
        size = checks.count("size", size)
        paths = simulation.paths(lattice, start, times.ravel(), size, rng)
        state_shape = (len(self.shape),) if len(self.shape) > 1 else ()
        return paths.reshape(*times.shape, size, *state_shape)


def _set_lattice(chain: Chain, lattice: Lattice, **parameters: Sequence[Any]) -> None:
    """Finish a chain's construction. Each parameter comes as one value for each axis."""
    if len(lattice.axes) == 1:
        attributes = {name: values[0] for name, values in parameters.items()}
    else:
        attributes = {name: tuple(values) for name, values in parameters.items()}
    assign(chain, _taulib_lattice=lattice, **attributes)
    if not math.isfinite(4 * lattice.rate):
        raise ValueError(f"the jump rates of {chain} must fit in float64; rescale time")


def _read_start(chain: Chain, start: Any) -> Start:
    """Read a state, a distribution, or another chain that stands for its stationary law."""
    lattice = chain._taulib_lattice
    if not isinstance(start, Chain):
        return lattice.start(start)
    other = start._taulib_lattice
    if other.shape != lattice.shape:
        raise ValueError(f"start must have shape {lattice.shape}, got {start}")
    _labels.paired(model=lattice.labels, start=other.labels)
    checks.fits("the start", max(lattice.shape), "start from a state")
    return Start(lattice.shape, factors=[axis.stationary() for axis in other.axes])
