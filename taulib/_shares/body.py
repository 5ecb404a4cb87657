"""The rows below a table's header, which are tidied alike for both shapes of table."""

from collections.abc import Iterator
from typing import NamedTuple

from . import cells
from .header import Table, width
from .report import SHAPE, quoted


class Entry(NamedTuple):
    """One cell that holds the share of one of our groups. Both readers yield these."""

    series: tuple[str, ...]  # the labels that tell its series from the others
    size: float
    heading: str  # what the table calls the group
    value: str
    place: int
    row: list[str]
    is_whole: bool = False  # its row has all of our first three groups


def rows(table: Table) -> Iterator[cells.Row]:
    """Yield each row that may hold shares, as wide as the header, and with every label filled."""
    report, labels = table.report, table.columns("label")
    is_bare = report.counts == "row" and table.start == 0
    above = None  # the last row that had a year
    note = None  # the first row since then that had none
    for place, row in table.lines:
        if place < table.start or row == table.header:
            continue
        if is_bare and len(row) not in (4, 5):
            raise report.error(f"a row must be {SHAPE}: got {quoted(*row)}", place)
        if len(row) != len(table.header):
            row = row + [""] if is_bare else _fitted(table, place, row)
        if cells.year(row[table.year]) is None:
            if above and not note and not all(map(cells.is_blank, row)):
                note = place, row
            if cells.has_numbers(row):  # perhaps shares, whose year is mistyped
                yield place, row
            continue
        if note:
            _go_on_below(table, *note)
        for k in labels:
            if above and above[k] and not row[k]:
                row[k] = above[k]
                what = f"{report.counts} {place} has the label above it, {quoted(row[k])}"
                report.assume(what, "Fill in every label")
        above, note = row, None
        yield place, row


def _fitted(table: Table, place: int, row: list[str]) -> list[str]:
    """Return a row as wide as the header, unless that would drop a number."""
    report, length = table.report, len(table.header)
    if cells.has_numbers(row[:length]) and cells.has_numbers(row[length:]):
        cause = "it has more cells than the header. Give every column a header, row numbers too"
        hint = "If commas part the cells, write 32.6 and not 32,6"
        raise report.error(f"{cause}. {hint}: got {quoted(*row)}", place)
    if table.year < len(row) < width(table.header) and row[table.year][:1].isdigit():
        what = f"{report.counts} {place}, with {len(row)} of {length} cells, lacks the last ones"
        report.assume(what, "Give each row one cell for each header, with NA for a blank")
    return row[:length] + [""] * (length - len(row))


def _go_on_below(table: Table, place: int, note: list[str]) -> None:
    """Allow more years below a row that has none, unless that row heads other groups."""
    if sum(map(cells.names_a_group, note)) >= 3 and not table.columns("group"):
        raise table.report.error("a second table begins. Keep only one in a file", place)
    what = f"the same series goes on below {table.report.counts} {place}, which has no year"
    table.report.assume(what, "Delete such rows, or keep one table in a file")
