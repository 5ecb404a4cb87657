"""Units for the variables of a linear system, so that rounding in one does not swamp another."""

import math
from collections.abc import Callable

import numpy as np
import scipy

from .._checks import ROUNDING, Floats

SOUND = 50 * ROUNDING  # a residual this small, beside its own terms, needs no second attempt
PASSABLE = math.sqrt(ROUNDING)  # and one this small will do, if the second attempt is refused
WIDEST = 500  # as a power of two: no quotient of two units can then overflow

# Given units, it returns an answer, and rows x and y of it that should obey y = x @ A.T.
Attempt = Callable[[Floats], tuple[Floats, Floats, Floats]]


def rescaled(A: Floats, units: Floats) -> Floats:
    """Return the matrix for the variables x / units."""
    return A * (units / units[:, None])


def balancing(A: Floats) -> Floats:
    """Return LAPACK's units, which stay near the given ones where they can."""
    with np.errstate(invalid="ignore"):  # SciPy casts the scales to integers, to no purpose
        return scipy.linalg.matrix_balance(A, permute=False, separate=True)[1][0]


def feedback(A: Floats) -> Floats:
    """Return A balanced, without the couplings that lie on no cycle. Its roots are those of A.

    Balancing cannot tame a one-way coupling, such as that of a shock, and the roots ignore it.
    """
    groups = scipy.sparse.csgraph.connected_components(A != 0, connection="strong")[1]
    A = A * (groups == groups[:, None])
    return rescaled(A, balancing(A))


def natural(A: Floats, pushes: Floats) -> Floats:
    """Return how large each variable may become, when they are pushed by these amounts.

    A variable is as large as its own push, or as the strongest one that reaches it. So these units
    change with the given ones exactly, and no coupling is large in them.
    """
    couplings = np.abs(A) * ~np.eye(len(A), dtype=bool)
    with np.errstate(divide="ignore"):  # all in powers of two, with -inf for what is not yet known
        # Dividing by the strongest coupling on a cycle stops the sizes from growing round it.
        links = np.log2(couplings) - math.log2(max(1, feedback(couplings).max()))
        sizes = np.log2(pushes)
    known = np.zeros(len(A), dtype=bool)
    while not known.all():
        pushed = _downstream(links, sizes)
        sizes = _upstream(links, pushed)
        known = np.isfinite(sizes)
        if not known.all() and np.array_equal(known, np.isfinite(pushed)):
            sizes[np.argmin(known)] = 0  # the rest never meet these, so any unit will start them
    middle = (sizes.max() + sizes.min()) / 2
    return np.exp2(np.clip(np.rint(sizes - middle), -WIDEST, WIDEST))


def _downstream(links: Floats, sizes: Floats) -> Floats:
    """Raise each size to that of the strongest push that reaches it, along any path of links."""
    for _ in range(len(sizes)):
        reached = (links + sizes).max(axis=1)
        if not np.any(reached > sizes):
            break
        sizes = np.maximum(sizes, reached)
    return sizes


def _upstream(links: Floats, sizes: Floats) -> Floats:
    """Make what feeds the known variables as large as it can be without outweighing them."""
    known = np.isfinite(sizes)
    backwards = np.where(known[:, None], -np.inf, links.T)
    ceilings = -_downstream(backwards, np.where(known, -sizes, -np.inf))
    return np.where(np.isfinite(ceilings), ceilings, -np.inf)


def best(A: Floats, pushes: Floats, attempt: Attempt) -> Floats:
    """Return the answer from LAPACK's units if it is sound, or else the better of two.

    No fixed units suit all data: LAPACK's fail when the given ones are far off, and the natural
    ones are only estimates. An attempt may refuse its units, by raising ValueError.
    """
    natural_units = natural(A, pushes)

    @np.errstate(over="ignore", invalid="ignore", divide="ignore")
    def judged(units: Floats) -> tuple[Floats, float]:
        """Return the answer in these units, and its residual."""
        answer, x, y = attempt(units)
        expected_sizes = natural_units * np.max(pushes / natural_units)
        return answer, _residual(A, x, y, expected_sizes)

    try:
        first, first_residual = judged(balancing(A))
    except ValueError:
        first = None
    if first is None:
        second, _ = judged(natural_units)
        return second
    if first_residual <= SOUND * len(A):
        return first

    try:
        second, second_residual = judged(natural_units)
    except ValueError:
        if first_residual < PASSABLE:
            return first
        raise
    return second if second_residual < first_residual else first


def _residual(A: Floats, x: Floats, y: Floats, expected_sizes: Floats) -> float:
    """Return the worst residual of an equation in y = x @ A.T, relative to that equation's terms.

    This is a componentwise backward error. A variable that should be zero has no terms, so its
    expected size counts as one.
    """
    residuals = np.abs(y - x @ A.T).max(axis=0, initial=0)
    terms = np.abs(x) @ np.abs(A).T + np.abs(y)
    scales = terms.max(axis=0, initial=0) + expected_sizes
    worst = np.max(residuals / scales, where=residuals != 0, initial=0)
    return np.nan_to_num(worst, nan=1)  # an answer that has overflowed is wholly wrong
