"""First-order systems of linear difference equations, as in Appendix B."""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from . import _checks as checks
from . import _labels
from ._cache import cached_property
from ._checks import Floats
from ._difference import roots as _roots
from ._difference import units as _units
from ._difference.paths import in_range, iterate
from ._frozen import Frozen


class LinearSystem(Frozen):
    """The system ``x[t+1] = A x[t] + b + f[t]``.

    Nothing here assumes that ``A`` is diagonalisable: the stable and unstable parts come from the
    ordered Schur form. The variables may be in very different units.

    Parameters
    ----------
    A
        A square matrix. For :meth:`solve` alone it may be a sequence of matrices, one for each
        step.
    b
        A constant term, zero by default.

    Examples
    --------
    >>> system = LinearSystem([[1, 1.5], [0.5, 0]])
    >>> system.stability()
    'saddle'
    >>> system.saddle_path([4], steps=2)
    array([[ 4., -4.],
           [-2.,  2.],
           [ 1., -1.]])
    """

    A: Floats
    b: Floats
    _rounding: float  # in which A was given, and by which a unit root is judged
    _names: _labels.Labels
    _parameters = ("A", "b")
    _derived = ("_names", "_roots", "_unit_root")

    def __init__(self, A: ArrayLike, b: ArrayLike | None = None) -> None:
        names = _labels.paired(rows=_labels.of(A), columns=_labels.of(A, 1), b=_labels.of(b))
        self._set(_rounding=checks.rounding(A), _names=names)
        A = checks.reals("A", A)
        A = A.reshape(1, 1) if A.ndim == 0 else A
        if A.ndim not in (2, 3) or A.shape[-1] != A.shape[-2] or A.shape[-1] == 0:
            raise ValueError(f"A must be a square matrix or a sequence of them, got {A.shape}")
        k = A.shape[-1]
        self._set(A=A, b=np.zeros(k) if b is None else checks.vector("b", b, k))

    def solve(self, x0: ArrayLike, steps: int, forcing: ArrayLike | None = None) -> Floats:
        """Return ``x[0], ..., x[steps]`` as rows. ``forcing`` has a row ``f[t]`` per step."""
        _labels.paired(model=self._names, x0=_labels.of(x0), forcing=_labels.of(forcing, 1))
        x0, steps = checks.vector("x0", x0, len(self.b)), self._steps(steps)
        if self.A.ndim == 3 and len(self.A) < steps:
            raise ValueError(f"A must hold a matrix for each of {steps} steps, got {len(self.A)}")
        terms = np.broadcast_to(self.b, (steps, len(x0)))
        if forcing is not None:
            forcing = self._forcing(forcing)
            if len(forcing) != steps:
                raise ValueError(f"forcing must have steps = {steps} rows, got {len(forcing)}")
            terms = terms + forcing
        return in_range(iterate(self.A, x0, terms), "steps")

    def steady_state(self) -> Floats:
        """Return the solution of ``x = A x + b``. A singular ``I - A`` is refused."""
        if _roots.is_root(self._spectrum.A, 1, self._rounding):
            raise ValueError("I - A is singular to rounding (a unit root): no unique steady state")

        def attempt(units: Floats) -> tuple[Floats, Floats, Floats]:
            matrix = np.eye(len(units)) - _units.rescaled(self.A, units)
            x = units * np.linalg.solve(matrix, self.b / units)
            return x, x[None], x[None] - self.b

        return _units.best(self.A, np.abs(self.b), attempt)

    def stability(self) -> str:
        """Say where the eigenvalues of ``A`` lie.

        The answer is ``"marginal"`` if one is on the unit circle, or could be put there by
        rounding the entries of ``A``. Otherwise it is ``"stable"`` if all are inside,
        ``"unstable"`` if all are outside, and ``"saddle"`` if there are some of each. So
        ``"marginal"`` says nothing of growth: another root may lie outside.
        """
        return self._spectrum.verdict()

    def stable_subspace(self) -> Floats:
        """Return orthonormal columns that span the deviations which die out.

        A root on the unit circle is refused, since rounding would decide its side.
        """
        return _roots.stable_subspace(self.A, self._spectrum.count_stable("stable subspace"))

    def bounded_solution(self, forcing: ArrayLike) -> Floats:
        """Return ``x[0], ..., x[len(forcing)]`` of the solution that is bounded for all integer t.

        ``f`` is zero outside the given window. The stable part sums past forcing and the unstable
        part future forcing. A root on the unit circle is refused.
        """
        forcing, s = self._forcing(forcing), self._spectrum.count_stable("bounded solution")
        k = len(self.A)
        padded = np.pad(forcing, [(k, k), (0, 0)])  # so that the residual sees both tails

        def attempt(units: Floats) -> tuple[Floats, Floats, Floats]:
            T, basis, inverse, _ = _roots.split(self.A, units, s)
            g, back = padded @ inverse.T, np.linalg.inv(T[s:, s:])
            ahead = iterate(back, np.zeros(len(back)), g[::-1, s:] @ -back.T)[::-1]
            # Before the window the path lies in the unstable subspace, which fixes its stable part.
            first = np.zeros(s)
            if 0 < s < k:
                first = scipy.linalg.solve_sylvester(T[:s, :s], -T[s:, s:], -T[:s, s:]) @ ahead[0]
            behind = iterate(T[:s, :s], first, g[:, :s] + ahead[:-1] @ T[:s, s:].T)
            path = np.concatenate([behind, ahead], axis=1) @ basis.T
            return path[k:-k], path[:-1], path[1:] - padded

        path = _units.best(self.A, np.abs(padded).max(axis=0), attempt)
        return in_range(path + self.steady_state(), "forcing")

    def saddle_path(self, known: ArrayLike, steps: int) -> Floats:
        """Return ``x[0], ..., x[steps]`` of the path that converges to the steady state.

        ``known`` holds the leading entries of ``x[0]``, one for each stable root; the other
        entries jump. The path is run inside the stable subspace, so it cannot drift off it.
        """
        labels, known = _labels.of(known), checks.vector("known", known)
        _labels.paired(model=[names[: len(known)] for names in self._names], known=labels)
        steps, s = self._steps(steps), self._spectrum.count_stable("saddle path")
        if len(known) != s:
            outcome = "many paths converge" if len(known) < s else "none converges"
            raise ValueError(
                f"known must have one entry for each stable root, got {len(known)} known against "
                f"{s} stable and {len(self.A) - s} unstable roots: in general {outcome}"
            )
        steady = self.steady_state()
        gap = known - steady[:s]

        def attempt(units: Floats) -> tuple[Floats, Floats, Floats]:
            T, basis, _, error = _roots.split(self.A, units, s)
            leading = basis[:s, :s] / units[:s, None]
            if s and scipy.linalg.svdvals(leading)[-1] < error:
                raise ValueError(
                    f"known = {known.tolist()} does not fix a unique path: some stable direction "
                    "leaves the leading entries unchanged; put the predetermined variables first"
                )
            first = np.linalg.solve(leading, gap / units[:s])
            path = iterate(T[:s, :s], first, np.zeros((max(steps, s), s))) @ basis[:, :s].T
            path[0, :s] = gap
            return path[: steps + 1], path[:s], path[1 : s + 1]

        path = steady + _units.best(self.A, np.pad(np.abs(gap), (0, len(steady) - s)), attempt)
        path[0, :s] = known
        return path

    @cached_property
    def _spectrum(self) -> _roots.Roots:
        if self.A.ndim == 3:
            raise ValueError(f"A must be one matrix except in solve(), got {len(self.A)} of them")
        return _roots.Roots(_units.feedback(self.A), self._rounding)

    def _forcing(self, value: ArrayLike) -> Floats:
        forcing, k = checks.reals("forcing", value), self.A.shape[-1]
        _labels.paired(model=self._names, forcing=_labels.of(value, 1))
        _labels.in_time("forcing", value)
        if forcing.ndim == 1 and (k == 1 or forcing.size == 0):
            forcing = forcing.reshape(-1, k)
        if forcing.ndim != 2 or forcing.shape[1] != k:
            raise ValueError(f"forcing must have rows of length {k}, got shape {forcing.shape}")
        return forcing

    def _steps(self, value: int) -> int:
        steps = checks.count("steps", value, least=0)
        checks.fits("the path", (steps + 1) * len(self.b), "lower steps, or use steady_state()")
        return steps
