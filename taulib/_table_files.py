"""Write a table as CSV or as LaTeX, for ``taulib.display.save``."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import mpmath

# Mathematics between dollar signs. As in Pandoc, "from $5 to $10" is text.
FORMULA = re.compile(r"(?<!\\)\$+([^\s$]|[^\s$][^$]*?\S| [^$]*[\\^_][^$]* )\$+(?!\d)")
# Bold, code, a link or an escaped sign. A file keeps only the text.
MARKDOWN = re.compile(r"\*\*(.+?)\*\*|`(.+?)`|\[([^]]+)\]\(\S+\)|\\([$_*|#])")
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?%?", re.IGNORECASE)
POWER_OF_TEN = re.compile(
    r"(?<=\d)\\(?:cdot|times) ?10\^\{(-?\d+)\}"
)  # as display.scientific writes it
# Steps from TeX to plain text, in order.
PLAIN = [
    (r"\\(text|math[a-z]+|boldsymbol|operatorname) ?|\\(left|right)\b", ""),
    (r"\\[td]?frac(\{[^{}]*\})", r"\1/"),
    (r"\\[,;! ]", " "),
    (r"\\[lr]vert ?", "|"),
    (r"(?<![a-zA-Z])\{(\\?\w+)\}", r"\1"),  # braces round one word mean nothing
    (r"(?<=[a-zA-Z])\\", " "),  # so that two names stay two words
    (r"\\", ""),
]
FORMULA_STARTS = ("=", "+", "-", "@")  # a spreadsheet would evaluate a cell that begins so


def _name(letter: str) -> str:
    return unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")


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
    "\u2009": r"\,",
}
# Signs that LaTeX knows only as mathematics.
SIGNS = {
    **dict(
        zip(
            "−†≤≥≠≈∞√",
            [r"-", r"\dagger", r"\le", r"\ge", r"\ne", r"\approx", r"\infty", r"\surd"],
            strict=True,
        )
    ),
    **{sign: f"{{}}^{k}" for k, sign in zip("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻", strict=True)},
    **{sign: f"{{}}_{k}" for k, sign in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{small: "\\" + _name(small) for small in "αβγδζηθικλμνξπρστυχψω"},
    **{capital: "\\" + _name(capital).title() for capital in "ΓΔΘΛΞΠΣΦΨΩ"},
    "ε": r"\varepsilon",
    "φ": r"\varphi",
}
IN_TEXT = str.maketrans(ESCAPES | {sign: f"${tex}$" for sign, tex in SIGNS.items()})
IN_FORMULA = str.maketrans({sign: f"{tex} " for sign, tex in SIGNS.items()})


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
    text = _convert(str(value), str, _without_tex).replace("−", "-")
    is_formula = text.lstrip().startswith(FORMULA_STARTS) and not NUMBER.fullmatch(text)
    return "'" + text if is_formula else text


def _convert(cell: str, of_text: Callable[[str], str], of_formula: Callable[[str], str]) -> str:
    parts = FORMULA.split(cell)  # text and formulas, in turn
    parts[::2] = (of_text(MARKDOWN.sub(r"\1\2\3\4", text)) for text in parts[::2])
    parts[1::2] = (of_formula(tex.strip()) for tex in parts[1::2])
    return "".join(parts)


def _without_tex(tex: str) -> str:
    text = POWER_OF_TEN.sub(r"e\1", tex)
    for pattern, plain in PLAIN:
        text = re.sub(pattern, plain, text)
    return text.replace("{", "(").replace("}", ")")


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
    return _convert(cell, lambda text: text.translate(IN_TEXT), _for_amsmath)


def _for_amsmath(tex: str) -> str:
    tex = tex.translate(IN_FORMULA).replace(r"\mathbb", r"\mathbf")  # that one needs amssymb
    return "$" + re.sub(r"(?<!\\)%", r"\\%", tex) + "$"
