"""Turn a text file, a DataFrame or a list into numbered rows of text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from . import cells
from .report import Report

MAX_BYTES = 200 * 10**6
MAX_LINE = 2 * 10**6
SAMPLE = 2**16  # the characters from which the separator is found
NUMERAL = re.compile(
    r"\s*[-+.,]?\d[-+.,/\deE]*(?<!,)\s*(%\s*)?"
)  # as 3,56 or 9,625,000 or 1/1/1990
# Latin-1 takes any bytes. So in a code page that is not listed, only the labels look wrong.
ENCODINGS = ["utf_8", "utf_16", "cp1252", "latin_1"]


def of_file(path: Path, report: Report) -> Iterator[cells.Row]:
    import charset_normalizer  # here, since notebooks of 1.5.0 reinstall taulib with --no-deps

    size = path.stat().st_size
    if size > MAX_BYTES:
        cause = "it is over the limit of 200 MB, so keep only one country's rows or one variable's"
        raise report.error(f"{cause}: got {np.ceil(size / 10**6):.0f} MB")
    text = str(charset_normalizer.from_path(path, cp_isolation=ENCODINGS, threshold=np.inf)[0])
    if "\0" in text[:SAMPLE]:
        raise report.error("it is not a text file. Unpack an archive, or save a workbook as CSV")
    lines = text.encode().splitlines(keepends=True)  # as bytes, which break only at CR and LF
    if any(len(line) > MAX_LINE for line in lines):
        raise report.error("a line is over 2 MB long. Save the table as CSV, a row to a line")
    return _split(map(bytes.decode, lines), _separator(text[:SAMPLE]), report)


def _separator(sample: str) -> str:
    """Return the sign that sets the most digits apart as numbers, or else the commonest."""
    scores = {sign: (_digits_apart(sample, sign), sample.count(sign)) for sign in ",;\t|"}
    scores[" "] = _digits_apart(sample, " ") // 2, 0  # a space also parts the words within a cell
    return max(scores, key=scores.__getitem__)


def _digits_apart(text: str, separator: str) -> int:
    """Count the digits of the numbers and dates, in the rows that have two or more."""
    rows = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    numbers = (list(filter(NUMERAL.fullmatch, row)) for row in rows)
    return sum(len(re.findall(r"\d", "".join(row))) for row in numbers if len(row) >= 2)


def _split(lines: Iterable[str], separator: str, report: Report) -> Iterator[cells.Row]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    unclosed = "a quotation mark is not closed, or a cell is far too long. Mend that line"
    place = 1
    try:
        for row in reader:
            has_breaks = reader.line_num > place
            if has_breaks and any(_digits_apart(x.partition("\n")[2], separator) for x in row):
                raise report.error(unclosed, place)  # one cell has swallowed the rows below it
            yield place, list(map(str.strip, row))
            place = reader.line_num + 1
    except csv.Error:
        raise report.error(unclosed, place) from None


def of_rows(rows: Iterable[Any], header: Iterable[Any] | None = None) -> Iterator[cells.Row]:
    """Number the rows from 1. A header that is known to be one is row 0."""
    if header is not None:
        yield 0, list(map(_text, header))
    for place, row in enumerate(rows, 1):
        entries = row if np.iterable(row) and not isinstance(row, str) else [row]
        yield place, list(map(_text, entries))


def of_frame(frame: Any) -> Iterator[cells.Row]:
    """Read a DataFrame as the file that it came from, with any years or labels in its index."""
    header = [_as_in_the_file(str(name), frame.columns).strip() for name in frame.columns]
    if header == [str(k) for k in range(len(header))]:  # pandas' way to say that there is none
        header = [f"column {k + 1}" for k in range(len(header))]
    # Column by column, since a float32 that became a Python float would seem to have 17 digits.
    columns = [x.to_numpy() if x.dtype.kind == "f" else x for _, x in frame.items()]
    levels = ["year"] if _has_years_in_its_index(frame, header) else frame.index.names
    for level, name in reversed(list(enumerate(map(str, levels)))):
        is_a_column = name.lower() in map(str.lower, header)
        if cells.role(name) and not is_a_column:
            header.insert(0, name)
            columns.insert(0, frame.index.get_level_values(level))
    return of_rows(zip(*columns, strict=True), header)


def _as_in_the_file(name: str, columns: Any) -> str:
    """Undo what pandas makes of a repeated header, "Year.1", and of a blank, "Unnamed: 3"."""
    first = re.sub(r"(?<!99)\.\d$", "", name)  # but p99.9 is no second p99
    return first if first != name and first in columns else re.sub(r"^Unnamed: \d+$", "", name)


def _has_years_in_its_index(frame: Any, header: list[str]) -> bool:
    first_column = frame.iloc[:, :1].to_numpy(dtype=object).flat
    is_dated = any(cells.year(_text(entry)) in cells.CALENDAR for entry in first_column)
    if is_dated or "year" in map(cells.role, header):
        return False
    return all(cells.number(_text(entry)) > 100 for entry in frame.index)  # or they count rows


def _text(entry: Any) -> str:
    text = str(getattr(entry, "year", entry)).strip()
    return "" if text in ("nan", "None", "<NA>") else text
