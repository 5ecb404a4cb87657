"""Read a table that has a column for each group."""

import re
from collections.abc import Iterator

from . import cells
from .body import Entry, rows
from .header import Table

# The digits of our three groups in headers such as top_0.1, top_0.01 and top_0.001, or p90, p99
# and p99p9. Such headers are read in their order, though one alone would seem to be another group.
DIGITS = (
    *["10 1 01", "10% 1% 01%", "10 1 1", "10 01 001", "01 001 0001", "10 100 1000"],
    *["90 99 999", "90% 99% 999%", "900 990 999", "09 099 0999"],
)


def entries(table: Table) -> Iterator[Entry]:
    """Yield each share of our groups. Two sets of columns are told apart by their other words."""
    header, sizes = table.header, _sizes(table)
    has_several = len(set(sizes.values())) < len(sizes)
    names = {k: [cells.without_group(header[k]) or "shares"] if has_several else [] for k in sizes}
    labelled = table.columns("label")
    second_years = [k for k in table.columns("year") if header[k] == header[table.year]]
    for place, row in rows(table):
        labels = [cells.code(row[k]) for k in labelled if row[k]]
        filled = [k for k in sizes if not cells.is_blank(row[k])]
        is_whole = {sizes[k] for k in filled} >= cells.NEEDED
        if not is_whole and cells.year(row[table.year]) is None:
            continue  # a note, such as "Piketty, 2014"
        if any(row[k] not in ("", row[table.year]) for k in second_years):
            raise table.report.error("two columns give different years. Keep only one", place)
        for k in filled:
            yield Entry((*labels, *names[k]), sizes[k], header[k], row[k], place, row, is_whole)


def _sizes(table: Table) -> dict[int, float]:
    """Return the columns of our groups, with their sizes: by their headers, or else by position."""
    headers = {k: table.header[k] for k in table.columns(None, "value")}
    endings = {re.sub(r"^.*(?=[._]\d+$)", "", x) for x in headers.values() if cells.group(x)}
    if len(endings) == 1 and (ending := endings.pop())[0] in "._":  # as in top10_992 or P90.100
        headers = {k: name.removesuffix(ending) for k, name in headers.items()}
    named = {k: cells.group(name) for k, name in headers.items()}
    sizes = list(named.values())
    if not set(sizes) >= cells.NEEDED and _may_be_in_order(list(headers.values()), sizes):
        return dict(zip(headers, cells.SIZES, strict=False))
    if sizes == [10, 1, 0.1, None] and cells.has_numbers([x[max(named)] for x in table.sample]):
        remedy = "Delete it, or head it 'top 0.01%'"
        table.report.assume(f"column {max(named) + 1} is not the top 0.01%", remedy)

    ours = {k: size for k, size in named.items() if size and size in cells.SIZES}
    # Beside "richest 10%", a header such as "poorest 10%" must mean something else.
    tops = {ours[k] for k in ours if cells.says_top(headers[k])}
    return {k: ours[k] for k in ours if cells.says_top(headers[k]) or ours[k] not in tops}


def _may_be_in_order(headers: list[str], sizes: list[float | None]) -> bool:
    """Say whether headers that do not name our three groups still allow them, in our order."""
    in_place = all(size in (None, ours) for size, ours in zip(sizes, cells.SIZES, strict=False))
    numbers = [re.sub(r"^\D*(\d+(\D\d+)? ?%?)[^%]*$", r"\1", name) for name in headers[:3]]
    digits = " ".join(re.sub(r"(?<=\d)\D?100$|[^\d%]", "", number) for number in numbers)
    return len(headers) in (3, 4) and (in_place or digits in DIGITS)
