"""What the text of one cell means: a blank, a number, a year, or a group such as the top 1%.

Only the spellings in ``SURE`` name a group beyond doubt. For any other, ``group`` gives the
likeliest meaning. That may be wrong, so ``load`` warns whenever it relies on one.
"""

import functools
import math
import re
import unicodedata

Row = tuple[int, list[str]]  # its place, as the reader counts it, and its cells

SIZES = 10, 1, 0.1, 0.01  # our four groups, in percent of all
GROUPS = [f"top {size}%" for size in SIZES]
NEEDED = set(SIZES[:3])  # the top 0.01% is optional
BRACKET = -1.0  # stands for the size of a group that leaves out the very top

# As in the docstring of load, but in lower case, and without spaces or underscores.
SURE = {
    10: ["top10%", "top10", "p90p100", "p90-100"],
    1: ["top1%", "top1", "p99p100", "p99-100"],
    0.1: ["top0.1%", "top01", "p99.9p100", "p99.9-100"],
    0.01: ["top0.01%", "top001", "p99.99p100", "p99.99-100"],
}

CALENDAR = range(1000, 2201)
BLANKS = {"", "none", "null", "nan", "nat", "na", "<na>", "n/a", "#n/a", "n.a."}
DATE = re.compile(r"(?:(\d{4})[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](\d{4}))(?:[ T][\d:.]+)?")

# The headers that tell what a column is for. Labels tell one series of a table from another.
ROLES = {
    "year": "year years yr date time period timeperiod taxyear année annee jahr año anno år jaar",
    "group": "percentile group category",
    "value": "value",
    "label": "country countryname countrycode countryorarea cntry entity code iso location region "
    "state variable series",
}
ROLE_OF = {word: role for role, words in ROLES.items() for word in words.split()}

IN_WORDS = dict(quintile=20, decile=10, tenth=10, ten=10, ventile=5, five=5, percentile=1, one=1)
TOP = r"(?:top|richest|wealthiest|highest|upper)"
# The decimal point of 0.1 or of 99.9 is also written as in 0,1 and 0_1, 0p1 or Pt1.
SIZE = (
    r"(?:(?<!\d)(?:0(?:[,_]|pt?)|99[,_])(?!100)\d+"
    r"|\d+(?:\.\d+)?|pt\d+|(?<=[ _(])\.\d+|\.\d+(?=%))"
)
PERCENT = r" ?(?:%|per ?cent|pct)"
GROUP = re.compile(
    rf"(?:(?P<top>{TOP})[ _.-]*?|(?P<rank>(?<![a-z])p(?=[5-9]\d|0p|\d+p\d))|(?={SIZE}{PERCENT}))"
    rf"(?P<size>{SIZE})(?:{PERCENT})?"
    rf"(?:(?:p| ?(?:[-–_]|to) ?p?)(?P<end>{SIZE})(?!\d)(?:{PERCENT})?)?"
)


def is_blank(text: str) -> bool:
    return text.strip(".-–—…").lower() in BLANKS


def number(text: str) -> float:
    """Read a share such as "35.2", "35,2" or "35.2 %". A blank, like any other text, is NaN."""
    try:
        return float(text.removesuffix("%").replace(",", "."))
    except ValueError:
        return math.nan


def has_numbers(row: list[str]) -> bool:
    return any(math.isfinite(number(cell)) for cell in row)


@functools.lru_cache(maxsize=4096)  # a long table has the same few hundred, over and over
def year(text: str) -> int | None:
    """Read a whole number, or the year of a date."""
    if date := DATE.fullmatch(text):
        return int(date[1] or date[2])
    value = number(text)
    return int(value) if value.is_integer() and abs(value) < 1e15 and "%" not in text else None


def role(header: str) -> str | None:
    return ROLE_OF.get(re.sub(r"[\W\d_]+", "", header.lower()))


@functools.lru_cache(maxsize=4096)
def group(text: str) -> float | None:
    """Return the size in percent of the top group that a text names, or BRACKET, or None."""
    sizes = {_size(match) for match in GROUP.finditer(_in_digits(text))}
    if len(sizes) > 1:  # as in "top 10% less top 1%"
        return BRACKET
    return sizes.pop() if sizes else None


def names_a_group(cell: str) -> bool:
    return not has_numbers([cell]) and group(cell) is not None  # "35%" is a share


def says_top(heading: str) -> bool:
    return bool(re.search(rf"{TOP}|p\d", heading.lower()))


def is_sure(heading: str, size: float) -> bool:
    return re.sub(r"[\s_]", "", heading.lower()).replace(",", ".") in SURE[size]


def without_group(header: str) -> str:
    """Return the other words of a header, such as "before tax"."""
    return " ".join(re.findall(r"[^\W_]+", GROUP.sub(" ", _in_digits(header))))


@functools.lru_cache(maxsize=4096)
def code(label: str) -> str:
    """Return a label's first line, less the percentile that the Database's site puts into it."""
    first_line = unicodedata.normalize("NFKC", label.partition("\n")[0])
    return re.sub(r"_p[\d.]+p[\d.]+", "", first_line).strip()


def _in_digits(text: str) -> str:
    text = " ".join(text[:500].lower().split())  # GROUP is slow on thousands of digits
    words = rf"({TOP})[ _]?({'|'.join(IN_WORDS)})(?![a-z])"
    return re.sub(words, lambda found: f"{found[1]} {IN_WORDS[found[2]]}", text)


def _size(match: re.Match[str]) -> float:
    size, end = _decimal(match["size"]), _decimal(match["end"] or "100")
    if end < 100:
        return BRACKET
    is_percentile = match["rank"] or 90 <= size < 100
    return round(100 - size, 9) if is_percentile else size


def _decimal(text: str) -> float:
    """Read a size, in which 01 stands for 0.1, and 999 for 99.9."""
    text = re.sub(r"[,_]|pt?", ".", text)
    return float(re.sub(r"^(0|99)(?=\d+$)", r"\1.", text))
