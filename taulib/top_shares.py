"""Series of top shares, and the model of a Pareto tail that Sections 7.3 and 7.4 try on them.

``SOURCES`` has an entry for each of the ten series that come with ``taulib``. It gives the series'
``label``, what it ``measures``, its ``source`` and ``edition``, and the ``copy`` that we read. The
data are their authors' work: cite them, and not this package.
"""

import csv
import os
import textwrap
import tomllib
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from . import _checks as checks
from ._checks import Floats, Ints
from ._shares import body, cells, choice, header, sources, years
from ._shares.report import SHAPE, Report, quoted

__all__ = ["SOURCES", "Series", "load", "richer", "tail_exponents"]

DATA = files("taulib") / "data"
SOURCES: dict[str, dict[str, str]] = tomllib.loads((DATA / "top_shares.toml").read_text("utf-8"))

FRACTIONS = np.array([0.1, 0.01, 0.001, 0.0001])
# From the top down. They crowd at the floor for a steep tail, and reach far for a fat one.
LEVELS = 400 * np.linspace(1, 0, 3000) ** 3
NOBODY = 1e-300  # stands for a fraction of zero, which has no logarithm


class _Fields(NamedTuple):
    label: str
    years: Ints
    shares: Floats
    exponents: Floats


class Series(_Fields):
    """Top shares over time, as :func:`load` returns them.

    It is a named tuple of four. ``load`` adds three attributes, which are None otherwise:

    - ``reading`` says what was read: the columns, the unit, the years, and the first and last rows.
    - ``filled`` is true in each year that the source filled in or derived. In your own series, that
      is a year whose first three shares repeat those of the year before.
    - ``gap_bounds`` has two rows: the least and the greatest ``exponents[1] - exponents[0]`` that
      the rounding of the shares allows in each year.

    See :doc:`Section 7.3 </notebooks/07_3_top_wealth#own-series>`.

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
    >>> series = load("uk_income", 2007)
    >>> series.years[series.filled]
    array([2008, 2010])
    """

    reading: str | None = None
    filled: NDArray[np.bool_] | None = None
    gap_bounds: Floats | None = None


def load(
    shares: Any,
    first_year: int | None = None,
    last_year: int | None = None,
    variable: str | None = None,
) -> Series:
    """Read and check a series of top shares.

    It needs the top 10%, 1% and 0.1%, and takes the top 0.01% if that is there. The shares are all
    in percent or all in fractions. A year is missing if one of the three is blank. Print the
    result's ``reading`` to see what was taken.

    A table has a column "year", and a column for each group. Or else it has a row for each group
    and year, as those of the World Inequality Database do. Columns such as "country", "variable"
    or "series" tell one series from another. A file is text of at most 200 MB, with any usual
    separator and decimal sign.

    These spellings name a group beyond doubt. Capitals, spaces, underscores and a decimal comma
    make no difference.

    ============= ========== ============== ==============
    In percent    For short  As percentiles As a range
    ============= ========== ============== ==============
    ``top 10%``   ``top10``  ``p90p100``    ``P90-100``
    ``top 1%``    ``top1``   ``p99p100``    ``P99-100``
    ``top 0.1%``  ``top01``  ``p99.9p100``  ``P99.9-100``
    ``top 0.01%`` ``top001`` ``p99.99p100`` ``P99.99-100``
    ============= ========== ============== ==============

    Those are read in silence, and so are plain rows of numbers. For anything else that it can
    read, ``load`` gives one warning, which says what was assumed and how to make it certain. It
    may take a header such as "richest 1%" at its word, read columns by their position, fill a blank
    label from the row above, or take a short row to lack its last cells.

    See :doc:`Section 7.3 </notebooks/07_3_top_wealth#own-series>`.

    Parameters
    ----------
    shares : str, path, DataFrame, list or ndarray
        A name in ``SOURCES``, a file, a table, or rows of ``[year, top 10%, top 1%, top 0.1%]``
        with the top 0.01% as an optional fifth entry. The rows may be in any order. A DataFrame
        may keep its years in the index.
    first_year, last_year : int, optional
        Keep and check only the years from one to the other. The series must have both.
    variable : str, optional
        The series to take, where a table holds several variables or countries. Without it, the
        error lists them.

    Returns
    -------
    Series
        The years, the shares and the measured exponents.

    Raises
    ------
    ValueError
        If a group or a chosen year is missing, the shares of a year do not nest, a year is given
        twice, or the units are mixed. The message counts lines or rows from 1.

    Warns
    -----
    UserWarning
        Once, if anything had to be assumed. A table of over a million shares also warns that it
        is slow to read.

    Examples
    --------
    >>> from taulib.top_shares import load
    >>> series = load([[2000, 40, 20, 10], [1990, 32, 8, 2]])
    >>> series.exponents[0].round(2)  # in 1990, and in 2000
    array([2.51, 1.43])
    """
    if not isinstance(variable, str | None):
        raise checks.bad("variable", "be the name of a series, or None", variable, TypeError)
    is_shipped = isinstance(shares, str) and shares in SOURCES
    lines, report = _source(shares)
    table = header.find(lines, report)
    entries = choice.entries_of(table, variable)
    by_year = years.by_year(table, entries)
    kept = years.chosen(table, list(by_year), first_year, last_year)
    numbers, unit = years.checked(table, {year: by_year[year] for year in kept})
    if report.assumed:
        checks.warn(f"{report.name}: check the reading.{''.join(report.assumed.values())}")

    scale = 100 if unit == "percent" else 1
    fractions = numbers.T / scale
    if is_shipped:
        label, about = SOURCES[shares]["label"], f"It measures {SOURCES[shares]['measures']}."
        filled = [by_year[year][0].row[-1] == "filled" for year in kept]
    else:
        name = report.name if report.counts == "line" else "Your series"
        label, about = ", ".join([name, *entries[0].series]), _columns(entries)
        filled = [False, *(numbers[1:, :3] == numbers[:-1, :3]).all(axis=1)]
    series = Series(label, np.array(kept, np.int64), fractions, _exponents(np.log(fractions)))
    series.filled = np.array(filled)
    series.gap_bounds = _gap_bounds(numbers.T, _rounding(numbers).T)
    series.reading = "\n".join([label, textwrap.fill(about, 80), *_ends(kept, numbers, unit)])
    return series


def _source(shares: Any) -> tuple[Iterator[cells.Row], Report]:
    report = Report("shares", "row")
    if isinstance(shares, str) and shares in SOURCES:
        lines = (DATA / "top_shares.csv").read_text("utf-8").splitlines()
        own = [row for series, *row in csv.reader(lines) if series == shares]
        return sources.of_rows(own, ["year", *cells.GROUPS, "note"]), report
    if isinstance(shares, str | os.PathLike):
        path = Path(os.path.expanduser(shares))
        if os.path.isfile(path):
            report = Report(path.name, "line")
            return sources.of_file(path, report), report
        raise ValueError(
            f"shares must be rows, a file (the current folder is {Path.cwd()}), or one of "
            f"{', '.join(SOURCES)}: got {quoted(str(shares))}"
        )
    if hasattr(shares, "iloc") and hasattr(shares, "columns"):
        return sources.of_frame(shares), report
    if not np.iterable(shares):
        raise checks.bad("shares", f"be a name, or rows of {SHAPE}, or a file", shares, TypeError)
    fields = shares.dtype.names if isinstance(shares, np.ndarray) else None
    return sources.of_rows(shares, fields), report


def _columns(entries: list[body.Entry]) -> str:
    best_last = sorted(reversed(entries), key=years.rank)
    headings = {entry.size: " ".join(entry.heading.split()) for entry in best_last}
    groups = zip(cells.GROUPS, cells.SIZES, strict=True)
    taken = [f"the {group} from {headings[size]!r}" for group, size in groups if size in headings]
    return f"We took {', '.join(taken)}."


def _ends(kept: list[int], table: Floats, unit: str) -> Iterator[str]:
    span = f"{len(kept)} years from {kept[0]} to {kept[-1]}" if len(kept) > 1 else "One year"
    yield f"{span}, in {unit}:"
    for k in sorted({0, len(kept) - 1}):
        shares = zip(cells.GROUPS, table[k], strict=True)
        known = [f"{group} = {share:g}" for group, share in shares if not np.isnan(share)]
        yield f"{kept[k]}: {', '.join(known)}"


def _exponents(log_shares: Floats) -> Floats:
    return 1 / (1 + np.diff(log_shares, axis=0) / np.log(10))


def _rounding(shares: Floats) -> Floats:
    """Return half a unit in the last digit of each share, given a row for each year.

    A last digit of 0 leaves no trace in a number. So each share is given as many decimals as the
    longest in its year, or as the longest in its group if that has fewer.
    """
    decimals = np.full(shares.shape, 12)
    for count in range(11, -1, -1):
        decimals[~(abs(shares - shares.round(count)) > 1e-13)] = count  # a blank gets 0
    in_year, in_group = decimals.max(axis=1, keepdims=True), decimals.max(axis=0)
    return 0.5 * 10.0 ** -np.minimum(in_year, in_group)


def _gap_bounds(shares: Floats, rounding: Floats) -> Floats:
    """The gap is greatest when the top 1% are rounded up, and the groups on each side down."""
    bounds = []
    for sign in -1, 1:
        moved = shares[:3] + sign * np.array([[-1], [1], [-1]]) * rounding[:3]
        inverses = 1 + np.diff(np.log10(moved), axis=0)
        alpha_1, alpha_2 = 1 / np.maximum(inverses, 1e-9)  # shares may round past equality
        bounds.append(alpha_2 - alpha_1)
    return np.array(bounds)


def richer(
    x: ArrayLike, t: float, exponent: float, drift: float, variance: float, death: float = 0
) -> Floats:
    """Return the fraction whose log wealth exceeds ``x``, some time after a Pareto start.

    Log wealth is a diffusion on the half-line. The dead are replaced at the floor, ``x = 0``.

    See :doc:`Section 7.3 </notebooks/07_3_top_wealth#tail-in-transition>`,
    which proves the formula.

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

    def U(beta: float, x: Floats, log_factor: Any = 0, sign: int = 1) -> Floats:
        """Return U times a factor. The tail of Phi is split off, so that nothing overflows."""
        step = (x - mu * t) / np.sqrt(2 * s2 * t)
        z = sign * (step - beta * np.sqrt(s2 * t / 2))  # Phi's argument, over sqrt(2)
        tail = np.exp(log_factor - death * t - step**2) * scipy.special.erfcx(abs(z)) / 2
        r = beta * (mu + s2 * beta / 2)
        whole = np.exp(np.where(z > 0, log_factor + (r - death) * t - beta * x, -np.inf))
        return np.where(z > 0, whole - tail, tail)

    old_part = U(old, level)
    new_part = U(new, level, sign=-1)  # exp(-new x) - U_new, without cancellation
    old_image = U(old, -level, kappa * level)
    new_image = U(new, -level, kappa * level)
    return old_part + new_part - (old_image - new_image)


def tail_exponents(survival: Any, floor: float = 0) -> Floats:
    """Return the three exponents that the top shares of a model would measure.

    See :doc:`Section 7.3 </notebooks/07_3_top_wealth#measured-exponents>`.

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
        One is infinite if all the fortunes that it compares are equal, as at an upper wall.

    Raises
    ------
    ValueError
        If the function rises or never falls far enough, or if the whole top tenth is equal.

    Examples
    --------
    >>> import numpy as np
    >>> from taulib.top_shares import tail_exponents
    >>> tail_exponents(lambda x: np.exp(-1.5 * x)).round(3)
    array([1.5, 1.5, 1.5])
    """
    levels = LEVELS
    above = _survival(survival, floor + levels)
    if above[-1] < FRACTIONS[0] - checks.SUM_SLACK:
        raise ValueError(f"survival must be at least 0.1 at the floor, got {above[-1]:.3g}")
    if above[0] > FRACTIONS[-1] or _rises(above):
        ends = f"{above[-1]:.3g} at the floor and {above[0]:.3g} far above it"
        raise ValueError(f"survival must fall towards 0, and never rise, got {ends}")
    if (jumps := _jumps(above)).size:  # many people have the same wealth: find where, closely
        finer = np.linspace(levels[jumps], levels[jumps + 1], 257)
        levels = np.union1d(levels, finer)[::-1]
        above = _survival(survival, floor + levels)

    # By parts, the wealth above x is exp(x) S(x), plus the integral of the same from x up.
    integrals = scipy.integrate.cumulative_trapezoid(np.exp(levels) * above, -levels, initial=0)
    log_above, log_integrals = np.log(above), np.log(np.maximum(integrals, NOBODY))
    edges = np.interp(np.log(FRACTIONS), log_above, levels)
    beyond = np.exp(np.interp(np.log(FRACTIONS), log_above, log_integrals))
    held = np.exp(edges) * FRACTIONS + beyond

    at_the_wall = above[above > NOBODY][0] if above[0] == NOBODY else 0
    if at_the_wall >= FRACTIONS[0]:
        raise ValueError("survival gives the whole top tenth one wealth, so it has no exponent")
    unequal = FRACTIONS[:3] > at_the_wall
    exponents = np.full(3, np.inf)
    exponents[unequal] = _exponents(np.log(held[: unequal.sum() + 1]))
    return exponents


def _survival(survival: Any, levels: Floats) -> Floats:
    return np.maximum(checks.vector("survival", survival(levels), len(levels)), NOBODY)


def _rises(above: Floats) -> bool:
    """Say whether the fraction above some level exceeds that above a lower one, beyond noise."""
    return bool(np.any(np.maximum.accumulate(above) > 1.01 * above + 1e-6))


def _jumps(above: Floats) -> Ints:
    """Return each step of the levels over which the fraction falls far more than over the next."""
    falls = np.diff(np.log(above))
    is_sudden = falls[:-1] > 2 * falls[1:] + 0.001
    return np.flatnonzero(is_sudden & (above[1:-1] > 1e-12))
