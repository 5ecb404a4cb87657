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
from ._markov.grid import Grid
from ._markov.lattice import Lattice, outer
from ._markov.start import Start

SECONDS_PER_PASSAGE = 1e-4  # each is a closed form in high precision


class Chain(Frozen):
    """The methods that :class:`MM1K`, :class:`RandomWalk` and :class:`Diffusion` share.

    Each of those is a Markov chain with one or more independent axes. An axis is a birth-death
    chain: it moves one state up or down, at constant rates or probabilities, between two reflecting
    barriers. Construct one of the three, and not this class.

    States count from 0. A distribution, or *law*, is an array of :attr:`shape` that sums to 1.
    Below, N is the number of states. A ``start`` is one of:

    * a state: an integer, or one integer for each axis. It is an index and never a coordinate:
      :meth:`Diffusion.state` finds the one for a point;
    * a distribution;
    * another chain of the same shape, which stands for its stationary law. That law is taken
      state by state. So a diffusion on another grid gives a warning, and :class:`Diffusion` shows
      how to carry its law over.

    See :doc:`Section 6 </notebooks/06_0_markov_chains>`.

    Examples
    --------
    A queue in its steady state, one unit of time after its arrival rate has doubled:

    >>> from taulib import MM1K
    >>> before = MM1K(arrival=1, service=2, capacity=2)
    >>> after = MM1K(arrival=2, service=2, capacity=2)
    >>> after.evolve(start=before, t=1).round(3)
    array([0.362, 0.333, 0.304])
    """

    _taulib_lattice: Lattice
    _taulib_old_names: tuple[str, ...] = ("_axes",)

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of states along each axis, as a tuple."""
        return self._taulib_lattice.shape

    def matrix(self) -> "scipy.sparse.csr_array":
        """Return the generator, or for a random walk the transition matrix.

        These are the paper's Q, L and P.

        See :doc:`Section 6 </notebooks/06_0_markov_chains#chain-law>`.

        Returns
        -------
        scipy.sparse.csr_array, shape (N, N)
            Entry (i, j) is the rate or probability of a move from state i to state j. The N states
            are in the order of ``ravel()``, so the last axis varies fastest. Rows sum to 0 in a
            generator, and to 1 in a transition matrix.

        Raises
        ------
        ValueError
            If it could need more than 5e8 stored entries.

        Examples
        --------
        >>> from taulib import MM1K
        >>> MM1K(arrival=1, service=2, capacity=2).matrix().toarray()
        array([[-1.,  1.,  0.],
               [ 2., -3.,  1.],
               [ 0.,  2., -2.]])
        """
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
        """Return all the eigenvalues of :meth:`matrix`, from closed forms that cost O(1) each.

        They are real, because the chain obeys detailed balance. Those of a lattice are the sums of
        its axes' eigenvalues, or for a random walk the products.

        See :doc:`Section 6.1 </notebooks/06_1_queue#eq-6-3>`.

        Returns
        -------
        ndarray
            An array of :attr:`shape`, whose entry k belongs to ``eigenvector(k)``. The first is the
            stationary eigenvalue: 0, or for a random walk 1. On a chain with one axis they descend
            from there.

        Examples
        --------
        >>> from taulib import MM1K
        >>> MM1K(arrival=1, service=4, capacity=2).eigenvalues().round(12)
        array([ 0., -3., -7.])
        """
        lattice = self._taulib_lattice
        lattice.fits("the eigenvalues", "use second_eigenvalue()")
        combine = np.multiply if lattice.discrete else np.add
        factors = [axis.eigenvalues(np.arange(axis.n)) for axis in lattice.axes]
        return reduce(combine.outer, factors)

    def eigenvector(self, k: Any) -> Floats:
        """Return a left eigenvector of :meth:`matrix`, at a cost of O(N) for N states.

        These are the modes of a distribution. For unequal rates they are not orthogonal: the matrix
        is non-normal. So use :meth:`evolve`, and not a sum of modes, to move a law through time.

        See :doc:`Section 6.1 </notebooks/06_1_queue#eq-6-3>`.

        Parameters
        ----------
        k : int or sequence of int
            One index for each axis, into :meth:`eigenvalues`. A negative one counts from the end.
            Zero on every axis gives a multiple of the stationary law.

        Returns
        -------
        ndarray
            An array of :attr:`shape`, with unit 2-norm and the sign of (6.2) and (6.3).

        Raises
        ------
        IndexError
            If an index lies outside :attr:`shape`.

        Examples
        --------
        >>> import numpy as np
        >>> from taulib import MM1K
        >>> queue = MM1K(arrival=1, service=4, capacity=2)
        >>> mode = queue.eigenvector(1)
        >>> np.allclose(mode @ queue.matrix(), queue.eigenvalues()[1] * mode)
        True
        """
        lattice = self._taulib_lattice
        pairs = zip(lattice.axes, lattice.one_per_axis("k", k), strict=True)
        chosen = [(axis, checks.position("k", index, axis.n)) for axis, index in pairs]
        lattice.fits("the eigenvector", "use eigenvector(k) on one axis at a time")
        return outer([axis.eigenvector(index) for axis, index in chosen])

    def second_eigenvalue(self) -> float:
        """Return the largest eigenvalue after the stationary one, at a cost of O(1) for each axis.

        Its distance from the stationary eigenvalue is the *spectral gap*, which sets the final rate
        of convergence (Remark 6.2 and (6.15)).

        See :doc:`Section 6.1 </notebooks/06_1_queue#rem-6-2>`.

        Returns
        -------
        float
            A negative rate, per unit of time. For a random walk it is a factor per step, below 1,
            and the second largest eigenvalue in modulus too.

        Raises
        ------
        ValueError
            If the chain has only one state.

        Examples
        --------
        >>> from taulib import MM1K
        >>> queue = MM1K(arrival=1, service=4, capacity=2)
        >>> round(queue.second_eigenvalue(), 12)
        -3.0
        """
        moving = [axis for axis in self._taulib_lattice.axes if axis.n > 1]
        if not moving:
            raise ValueError(f"{self} has one state, so it has no second eigenvalue")
        return max(float(axis.eigenvalues(np.array([1]))[0]) for axis in moving)

    def stationary(self) -> Floats:
        """Return the stationary distribution, which is geometric along each axis.

        It costs O(1) for each state. Even the smallest entries are right to 1e-12 of themselves,
        until they underflow.

        See :doc:`Section 6 </notebooks/06_0_markov_chains#chain-modes>`.

        Returns
        -------
        ndarray
            The probabilities, as an array of :attr:`shape`.

        Raises
        ------
        ValueError
            If there are more than 5e8 states.

        Examples
        --------
        >>> from taulib import MM1K
        >>> 15 * MM1K(arrival=1, service=2, capacity=3).stationary()
        array([8., 4., 2., 1.])
        """
        lattice = self._taulib_lattice
        lattice.fits("the stationary law", "use mean_length(), Wealth.mean() or one axis")
        return outer([axis.stationary() for axis in lattice.axes])

    def evolve(self, start: Any, t: ArrayLike, *, relative: bool = False) -> Floats:
        """Return the distribution at a later time: the solution of the forward equation.

        The cost is O(N log N) for N states, whatever ``t`` is. Each entry is within 1e-13 of the
        truth and is never negative. That error is absolute: a probability of 1e-30 has no correct
        digits, unless ``relative`` is set.

        See :doc:`Section 6.1 </notebooks/06_1_queue#transition-law>` and
        :doc:`Appendix C </notebooks/c_numerics#images>`.

        Parameters
        ----------
        start : int, array_like or Chain
            The index of a state (one for each axis), a distribution over the states, or a chain
            whose stationary law is the start. A :class:`Diffusion` on another grid gives a warning.
        t : float or sequence of float
            One time or several, in any order, and none negative. A random walk counts whole steps.
            Other chains use the unit of time of their rates.
        relative : bool, default False
            Make every entry right to 1e-10 of itself, by uniformisation. This costs one pass over
            the states for each expected jump, and warns if that will take long.

        Returns
        -------
        ndarray
            The law, as an array of :attr:`shape`. A sequence of times adds a leading axis, in the
            order given.

        Raises
        ------
        IndexError
            If ``start`` is a state outside :attr:`shape`.
        ValueError
            If ``start`` is an array of probabilities that do not sum to 1, or ``relative=True``
            would need more than 1e11 updates of a state.

        Examples
        --------
        >>> from taulib import RandomWalk
        >>> walk = RandomWalk(3, p=0.5, q=0.25)
        >>> walk.evolve(start=0, t=[1, 2]).round(12)
        array([[0.5  , 0.5  , 0.   ],
               [0.375, 0.375, 0.25 ]])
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

        The distance is total variation, half the 1-norm. It never increases, so bisection finds the
        time, for the cost of about 60 calls of :meth:`evolve`. This is the time from the given
        start, and not from the worst one.

        See :doc:`Section 6.2 </notebooks/06_2_random_walk#cutoff>`.

        Parameters
        ----------
        start : int, array_like or Chain
            The index of a state (one for each axis), a distribution over the states, or a chain
            whose stationary law is the start. A :class:`Diffusion` on another grid gives a warning.
        tol : float, default 0.25
            The distance to reach, from 1e-12 to 1.

        Returns
        -------
        float or int
            The time, which is 0 if the start is near enough, and infinite if it exceeds about
            1e307. A random walk returns a whole number of steps.

        Examples
        --------
        >>> from taulib import RandomWalk
        >>> RandomWalk(10, p=0.5, q=0.25).mixing_time(start=0)
        29
        """
        lattice = self._taulib_lattice
        tol = checks.real("tol", tol)
        if not mixing.SMALLEST_TOL <= tol <= 1:
            raise ValueError(f"tol must be from {mixing.SMALLEST_TOL} to 1, got {tol}")
        lattice.fits("the distance to the stationary law", "use second_eigenvalue()")
        return mixing.time(lattice, _read_start(self, start), tol)

    def hitting_time(self, start: Any, target: int) -> float:
        """Return the mean first passage time to a state, on a chain with one axis.

        It comes from a closed form, at a cost of O(1) for each state in which the chain may start.

        See :doc:`Section 6.2 </notebooks/06_2_random_walk#cutoff>`.

        Parameters
        ----------
        start : int, array_like or Chain
            The index of a state (one for each axis), a distribution over the states, or a chain
            whose stationary law is the start. A :class:`Diffusion` on another grid gives a warning.
        target : int
            The index of the state to reach.

        Returns
        -------
        float
            The mean time, or for a random walk the mean number of steps. It is 0 from the target
            itself, and infinite if it exceeds the range of float64.

        Raises
        ------
        IndexError
            If ``start`` or ``target`` is a state outside :attr:`shape`.
        ValueError
            If the chain has more than one axis.

        Examples
        --------
        The mean time for an empty queue to fill:

        >>> from taulib import MM1K
        >>> queue = MM1K(arrival=1, service=2, capacity=3)
        >>> round(queue.hitting_time(start=0, target=3), 12)
        11.0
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
        """Return the states of independent sample paths at the given times.

        The paths follow the jumps and use no eigenvalue, so they check the spectral results
        independently. The cost is proportional to the number of jumps.

        See :doc:`Section 6.2 </notebooks/06_2_random_walk#rem-6-4>`.

        Parameters
        ----------
        start : int, array_like or Chain
            The index of a state (one for each axis), a distribution over the states, or a chain
            whose stationary law is the start. A :class:`Diffusion` on another grid gives a warning.
            Each path draws its own first state.
        t : float or sequence of float
            One time or several, in any order, and none negative. A random walk counts whole steps.
            Every time looks at the same paths.
        size : int, default 1
            The number of paths, at least 1.
        rng : int or numpy.random.Generator, optional
            A seed or a generator. By default each call differs.

        Returns
        -------
        ndarray of int
            The indices of the states, with shape ``(size,)``. A sequence of times adds a leading
            axis, and a lattice with d > 1 axes adds a trailing one of length d.

        Raises
        ------
        ValueError
            If the paths would make more than 1e10 jumps on average.

        Examples
        --------
        >>> from taulib import RandomWalk
        >>> walk = RandomWalk([4, 5], p=0.3, q=0.2)
        >>> states = walk.simulate((1, 2), t=[0, 5, 10], size=100, rng=1)
        >>> states.shape
        (3, 100, 2)
        >>> states[0, 0]  # the first path, at t = 0
        array([1, 2])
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
    if isinstance(lattice, Grid) and isinstance(other, Grid):
        lattice.warn_if_moved(other)
    return Start(lattice.shape, factors=[axis.stationary() for axis in other.axes])
