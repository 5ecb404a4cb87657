"""Series of top shares, and the model of a Pareto tail that Sections 7.3 and 7.4 try on them.

``SOURCES`` has an entry for each of the ten series that come with ``taulib``. It gives the series'
``label``, what it ``measures``, its ``source`` and ``edition``, and the ``copy`` that we read. The
data are their authors' work: cite them, and not this package.
"""

import csv
import tomllib
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike

from . import _checks as checks
from . import _share_rows
from ._checks import Floats, Ints

__all__ = ["SOURCES", "Series", "load", "richer", "tail_exponents"]

DATA = files("taulib") / "data"
SOURCES: dict[str, dict[str, str]] = tomllib.loads((DATA / "top_shares.toml").read_text("utf-8"))

FRACTIONS = np.array([0.1, 0.01, 0.001, 0.0001])
# From the top down. They crowd at the floor for a steep tail, and reach far for a fat one.
LEVELS = 400 * np.linspace(1, 0, 3000) ** 3


class Series(NamedTuple):
    """Top shares over time, as :func:`load` returns them.

    See :doc:`Section 7.3 </notebooks/07_3_top_wealth>`.

    Parameters
    ----------
    label : str
        A short name, for a figure.
    years : ndarray of int
        In ascending order.
    shares : ndarray, shape (4, years)
        The fractions held by the top 10%, 1%, 0.1% and 0.01%. The last is NaN where it is unknown.
    exponents : ndarray, shape (3, years)
        The exponent of the Pareto law that has the ratio of each share to the one before it.

    Examples
    --------
    >>> from taulib.top_shares import load
    >>> load("us_wealth_fed", 1989, 1998).years
    array([1989, 1992, 1995, 1998])
    """

    label: str
    years: Ints
    shares: Floats
    exponents: Floats


def load(shares: Any, first_year: int | None = None, last_year: int | None = None) -> Series:
    """Read and check a series of top shares.

    See :doc:`Section 7.3 </notebooks/07_3_top_wealth>`.

    Parameters
    ----------
    shares : str, list, ndarray or DataFrame
        A name in ``SOURCES``, or rows of ``[year, top 10%, top 1%, top 0.1%]``, with the top 0.01%
        as an optional fifth entry. The rows may be in any order, and all in percent or all in
        fractions. A year is missing if it has no row, or a blank among its first three shares. A
        DataFrame may keep its years in the index, or in any column named "year".
    first_year, last_year : int, optional
        Keep only the years from one to the other. The series must have both.

    Returns
    -------
    Series
        The years, the shares and the measured exponents.

    Raises
    ------
    ValueError
        If the shares of a row do not nest, a year is given twice, the units are mixed, or the
        series lacks a chosen year. The message counts the rows from 1.

    Examples
    --------
    >>> from taulib.top_shares import load
    >>> series = load([[2000, 40, 20, 10], [1990, 32, 8, 2]])
    >>> series.exponents[0].round(2)  # in 1990, and in 2000
    array([2.51, 1.43])
    """
    label = "Your series"
    if isinstance(shares, str):
        if shares not in SOURCES:
            raise ValueError(f"shares must be rows, or one of {', '.join(SOURCES)}: got {shares!r}")
        label = SOURCES[shares]["label"]
        lines = (DATA / "top_shares.csv").read_text("utf-8").splitlines()
        shares = [row for name, *row in csv.reader(lines) if name == shares]

    table = _share_rows.checked(shares)
    years, fractions = table[:, 0].astype(np.int64), table[:, 1:].T
    first = 0 if first_year is None else _place("first_year", first_year, years)
    last = len(years) - 1 if last_year is None else _place("last_year", last_year, years)
    if first > last:
        raise ValueError(f"first_year must not follow last_year: got {first_year} and {last_year}")
    kept = fractions[:, first : last + 1]
    return Series(label, years[first : last + 1], kept, _exponents(np.log(kept)))


def _place(name: str, value: Any, years: Ints) -> int:
    year = checks.whole(name, value)
    place = int(np.searchsorted(years, year))
    if year not in years:
        nearest = " or ".join(map(str, years[max(place - 1, 0) : place + 1]))
        raise ValueError(f"{name} must be a year of the series, such as {nearest}: got {year}")
    return place


def _exponents(log_shares: Floats) -> Floats:
    return 1 / (1 + np.diff(log_shares, axis=0) / np.log(10))


def richer(
    x: ArrayLike, t: float, exponent: float, drift: float, variance: float, death: float = 0
) -> Floats:
    """Return the fraction whose log wealth exceeds ``x``, some time after a Pareto start.

    Log wealth is a diffusion on the half-line. The dead are replaced at the floor, ``x = 0``.

    See :doc:`Section 7.3 </notebooks/07_3_top_wealth>`, which proves the formula.

    Parameters
    ----------
    x : array_like
        Levels of log wealth, none negative.
    t : float
        The time since the start, not negative.
    exponent : float
        That of the Pareto law at the start.
    drift, variance : float
        Those of log wealth in a unit of time. There need be no steady state.
    death : float, default 0
        The rate of death and rebirth.

    Returns
    -------
    ndarray
        The survival function at each level.

    Examples
    --------
    >>> from taulib.top_shares import richer
    >>> richer([0, 1, 2], t=50, exponent=2.5, drift=-0.035, variance=0.04).round(4)
    array([1.    , 0.1595, 0.0223])
    """
    level, old = checks.reals("x", x), checks.positive("exponent", exponent)
    mu, s2 = checks.real("drift", drift), checks.positive("variance", variance)
    t, death = checks.real("t", t), checks.real("death", death)
    for name, value in ("x", level), ("t", t), ("death", death):
        checks.require(name, value, value >= 0, "not be negative")
    if t == 0:
        return np.exp(-old * level)
    new = (np.sqrt(mu**2 + 2 * s2 * death) - mu) / s2
    kappa = 2 * mu / s2

    def log_U(beta: float, x: Floats, sign: int = 1) -> Floats:
        """In logarithms, so that nothing overflows."""
        r = mu * beta + s2 * beta**2 / 2
        z = (x - mu * t - beta * s2 * t) / np.sqrt(s2 * t)
        return (r - death) * t - beta * x + scipy.special.log_ndtr(sign * z)

    old_part = np.exp(log_U(old, level))
    new_part = np.exp(log_U(new, level, sign=-1))  # exp(-new x) - U_new, without cancellation
    old_image = np.exp(kappa * level + log_U(old, -level))
    new_image = np.exp(kappa * level + log_U(new, -level))
    return old_part + new_part - (old_image - new_image)


def tail_exponents(survival: Any, floor: float = 0) -> Floats:
    """Return the three exponents that the top shares of a model would measure.

    See :doc:`Section 7.3 </notebooks/07_3_top_wealth>`.

    Parameters
    ----------
    survival : callable
        Given an array of levels of log wealth, it returns the fraction above each. That must be a
        tenth or more at the floor.
    floor : float, default 0
        The lowest level. Wealth is counted up to 400 above it.

    Returns
    -------
    ndarray, shape (3,)
        As the ``exponents`` of a :class:`Series`. From 1.05 to 10, they have three digits or more.

    Examples
    --------
    >>> import numpy as np
    >>> from taulib.top_shares import tail_exponents
    >>> tail_exponents(lambda x: np.exp(-1.5 * x)).round(3)
    array([1.5, 1.5, 1.5])
    """
    above = checks.vector("survival", survival(floor + LEVELS), len(LEVELS))
    if above[-1] < FRACTIONS[0] - checks.SUM_SLACK:
        raise ValueError(f"survival must be at least 0.1 at the floor, got {above[-1]:.3g}")
    above = np.maximum(above, 1e-300)  # where it has underflowed
    # By parts, the wealth above x is exp(x) S(x), plus the integral of the same from x up.
    weighted = np.exp(LEVELS) * above
    held = weighted + scipy.integrate.cumulative_trapezoid(weighted, -LEVELS, initial=0)
    return _exponents(np.interp(np.log(FRACTIONS), np.log(above), np.log(held)))
