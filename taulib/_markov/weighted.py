"""Choose how to evolve a law, given what it will be weighted by. Appendix C derives the methods.

The fast method has an absolute error, which a large weight in a thin tail magnifies. The contour
integral is accurate under any weight whose logarithm has a bounded slope. Uniformisation is
accurate under every weight, and slow. So each law is tried the fast way, tested, and redone with
steeper and steeper slopes until it passes or uniformisation is the cheaper.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from .. import _checks as checks
from .._checks import Floats
from . import contour, transient, uniformisation
from .axis import Axis
from .lattice import Lattice, Method
from .start import Start

LEVERAGE = 1e4  # by which a weight may magnify the fast method's 1e-13, to leave 1e-9
SLACK = 1e2  # likewise for the contour, whose errors reach 1e-11 over many steps
TRIES = 2  # the contour may have to be redone, so it counts this many times in a comparison
FLAT = math.log(10)  # a weight with a smaller range of logarithms along an axis needs no slope
STEEPEST = 5.0  # per state: beyond it, a step of the contour is shorter than one of a jump
WORKSPACE = 2**24  # probabilities that are held at once along a transition

Weight = tuple[Floats, int]  # a size at each state and a power: E[size ** power] is wanted


class Need(NamedTuple):
    """What must keep its digits, and the seconds beyond which an absolute error will do."""

    weights: Callable[[Floats], Sequence[Weight]]  # given the law
    leverage: float = LEVERAGE
    budget: float = math.inf


class Route(NamedTuple):
    """A way to move one axis, the steepest slope that it serves, and its cost."""

    method: Method
    slope: float
    seconds: float


def laws(lattice: Lattice, start: Start, times: Floats, need: Need) -> Iterator[tuple[int, Floats]]:
    """Yield each time's place and its law, flattened."""
    order = np.argsort(times)
    batch = max(1, WORKSPACE // lattice.size)
    for first in range(0, len(order), batch):
        places = order[first : first + batch]
        yield from zip(places, _tested(lattice, start, times[places], need), strict=True)


def exactly(lattice: Lattice, start: Start, times: Floats) -> Floats:
    """Return the laws with every entry relatively accurate."""
    rises = np.full(len(lattice.axes), math.inf)  # only uniformisation serves such a weight
    routes = _routes(lattice, start, times, rises, budget=math.inf)
    advice = "evolve(start, t) is fast, with an absolute error, and Wealth guards its own tails"
    checks.announce("relative=True", sum(route.seconds for route in routes), advice)
    return lattice.evolve(start, times, [route.method for route in routes])


def _tested(lattice: Lattice, start: Start, times: Floats, need: Need) -> Floats:
    """Return the laws at ascending times, redoing those that fail with ever steeper slopes."""
    found = lattice.evolve(start, times)
    failed = [k for k, law in enumerate(found) if times[k] > 0 and not _harmless(need, law)]
    if not failed:
        return found

    rises = _rises(lattice, need, found[failed[0]])
    if len(failed) > 1:  # the earliest and the latest law stand for those between
        rises = np.maximum(rises, _rises(lattice, need, found[failed[-1]]))
    while failed:
        routes = _routes(lattice, start, times[failed], rises, need.budget)
        methods, slopes, costs = zip(*routes, strict=True)
        seconds = sum(costs)
        if seconds > need.budget:
            break
        advice = "use fewer states, with scheme='fitted', or a payoff that varies less steeply"
        checks.announce("this transition, with its tails,", seconds, advice)
        found[failed] = lattice.evolve(start, times[failed], methods)
        failed = [k for k in failed if not _served(lattice, need, found[k], slopes)]
        rises = 2 * rises + FLAT / 2  # the second term lifts an axis that seemed flat
    return found


def _harmless(need: Need, law: Floats) -> bool:
    """Say whether no weight is anywhere so far above its mean as to magnify an absolute error."""
    for size, power in need.weights(law):
        largest = size.max()
        if largest == 0:
            continue
        mean_over_largest = law @ (size / largest) ** power
        if not mean_over_largest * need.leverage >= 1:
            return False
    return True


def _rises(lattice: Lattice, need: Need, law: Floats) -> Floats:
    """Guess by how many powers of e the weights rise above their usual size, along each axis."""
    rises = np.zeros(len(lattice.axes))
    for size, power in need.weights(law):
        usual = (law @ np.sqrt(size)) ** 2  # the root tames the noise in the law's tail
        floor = usual or size.max() * checks.ROUNDING or 1  # the first of these that is not zero
        logs = np.log(size + floor)
        ranges = [np.ptp(lines, axis=1).max() for lines in lattice.lines(logs)]
        rises = np.maximum(rises, power * np.array(ranges))
    return rises


def _routes(
    lattice: Lattice, start: Start, times: Floats, rises: Floats, budget: float
) -> list[Route]:
    """Return the cheapest route for each axis, given how far the weights rise along it."""
    routes = [Route(transient.evolve, slope=0, seconds=0)] * len(rises)
    steep = np.flatnonzero(rises >= FLAT).tolist()
    for r in steep:
        moving_together = [r] if start.independent else steep
        early = times[~lattice.late(start, times, moving_together)]  # a late time costs nothing
        slope = rises[r] / lattice.shape[r]
        routes[r] = _cheaper(lattice.axes[r], start.rows(r), early, slope, budget)
    return routes


def _cheaper(axis: Axis, rows: Floats, times: Floats, slope: float, budget: float) -> Route:
    """Choose between the contour and uniformisation, or refuse if both would take too long."""
    stepping = uniformisation.seconds(axis, rows, times)
    integrating = math.inf
    if axis.n >= 3 and slope <= STEEPEST:
        integrating = contour.seconds(axis, rows, times, slope)

    no_quick_contour = TRIES * integrating >= min(stepping, uniformisation.MAX_SECONDS)
    if no_quick_contour and budget == math.inf:  # with a budget, the fast law is kept instead
        uniformisation.permit(axis, rows, times)
    if TRIES * integrating < stepping:
        return Route(partial(contour.evolve, slope=slope), slope, integrating)
    return Route(uniformisation.evolve, math.inf, stepping)


@np.errstate(divide="ignore")
def _served(lattice: Lattice, need: Need, law: Floats, slopes: Sequence[float]) -> bool:
    """Say whether routes with these slopes have left the mean of every weight its digits.

    Their error is small beside the mean of the weight's envelope. So that mean must not be far
    above the weight's own.
    """
    if min(slopes) == math.inf:  # every entry is relatively accurate
        return True
    log_law = np.log(law)
    for size, power in need.weights(law):
        log_weight = power * np.log(size)
        log_terms = log_weight + log_law
        log_bounds = _envelope(lattice, log_weight, slopes) + log_law
        largest = log_bounds.max()  # taken out of both sums, so that neither overflows
        if largest == -math.inf:
            continue
        mean = np.exp(log_terms - largest).sum()
        envelope_mean = np.exp(log_bounds - largest).sum()
        if envelope_mean > SLACK * mean:
            return False
    return True


def _envelope(lattice: Lattice, logs: Floats, slopes: Sequence[float]) -> Floats:
    """Return the least function above ``logs`` that has at most these slopes along the axes.

    Along one axis this Lipschitz envelope is the maximum over j of logs[j] - slope * |i - j|.
    A running maximum covers j <= i, and another from the far end covers j >= i.
    """
    envelope = logs.copy()
    for lines, slope in zip(lattice.lines(envelope), slopes, strict=True):
        if slope < math.inf:
            ramp = slope * np.arange(lines.shape[1])[:, None]
            for view in lines, lines[:, ::-1]:
                view[:] = np.maximum.accumulate(view + ramp, axis=1) - ramp
    return envelope
