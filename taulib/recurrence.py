"""Scalar linear difference equations with constant coefficients, as in Appendix A."""

from functools import cached_property

import numpy as np
import scipy
from numpy.typing import ArrayLike

from . import _checks as checks
from ._checks import Floats
from ._frozen import Frozen
from .linear_system import LinearSystem, in_range


class Recurrence(Frozen):
    """The equation ``y[t] = c[0] y[t-1] + ... + c[p-1] y[t-p] + w[t]``.

    Repeated roots need no special care. To run it from given initial values, pass
    :meth:`companion` to :class:`LinearSystem`.

    Parameters
    ----------
    coefficients
        The numbers ``c[0], ..., c[p-1]``.

    Examples
    --------
    >>> fibonacci = Recurrence([1, 1])
    >>> fibonacci.impulse_response(7), fibonacci.stability()
    (array([ 1.,  1.,  2.,  3.,  5.,  8., 13.]), 'saddle')
    """

    coefficients: Floats
    _parameters = ("coefficients",)

    def __init__(self, coefficients: ArrayLike) -> None:
        given = np.atleast_1d(checks.reals("coefficients", coefficients))
        if given.ndim > 1 or given.size == 0:
            raise ValueError(f"coefficients must be a non-empty vector, got shape {given.shape}")
        self._set(coefficients=given)

    def companion(self) -> Floats:
        """Return the matrix that takes ``(y[t-1], ..., y[t-p])`` one step on."""
        checks.fits("the companion matrix", len(self.coefficients) ** 2, "use impulse_response()")
        matrix = np.eye(len(self.coefficients), k=-1)
        matrix[0] = self.coefficients
        return matrix

    def roots(self) -> np.ndarray:
        """Return the roots of ``z**p - c[0] z**(p-1) - ... - c[p-1]``, largest modulus first.

        Rounding splits a root of multiplicity m by about ``1e-16 ** (1 / m)``.
        """
        roots = self._system._roots
        roots = roots[np.lexsort((-roots.imag, -np.abs(roots)))]
        return roots if roots.imag.any() else roots.real

    def stability(self) -> str:
        """Classify the roots as :meth:`LinearSystem.stability` does."""
        return self._system.stability()

    def impulse_response(self, length: int) -> Floats:
        """Return the dynamic multipliers ``d y[t+j] / d w[t]`` for ``j = 0, ..., length - 1``."""
        length = checks.count("length", length, least=0)
        checks.fits("the response", length, "lower length, or use roots()")
        return in_range(self._filter(np.eye(1, length)[0]), "length")

    def bounded_solution(self, forcing: ArrayLike) -> Floats:
        """Return, on the window of ``forcing``, the solution that is bounded for all integer t.

        ``w`` is zero outside the window. Roots inside the unit circle make ``y`` depend on the
        past of ``w``, and roots outside on its future. A root on the circle is refused.

        Examples
        --------
        >>> Recurrence([2]).bounded_solution([0, 0, 0, 8])
        array([-1., -2., -4.,  0.])
        """
        forcing = checks.reals("forcing", forcing)
        if forcing.ndim != 1:
            raise ValueError(f"forcing must be a vector, got shape {forcing.shape}")
        if self.stability() == "stable":
            return self._filter(forcing)
        _, basis, inverse, _ = self._system._split("bounded solution")
        checks.fits("the states", len(forcing) * len(basis), "shorten forcing")
        return self._system._bounded(np.outer(forcing, inverse[:, 0]))[1:] @ basis[0] + 0.0

    @cached_property
    def _system(self) -> LinearSystem:
        return LinearSystem(self.companion())

    def _filter(self, forcing: Floats) -> Floats:
        """Run the equation forwards from rest."""
        return scipy.signal.lfilter([1.0], np.append(1, -self.coefficients), forcing)
