"""Scalar linear difference equations with constant coefficients, as in Appendix A."""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from . import _checks as checks
from . import _labels
from ._cache import cached_property
from ._checks import Floats
from ._difference.paths import in_range
from ._difference.roots import Roots
from ._frozen import Frozen, assign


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
    _taulib_rounding: float  # in which they were given, and by which a unit root is judged
    _taulib_parameters = ("coefficients",)
    _taulib_old_names = ("_rounding", "_system")

    def __init__(self, coefficients: ArrayLike) -> None:
        given = checks.vector("coefficients", coefficients)
        if given.size == 0:
            raise ValueError(f"coefficients must be a non-empty vector, got shape {given.shape}")
        assign(self, coefficients=given, _taulib_rounding=checks.rounding(coefficients))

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
        roots = np.pad(self._taulib_roots.values, (0, _zero_roots(self)))
        largest_first = np.lexsort((-roots.imag, -np.abs(roots)))
        roots = roots[largest_first]
        return roots if roots.imag.any() else roots.real

    def stability(self) -> str:
        """Classify the roots as :meth:`LinearSystem.stability` does."""
        return self._taulib_roots.verdict(zeros=_zero_roots(self))

    def impulse_response(self, length: int) -> Floats:
        """Return the dynamic multipliers ``d y[t+j] / d w[t]`` for ``j = 0, ..., length - 1``."""
        length = checks.count("length", length, least=0)
        checks.fits("the response", length, "lower length, or use roots()")
        impulse = np.eye(1, length)[0]
        return in_range(_from_rest(self.coefficients, impulse), "length")

    def bounded_solution(self, forcing: ArrayLike) -> Floats:
        """Return, on the window of ``forcing``, the solution that is bounded for all integer t.

        ``w`` is zero outside the window. Roots inside the unit circle make ``y`` depend on the
        past of ``w``, and roots outside on its future. A root on the circle is refused.

        Examples
        --------
        >>> Recurrence([2]).bounded_solution([0, 0, 0, 8])
        array([-1., -2., -4.,  0.])
        """
        _labels.in_time("forcing", forcing)
        forcing = checks.vector("forcing", forcing)
        stable = self._taulib_roots.count_stable("bounded solution")
        roots = self._taulib_roots.values
        if forcing.size == 0 or stable == len(roots):
            return in_range(_from_rest(self.coefficients, forcing), "forcing")
        return in_range(_two_sided(roots, forcing), "forcing")

    @cached_property
    def _taulib_roots(self) -> Roots:
        """Those of the companion matrix without its zero roots, which would spoil its balancing."""
        order = max(1, len(np.trim_zeros(self.coefficients, "b")))
        return Roots(self.companion()[:order, :order], self._taulib_rounding)


def _zero_roots(equation: Recurrence) -> int:
    """Count the roots at zero that ``_taulib_roots`` leaves out."""
    return len(equation.coefficients) - len(equation._taulib_roots.A)


def _from_rest(coefficients: Floats, forcing: Floats) -> Floats:
    """Run the equation forwards, with every earlier value zero."""
    return scipy.signal.lfilter([1.0], np.append(1, -coefficients), forcing)


def _two_sided(roots: np.ndarray, forcing: Floats) -> Floats:
    """Return the bounded solution when m >= 1 roots lie outside the unit circle, and s inside.

    Up to a constant, the lag polynomial is behind(L) * ahead(1/L) * L^m. Each factor is a stable
    filter: ``ahead`` runs backwards in time to give u, and ``behind`` runs forwards to give y.
    """
    moduli = np.abs(roots)
    inside, outside = roots[moduli < 1], roots[moduli > 1]
    s, m = len(inside), len(outside)
    behind = _polynomial(inside)
    ahead = _polynomial(1 / outside)

    future = np.append(forcing, np.zeros(m)) / np.prod(-outside).real
    u = scipy.signal.lfilter([1.0], ahead, future[::-1])[::-1]  # from t = -m on
    if s == 0:
        return u[m:] + 0.0  # adding 0 turns -0 into 0

    # The s + m values before the window obey ahead(1/L) y = 0 until t = -m, then behind(L) y = u.
    rows = [np.pad(ahead, (k, s - 1 - k)) for k in range(s)]
    rows += [np.pad(behind[::-1], (k, m - 1 - k)) for k in range(m)]
    right_side = np.append(np.zeros(s), u[:m])
    past = np.linalg.solve(rows, right_side)[m:]
    state = scipy.signal.lfiltic([1.0], behind, past[::-1])
    path, _ = scipy.signal.lfilter([1.0], behind, u[m:], zi=state)
    return path + 0.0


def _polynomial(roots: np.ndarray) -> Floats:
    """Return the coefficients of the product of the factors 1 - root * L.

    They come from its values on the unit circle. Multiplying out loses digits at a high order.
    """
    circle = np.exp(-2j * np.pi * np.arange(len(roots) + 1) / (len(roots) + 1))
    values = np.prod(1 - np.outer(circle, roots), axis=1)
    coefficients = np.fft.ifft(values).real
    coefficients[0] = 1
    return coefficients
