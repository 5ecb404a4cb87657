"""Find a table's header, and the role of each column."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

from . import cells
from .report import NO_ROWS, Report, quoted

# The columns of the World Inequality Database's long table, which once came with no header.
UNHEADED = ["country", "variable", "percentile", "year", "value"]
A_YEAR = r"(1[5-9]|2[01])\d\d(\.0)?"


class Table(NamedTuple):
    report: Report
    lines: Iterator[cells.Row]  # all of them, to be read once
    start: int  # the place just below the header, or 0 if there is none
    header: list[str]
    roles: dict[int, str | None]  # of each column that is in use, as in cells.ROLES
    year: int  # the column of the years
    sample: list[list[str]]  # the first rows of data, as wide as the header at least
    is_plain: bool  # no words stand above the numbers, so their order is all that there is

    def columns(self, *roles: str | None) -> list[int]:
        return [k for k, role in self.roles.items() if role in roles and k != self.year]


def find(lines: Iterator[cells.Row], report: Report) -> Table:
    head = list(islice(lines, 200))  # the rows among which the header is sought
    data = [line for line in head if _is_data(*line)]
    above = head[: head.index(data[0])] if data else head
    place, header = _likeliest(above, width(data[0][1]) if data else 0)
    if "year" not in map(cells.role, header) and any(map(_lists_years, above + data[:1])):
        raise report.error("the years run across the table. Transpose it, so they run down")
    sample = [row for below, row in data or head if below > place and any(row)]
    if not sample:
        raise report.error(NO_ROWS)

    header = header or _by_position(sample, report)
    sample = [row + [""] * (len(header) - len(row)) for row in sample]
    # The headers series1, series2 and series3 are no labels.
    stems = Counter(re.split(r"\d", name)[0] for name in set(header))
    roles = {
        k: cells.role(name) if stems[re.split(r"\d", name)[0]] < 3 else None
        for k, name in enumerate(header)
        if name or not all(cells.is_blank(row[k]) for row in sample)
    }
    words = [cell for _, row in above for cell in row if not cells.is_blank(cell)]
    is_plain = all(re.fullmatch(rf"year|column \d|{A_YEAR}", word) for word in words)
    year = _year_column(header, roles, sample[0], report)
    return Table(report, chain(head, lines), place + 1, header, roles, year, sample, is_plain)


def _is_data(place: int, row: list[str]) -> bool:
    """Say whether a row has a year, and beside it a number or a percentile."""
    k = next((k for k, cell in enumerate(row) if cells.year(cell) is not None), None)
    if k is None or "year" in map(cells.role, row):
        return False
    if place == 0:  # a DataFrame's header, which pandas may have made of a first row
        return cells.year(row[k]) in cells.CALENDAR
    others = row[:k] + row[k + 1 :]
    return cells.has_numbers(others) or any(re.fullmatch(r"p[\d.]+p[\d.]+", x) for x in others)


def _likeliest(above: list[cells.Row], needed: int) -> cells.Row:
    """Return the row above the data that is most like a header, or else no row."""
    candidates = []
    for place, row in above:
        known = sum(bool(cells.role(cell) or cells.group(cell)) for cell in row)
        if place == 0 or (sum(map(bool, row)) >= 3 and (known or not cells.has_numbers(row))):
            candidates.append((width(row) >= needed, known, place, row))
    return max(candidates)[2:] if candidates else (-1, [])


def _lists_years(line: cells.Row) -> bool:
    """Say whether a row has three years or more, such as 1980 or X1980, and no other number."""
    others = [cell for cell in line[1] if not re.fullmatch(rf"\D{{0,4}}{A_YEAR}", cell)]
    return len(line[1]) - len(others) >= 3 and not cells.has_numbers(others)


def _by_position(sample: list[list[str]], report: Report) -> list[str]:
    """Return a header for a table that has none."""
    first = sample[0]
    if len(first) >= len(UNHEADED) and cells.names_a_group(first[2]):
        report.assume(f"the columns are {quoted(*UNHEADED)}", "Write a header above them")
        return UNHEADED + [""] * (len(first) - len(UNHEADED))
    if report.counts == "row":
        return [f"column {k + 1}" for k in range(5)]
    filled = {k for row in sample for k, cell in enumerate(row) if cell}
    return [f"column {k + 1}" if k in filled else "" for k in range(max(filled) + 1)]


def _year_column(header: list[str], roles: dict, first: list[str], report: Report) -> int:
    """Return the column that is headed as one of years, or else the first that may be one."""
    if named := [k for k in roles if roles[k] == "year"]:
        return min(named, key=lambda k: header[k].lower() != "year")
    for k in roles:
        if not (roles[k] or cells.group(header[k]) or cells.names_a_group(first[k])):
            if not re.fullmatch(r"(column \d+)?", header[k]) or cells.year(first[k]) is None:
                remedy = "Keep all the headers in one row, and head the years 'year'"
                report.assume(f"the years are in column {k + 1}, {quoted(header[k])}", remedy)
            return k
    raise report.error(f"one column must be headed 'year': got {quoted(*header)}")


def width(row: list[str]) -> int:
    return max((k + 1 for k, cell in enumerate(row) if cell), default=0)
