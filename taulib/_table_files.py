"""Write a table as CSV or as LaTeX, for ``taulib.display.save``."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

import mpmath

# Mathematics between dollar signs. As in Pandoc, "from $5 to $10" is text.
FORMULA = re.compile(r"(?<!\\)\$(\S|\S.*?\S)\$(?!\d)")
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?%?", re.IGNORECASE)
POWER_OF_TEN = re.compile(r"(?<=\d)\\cdot10\^\{(-?\d+)\}")  # as display.scientific writes it
SPACING = re.compile(r"\\[,;! ]")
FORMULA_STARTS = ("=", "+", "-", "@")  # a spreadsheet would evaluate a cell that begins so

ESCAPES = {
    **{sign: "\\" + sign for sign in "#$%&_{}"},
    **{sign: f"{{{sign}}}" for sign in "[*"},  # a rule or a line break would take these as options
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "\n": " ",
    "−": "$-$",
    "†": r"$\dagger$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "≈": r"$\approx$",
    "∞": r"$\infty$",
    "ε": r"$\varepsilon$",
    "φ": r"$\varphi$",
    **{
        letter: "$\\"
        + unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
        + "$"
        for letter in "αβγδζηθικλμνξπρστυχψω"
    },
}


def as_csv(lines: Iterable[Sequence[Any]]) -> str:
    """Return the lines with each number in full, and each label as plain text."""
    file = io.StringIO()
    csv.writer(file).writerows([_field(value) for value in line] for line in lines)
    text = file.getvalue()
    return text if text.isascii() else "\ufeff" + text  # Excel needs this mark to read UTF-8


def _field(value: Any) -> str:
    if isinstance(value, mpmath.mpf) and mpmath.isfinite(value):
        digits = math.ceil(value.man.bit_length() * math.log10(2))
        return mpmath.nstr(value, max(digits + 1, 17), min_fixed=-5)
    if isinstance(value, float):
        return repr(float(value))
    text = FORMULA.sub(_without_tex, str(value)).replace("−", "-")
    is_formula = text.lstrip().startswith(FORMULA_STARTS) and not NUMBER.fullmatch(text)
    return "'" + text if is_formula else text


def _without_tex(formula: re.Match[str]) -> str:
    text = POWER_OF_TEN.sub(r"e\1", formula[1])
    text = re.sub(r"\\[lr]vert ?", "|", SPACING.sub(" ", text))
    text = re.sub(r"(?<=[a-zA-Z])\\", " ", text)  # so that two names stay two words
    return re.sub(r"[\\{}]", "", text)


def as_latex(header: Sequence[str], body: Sequence[Sequence[str]]) -> str:
    """Return a ``tabular`` of the cells as they are shown. It needs amsmath and booktabs."""
    columns = zip(header, *body, strict=True)
    alignment = "".join("r" if all(map(_is_number, cells)) else "l" for _, *cells in columns)
    top, *rows = (" & ".join(map(_escaped, line)) + r" \\" for line in [header, *body])
    rules = [r"\toprule", top, r"\midrule", *rows, r"\bottomrule"]
    return "\n".join([rf"\begin{{tabular}}{{{alignment}}}", *rules, r"\end{tabular}", ""])


def _is_number(cell: str) -> bool:
    return bool(NUMBER.fullmatch(_field(cell).removesuffix(" †")))


def _escaped(cell: str) -> str:
    """Keep the cell's mathematics, and make LaTeX print all the rest as it stands."""
    if NUMBER.fullmatch(cell.replace("−", "-")):
        cell = cell.replace("-", "−")
    parts = FORMULA.split(cell)  # text and formulas, in turn
    parts[::2] = (text.translate(str.maketrans(ESCAPES)) for text in parts[::2])
    parts[1::2] = (f"${formula}$" for formula in parts[1::2])
    return "".join(parts)
