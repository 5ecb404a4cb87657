"""First-order systems of linear difference equations, as in Appendix B."""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from . import _checks as checks
from . import _labels
from ._cache import cached_property
from ._checks import Floats
from ._difference import roots, units
from ._difference.paths import in_range, iterate
from ._frozen import Frozen, assign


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
    _taulib_rounding: float  # in which A was given, and by which a unit root is judged
    _taulib_labels: _labels.Labels
    _taulib_parameters = ("A", "b")
    _taulib_old_names = ("_rounding", "_roots", "_unit_root")

    def __init__(self, A: ArrayLike, b: ArrayLike | None = None) -> None:
        labels = _labels.paired(rows=_labels.of(A), columns=_labels.of(A, 1), b=_labels.of(b))
        assign(self, _taulib_rounding=checks.rounding(A), _taulib_labels=labels)
        A = checks.reals("A", A)
        A = A.reshape(1, 1) if A.ndim == 0 else A
        if A.ndim not in (2, 3) or A.shape[-1] != A.shape[-2] or A.shape[-1] == 0:
            raise ValueError(f"A must be a square matrix or a sequence of them, got {A.shape}")
        k = A.shape[-1]
        assign(self, A=A, b=np.zeros(k) if b is None else checks.vector("b", b, k))

    def solve(self, x0: ArrayLike, steps: int, forcing: ArrayLike | None = None) -> Floats:
        """Return ``x[0], ..., x[steps]`` as rows. ``forcing`` has a row ``f[t]`` per step."""
        _labels.paired(model=self._taulib_labels, x0=_labels.of(x0), forcing=_labels.of(forcing, 1))
        x0 = checks.vector("x0", x0, len(self.b))
        steps = _read_steps(steps, len(self.b))
        if self.A.ndim == 3 and len(self.A) < steps:
            raise ValueError(f"A must hold a matrix for each of {steps} steps, got {len(self.A)}")
        terms = np.broadcast_to(self.b, (steps, len(x0)))
        if forcing is not None:
            forcing = _read_forcing(forcing, len(self.b))
            if len(forcing) != steps:
                raise ValueError(f"forcing must have steps = {steps} rows, got {len(forcing)}")
            terms = terms + forcing
        return in_range(iterate(self.A, x0, terms), "steps")

    def steady_state(self) -> Floats:
        """Return the solution of ``x = A x + b``. A singular ``I - A`` is refused."""
        if roots.is_root(self._taulib_roots.A, 1, self._taulib_rounding):
            raise ValueError("I - A is singular to rounding (a unit root): no unique steady state")

        def attempt(scales: Floats) -> tuple[Floats, Floats, Floats]:
            matrix = np.eye(len(scales)) - units.rescaled(self.A, scales)
            x = scales * np.linalg.solve(matrix, self.b / scales)
            return x, x[None], x[None] - self.b

        return units.best(self.A, np.abs(self.b), attempt)

    def stability(self) -> str:
        """Say where the eigenvalues of ``A`` lie.

        The answer is ``"marginal"`` if one is on the unit circle, or could be put there by
        rounding the entries of ``A``. Otherwise it is ``"stable"`` if all are inside,
        ``"unstable"`` if all are outside, and ``"saddle"`` if there are some of each. So
        ``"marginal"`` says nothing of growth: another root may lie outside.
        """
        return self._taulib_roots.verdict()

    def stable_subspace(self) -> Floats:
        """Return orthonormal columns that span the deviations which die out.

        A root on the unit circle is refused, since rounding would decide its side.
        """
        return roots.stable_subspace(self.A, self._taulib_roots.count_stable("stable subspace"))

    def bounded_solution(self, forcing: ArrayLike) -> Floats:
        """Return ``x[0], ..., x[len(forcing)]`` of the solution that is bounded for all integer t.

        ``f`` is zero outside the given window. The stable part sums past forcing and the unstable
        part future forcing. A root on the unit circle is refused.
        """
        k = len(self.b)
        _labels.paired(model=self._taulib_labels, forcing=_labels.of(forcing, 1))
        forcing = _read_forcing(forcing, k)
        s = self._taulib_roots.count_stable("bounded solution")
        padded = np.pad(forcing, [(k, k), (0, 0)])  # so that the residual sees both tails

        def attempt(scales: Floats) -> tuple[Floats, Floats, Floats]:
            T, basis, inverse, _ = roots.split(self.A, scales, s)
            stable, coupling, unstable = T[:s, :s], T[:s, s:], T[s:, s:]
            pushes = padded @ inverse.T  # the forcing in the Schur basis
            # The unstable part is run backwards in time, from rest after the window.
            back = np.linalg.inv(unstable)
            ahead = iterate(back, np.zeros(k - s), pushes[::-1, s:] @ -back.T)[::-1]
            # Before the window the path lies in the unstable subspace, which fixes its stable part.
            first = np.zeros(s)
            if 0 < s < k:
                first = scipy.linalg.solve_sylvester(stable, -unstable, -coupling) @ ahead[0]
            behind = iterate(stable, first, pushes[:, :s] + ahead[:-1] @ coupling.T)
            path = np.concatenate([behind, ahead], axis=1) @ basis.T
            return path[k:-k], path[:-1], path[1:] - padded

        path = units.best(self.A, np.abs(padded).max(axis=0), attempt)
        return in_range(path + self.steady_state(), "forcing")

    def saddle_path(self, known: ArrayLike, steps: int) -> Floats:
        """Return ``x[0], ..., x[steps]`` of the path that converges to the steady state.

        ``known`` holds the leading entries of ``x[0]``, one for each stable root; the other
        entries jump. The path is run inside the stable subspace, so it cannot drift off it.
        """
        labels = _labels.of(known)
        known = checks.vector("known", known)
        _labels.paired(model=[names[: len(known)] for names in self._taulib_labels], known=labels)
        steps = _read_steps(steps, len(self.b))
        s = self._taulib_roots.count_stable("saddle path")
        if len(known) != s:
            outcome = "many paths converge" if len(known) < s else "none converges"
            raise ValueError(
                f"known must have one entry for each stable root, got {len(known)} known against "
                f"{s} stable and {len(self.A) - s} unstable roots: in general {outcome}"
            )
        steady = self.steady_state()
        gap = known - steady[:s]

        def attempt(scales: Floats) -> tuple[Floats, Floats, Floats]:
            T, basis, _, error = roots.split(self.A, scales, s)
            leading = basis[:s, :s] / scales[:s, None]
            if s and scipy.linalg.svdvals(leading)[-1] < error:
                raise ValueError(
                    f"known = {known.tolist()} does not fix a unique path: some stable direction "
                    "leaves the leading entries unchanged; put the predetermined variables first"
                )
            first = np.linalg.solve(leading, gap / scales[:s])
            no_forcing = np.zeros((max(steps, s), s))  # the residual needs s steps
            path = iterate(T[:s, :s], first, no_forcing) @ basis[:, :s].T
            path[0, :s] = gap
            return path[: steps + 1], path[:s], path[1 : s + 1]

        sizes = np.pad(np.abs(gap), (0, len(steady) - s))
        path = steady + units.best(self.A, sizes, attempt)
        path[0, :s] = known
        return path

    @cached_property
    def _taulib_roots(self) -> roots.Roots:
        if self.A.ndim == 3:
            raise ValueError(f"A must be one matrix except in solve(), got {len(self.A)} of them")
        return roots.Roots(units.feedback(self.A), self._taulib_rounding)


def _read_forcing(value: ArrayLike, k: int) -> Floats:
    """Return a forcing as one row of length k for each step."""
    forcing = checks.reals("forcing", value)
    _labels.in_time("forcing", value)
    if forcing.ndim == 1 and (k == 1 or forcing.size == 0):
        forcing = forcing.reshape(-1, k)
    if forcing.ndim != 2 or forcing.shape[1] != k:
        raise ValueError(f"forcing must have rows of length {k}, got shape {forcing.shape}")
    return forcing


def _read_steps(value: int, k: int) -> int:
    """Return a number of steps, unless a path of k variables would be too large."""
    steps = checks.count("steps", value, least=0)
    checks.fits("the path", (steps + 1) * k, "lower steps, or use steady_state()")
    return steps
