"""Turn rows of top shares, as people hold them, into a checked array."""

import math
from collections import Counter
from typing import Any

import numpy as np

from . import _checks as checks
from ._checks import Floats

GROUPS = "top 10%", "top 1%", "top 0.1%", "top 0.01%"
BLANKS = "", "None", "<NA>", "NA", "--"  # the last is a masked entry
SHAPE = "[year, top 10%, top 1%, top 0.1%], with the top 0.01% as an optional fifth"


def checked(rows: Any) -> Floats:
    """Return a year and four fractions in each row, by ascending year. The last may be NaN."""
    if hasattr(rows, "iloc") and hasattr(rows, "columns"):
        rows = _of_frame(rows)
    if not np.iterable(rows):
        raise checks.bad("shares", f"be a name, or rows of {SHAPE}", rows, TypeError)

    kept: dict[float, tuple[int, list[float]]] = {}  # for each year, its row's place and shares
    for place, row in enumerate(rows, 1):
        try:
            year, *shares = _numbers(row)
            if np.isnan(shares[:3]).any():  # the series lacks this year
                continue
            _check_row(year, shares)
            if year in kept:
                raise ValueError(f"the year {year:g} is also in row {kept[year][0]}")
        except ValueError as error:
            shown = f"[{', '.join(map(str, row))}]" if np.iterable(row) else row
            raise ValueError(f"shares, row {place}: {error}: got {shown}") from None
        kept[year] = place, shares
    if not kept:
        raise ValueError(f"shares must have at least one whole row of {SHAPE}: got none")

    units = {place: _unit(shares) for place, shares in kept.values()}
    ((usual, _),) = Counter(units.values()).most_common(1)
    for year, (place, shares) in kept.items():
        if units[place] != usual:
            raise ValueError(
                f"shares, row {place}: the units are mixed, since other rows are in {usual}: "
                f"got {shares[0]:g} for the top 10% in {year:g}"
            )
    table = np.array([[year, *kept[year][1]] for year in sorted(kept)])
    table[:, 1:] /= 100 if usual == "percent" else 1
    return table


def _of_frame(frame: Any) -> list[list[Any]]:
    """Return a DataFrame's rows with the year first, whether that is in a column or the index."""
    rows = frame.to_numpy(dtype=object).tolist()
    names = [str(name).strip().lower() for name in frame.columns]
    if "year" in names:
        place = names.index("year")
        return [[row[place], *row[:place], *row[place + 1 :]] for row in rows]
    is_named = str(frame.index.name).strip().lower() == "year"
    only_there = all(map(_is_year, frame.index)) and not any(_is_year(row[0]) for row in rows)
    if is_named or only_there:
        return [[year, *row] for year, row in zip(frame.index, rows, strict=True)]
    return rows


def _is_year(entry: Any) -> bool:
    try:
        return _number(entry) > 100  # which no share is
    except ValueError:
        return False


def _number(entry: Any) -> float:
    """Read a number, a date's year or text such as "35.2%". A blank is NaN."""
    text = str(getattr(entry, "year", entry)).strip()
    try:
        return math.nan if text in BLANKS else float(text.removesuffix("%"))
    except ValueError:
        raise ValueError(f"{text!r} is not a number, written with a decimal point") from None


def _numbers(row: Any) -> list[float]:
    entries = list(row) if np.iterable(row) and not isinstance(row, str) else [row]
    if len(entries) not in (4, 5):
        raise ValueError(f"a row must be {SHAPE}")
    return [*map(_number, entries), math.nan][:5]


def _unit(shares: list[float]) -> str:
    return "percent" if shares[0] > 1 else "fractions"


def _check_row(year: float, shares: list[float]) -> None:
    if not math.isfinite(year):
        raise ValueError("the year is missing")
    if year != round(year):
        raise ValueError("the row must begin with its year, a whole number")
    if not (0.1 < shares[0] <= 1 or 10 < shares[0] <= 100):
        raise ValueError("the top 10% must hold from 10 to 100 percent, or from 0.1 to 1")
    for k in 0, 1, 2:
        outer, inner = GROUPS[k : k + 2]
        ratio = shares[k + 1] / shares[k]
        if ratio >= 1:
            raise ValueError(
                f"the shares do not nest, or their units are mixed: the {inner} are part of the "
                f"{outer}, and so must hold less"
            )
        if ratio <= 0.1:
            raise ValueError(
                f"the shares do not nest, or their units are mixed: the {inner} are the richest "
                f"tenth of the {outer}, and so must hold over a tenth as much"
            )
