"""Read a table's label once, so that the page, CSV and LaTeX all show the same text.

A label is text, but for formulas, `code`, **bold** or *italic* words, and links. Each of those
counts only where it can be nothing else: 2**3, US$m and x[i](t) are text.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from .._checks import warn

MARKUP = re.compile(
    r"\\(?P<escaped>[$_*|#`\[])"
    r"|(?<!`)`(?P<code>[^`\n]+)`(?!`)"
    r"|(?P<dollars>\$\$?)(?P<formula>(?:\\.|[^$\\])+)(?P=dollars)(?!\d)"
    r"|(?<!\S)(?P<stars>\*\*?)(?P<stressed>[^\s*](?:[^*\n]*[^\s*\\])?)(?P=stars)(?=[\s.,:;]|$)"
    r"|(?<!\S)\[(?P<linked>[^][\n]+)\](?P<address>\((?:https?://|#|[\w./]+\.(?:md|ipynb))[^\s()|]*\))"
)
# What Markdown would act on. An underscore inside a word is safe.
ACTIVE = re.compile(r"[\\`*\[|~$]|<(?=\S)|&(?=#?\w+;)|(?<![^\W_])_|_(?![^\W_])")


class Piece(NamedTuple):
    kind: str  # "text", "code", "formula", or "mark" for markup that only the page has
    text: str


def pieces(label: str) -> Iterator[Piece]:
    done = place = 0
    while found := MARKUP.search(label, place):
        if found["formula"] and not _is_formula(found):
            place = found.start() + 1
            continue
        yield Piece("text", label[done : found.start()])
        done = place = found.end()
        if found["escaped"]:
            yield Piece("text", found["escaped"])
        elif found["code"]:
            yield Piece("code", found["code"])
        elif found["formula"]:
            yield Piece("formula", " ".join(found["formula"].split()))
        else:
            yield Piece("mark", found["stars"] or "[")
            yield from pieces(found["stressed"] or found["linked"])
            yield Piece("mark", found["stars"] or "]" + found["address"])
    yield Piece("text", label[done:])


def _is_formula(found: re.Match[str]) -> bool:
    tex, before = found["formula"], found.string[: found.start()][-1:]
    bare = re.sub(r"\\[^a-zA-Z]", "x", tex)
    is_cut_off = bare.rstrip()[-1:] in "({/,;:_^" or bare.lstrip()[:1] in ")]}"
    has_stray_sign = "#" in bare or ("&" in bare and r"\begin" not in bare)
    if is_cut_off or has_stray_sign or bare.count("{") != bare.count("}"):
        return False
    has_tex = bool(re.search(r"[\\^_]", tex))
    if tex != tex.strip():  # as in "from $5 to 10 $"
        return has_tex and tex[0] == tex[-1] == " "
    is_unbalanced = sum(map(tex.count, "([")) != sum(map(tex.count, ")]"))
    has_words = re.search(r"[^\W\d] +[^\W\d]", tex)
    if not has_tex and (before.isalnum() or is_unbalanced or has_words):
        warn(
            f"{found[0]!r} in a label is taken as text. Write \\$ for each dollar sign to confirm "
            "that, or put \\, into it to make it a formula"
        )
        return False
    return True


def for_markdown(label: str) -> str:
    """Return what shows this label in one cell of a Markdown table."""
    return "".join(map(_in_markdown, pieces(label)))


def _in_markdown(piece: Piece) -> str:
    if piece.kind == "formula":
        tex = piece.text.replace(r"\|", r"\Vert ").replace("|", r"\vert ")
        return "$" + with_percent_signs(tex.strip()) + "$"
    if piece.kind == "code" and r"\|" not in piece.text:
        return "`" + piece.text.replace("|", r"\|") + "`"
    if piece.kind == "mark":
        return piece.text
    # A backslash is not enough: Jupyter would still pair two dollar signs, or make a link.
    return ACTIVE.sub(r"<span>\\\g<0></span>", re.sub(r"[\r\n]+", " ", piece.text))


def with_percent_signs(tex: str) -> str:
    """Escape each percent sign, which would start a comment."""
    return re.sub(r"(?<!\\)%", r"\\%", tex)
