"""Write a table as CSV or as LaTeX."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

from .._checks import warn
from . import label_markup, numerals

FORMULA_STARTS = ("=", "+", "-", "−", "@")  # a spreadsheet may evaluate a cell that begins so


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
    "`": r"\textasciigrave{}",
    **dict.fromkeys("\n\r\t", " "),
    "\u2009": r"\,",
}
GREEK = {
    **{small: "\\" + _name(small) for small in "αβγδζηθικλμνξπρστυχψω"},
    **{capital: "\\" + _name(capital).title() for capital in "ΓΔΘΛΞΠΣΦΨΩ"},
    **{"ε": r"\varepsilon", "ϵ": r"\epsilon", "φ": r"\varphi", "ϕ": r"\phi", "ℓ": r"\ell"},
}
# Signs that LaTeX knows only as mathematics.
SIGNS = {
    **GREEK,
    **{"−": "-", "†": r"\dagger", "≤": r"\le", "≥": r"\ge", "≠": r"\ne", "≈": r"\approx"},
    **{"∞": r"\infty", "√": r"\surd", "∂": r"\partial"},
    **{sign: f"{{}}^{k}" for k, sign in zip("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻", strict=True)},
    **{sign: f"{{}}_{k}" for k, sign in enumerate("₀₁₂₃₄₅₆₇₈₉")},
}
IN_TEXT = str.maketrans(ESCAPES | {sign: f"${tex}$" for sign, tex in SIGNS.items()})
IN_FORMULA = str.maketrans({sign: f"{tex} " for sign, tex in SIGNS.items()})
KNOWN_TO_LATEX = "àáâãäåæçèéêëìíîïñòóôõöøœùúûüýÿßčćłńřśšžż–—‘’“”…€£¥°±×·§\xa0"

# The only commands that have a certain meaning in plain text.
IN_WORDS = {tex: tex[1:] for tex in GREEK.values()} | {r"\,": " ", r"\lvert": "|", r"\rvert": "|"}
TEX_COMMAND = re.compile(r"(\\[a-zA-Z]+|\\.) ?")


def as_csv(lines: Iterable[Sequence[Any]]) -> str:
    """Return the lines with each number in full, and each label as plain text."""
    rows = (",".join(_quoted(_field(value)) for value in line) or '""' for line in lines)
    text = "".join(f"{row}\r\n" for row in rows)
    return text if text.isascii() else "\ufeff" + text  # Excel needs this mark to read UTF-8


def _quoted(field: str) -> str:
    """Quote more than the csv module would, since a spreadsheet may also split at ; or a tab."""
    return '"' + field.replace('"', '""') + '"' if re.search(r'[,;"\t\r\n]', field) else field


def _field(value: Any) -> str:
    if numerals.is_number(value):
        return numerals.in_full(value)
    label = str(value)
    if number := numerals.typed_in_full(label):
        return number
    text = "".join(map(_plain, label_markup.pieces(label)))
    return "'" + text if text.lstrip().startswith(FORMULA_STARTS) else text


def _plain(piece: label_markup.Piece) -> str:
    """Return a piece without its markup, or as it was typed if that might change its meaning."""
    if piece.kind != "formula":
        return "" if piece.kind == "mark" else piece.text
    typed = f"${piece.text}$"
    if not set(TEX_COMMAND.findall(piece.text)) <= IN_WORDS.keys():
        return numerals.typed_in_full(typed) or typed
    text = TEX_COMMAND.sub(lambda command: f"\0{IN_WORDS[command[1]]}\0", piece.text)
    text = re.sub(
        r"(?:(?<=[a-zA-Z])|(?<=[_^]\d))\0+(?=[a-zA-Z\d])", " ", text
    )  # two names stay two words
    text = text.replace("\0", "")
    text = re.sub(r"(?<=[_^])\{(\w)\}(?!\w)", r"\1", text)
    text = re.sub(r"(?<=[_^])\{([^{}]*)\}", r"(\1)", text)
    return typed if "{" in text or re.search(r"[_^]\w\w", piece.text) else text


def as_latex(header: Sequence[str], body: Sequence[Sequence[str]]) -> str:
    """Return a ``tabular`` of labels and rounded numbers. It needs amsmath and booktabs."""
    alignment = "".join(_alignment(cells) for _, *cells in zip(header, *body, strict=True))
    top, *rows = (" & ".join(map(_escaped, line)) + r" \\" for line in [header, *body])
    rules = [r"\toprule", top, r"\midrule", *rows, r"\bottomrule"]
    text = "\n".join([rf"\begin{{tabular}}{{{alignment}}}", *rules, r"\end{tabular}", ""])
    signs = set(text) - set(KNOWN_TO_LATEX + KNOWN_TO_LATEX.upper() + "\n")
    if unknown := sorted(sign for sign in signs if not " " <= sign <= "~"):
        warn(f"LaTeX may need a package or another font for the signs {''.join(unknown)!r}")
    return text


def _alignment(cells: list[str]) -> str:
    return "r" if any(map(numerals.typed_in_full, cells)) else "l"


def _escaped(cell: str) -> str:
    """Keep the cell's mathematics, and make LaTeX print all the rest as it stands."""
    return "".join(map(_in_latex, label_markup.pieces(unicodedata.normalize("NFC", cell))))


def _in_latex(piece: label_markup.Piece) -> str:
    if piece.kind == "mark":
        return ""
    if piece.kind != "formula":
        return re.sub("-(?=-)", "-{}", piece.text.translate(IN_TEXT))  # or two would be a dash
    tex = piece.text.translate(IN_FORMULA)
    tex = re.sub(r"[^\0-~]+", r"\\text{\g<0>}", tex)  # such as é
    return f"${label_markup.with_percent_signs(tex)}$"
