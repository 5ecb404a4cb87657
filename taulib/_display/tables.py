"""Tables that show rounded numbers, and keep the full ones for a file."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from IPython.display import Markdown

from . import csv_and_latex, label_markup, latest, numerals


class Table(Markdown):
    """A table in Markdown, which keeps its cells for :func:`save`."""

    shown: list[list[str]]  # the header and then the rows, with their numbers rounded
    exact: list[list[Any]]

    def __repr__(self) -> str:
        return repr(Markdown(self.data))  # stored notebooks are compared with this line

    def _repr_markdown_(self) -> str:
        latest.remember("table", self)  # what was shown last counts, if a cell made several
        return self.data

    def as_file(self, suffix: str) -> str:
        if suffix == ".csv":
            return csv_and_latex.as_csv(self.exact)
        return csv_and_latex.as_latex(self.shown[0], self.shown[1:])


def table(
    header: Sequence[str],
    rows: Iterable[Sequence[Any]],
    digits: int = 6,
    *,
    exact: Iterable[Sequence[Any]] | None = None,
    formats: str | Sequence[str] = "",
) -> Markdown:
    r"""Return a table in Markdown.

    Markdown keeps its mathematics in the book and the PDF, and nbval compares it as text.

    A label may hold formulas between dollar signs, code between backticks, bold or italic words,
    and links. All else is text, such as ``2**3`` or ``US$m``. To make sure that a sign is text,
    escape it, as in ``\$`` or ``\*``.

    Parameters
    ----------
    header : sequence of str
        The label of each column.
    rows : iterable of sequences, or DataFrame
        The cells, row by row. An integer with no format is shown whole, and any other number is
        rounded, even a ``Fraction`` or a ``Decimal``. Anything else is a label, so ``str(x)`` shows
        a number as it is.
    digits : int, default 6
        The significant digits of a number, at least 1. A very large or small one is written as
        by :func:`scientific`.
    exact : iterable of sequences, optional
        The lines that :func:`save` writes to a CSV file, with the header first. Give them if
        ``rows`` holds numbers that are already rounded.
    formats : str or sequence of str, default ""
        A format to use in place of ``digits``, such as ``"+.2f"``, ``".0%"`` or ``",d"``: one for
        all the columns, or one for each. An empty one keeps ``digits``. A format for integers
        rounds any other number to a whole one.

    Returns
    -------
    IPython.display.Markdown
        The table, which a notebook shows if it ends a cell. Its text is the attribute ``data``.

    Raises
    ------
    ValueError
        If the length of a row, or of ``formats``, differs from the header's.

    Examples
    --------
    >>> from taulib.display import table
    >>> print(table(["n", "x"], [(8, 2 / 3)], digits=3).data)
    | n | x |
    | --- | --- |
    | 8 | 0.667 |
    """
    titles = [str(title) for title in header]
    specs = [formats] * len(titles) if isinstance(formats, str) else list(formats)
    values = _lines(rows)
    for line in [specs, *values]:
        if len(line) != len(titles):
            what = "formats" if line is specs else "each row"
            raise ValueError(f"{what} must have {len(titles)} cells, got {line}")
    body = [[_shown(*cell, digits) for cell in zip(row, specs, strict=True)] for row in values]

    top, *others = ([label_markup.for_markdown(cell) for cell in line] for line in [titles, *body])
    lines = [top, ["---"] * len(titles), *others]
    result = Table("\n".join(f"| {' | '.join(line)} |" for line in lines))
    result.shown = [titles, *body]
    result.exact = [titles, *values] if exact is None else _lines(exact)
    latest.remember("table", result)
    return result


def _lines(rows: Any) -> list[list[Any]]:
    if hasattr(rows, "itertuples"):  # a DataFrame would give its column names
        rows = rows.itertuples(index=False)
    lines = [list(row) for row in rows]
    return [[x[()] if isinstance(x, np.ndarray) else x for x in line] for line in lines]


def _shown(value: Any, spec: str, digits: int) -> str:
    if numerals.is_number(value):
        return numerals.rounded(value, digits, spec)
    text = str(value)
    is_numeric = isinstance(value, tuple) and all(map(numerals.is_number, value))
    return text.replace("-", "−") if is_numeric or numerals.AS_TEXT.fullmatch(text) else text
