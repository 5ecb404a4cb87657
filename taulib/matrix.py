"""The matrix that the paper is about."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import mpmath
import numpy as np
import scipy
from numpy.typing import ArrayLike

from . import _checks as checks
from . import _labels
from ._cache import cached_property
from ._checks import Floats
from ._frozen import Frozen, assign
from ._tau import precise
from ._tau.spectrum import Spectrum
from ._tau.transform import DENSE, SECONDS_PER_ENTRY, Dense, Fast, by_columns, factors

MAX_PREC = 100_000


class TauMatrix(Frozen):
    r"""The generator :math:`T_{n,\varepsilon,\varphi}` of a tau algebra.

    It has ones beside the diagonal, and the diagonal is ``eps, 0, ..., 0, phi``. Eigenpairs come
    from the scalar equations of Section 4, and the matrix is never stored.

    Parameters
    ----------
    n
        The size, from 1 to 1e12. For ``n = 1`` the matrix is ``[[eps + phi]]``.
    eps, phi
        The first and last diagonal entries: any real numbers.

    Examples
    --------
    >>> T = TauMatrix(4, eps=3, phi=0.5)
    >>> w, V = T.eigh()
    >>> bool(abs(T @ V - V * w).max() < 1e-14)
    True
    """

    n: int
    eps: float | Fraction
    phi: float | Fraction
    _taulib_parameters = ("n", "eps", "phi")
    dtype = np.dtype(float)
    ndim = 2

    def __init__(self, n: int, eps: float | Fraction, phi: float | Fraction) -> None:
        assign(
            self, n=checks.count("n", n), eps=checks.exact("eps", eps), phi=checks.exact("phi", phi)
        )
        if self.n == 1 and math.isinf(float(self.eps) + float(self.phi)):
            raise ValueError(f"eps + phi must fit in float64 when n = 1, got {eps} + {phi}")

    @property
    def shape(self) -> tuple[int, int]:
        """The pair ``(n, n)``."""
        return self.n, self.n

    def trace(self, offset: int = 0) -> np.float64:
        """Return the sum of the diagonal, or of the one that lies ``offset`` places above it."""
        distance = abs(checks.whole("offset", offset))
        if distance == 0:
            return np.float64(float(self.eps) + float(self.phi))
        return np.float64(self.n - 1 if distance == 1 else 0)

    def toarray(self) -> Floats:
        """Return the dense matrix."""
        checks.fits("the dense matrix", self.n**2, "use tosparse() or T @ x")
        return self.tosparse().toarray()

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        if dtype is not None and np.dtype(dtype).kind == "O":  # it is one element of such an array
            return np.fromiter([self], object).reshape(())
        if copy is False:
            raise ValueError("a TauMatrix stores no array, so it cannot be viewed without a copy")
        return np.asarray(self.toarray(), dtype)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        """Let NumPy see the dense matrix, except in ``x @ T``, which needs none."""
        if ufunc is np.matmul and inputs[0] is not self and not options:
            return self.__rmatmul__(inputs[0])
        written_to = inputs[:1] if method == "at" else options.get("out", ())
        if any(x is self for x in written_to) or options.get("where") is self:
            return NotImplemented
        dense = (self.toarray() if x is self else x for x in inputs)
        return getattr(ufunc, method)(*dense, **options)

    def tosparse(self) -> "scipy.sparse.csr_array":
        """Return the matrix in compressed sparse row format."""
        checks.fits("the sparse matrix", 2 * self.n, "eigenvalues(index) needs no matrix")
        diagonal, ones = np.zeros(self.n), np.ones(self.n - 1)
        diagonal[0] += float(self.eps)
        diagonal[-1] += float(self.phi)
        return scipy.sparse.diags_array([ones, diagonal, ones], offsets=[-1, 0, 1], format="csr")

    def matvec(self, x: ArrayLike) -> np.ndarray:
        """Return ``T @ x`` for a vector or matrix, as SciPy's ``aslinearoperator`` expects."""
        _labels.in_time("x", x)
        x = checks.complexes("x", x)
        if x.ndim not in (1, 2) or len(x) != self.n:
            raise ValueError(f"x must be a vector or matrix of {self.n} rows, got shape {x.shape}")
        product = np.zeros_like(x)
        product[1:] = x[:-1]
        product[:-1] += x[1:]
        product[0] += float(self.eps) * x[0]
        product[-1] += float(self.phi) * x[-1]
        return product

    __matmul__ = rmatvec = matvec

    def __rmatmul__(self, x: ArrayLike) -> np.ndarray:
        rows = checks.plain("x", x)
        _labels.in_time("x", x, rows.ndim - 1)
        return self.matvec(rows.T).T

    def eigenvalues(self, index: Any = None) -> Any:
        """Return eigenvalues, which are numbered in ascending order, at a cost of O(1) each.

        Each is within ``1e-14 * (2 + max(|eps|, |phi|))`` of the true one. That error is absolute,
        so an eigenvalue near zero has fewer correct digits.

        Parameters
        ----------
        index
            An integer, a slice or a sequence of integers, negative as in Python. The result is
            that of ``T.eigenvalues()[index]``, but only those eigenvalues are computed.

        Examples
        --------
        >>> float(TauMatrix(1e12, eps=4, phi=0).eigenvalues(-1))
        4.25
        """
        chosen = checks.positions("index", index, self.n, 1, "use eigenvalues(index) for a few")
        values = self._taulib_spectrum.values(chosen.ravel())
        return values.reshape(chosen.shape)[()]  # [()] turns an array with no axes into a number

    def eigh(self, index: Any = None) -> tuple[Any, Floats]:
        """Return ``(w, V)`` with ``T @ V = V * w``, at a cost of O(n) for each column.

        The columns have unit length, and ``V[0] >= 0``. ``index`` selects as in
        :meth:`eigenvalues`, so one integer gives a number and a vector.
        """
        advice = "use eigh(index) for a few vectors, or eigenvalues(index) for none"
        chosen = checks.positions("index", index, self.n, self.n, advice)
        values, rows = self._taulib_spectrum.pairs(chosen.ravel())
        vectors = rows.reshape(*chosen.shape, self.n).T
        return values.reshape(chosen.shape)[()], vectors

    def outliers(self) -> tuple[Floats, Floats]:
        """Return ``(w, V)`` for the eigenvalues outside [-2, 2]: none, one or two.

        An eigenvalue that equals 2 or -2, or rounds to it, is not included.

        Examples
        --------
        >>> TauMatrix(50, eps=4, phi=-2).outliers()[0]
        array([-2.5 ,  4.25])
        """
        extreme = np.unique(np.clip([0, 1, self.n - 2, self.n - 1], 0, self.n - 1))
        outside = np.abs(self._taulib_spectrum.values(extreme)) > 2
        return self.eigh(extreme[outside])

    def transform(self, x: ArrayLike, axis: int = 0) -> np.ndarray:
        """Return ``V.T @ x`` along an axis of real or complex data, for the V of :meth:`eigh`.

        This and the next two methods cost O(n log n) time and O(n) memory for each vector. They
        agree with that V to 1e-13 of the vector's length. The first call makes a plan, which the
        matrix keeps for the next: about 240 n bytes, or V itself up to ``n = 200``.

        Examples
        --------
        >>> T = TauMatrix(4, eps=1, phi=1)  # the cosine transform, with the constant last
        >>> T.transform([3, 3, 3, 3]).round(12) + 0
        array([0., 0., 0., 6.])
        """
        return _along(self, "x", x, axis, lambda V, x: by_columns(V.analyse, x))

    def inverse_transform(self, c: ArrayLike, axis: int = 0) -> np.ndarray:
        """Return ``V @ c`` along an axis: the vector whose :meth:`transform` is ``c``."""
        return _along(self, "c", c, axis, lambda V, c: by_columns(V.synthesise, c))

    def apply(self, f: Callable[[Floats], ArrayLike], x: ArrayLike, axis: int = 0) -> np.ndarray:
        """Return ``f(T) @ x`` along an axis, which is ``V @ (f(w) * (V.T @ x))``.

        ``f`` maps the array ``w`` of all eigenvalues to finite numbers, real or complex. Near a
        pole it magnifies their rounding. The eigenvalue of a singular matrix is exactly 0 here.

        Examples
        --------
        Solve ``(4 I - T) y = x``:

        >>> TauMatrix(3, eps=1, phi=1).apply(lambda w: 1 / (4 - w), [2, 2, 2]).round(12)
        array([1., 1., 1.])
        """
        if not callable(f):
            raise checks.bad("f", "be a function of the eigenvalues", f, TypeError)

        def work(V: Dense | Fast, x: np.ndarray) -> np.ndarray:
            coefficients = factors(f, V.values) * by_columns(V.analyse, x)
            return by_columns(V.synthesise, coefficients)

        return _along(self, "x", x, axis, work)

    def eigenpair_mp(self, index: int, prec: int = 1024) -> tuple[mpmath.mpf, mpmath.matrix]:
        """Return one eigenvalue and its unit vector to ``prec`` bits, in O(n) operations.

        A ``Fraction`` parameter is exact, and a float stands for its binary value: write
        ``Fraction(8, 5)``, not ``1.6``. mpmath's own precision is neither used nor changed, so
        do any further arithmetic inside ``mpmath.workprec(prec)``.

        Examples
        --------
        >>> value, vector = TauMatrix(8, Fraction(8, 5), Fraction(5, 8)).eigenpair_mp(-1)
        >>> mpmath.nstr(value, 300)
        '2.225'
        """
        index = checks.position("index", index, self.n)
        prec = checks.count("prec", prec, most=MAX_PREC)
        checks.fits("the eigenvector", self.n, "use eigenvalues(index)")
        checks.announce("eigenpair_mp", precise.seconds(self.n, prec), "eigh(index) has 53 bits")
        return precise.eigenpair(self.n, Fraction(self.eps), Fraction(self.phi), index, prec)

    @cached_property
    def _taulib_spectrum(self) -> Spectrum:
        return Spectrum(self.n, float(self.eps), float(self.phi))

    @cached_property
    def _taulib_plan(self) -> Dense | Fast:
        """The quicker form of V. Once it is made it is only read, so threads can share it."""
        V = Dense(self._taulib_spectrum) if self.n <= DENSE else Fast(self._taulib_spectrum)
        singular = precise.determinant_at_zero(self.n, Fraction(self.eps), Fraction(self.phi)) == 0
        if singular:
            V.values[np.argmin(np.abs(V.values))] = 0
        return V


def _along(T: TauMatrix, name: str, data: Any, axis: int, work: Callable[..., Any]) -> np.ndarray:
    """Return ``work(V, columns)`` for the vectors along an axis of the argument ``name``."""
    x = checks.complexes(name, data)
    if x.ndim == 0:
        raise ValueError(f"{name} must be an array with {T.n} entries along an axis, got {data}")
    axis = checks.position("axis", axis, x.ndim)
    if x.shape[axis] != T.n:
        raise ValueError(f"{name} must have {T.n} entries along axis {axis}, got shape {x.shape}")
    _labels.in_time(name, data, axis)
    checks.announce("the transform", x.size * SECONDS_PER_ENTRY, "eigh(index) gives one mode")
    V = T._taulib_plan
    x = x.swapaxes(axis, 0)
    with np.errstate(all="ignore"):
        result = work(V, x.reshape(T.n, -1))
    if not np.isfinite(result).all():
        raise ValueError(f"the result leaves the range of float64; rescale {name}")
    return result.reshape(x.shape).swapaxes(0, axis)
