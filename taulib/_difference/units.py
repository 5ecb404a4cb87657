"""Units for the variables of a linear system, so that rounding in one does not swamp another."""

import contextlib
import math
from collections.abc import Callable

import numpy as np
import scipy

from .._checks import ROUNDING, Floats

SOUND = 50 * ROUNDING  # a residual this small, beside its own terms, needs no second attempt
PASSABLE = math.sqrt(ROUNDING)  # and one this small will do, if the second attempt is refused
WIDEST = 500  # as a power of two: no quotient of two units can then overflow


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


def best(A: Floats, pushes: Floats, attempt: Callable[[Floats], tuple[Floats, ...]]) -> Floats:
    """Return the answer from LAPACK's units if it is sound, or else the better of two.

    ``attempt(units)`` returns an answer, and rows x and y that should obey ``y = x @ A.T``. No
    fixed units suit all data: LAPACK's fail when the given ones are far off, and the natural ones
    are only estimates.
    """
    own = natural(A, pushes)

    @np.errstate(over="ignore", invalid="ignore", divide="ignore")
    def judged(units: Floats) -> tuple[float, Floats]:
        """Return the worst miss in an equation, beside that equation's terms, and the answer."""
        answer, x, y = attempt(units)
        terms = (np.abs(x) @ np.abs(A).T + np.abs(y)).max(axis=0, initial=0)
        terms += own * np.max(pushes / own)  # a variable that should be zero has no terms
        misses = np.abs(y - x @ A.T).max(axis=0, initial=0)
        return np.nan_to_num(np.max(misses / terms, where=misses != 0, initial=0), nan=1), answer

    defect, answer = math.inf, pushes  # a placeholder, which any attempt beats
    with contextlib.suppress(ValueError):
        defect, answer = judged(balancing(A))
    if defect <= SOUND * len(A):
        return answer
    try:
        second_defect, second = judged(own)
    except ValueError:
        if defect >= PASSABLE:
            raise
        return answer
    return second if second_defect < defect else answer
