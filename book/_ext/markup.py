"""Find the links, anchors and displays in a piece of Markdown. No other module reads Markdown.

`scan` returns each thing with its place in the text, and `edit` replaces places. All that is not
replaced stays as its author typed it.

markdown-it knows the lines of a block, but not the place of anything inside a line. So the inline
rules that matter are wrapped, to record what they consumed.
"""

import html
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from html.parser import HTMLParser
from itertools import accumulate
from typing import NamedTuple
from urllib.parse import quote

from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token
from mdit_py_plugins.dollarmath import dollarmath_plugin
from mdit_py_plugins.myst_blocks import myst_block_plugin
from mdit_py_plugins.myst_role import myst_role_plugin

Rule = Callable[[StateInline, bool], bool]
# What closes each of Jupyter's ways to open a formula, besides $ and \begin.
CLOSERS = {"$$": "$$", r"\\[": r"\\]", r"\\(": r"\\)"}
ADDRESS_ATTRIBUTES = {"a": "href", "img": "src"}


class Edit(NamedTuple):
    start: int
    end: int
    text: str


class Link(NamedTuple):
    """A link or an image, in any form. Its address can be replaced without touching its text."""

    start: int
    end: int
    text: str
    address: str
    form: str  # "inline", "reference" or "html"
    tail: Edit  # the part that holds the address, with its text split by a null character

    def to(self, address: str) -> Edit:
        before, after = self.tail.text.split("\0")
        return self.tail._replace(text=before + quote(address, safe="%/:#?&=+,;@") + after)


class Anchor(NamedTuple):
    """An ``<a id="name"></a>`` that starts a line, or MyST's ``(name)=``."""

    start: int
    end: int
    name: str


class Formula(NamedTuple):
    """Mathematics that is not between single dollar signs."""

    start: int
    end: int
    opener: str
    is_split: bool  # Markdown took one of its lines for the start of a list, a heading or so


@dataclass
class Found:
    links: list[Link] = field(default_factory=list)
    anchors: list[Anchor] = field(default_factory=list)
    labels: list[Anchor] = field(default_factory=list)
    formulas: list[Formula] = field(default_factory=list)
    swallowed: list[int] = field(default_factory=list)  # lines that MyST would hide: % and +++
    faults: list[str] = field(default_factory=list)
    has_myst: bool = False


def edit(text: str, edits: Iterable[Edit]) -> str:
    """Make edits that do not overlap."""
    for start, end, new in sorted(edits, reverse=True):
        text = text[:start] + new + text[end:]
    return text


@cache
def scan(text: str) -> Found:
    """Return what the text holds outside its code and its mathematics. Its lines end in \\n."""
    pieces = list(_pieces(text))
    found = Found()
    for piece in _outside_formulas(pieces, found):
        kind = piece.token.type
        if kind in ("link_open", "image"):
            found.links.append(_markdown_link(text, piece))
        elif kind in ("html_inline", "html_block"):
            _read_html(text, piece, found)
        elif kind == "myst_target":
            found.labels.append(Anchor(piece.start, piece.end, piece.token.content))
        elif kind in ("myst_line_comment", "myst_block_break"):
            lines = text[piece.start : piece.end].splitlines(keepends=True)
            starts = accumulate(map(len, lines[:-1]), initial=piece.start)
            found.swallowed += [text.index(piece.token.markup[0], start) for start in starts]
        elif kind == "myst_role" or (kind == "fence" and piece.token.info.startswith("{")):
            found.has_myst = True
    has_box = any(line.lstrip().startswith(":::") for line in text.splitlines())
    has_number = any(text.startswith(" (", formula.end) for formula in found.formulas)
    found.has_myst |= has_box or has_number or bool(found.labels)
    return found


# The parser.


def _delimiter(state: StateInline, silent: bool) -> bool:
    """Recognise one end of a formula. The other end may lie in another block."""
    rest = state.src[state.pos : state.posMax]
    if rest.startswith((r"\begin{", r"\end{")) and "}" in rest:
        mark = rest[: rest.index("}") + 1]
    else:
        mark = next((mark for mark in (*CLOSERS, *CLOSERS.values()) if rest.startswith(mark)), "")
    if mark and not silent:
        state.push("delimiter", "", 0).content = mark
    state.pos += len(mark)
    return bool(mark)


def _recorded(rule: Rule) -> Rule:
    """Make a rule write, on the token that it opens, which part of the block it consumed."""

    def recording(state: StateInline, silent: bool) -> bool:
        start, count = state.pos, len(state.tokens)
        matched = rule(state, silent)
        if matched and not silent:
            token = next(token for token in state.tokens[count:] if token.type != "text")
            token.meta["span"] = start, state.pos
            if token.type in ("link_open", "image"):
                bracket = state.src.index("[", start)
                token.meta["text"] = bracket + 1, state.md.helpers.parseLinkLabel(state, bracket)
        return matched

    return recording


def _new_parser() -> MarkdownIt:
    parser = MarkdownIt("commonmark").enable("table")
    parser.use(dollarmath_plugin).disable("math_block")  # displays are found by their delimiters
    parser.use(myst_block_plugin).use(myst_role_plugin)
    parser.normalizeLink = lambda url: url
    parser.validateLink = lambda url: True
    ruler = parser.inline.ruler
    ruler.before("math_inline", "delimiter", _delimiter)
    for name, rule in zip(ruler.get_active_rules(), ruler.getRules(""), strict=True):
        if name in ("link", "image", "html_inline", "myst_role", "delimiter"):
            ruler.at(name, _recorded(rule))
    return parser


PARSER = _new_parser()


class _Piece(NamedTuple):
    token: Token
    start: int
    end: int
    block: int
    text: tuple[int, ...] = ()  # the start and end of a link's text


def _pieces(text: str) -> Iterator[_Piece]:
    """Yield the blocks and the recorded tokens, in order, each with its place in the text."""
    line_starts = [0, *accumulate(len(line) + 1 for line in text.split("\n"))]
    reached = 0
    for number, block in enumerate(PARSER.parse(text)):
        if block.map is None:
            continue
        start, end = (line_starts[line] for line in block.map)
        if block.type != "inline":
            yield _Piece(block, start, min(end, len(text)), number)
            continue
        places = _places(block.content, text, max(start, reached))
        reached = places[-1] + 1 if places else reached  # a table has several blocks on a line
        for token in block.children:
            if "span" in token.meta:
                first, after = token.meta["span"]
                inner = token.meta.get("text")
                inner = (places[inner[0] - 1] + 1, places[inner[1]]) if inner else ()
                yield _Piece(token, places[first], places[after - 1] + 1, number, inner)


def _places(content: str, text: str, start: int) -> list[int]:
    """Return where each character of a block is in the text, which also has markers and indents."""
    places = []
    for character in content:
        if not character.isspace():
            start = text.index(character, start) + 1
        places.append(start - 1)
    return places


def _outside_formulas(pieces: list[_Piece], found: Found) -> Iterator[_Piece]:
    """Pair the delimiters, record the formulas, and yield the pieces that lie between them."""
    remaining = iter(pieces)
    for piece in remaining:
        opener = piece.token.content
        if piece.token.type != "delimiter":
            yield piece
        elif opener in CLOSERS or opener.startswith(r"\begin"):
            closer = CLOSERS.get(opener) or opener.replace("begin", "end", 1)
            if last := _closing(remaining, opener, closer):
                found.formulas.append(
                    Formula(piece.start, last.end, opener, piece.block != last.block)
                )
            else:
                found.faults.append(f"{opener} opens a formula, but no {closer} closes it")


def _closing(pieces: Iterator[_Piece], opener: str, closer: str) -> _Piece | None:
    depth = 1
    for piece in pieces:
        if piece.token.type == "delimiter":
            depth += -1 if piece.token.content == closer else piece.token.content == opener
            if depth == 0:
                return piece
    return None


def _markdown_link(text: str, piece: _Piece) -> Link:
    token, (opening, closing) = piece.token, piece.text
    title = f' "{html.escape(token.attrs["title"])}"' if "title" in token.attrs else ""
    form = "inline" if text[piece.end - 1] == ")" else "reference"
    tail = Edit(closing, piece.end, f"](\0{title})")
    address = token.attrs["src" if token.type == "image" else "href"]
    return Link(piece.start, piece.end, text[opening:closing], address, form, tail)


class _Tags(HTMLParser):
    """Lists the opening tags of some HTML, each as its text, its name and its attributes."""

    def __init__(self, source: str) -> None:
        super().__init__()
        self.tags: list[tuple[str, str, dict[str, str | None]]] = []
        self.feed(source)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.tags.append((self.get_starttag_text(), tag, dict(attrs)))


def _read_html(text: str, piece: _Piece, found: Found) -> None:
    end = piece.start
    for source, name, attributes in _Tags(text[piece.start : piece.end]).tags:
        start = text.index(source, end)
        end = start + len(source)
        key = ADDRESS_ATTRIBUTES.get(name)
        if address := attributes.get(key):
            values = attributes | {key: "\0"}
            listed = " ".join(f'{k}="{html.escape(value or "")}"' for k, value in values.items())
            tail = Edit(start, end, f"<{name} {listed}>")
            found.links.append(Link(start, end, "", address, "html", tail))
        elif name == "a" and "id" in attributes and not text[:start].rpartition("\n")[2].strip():
            anchor = attributes["id"] or ""
            is_name = anchor.translate(str.maketrans("_.-", "aaa")).isalnum()
            if is_name and text.startswith("</a>", end):
                found.anchors.append(Anchor(start, end + len("</a>"), anchor))
            else:
                found.faults.append(f'write an anchor as <a id="name"></a>, got {source}')
