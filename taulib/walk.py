"""The random walks of Sections 6.2 and 6.3."""

from numpy.typing import ArrayLike

from . import _checks as checks
from . import _labels
from ._markov.axis import Axis
from ._markov.lattice import Lattice
from .chain import Chain, _set_lattice


class RandomWalk(Chain):
    """A random walk in discrete time, on a line or a lattice with reflecting barriers.

    Each axis steps up with probability ``p``, down with probability ``q``, and otherwise stays. A
    step past a barrier is blocked. One axis has the transition matrix (6.4). On a lattice all axes
    try a step at once, independently, so the matrix is their Kronecker product. :class:`Chain` has
    the methods.

    Each parameter is one value for each axis, or a scalar that serves every axis.

    See :doc:`Section 6.2 </notebooks/06_2_random_walk>` and
    :doc:`Section 6.3 </notebooks/06_3_lattice_walk>`.

    Parameters
    ----------
    n : int or sequence of int
        The number of states, from 1 to 1e12.
    p, q : float or sequence of float
        The positive probabilities of a step up and a step down, with ``p + q <= 1``.

    Examples
    --------
    >>> from taulib import RandomWalk
    >>> 7 * RandomWalk(3, p=0.5, q=0.25).stationary()
    array([1., 2., 4.])
    >>> RandomWalk([4, 5], p=0.3, q=[0.2, 0.6]).shape
    (4, 5)
    """

    n: int | tuple[int, ...]
    p: float | tuple[float, ...]
    q: float | tuple[float, ...]
    _taulib_parameters = ("n", "p", "q")

    def __init__(self, n: ArrayLike, p: ArrayLike, q: ArrayLike) -> None:
        rounding = max(checks.rounding(p), checks.rounding(q))
        labels = _labels.paired(n=_labels.of(n), p=_labels.of(p), q=_labels.of(q))
        axes = []
        for size, up, down in checks.per_axis(n=n, p=p, q=q):
            up, down = checks.positive("p", up), checks.positive("q", down)
            if up + down > 1 + 2 * rounding:
                raise ValueError(f"p + q must be at most 1, got p = {up} and q = {down}")
            if up + down > 1 + 2 * checks.ROUNDING:  # shorter floats that were meant to sum to 1
                up, down = up / (up + down), down / (up + down)
            axes.append(Axis.from_rates(checks.count("n", size), up, down, discrete=True))
        _set_lattice(
            self,
            Lattice(axes, labels),
            n=[axis.n for axis in axes],
            p=[axis.up for axis in axes],
            q=[axis.down for axis in axes],
        )
