"""Gather the entries of one series into years, and check those that were chosen."""

from collections import Counter, defaultdict
from typing import Any

import numpy as np

from .. import _checks as checks
from . import cells
from .body import Entry
from .header import Table
from .report import NO_ROWS, quoted


def by_year(table: Table, entries: list[Entry]) -> dict[int, list[Entry]]:
    """Return the entries of each year that has the first three groups, by ascending year."""
    years = defaultdict(list)
    for entry in entries:
        text = entry.row[table.year]
        if (year := cells.year(text)) is None:
            cause = "the row must begin with its year, or have it under the header 'year'"
            cause = "the year is missing" if cells.is_blank(text) else cause
            advice = "Write it as a whole number, or delete the row"
            raise table.report.error(f"{cause}. {advice}: got {quoted(text)}", entry.place)
        years[year].append(entry)
    whole = [year for year in sorted(years) if {e.size for e in years[year]} >= cells.NEEDED]
    if not whole:
        raise table.report.error(NO_ROWS)
    return {year: years[year] for year in whole}


def chosen(table: Table, years: list[int], first_year: Any, last_year: Any) -> list[int]:
    first = 0 if first_year is None else _place("first_year", first_year, years)
    last = len(years) - 1 if last_year is None else _place("last_year", last_year, years)
    if first > last:
        raise ValueError(f"first_year must not follow last_year: got {first_year} and {last_year}")
    if years[first] not in cells.CALENDAR or years[last] not in cells.CALENDAR:
        what = f"the years are rightly read as {years[first]} to {years[last]}"
        table.report.assume(what, "Write each with four digits, in a column 'year'")
    return years[first : last + 1]


def _place(name: str, value: Any, years: list[int]) -> int:
    year = checks.whole(name, value)
    place = int(np.searchsorted(years, year))
    if year not in years:
        nearest = " or ".join(map(str, years[max(place - 1, 0) : place + 1]))
        raise ValueError(f"{name} must be a year of the series, such as {nearest}: got {year}")
    return place


def checked(table: Table, years: dict[int, list[Entry]]) -> tuple[checks.Floats, str]:
    """Return four shares for each year, of which the last may be NaN, and their unit."""
    shares = {year: _shares(table, year, entries) for year, entries in years.items()}
    units = {year: "percent" if row[0] > 1 else "fractions" for year, row in shares.items()}
    ((usual, _),) = Counter(units.values()).most_common(1)
    for year, unit in units.items():
        if unit != usual:
            cause = f"the units are mixed, since other rows are in {usual}"
            found = f"{shares[year][0]:g} for the top 10% in {year}"
            raise table.report.error(f"{cause}: got {found}", years[year][0].place)
    return np.array(list(shares.values())), usual


def _shares(table: Table, year: int, entries: list[Entry]) -> list[float]:
    given = _one_for_each_group(table, year, entries)
    for group, entry in zip(cells.GROUPS, given, strict=False):
        if not (table.is_plain or cells.is_sure(entry.heading, entry.size)):
            table.report.assume(f"{quoted(entry.heading)} is the {group}", f"Name it '{group}'")
        if np.isnan(cells.number(entry.value)):
            cause = f"{quoted(entry.value)} is not a number. Mend it, or leave it blank"
            raise table.report.error(f"{cause}: got it for the {group} in {year}", entry.place)
    shares = [cells.number(entry.value) for entry in given] + [np.nan] * (4 - len(given))
    if fault := _fault(shares):
        advice = "Mend that year, leave it blank, or choose first_year and last_year without it"
        found = quoted(*(entry.value for entry in given))
        raise table.report.error(f"in {year}, {fault}. {advice}: got {found}", given[0].place)
    return shares


def _one_for_each_group(table: Table, year: int, entries: list[Entry]) -> list[Entry]:
    """Return a year's entries from the largest group down, and refuse a year that is repeated."""
    given: dict[float, Entry] = {}
    for entry in sorted(entries, key=rank, reverse=True):
        first = given.setdefault(entry.size, entry)
        if first.place != entry.place and rank(first) == rank(entry):
            cause = f"the year {year} is also in {table.report.counts} {first.place}"
            raise table.report.error(cause + _advice(table, first.row, entry.row), entry.place)
        if first.value != entry.value:
            both = quoted(first.value, entry.value, joint=" and not ")
            what = f"in {year} the top {entry.size:g}% hold {both}"
            table.report.assume(what, "Give each share only once")
    return [given[size] for size in cells.SIZES if size in given]


def rank(entry: Entry) -> tuple[bool, ...]:
    """A whole row counts before one with a blank, and a sure heading before a doubtful one."""
    return entry.is_whole, cells.is_sure(entry.heading, entry.size), cells.says_top(entry.heading)


def _advice(table: Table, first: list[str], second: list[str]) -> str:
    """Name a column in which two rows of one year differ: one of words, if there is one."""
    differing = [k for k in table.roles if first[k] != second[k]]
    k = min(differing, key=lambda k: cells.has_numbers([first[k], second[k]]), default=table.year)
    how = f"differ under {quoted(table.header[k])}" if differing else "are the same"
    advice = "Keep one, or tell them apart in a column headed 'series'"
    return f", and the two {how}. {advice}: got {quoted(first[k], second[k], joint=' and ')}"


def _fault(shares: list[float]) -> str | None:
    if not (0.1 < shares[0] <= 1 or 10 < shares[0] <= 100):
        return "the top 10% must hold from 10 to 100 percent, or from 0.1 to 1"
    for k in 0, 1, 2:
        ratio = shares[k + 1] / shares[k]
        if ratio >= 1 or ratio <= 0.1:
            return (
                f"the shares do not nest, or their units are mixed: the {cells.GROUPS[k + 1]} are "
                f"part of the {cells.GROUPS[k]}, and must hold less, but over a tenth as much"
            )
    return None
