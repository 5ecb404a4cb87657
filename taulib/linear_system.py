"""First-order systems of linear difference equations, as in Appendix B."""

from functools import cached_property

import numpy as np
import scipy
from numpy.typing import ArrayLike

from . import _checks as checks
from ._checks import Floats
from ._frozen import Frozen

WORKSPACE = 2**18  # entries of the banded matrix that is solved at once


def in_range(path: Floats, name: str) -> Floats:
    """Return a path, or refuse it if it has overflowed."""
    finite = np.isfinite(path)
    if not finite.all():
        step = np.argmin(finite.reshape(len(path), -1).all(axis=1))
        raise ValueError(
            f"the solution leaves the range of float64 at t = {step}, so {name} must end before it"
        )
    return path


def _iterate(A: Floats, first: Floats, forcing: Floats) -> Floats:
    """Run x[t+1] = A[t] x[t] + forcing[t] as forward substitution in a banded matrix.

    That is the arithmetic of the plain loop, with the loop inside LAPACK.
    """
    steps, k = forcing.shape
    path = np.concatenate([first[None], forcing])
    if k == 0:
        return path
    batch = max(1, min(steps, WORKSPACE // (2 * k * k)))
    band = np.zeros((batch + 1, k, 2 * k))
    row, column = np.indices((k, k))
    for start in range(0, steps, batch):
        piece = path[start : start + batch + 1]
        length = len(piece) - 1
        if A.ndim == 3 or start == 0:
            band[:length, column, k + row - column] = -(A[start:][:length] if A.ndim == 3 else A)
        matrix = band[: length + 1].reshape(-1, 2 * k).T
        solved, _ = scipy.linalg.lapack.dtbtrs(matrix, piece.reshape(-1, 1), uplo="L", diag="U")
        piece[:] = solved.reshape(piece.shape)
    return path


def _is_root(A: Floats, z: complex, retries: int = 3) -> bool:
    """Say whether rounding the entries of A could make z, on the unit circle, an eigenvalue.

    A root of multiplicity m is computed with an error near 1e-16^(1/m), so no tolerance on the
    roots can decide this. The Bauer-Skeel condition number of A - zI can, in any units.
    """
    identity, tolerance = np.eye(len(A)), 8 * max(4, len(A)) * checks.ROUNDING
    try:
        inverse = np.linalg.inv(A - z * identity)
    except np.linalg.LinAlgError:
        return True
    with np.errstate(over="ignore", invalid="ignore"):
        effect = np.abs(inverse) @ (tolerance * (np.abs(A) + identity))
        bound = effect.sum(axis=1).max()
        slope, curvature = np.trace(inverse), np.sum(inverse * inverse.T)
    if not np.isfinite(bound) or (bound >= 1 and np.abs(np.linalg.eigvals(effect)).max() >= 1):
        return True
    # A complex z is itself inexact. Schröder's step nears a root of any multiplicity quickly.
    if retries and z.imag and abs(slope) < 0.01 * abs(curvature):
        z += slope / curvature
        return _is_root(A, z / abs(z), retries - 1)
    return False


def _subspace_error(T: Floats, s: int) -> float:
    """Estimate the rounding error in the span of the first s vectors of a Schur form."""
    size = s * (len(T) - s)
    if size == 0:
        return 0.0
    first = np.arange(len(T)) < s
    separation = scipy.linalg.lapack.dtrsen(first, T, T, "V", 0, 2 * size, size)[-2]
    error = 100 * checks.ROUNDING * np.abs(T).max() / max(separation, checks.ROUNDING)
    return min(1e-13 + error, 1e-8)  # the estimate is far too gloomy for badly scaled matrices


class LinearSystem(Frozen):
    """The system ``x[t+1] = A x[t] + b + f[t]``.

    Nothing here assumes that ``A`` is diagonalisable: the stable and unstable parts come from the
    ordered Schur form.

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
    _parameters = ("A", "b")

    def __init__(self, A: ArrayLike, b: ArrayLike | None = None) -> None:
        A = checks.reals("A", A)
        A = A.reshape(1, 1) if A.ndim == 0 else A
        if A.ndim not in (2, 3) or A.shape[-1] != A.shape[-2] or A.shape[-1] == 0:
            raise ValueError(
                f"A must be a square matrix or a sequence of them, got shape {A.shape}"
            )
        self._set(A=A)
        self._set(b=np.zeros(A.shape[-1]) if b is None else self._vector("b", b))

    def solve(self, x0: ArrayLike, steps: int, forcing: ArrayLike | None = None) -> Floats:
        """Return ``x[0], ..., x[steps]`` as rows. ``forcing`` has a row ``f[t]`` per step."""
        x0, steps = self._vector("x0", x0), self._steps(steps)
        if self.A.ndim == 3 and len(self.A) < steps:
            raise ValueError(f"A must hold a matrix for each of {steps} steps, got {len(self.A)}")
        terms = np.broadcast_to(self.b, (steps, len(x0)))
        if forcing is not None:
            forcing = self._forcing(forcing)
            if len(forcing) != steps:
                raise ValueError(f"forcing must have steps = {steps} rows, got {len(forcing)}")
            terms = terms + forcing
        return in_range(_iterate(self.A, x0, terms), "steps")

    def steady_state(self) -> Floats:
        """Return the solution of ``x = A x + b``. A singular ``I - A`` is refused."""
        A = self._constant
        if _is_root(A, 1):
            raise ValueError(
                "I - A is singular to rounding: with a unit root there is no unique steady state"
            )
        return np.linalg.solve(np.eye(len(A)) - A, self.b)

    def stability(self) -> str:
        """Say where the eigenvalues of ``A`` lie.

        The answer is ``"marginal"`` if one is on the unit circle, or could be put there by
        rounding the entries of ``A``. Otherwise it is ``"stable"`` if all are inside,
        ``"unstable"`` if all are outside, and ``"saddle"`` if there are some of each.
        """
        return self._classify(self._roots)

    def stable_subspace(self) -> Floats:
        """Return orthonormal columns that span the deviations which die out.

        A root on the unit circle is refused, since rounding would decide its side.
        """
        _, basis, _, stable = self._split("stable subspace")
        return np.linalg.qr(basis[:, :stable])[0]

    def bounded_solution(self, forcing: ArrayLike) -> Floats:
        """Return ``x[0], ..., x[len(forcing)]`` of the solution that is bounded for all integer t.

        ``f`` is zero outside the given window. The stable part sums past forcing and the unstable
        part future forcing. A root on the unit circle is refused.
        """
        forcing = self._forcing(forcing)
        T, basis, inverse, s = self._split("bounded solution")
        with np.errstate(over="ignore", invalid="ignore"):
            forcing, back = forcing @ inverse.T, np.linalg.inv(T[s:, s:])
            ahead = _iterate(back, np.zeros(len(back)), forcing[::-1, s:] @ -back.T)[::-1]
            # Before the window the path lies in the unstable subspace, which fixes its stable part.
            first = np.zeros(s)
            if 0 < s < len(T):
                first = scipy.linalg.solve_sylvester(T[:s, :s], -T[s:, s:], -T[:s, s:]) @ ahead[0]
            behind = _iterate(T[:s, :s], first, forcing[:, :s] + ahead[:-1] @ T[:s, s:].T)
            path = np.concatenate([behind, ahead], axis=1) @ basis.T + self.steady_state()
        return in_range(path, "forcing")

    def saddle_path(self, known: ArrayLike, steps: int) -> Floats:
        """Return ``x[0], ..., x[steps]`` of the path that converges to the steady state.

        ``known`` holds the leading entries of ``x[0]``, one for each stable root; the other
        entries jump. The path is run inside the stable subspace, so it cannot drift off it.
        """
        known, steps = np.atleast_1d(checks.reals("known", known)), self._steps(steps)
        if known.ndim > 1:
            raise ValueError(f"known must be a vector, got shape {known.shape}")
        T, basis, _, stable = self._split("saddle path")
        if len(known) != stable:
            outcome = "many paths converge" if len(known) < stable else "in general none converges"
            raise ValueError(
                f"known must have one entry for each stable root, got {len(known)} known against "
                f"{stable} stable and {len(T) - stable} unstable roots: {outcome}"
            )
        leading = basis[:stable, :stable]
        scale = np.linalg.norm(basis[:stable], axis=1, keepdims=True)
        if stable and scipy.linalg.svdvals(leading / scale)[-1] < _subspace_error(T, stable):
            raise ValueError(
                f"known = {known.tolist()} does not fix a unique path: some stable direction "
                "leaves the leading entries unchanged; put the predetermined variables first"
            )
        steady = self.steady_state()
        first = np.linalg.solve(leading, known - steady[:stable])
        path = _iterate(T[:stable, :stable], first, np.zeros((steps, stable)))
        path = path @ basis[:, :stable].T + steady
        path[0, :stable] = known
        return path

    @property
    def _constant(self) -> Floats:
        if self.A.ndim == 3:
            raise ValueError(f"A must be one matrix except in solve(), got {len(self.A)} of them")
        return self.A

    @cached_property
    def _roots(self) -> np.ndarray:
        return np.linalg.eigvals(self._constant)

    @cached_property
    def _unit_root(self) -> complex | None:
        """A point of the unit circle that is an eigenvalue to rounding, if there is one."""
        A = self._constant
        scale = max(1.0, np.abs(A).max())  # SciPy's eig mishandles extreme magnitudes
        roots, left, right = scipy.linalg.eig(A / scale, left=True)
        roots, overlap = roots * scale, np.abs(np.sum(left.conj() * right, axis=0))
        # Only a root that is close for its condition number needs the costly test.
        distance = np.abs(np.abs(roots) - 1)
        near = roots[(distance < 0.5) & (distance * overlap < 1e-10 * scale) & (roots.imag >= 0)]
        points = np.unique(np.where(near.imag, near / np.abs(near), np.sign(near.real)))
        return next((z for z in points if _is_root(A, z)), None)

    def _classify(self, roots: np.ndarray) -> str:
        """Return the verdict of :meth:`stability` on these roots: those of A, and any zeros."""
        if self._unit_root is not None:
            return "marginal"
        inside = np.abs(roots) < 1
        return "stable" if inside.all() else "saddle" if inside.any() else "unstable"

    def _refuse_unit_root(self, wanted: str) -> None:
        if self._unit_root is not None:
            raise ValueError(
                f"there is no unique {wanted}: a root near {self._unit_root:.3g} lies on the unit "
                "circle (a unit root)"
            )

    def _split(self, wanted: str) -> tuple[Floats, Floats, Floats, int]:
        """Return T, Z, its inverse and s, where A Z = Z T and the first s roots of T are stable."""
        self._refuse_unit_root(wanted)
        with np.errstate(invalid="ignore"):  # SciPy casts the scales to integers, to no purpose
            balanced, (scale, _) = scipy.linalg.matrix_balance(self.A, permute=False, separate=True)
        T, Q, stable = scipy.linalg.schur(balanced, sort="iuc")
        return T, scale[:, None] * Q, Q.T / scale, stable

    def _vector(self, name: str, value: ArrayLike) -> Floats:
        vector, k = np.atleast_1d(checks.reals(name, value)), self.A.shape[-1]
        if vector.shape != (k,):
            raise ValueError(f"{name} must have length {k}, as A has, got shape {vector.shape}")
        return vector

    def _forcing(self, value: ArrayLike) -> Floats:
        forcing, k = checks.reals("forcing", value), self.A.shape[-1]
        if forcing.ndim == 1 and (k == 1 or forcing.size == 0):
            forcing = forcing.reshape(-1, k)
        if forcing.ndim != 2 or forcing.shape[1] != k:
            raise ValueError(f"forcing must have rows of length {k}, got shape {forcing.shape}")
        return forcing

    def _steps(self, value: int) -> int:
        steps = checks.count("steps", value, least=0)
        checks.fits(
            "the path", (steps + 1) * self.A.shape[-1], "lower steps, or use steady_state()"
        )
        return steps
