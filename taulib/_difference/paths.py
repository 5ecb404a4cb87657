"""Run a linear recurrence for many steps at LAPACK's speed."""

import numpy as np
import scipy

from .._checks import Floats

WORKSPACE = 2**18  # entries of the banded matrix that is solved at once


def in_range(path: Floats, name: str) -> Floats:
    """Return a path, or refuse it if it has overflowed."""
    finite = np.isfinite(path)
    if not finite.all():
        step = np.argmin(finite.reshape(len(path), -1).all(axis=1))
        raise ValueError(f"the solution leaves the range of float64 at t = {step}; shorten {name}")
    return path


def iterate(A: Floats, first: Floats, forcing: Floats) -> Floats:
    """Run x[t+1] = A[t] x[t] + forcing[t] as forward substitution in a banded matrix.

    That is the arithmetic of the plain loop, with the loop inside LAPACK.
    """
    steps, k = forcing.shape
    path = np.concatenate([first[None], forcing])
    if k == 0:
        return path
    batch = max(1, min(steps, WORKSPACE // (2 * k * k)))
    # LAPACK stores each column of the banded matrix from its diagonal down. So the coefficient of
    # x[t][column] in the equation for x[t+1][row] lies k + row - column places down its column.
    band = np.zeros((batch + 1, k, 2 * k))
    row, column = np.indices((k, k))
    depth = k + row - column
    for start in range(0, steps, batch):
        piece = path[start : start + batch + 1]
        length = len(piece) - 1
        if A.ndim == 3:
            band[:length, column, depth] = -A[start : start + length]
        elif start == 0:  # one matrix serves every batch
            band[:length, column, depth] = -A
        matrix = band[: length + 1].reshape(-1, 2 * k).T
        solved, _ = scipy.linalg.lapack.dtbtrs(matrix, piece.reshape(-1, 1), uplo="L", diag="U")
        piece[:] = solved.reshape(piece.shape)
    return path
