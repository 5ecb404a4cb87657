"""The matrix that the paper is about."""

import math
from fractions import Fraction
from typing import Any

import mpmath
import numpy as np
import scipy
from numpy.typing import ArrayLike

from . import _checks as checks
from . import _precise
from ._checks import Floats, Ints
from ._frozen import Frozen
from ._spectrum import Spectrum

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
    _parameters = ("n", "eps", "phi")
    dtype = np.dtype(float)
    __array_ufunc__ = None  # so that NumPy leaves x @ T to __rmatmul__

    def __init__(self, n: int, eps: float | Fraction, phi: float | Fraction) -> None:
        self._set(n=checks.count("n", n), eps=checks.exact("eps", eps))
        self._set(phi=checks.exact("phi", phi))
        if self.n == 1 and math.isinf(float(self.eps) + float(self.phi)):
            raise ValueError(f"eps + phi must fit in float64 when n = 1, got {eps} + {phi}")

    @property
    def shape(self) -> tuple[int, int]:
        """The pair ``(n, n)``."""
        return self.n, self.n

    def toarray(self) -> Floats:
        """Return the dense matrix."""
        checks.fits("the dense matrix", self.n**2, "use tosparse() or T @ x")
        return self.tosparse().toarray()

    def tosparse(self) -> "scipy.sparse.csr_array":
        """Return the matrix in compressed sparse row format."""
        checks.fits("the sparse matrix", 2 * self.n, "eigenvalues(index) needs no matrix")
        diagonal, ones = np.zeros(self.n), np.ones(self.n - 1)
        diagonal[0] += float(self.eps)
        diagonal[-1] += float(self.phi)
        return scipy.sparse.diags_array([ones, diagonal, ones], offsets=[-1, 0, 1], format="csr")

    def matvec(self, x: ArrayLike) -> np.ndarray:
        """Return ``T @ x`` for a vector or matrix, as SciPy's ``aslinearoperator`` expects."""
        if isinstance(x, np.ndarray | list | tuple) and np.iscomplexobj(x):
            return self.matvec(np.real(x)) + 1j * self.matvec(np.imag(x))
        x = checks.reals("x", x)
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
        return self.matvec(np.transpose(x)).T

    def eigenvalues(self, index: Any = None) -> Any:
        """Return eigenvalues, which are numbered in ascending order, at a cost of O(1) each.

        Each is within ``1e-14 * (2 + max(|eps|, |phi|))`` of the true one.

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
        return self._values(chosen.ravel()).reshape(chosen.shape)[()]

    def eigh(self, index: Any = None) -> tuple[Any, Floats]:
        """Return ``(w, V)`` with ``T @ V = V * w``, at a cost of O(n) for each column.

        The columns have unit length, and ``V[0] >= 0``. ``index`` selects as in
        :meth:`eigenvalues`, so one integer gives a number and a vector.
        """
        advice = "use eigh(index) for a few vectors, or eigenvalues(index) for none"
        chosen = checks.positions("index", index, self.n, self.n, advice)
        flat = chosen.ravel()
        rows = np.ones((len(flat), 1)) if self.n == 1 else self._spectrum().vectors(flat)
        return self._values(flat).reshape(chosen.shape)[()], rows.reshape(*chosen.shape, self.n).T

    def outliers(self) -> tuple[Floats, Floats]:
        """Return ``(w, V)`` for the eigenvalues outside [-2, 2]: none, one or two.

        An eigenvalue that equals 2 or -2, or rounds to it, is not included.

        Examples
        --------
        >>> TauMatrix(50, eps=4, phi=-2).outliers()[0]
        array([-2.5 ,  4.25])
        """
        extreme = np.unique(np.clip([0, 1, self.n - 2, self.n - 1], 0, self.n - 1))
        return self.eigh(extreme[np.abs(self._values(extreme)) > 2])

    def eigenpair_mp(self, index: int, prec: int = 1024) -> tuple[mpmath.mpf, mpmath.matrix]:
        """Return one eigenvalue and its unit vector to ``prec`` bits, in O(n) operations.

        A ``Fraction`` parameter is exact, and a float stands for its binary value: write
        ``Fraction(8, 5)``, not ``1.6``. mpmath's own precision is left as it was, so do any
        further arithmetic inside ``mpmath.workprec(prec)``.

        Examples
        --------
        >>> value, vector = TauMatrix(8, Fraction(8, 5), Fraction(5, 8)).eigenpair_mp(-1)
        >>> mpmath.nstr(value, 300)
        '2.225'
        """
        index = checks.position("index", index, self.n)
        prec = checks.count("prec", prec, most=MAX_PREC)
        checks.fits("the eigenvector", self.n, "use eigenvalues(index)")
        return _precise.eigenpair(self.n, Fraction(self.eps), Fraction(self.phi), index, prec)

    def _spectrum(self) -> Spectrum:
        return Spectrum(self.n, float(self.eps), float(self.phi))

    def _values(self, index: Ints) -> Floats:
        if self.n == 1:
            return np.full(len(index), float(self.eps) + float(self.phi))
        return self._spectrum().values(index)
