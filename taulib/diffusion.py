"""The reflected diffusion of Section 6.4, on a grid."""

import numpy as np
from numpy.typing import ArrayLike

from . import _checks as checks
from . import _labels
from ._checks import Floats
from ._frozen import assign
from ._markov.grid import Grid, discretise
from ._markov.grid import Mesh as Mesh  # pickles of version 1.0.0 name it here
from ._markov.lattice import outer
from .chain import Chain, _set_lattice


class Diffusion(Chain):
    """Independent Brownian motions with drift, reflected at the faces of a box, on a grid.

    Each coordinate follows ``dX = drift dt + sqrt(variance) dB``. On the grid it is a birth-death
    chain, whose forward equation approximates the Fokker-Planck equation with no flux through the
    barriers. The generator is the Kronecker sum (6.7). :class:`Chain` has the other methods. They
    give the probabilities of the states, so divide by the grid's steps for a density.

    Each parameter but ``scheme`` is given once, or once for each axis.

    See :doc:`Section 6.4 </notebooks/06_4_diffusion#upwind>`.

    Parameters
    ----------
    n : int or sequence of int
        The number of grid points, from 1 to 1e12.
    drift : float or sequence of float
        The paper's mu, of either sign, in units of length per unit of time.
    variance : float or sequence of float
        The paper's sigma squared, which is positive, in units of length squared per unit of time.
    bounds : array_like, shape (2,) or (d, 2), default (0, 1)
        The barriers ``(lower, upper)``, with ``lower < upper``, or such a pair for each of the d
        axes.
    scheme : {"upwind", "fitted"}, default "upwind"
        ``"upwind"`` is the paper's scheme, with points on both barriers. It adds
        ``abs(drift) * step`` to the variance, so on a coarse grid its tails are much too fat: see
        the second example. That error only halves when the step does. ``"fitted"`` is the
        second-order Scharfetter-Gummel scheme on cell centres, whose stationary probabilities are
        exactly those of the cells. Prefer it, unless you are reproducing the paper.

    Raises
    ------
    ValueError
        If the rates of the jumps do not fit in float64.

    Notes
    -----
    A diffusion that serves as another's ``start`` is taken state by state. If other ``bounds`` or
    another ``scheme`` put its states at other points, that moves its law, and a ``UserWarning``
    says so. The last example keeps the law in place.

    Examples
    --------
    >>> from taulib import Diffusion
    >>> process = Diffusion(3, drift=-1, variance=2, bounds=(0, 2))
    >>> process.grid[0], 7 * process.stationary()
    (array([0., 1., 2.]), array([4., 2., 1.]))

    The share of the top 1%, where the coordinate is the logarithm of wealth. It is 10% for the
    process itself:

    >>> import numpy as np
    >>> from taulib import Diffusion, Wealth
    >>> for scheme in "upwind", "fitted":
    ...     process = Diffusion(100, -0.04, 0.04, bounds=(0, 20), scheme=scheme)
    ...     print(scheme, round(Wealth(process, payoff=np.exp).top_share(0.01), 2))
    upwind 0.15
    fitted 0.1

    To carry a law to another grid, give each point's probability to the nearest new point. This
    works for any ``n``, and moves no point within the new box by more than half a step:

    >>> import itertools
    >>> import numpy as np
    >>> from taulib import Diffusion, Wealth
    >>> old = Diffusion(200, -0.01, 0.02, bounds=(0, 4), scheme="fitted")
    >>> new = Diffusion(200, -0.01, 0.02, bounds=(-1, 4), scheme="fitted")
    >>> law = np.zeros(new.shape)
    >>> lower, upper = np.transpose(new.bounds)
    >>> for x, p in zip(itertools.product(*old.grid), old.stationary().flat):
    ...     law[new.state(np.clip(x, lower, upper))] += p
    ...
    >>> mean, _ = Wealth(new, weights=1).moments(start=law, t=0)
    >>> round(float(mean), 3), round(Wealth(old, weights=1).mean(), 3)
    (0.927, 0.925)
    """

    n: int | tuple[int, ...]
    drift: float | tuple[float, ...]
    variance: float | tuple[float, ...]
    bounds: tuple[float, float] | tuple[tuple[float, float], ...]
    scheme: str
    _taulib_lattice: Grid
    _taulib_parameters = ("n", "drift", "variance", "bounds", "scheme")
    _taulib_old_names = ("_axes", "_meshes")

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
        shared = box.ndim != 2  # one interval serves every axis
        pairs = [checks.interval("bounds", pair) for pair in ([bounds] if shared else box)]
        which_pair = 0 if shared else range(len(pairs))
        given = checks.per_axis(n=n, drift=drift, variance=variance, bounds=which_pair)
        sizes, drifts, variances, intervals = [], [], [], []
        for size, mu, sigma_squared, i in given:
            sizes.append(checks.count("n", size))
            drifts.append(checks.real("drift", mu))
            variances.append(checks.positive("variance", sigma_squared))
            intervals.append(pairs[i])
        labels = _labels.paired(
            n=_labels.of(n),
            drift=_labels.of(drift),
            variance=_labels.of(variance),
            bounds=[] if shared else _labels.of(bounds),
        )
        axes, meshes = [], []
        for parameters in zip(sizes, drifts, variances, intervals, strict=True):
            axis, mesh = discretise(*parameters, scheme)
            axes.append(axis)
            meshes.append(mesh)
        assign(self, scheme=scheme)
        grid = Grid(axes, meshes, labels)
        _set_lattice(self, grid, n=sizes, drift=drifts, variance=variances, bounds=intervals)

    @property
    def grid(self) -> tuple[Floats, ...]:
        """The coordinates of the states, as a tuple with one ascending array for each axis."""
        return self._taulib_lattice.points()

    def state(self, x: ArrayLike) -> int | tuple[int, ...]:
        """Return the state nearest to a point of the box.

        A ``start`` counts states, so this is the way to start from a position.

        See :doc:`Section 6.4 </notebooks/06_4_diffusion#upwind>`.

        Parameters
        ----------
        x : float or sequence of float
            One coordinate for each axis, in the units of ``bounds``.

        Returns
        -------
        int or tuple of int
            The index into :attr:`grid`, or one for each axis if there are several.

        Raises
        ------
        ValueError
            If the point lies outside the box by more than rounding.

        Examples
        --------
        >>> from taulib import Diffusion
        >>> Diffusion(101, drift=0, variance=1, bounds=(0, 10)).state(5.0)
        50
        """
        grid = self._taulib_lattice
        point = checks.reals("x", x)
        _labels.paired(model=grid.labels, x=_labels.of(x))
        if point.ndim > 1 or point.size != len(self.shape):
            raise checks.bad("x", f"be one number for each axis of shape {self.shape}", x)
        lower, upper = np.reshape(self.bounds, (-1, 2)).T
        slack = 4 * checks.rounding(x) * np.maximum(abs(lower), abs(upper))
        inside = (lower - slack <= point) & (point <= upper + slack)
        checks.require("x", point, inside.reshape(point.shape), f"lie within {self.bounds}")
        first, step = np.transpose([(mesh.first, mesh.step) for mesh in grid.meshes])
        nearest = np.rint((point - first) / step)
        state = np.clip(nearest, 0, np.subtract(self.shape, 1))
        return tuple(map(int, state)) if len(state) > 1 else int(state[0])

    def stationary_gradient(self, axis: int = 0) -> tuple[Floats, Floats]:
        """Return the derivatives of the stationary law in one axis's drift and variance.

        They are computed from ``d p[i] / d log(rho) = p[i] * (i - E[i])``, where rho is the rate up
        over the rate down. That form has no singularity at zero drift, and costs O(1) for each
        state.

        See :doc:`Section 6.5 </notebooks/06_5_wealth#derivatives>`.

        Parameters
        ----------
        axis : int, default 0
            The axis whose parameters change. A negative one counts from the end.

        Returns
        -------
        by_drift : ndarray
            The derivative (6.19), as an array of :attr:`~Chain.shape` that sums to 0.
        by_variance : ndarray
            The derivative (6.20), likewise.

        Raises
        ------
        IndexError
            If there is no such axis.

        Examples
        --------
        A little drift moves probability upwards:

        >>> from taulib import Diffusion
        >>> process = Diffusion(2, drift=0, variance=1)
        >>> by_drift, by_variance = process.stationary_gradient()
        >>> by_drift.round(12)
        array([-0.5,  0.5])
        """
        grid = self._taulib_lattice
        axis = checks.position("axis", axis, len(self.shape))
        grid.fits("the gradient", "use Wealth(..., weights).mean_gradient()")
        factors = [each.stationary() for each in grid.axes]
        factors[axis] *= grid.axes[axis].centred()
        by_log_ratio = outer(factors)
        mesh = grid.meshes[axis]
        return mesh.by_drift * by_log_ratio, mesh.by_variance * by_log_ratio
