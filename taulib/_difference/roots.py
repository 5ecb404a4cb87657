"""Where the eigenvalues of a matrix lie beside the unit circle."""

import numpy as np
import scipy

from .._cache import cached_property
from .._checks import ROUNDING, Floats, announce
from . import units as _units

SUSPECT = 1e6  # in roundings: a root this near the circle, for its condition number, is tested
SUSPECT_DISTANCE = 0.5  # rounding moves no root so far, up to a multiplicity of 50
SCHRODER_STEP = 0.01  # a longer step would be heading for some other root
# Bounds on the estimate of a subspace's error, which is far too gloomy for a badly scaled matrix.
LEAST_ERROR, MOST_ERROR = 1e-13, 1e-8
ROOT_SECONDS, VECTOR_SECONDS = 5e-10, 1e-9  # times the order cubed: without eigenvectors, and with
ADVICE = "Recurrence.impulse_response() and LinearSystem.solve() need no roots"


def is_root(A: Floats, z: complex, rounding: float, retries: int = 3) -> bool:
    """Say whether rounding the entries of A could make z, on the unit circle, an eigenvalue.

    A root of multiplicity m is computed with an error near 1e-16^(1/m), so no tolerance on the
    roots can decide this. The Bauer-Skeel condition number of A - zI can, in any units.
    """
    identity = np.eye(len(A))
    tolerance = max(rounding, 8 * max(4, len(A)) * ROUNDING)  # the data's, or the elimination's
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
    if retries and z.imag and abs(slope) < SCHRODER_STEP * abs(curvature):
        z += slope / curvature
        return is_root(A, z / abs(z), rounding, retries - 1)
    return False


class Roots:
    """The eigenvalues of a matrix whose entries are known to a relative ``rounding``."""

    def __init__(self, A: Floats, rounding: float) -> None:
        self.A, self.rounding = A, rounding

    @cached_property
    def values(self) -> np.ndarray:
        announce("finding the roots", ROOT_SECONDS * len(self.A) ** 3, ADVICE)
        return np.linalg.eigvals(self.A)

    @cached_property
    def unit(self) -> complex | None:
        """A point of the unit circle that is an eigenvalue to rounding, if there is one."""
        announce("the search for a unit root", VECTOR_SECONDS * len(self.A) ** 3, ADVICE)
        scale = max(1.0, np.abs(self.A).max())  # SciPy's eig mishandles extreme magnitudes
        roots, left, right = scipy.linalg.eig(self.A / scale, left=True)
        roots = roots * scale
        overlap = np.abs(np.sum(left.conj() * right, axis=0))  # 1 over each condition number
        distance = np.abs(np.abs(roots) - 1)
        reach = SUSPECT * self.rounding * scale
        near = roots[(distance < SUSPECT_DISTANCE) & (distance * overlap < reach)]
        near = near[near.imag >= 0]  # one of each conjugate pair
        on_circle = np.where(near.imag, near / np.abs(near), np.sign(near.real))
        for z in np.unique(on_circle):
            if is_root(self.A, z, self.rounding):
                return z
        return None

    def verdict(self, zeros: int = 0) -> str:
        """Return the word for these roots, together with that many roots at zero."""
        if self.unit is not None:
            return "marginal"
        inside = np.abs(self.values) < 1
        if inside.all():
            return "stable"
        return "saddle" if zeros or inside.any() else "unstable"

    def count_stable(self, wanted: str) -> int:
        """Count the roots inside the circle, unless a unit root leaves no answer."""
        if self.unit is not None:
            cause = f"a root near {self.unit:.3g} lies on the unit circle (a unit root)"
            raise ValueError(f"there is no unique {wanted}: {cause}")
        return int(np.sum(np.abs(self.values) < 1))


def split(A: Floats, units: Floats, stable: int) -> tuple[Floats, Floats, Floats, float]:
    """Return T, Z and its inverse with A Z = Z T, by the ordered Schur form in these units.

    The first block of T has the stable roots. The last result estimates the error in their span.
    """
    # Variables that never meet have unrelated units. Keeping them apart keeps their zeros exact.
    groups = scipy.sparse.csgraph.connected_components(A != 0, directed=False)[1]
    order = np.argsort(groups, kind="stable")
    B = _units.rescaled(A, units)[np.ix_(order, order)]
    # In older SciPy, sort="iuc" looks at the real part alone.
    T, Q, s = scipy.linalg.schur(B, sort=lambda real, imag: abs(complex(real, imag)) <= 1)
    if s != stable:
        raise ValueError("A's roots are too sensitive to rounding to split at the unit circle")
    Q = Q[np.argsort(order)]
    return T, units[:, None] * Q, Q.T / units, _subspace_error(T, stable)


def _subspace_error(T: Floats, stable: int) -> float:
    """Estimate the error in the stable subspace, from the separation of T's two blocks."""
    size = stable * (len(T) - stable)
    if not size:
        return LEAST_ERROR
    in_first_block = np.arange(len(T)) < stable
    separation = scipy.linalg.lapack.dtrsen(in_first_block, T, T, "V", 0, 2 * size, size)[-2]
    error = 100 * ROUNDING * np.abs(T).max() / max(separation, ROUNDING)  # with a margin
    return min(LEAST_ERROR + error, MOST_ERROR)


def _orthonormal(basis: Floats) -> Floats:
    """With the largest rows first and the columns pivoted, small rows keep their digits."""
    order = np.argsort(-np.abs(basis).max(axis=1, initial=0), kind="stable")
    return scipy.linalg.qr(basis[order], mode="economic", pivoting=True)[0][np.argsort(order)]


def _unmixed(basis: Floats, units: Floats) -> Floats:
    """Eliminate the largest entries from the later columns, and clear what rounding leaves.

    Otherwise the noise in a variable with large units could outweigh one with small units.
    """
    columns = []
    while basis.shape[1]:
        basis = np.where(np.abs(basis) < _units.SOUND * units, 0, basis)
        i, j = np.unravel_index(np.argmax(np.abs(basis)), basis.shape)
        columns.append(basis[:, j])
        basis = np.delete(basis - np.outer(basis[:, j], basis[i] / basis[i, j]), j, axis=1)
    return np.reshape(columns, (-1, len(units))).T


def _miss(A: Floats, Z: Floats) -> float:
    """Return how far A moves orthonormal columns out of their span, beside its own size."""
    outside = A @ Z - Z @ (Z.T @ A @ Z)
    norm = np.abs(A).sum(axis=0).max()
    return np.abs(outside).max(initial=0) / (norm or 1)


def _stable_columns(A: Floats, units: Floats, stable: int) -> Floats:
    """Return a basis of the stable subspace, found in these units."""
    _, basis, _, _ = split(A, units, stable)
    return basis[:, :stable]


def _in_natural_units(A: Floats, balanced_units: Floats, stable: int) -> Floats | None:
    """Return a basis found in the natural units, if it is invariant and stable in LAPACK's."""
    natural_units = _units.natural(A, np.zeros(len(A)))
    B = _units.rescaled(A, balanced_units)
    try:
        basis = _stable_columns(A, natural_units, stable)
        basis = _unmixed(basis, natural_units[:, None])
        Z = _orthonormal(basis / balanced_units[:, None])
        roots = np.linalg.eigvals(Z.T @ B @ Z)
    except ValueError:
        return None
    noise = _units.SOUND * np.abs(B).sum(axis=0).max()
    inside = np.abs(roots) < 1 + noise * np.abs(B).max()
    return basis if inside.all() and _miss(B, Z) <= _units.SOUND else None


def stable_subspace(A: Floats, stable: int) -> Floats:
    """Return an orthonormal basis, found in the natural units, or LAPACK's, or the given ones.

    With no push to judge by, the first two can mistake a speck for a coupling.
    """
    balanced_units = _units.balancing(A)
    basis = _in_natural_units(A, balanced_units, stable)
    if basis is None:
        basis = _stable_columns(A, balanced_units, stable)
    Z = _orthonormal(basis)
    if _miss(A, Z) <= LEAST_ERROR:
        return Z
    return _stable_columns(A, np.ones(len(A)), stable)
