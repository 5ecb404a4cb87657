"""Read a table that has a row for each group and year, as the World Inequality Database's do."""

from collections.abc import Iterator

from . import cells
from .body import Entry, rows
from .header import Table


def group_column(table: Table) -> int | None:
    """Return the column that names each row's group, or None if the table has the other shape."""
    heads_our_groups = set(map(cells.group, table.header)) >= cells.NEEDED
    if heads_our_groups and "percentile" not in map(str.lower, table.header):
        return None
    for k in sorted(table.roles, key=lambda k: table.roles[k] != "group"):
        names_one = cells.group if table.roles[k] == "group" else cells.names_a_group
        if 4 * sum(bool(names_one(row[k])) for row in table.sample) >= len(table.sample):
            return k
    return None


def entries(table: Table, group: int) -> Iterator[Entry]:
    """Yield each share of our groups. With no column "value", every other column is a series."""
    labelled = [k for k in table.columns("label") if k != group]
    names = {k: "" for k in table.columns("value")[:1]}
    names = names or {k: cells.code(table.header[k]) for k in table.columns(None) if k != group}
    for place, row in rows(table):
        size = cells.group(row[group])
        if size and size in cells.SIZES:
            labels = [cells.code(row[k]) for k in labelled]
            for k, name in names.items():
                if not cells.is_blank(row[k]):
                    series = tuple(filter(None, [*labels, name]))
                    yield Entry(series, size, row[group], row[k], place, row)
