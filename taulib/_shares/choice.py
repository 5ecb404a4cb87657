"""Read a table in whichever shape it has, and choose one series among those that it holds."""

import re
from collections import defaultdict

from .._checks import warn
from . import body, cells, long, wide
from .header import Table
from .report import quoted

Labels = tuple[str, ...]
MANY = 10**6  # shares, which take a few seconds and some 200 MB to gather


def entries_of(table: Table, variable: str | None) -> list[body.Entry]:
    """Return the shares of the series that ``variable`` names, or of the only one."""
    group = long.group_column(table)
    entries = wide.entries(table) if group is None else long.entries(table, group)
    gathered = defaultdict(list)
    for count, entry in enumerate(entries):
        if count == MANY:
            warn(f"{table.report.name} is slow to read: keep only the series that you need")
        gathered[tuple(map(str.lower, entry.series))].append(entry)  # SWEDEN is Sweden
    found = {own[0].series: own for own in gathered.values()}

    whole = [series for series in found if not _missing(found[series])]
    if not whole:
        missing = min(map(_missing, found.values()), key=len, default=cells.GROUPS)
        headings = table.header if group is None else sorted({row[group] for row in table.sample})
        raise table.report.error(
            f"the {missing[0]} is missing, or has no number beside a year. One series needs "
            "'top 10%', 'top 1%' and 'top 0.1%', named so in one row or one column. Any parts of "
            f"a group must be added up: got {quoted(*headings)}"
        )
    # The Database's averages and thresholds have our groups too. If nothing looks like shares,
    # go on, and let the first bad row say why.
    serving = [series for series in whole if not _missing(_likely_shares(found[series]))]
    return found[_chosen(table, serving or whole, variable)]


def _missing(entries: list[body.Entry]) -> list[str]:
    sizes = {entry.size for entry in entries}
    return [cells.GROUPS[k] for k in range(3) if cells.SIZES[k] not in sizes]


def _likely_shares(entries: list[body.Entry]) -> list[body.Entry]:
    """Return the entries that their group could hold, in percent or as a fraction."""
    pairs = ((entry, cells.number(entry.value)) for entry in entries)
    return [entry for entry, x in pairs if entry.size < x <= 100 or entry.size / 100 < x <= 1]


def _chosen(table: Table, serving: list[Labels], variable: str | None) -> Labels:
    common = set(serving[0]).intersection(*serving) if len(serving) > 1 else set()
    names = {series: " ".join(x for x in series if x not in common) for series in serving}
    matches = serving
    if variable is not None:
        wanted = _spelling(variable)
        matches = [series for series in serving if _spelling(names[series]) == wanted]
        matches = matches or [series for series in serving if wanted in map(_spelling, series)]
    if len(matches) == 1:
        return matches[0]
    choices = quoted(*(names[series] for series in matches or serving), joint=" or ")
    cause = f"choose a series, with variable set to {choices}"
    if serving == [()]:
        cause = "no column names the series. Head one 'series', or leave variable as None"
    raise table.report.error(f"{cause}: got {variable!r}")


def _spelling(name: str) -> str:
    """Return one spelling for shweal992j and shwealj992, and for a name with its percentile."""
    return re.sub(r"\b([a-z]{6})(\d{3})([a-z])\b", r"\1\3\2", cells.code(name.strip().lower()))
