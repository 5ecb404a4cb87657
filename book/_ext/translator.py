"""Translate a plain notebook, which any viewer can show, into the MyST that Sphinx reads.

| In the notebook                                      | In the book                      |
| ---------------------------------------------------- | -------------------------------- |
| `<a id="thm-3-1"></a>` at the start of a line        | the label of what follows        |
| a cell tagged `result`, `proof` or `solution`        | a box                            |
| a cell tagged `caption`                              | the caption and alt text above   |
| `[Theorem 3.1](03_outliers.ipynb#thm-3-1)`           | a link to that label             |
| `[Jain (1979)](ADDRESS)`, `([Jain, 1979](ADDRESS))`  | a citation from references.bib   |

All else passes unchanged, so a notebook may also hold MyST.
"""

import copy
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote, unquote

import nbformat
from nbformat import NotebookNode
from pybtex.database import Entry, parse_file
from pybtex.richtext import Text


class FormError(Exception):
    """A notebook has a tag, anchor, link or citation that the book cannot use."""


class Box(NamedTuple):
    shape: str  # a pattern for the whole cell after its anchors
    example: str
    classes: str


BOXES = {
    "result": Box(
        r"\*\*(?P<title>[^\n]+?)\.?\*\*\s+(?P<body>.+)",
        "**Theorem 3.1.** The statement",
        "note result",
    ),
    "proof": Box(
        r"\*(?P<title>Proof[^\n]*?)\.\*\s+(?P<body>.+)",
        "*Proof.* The argument",
        "proof",
    ),
    "solution": Box(
        r"<details>\s*<summary>(?P<title>[^\n]+?)</summary>\n\n(?P<body>.+?)\s*</details>",
        "<details><summary>Solution</summary>\n\nThe answer\n\n</details>",
        "dropdown hint",
    ),
}
CAPTION = r"(\*\*Figure\.\*\*\s+)?(?P<caption>.+?)\s*<!-- alt:\s*(?P<alt>\S.*?)\s*-->"
CAPTION_EXAMPLE = "**Figure.** The caption\n\n<!-- alt: What the picture looks like -->"

# Fenced code, inline code and mathematics, in which nothing is a link or an anchor.
VERBATIM = re.compile(
    r"^ *(?P<fence>```+|~~~+).*?^ *(?P=fence)|(?P<ticks>`+).+?(?P=ticks)"
    r"|\$\$.+?\$\$|(?<!\\)\$[^$\n]+\$",
    re.MULTILINE | re.DOTALL,
)
ANCHOR = re.compile(r"""^(?P<indent> *)<a id=["'](?P<name>[\w.-]+)["']></a> *\n?""", re.MULTILINE)
LABEL = re.compile(r"^ *\((?P<name>[^\s()]+)\)= *$", re.MULTILINE)
MYST = re.compile(r"^ *(:::|```+\{|\(\S+\)= *$)|\{[\w:]+\}`|\$\$ \(", re.MULTILINE)

ADDRESS = r"(?:[^\s()]|\([^\s()]*\))+"  # a DOI may hold brackets
LINK = re.compile(rf"\]\((?P<address>{ADDRESS})\)")
CITATION = re.compile(
    r"\[(?P<authors>[^\[\]]+?)(?P<comma>,?)\s\(?(?P<year>\d{3,}[a-z]?|n\.d\.)\)?\]"
    rf"\((?P<address>{ADDRESS})\)"
)
CITATIONS_IN_BRACKETS = re.compile(r"\((\{cite:p\}`[^`]+`(;\s+)?)+\)")
REFERENCES = "../book/references.md"  # the address of a work that has no DOI or URL


class Work(NamedTuple):
    """An entry of references.bib, as a notebook cites it."""

    key: str
    authors: str
    year: str
    address: str

    @classmethod
    def of(cls, entry: Entry) -> "Work":
        people = entry.persons.get("author") or entry.persons.get("editor", [])
        surnames = [" ".join(person.prelast_names + person.last_names) for person in people]
        authors = " and ".join(surnames) if len(surnames) < 3 else f"{surnames[0]} et al."
        address = entry.fields.get("url", REFERENCES)
        if "doi" in entry.fields:
            address = "https://doi.org/" + quote(entry.fields["doi"], safe="/:;()")
        year = entry.fields.get("year", "n.d.")
        return cls(entry.key, str(Text.from_latex(authors)), year, address)


class Translator:
    """Knows the anchors of all the book's pages, and the works that they may cite."""

    def __init__(self, pages: Iterable[Path], bibliography: Path) -> None:
        self.works = [Work.of(entry) for entry in parse_file(bibliography).entries.values()]
        self.homes: dict[str, Path] = {}  # the page that holds each anchor
        for page in sorted(page.resolve() for page in pages):
            for name in anchors(page):
                if name in self.homes:
                    raise FormError(
                        f'{page.name}: the anchor "{name}" is also in {self.homes[name].name}.'
                        " Each anchor names one place in the whole book, so rename or remove"
                        " the newer one. A copied chapter needs anchors of its own."
                    )
                self.homes[name] = page

    def translate(self, notebook: NotebookNode, path: Path) -> NotebookNode:
        """Return a copy in MyST of the notebook that is stored at this path."""
        notebook, path = copy.deepcopy(notebook), path.resolve()
        is_plain = not MYST.search(markdown(notebook))
        for number, cell in enumerate(notebook.cells, 1):
            above = notebook.cells[number - 2] if number > 1 else None
            try:
                _check_tags(cell)
                if is_removed(cell):
                    continue
                if is_plain:  # MyST has other ways to make a box or a label: Sphinx checks those
                    self._check_plain(cell, above)
                if cell.cell_type == "markdown":
                    cell.source = self._translate_text(cell.source, path)
                    _make_box(cell)
                    _move_caption(cell, above)
            except FormError as error:
                raise FormError(f"{path.name}, cell {number}: {error}") from None
        return notebook

    def _check_plain(self, cell: NotebookNode, above: NotebookNode | None) -> None:
        if cell.cell_type == "markdown":
            text = prose(cell.source)
            if broken := re.search(r"^ *<a id.*", ANCHOR.sub("", text), re.MULTILINE):
                raise FormError(f'write an anchor as <a id="name"></a>, got {broken[0]}')
            for name in re.findall(r"\]\(#([\w-]+)\)", text):
                if name not in self.homes:
                    raise FormError(f'no page has the anchor "{name}"')
        elif "solution" in tags(cell) and not (above and tags(above) & {"solution", "caption"}):
            raise FormError('the code of a solution must follow a cell tagged "solution"')

    def _translate_text(self, text: str, path: Path) -> str:
        text = _substitute(ANCHOR, lambda anchor: anchor.expand(r"\g<indent>(\g<name>)=\n"), text)
        text = _substitute(CITATION, self._cite, text)
        text = CITATIONS_IN_BRACKETS.sub(_join_citations, text)
        return _substitute(LINK, lambda link: f"]({self._target(link['address'], path)})", text)

    def _cite(self, link: re.Match[str]) -> str:
        """Return the role for a link that names a work, or leads to one. Leave any other link."""
        name = " ".join(link["authors"].split()), link["year"]
        named = [work for work in self.works if (work.authors, work.year) == name]
        addressed = [work for work in self.works if work.address == link["address"]]
        cited = [work for work in named if work in addressed]
        if len(cited) == 1:
            role = "cite:p" if link["comma"] else "cite:t"
            return f"{{{role}}}`{cited[0].key}`"
        if cited:
            raise FormError(f"{link[0]} fits several works: give each a DOI or URL")
        if named:
            raise FormError(f"the citation {link[0]} must lead to {named[0].address}")
        if addressed:
            known = "; ".join(f"{work.authors} ({work.year})" for work in addressed)
            raise FormError(f"the citation {link[0]} is not in references.bib, which has {known}")
        return link[0]

    def _target(self, address: str, path: Path) -> str:
        """Return the address of a link in MyST, where a label needs no file name."""
        file, _, name = unquote(address).partition("#")
        if not re.fullmatch(r"[^/:][^:]*\.(ipynb|md)", file):
            return address
        page = (path.parent / file).resolve()
        if not page.is_file():
            raise FormError(f"the link to {address} leads to no file")
        if name and self.homes.get(name) != page:
            hint = f"; it is in {self.homes[name].name}" if name in self.homes else ""
            raise FormError(f'{page.name} has no anchor "{name}"{hint}')
        return f"#{name}" if name else address


def tags(cell: NotebookNode) -> set[str]:
    return set(cell.metadata.get("tags", []))


def is_removed(cell: NotebookNode) -> bool:
    """Say whether the book leaves this cell out. Jupyter Book takes either spelling."""
    return bool(tags(cell) & {"remove-cell", "remove_cell"})


def read(path: Path) -> NotebookNode:
    try:
        return nbformat.read(path, as_version=4)
    except ValueError as error:
        raise FormError(f"{path.name}: {error}") from None


def markdown(notebook: NotebookNode) -> str:
    return "\n\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")


def prose(text: str) -> str:
    """Return Markdown with its code and mathematics blanked out, character for character."""
    return VERBATIM.sub(lambda verbatim: "_" * len(verbatim[0]), text)


def anchors(page: Path) -> list[str]:
    """Return the names that a notebook or a Markdown page offers to links."""
    if page.suffix != ".ipynb":
        return LABEL.findall(prose(page.read_text("utf-8")))
    names = []
    for cell in read(page).cells:
        if cell.cell_type == "markdown":
            text = prose(cell.source)
            names += [anchor["name"] for anchor in ANCHOR.finditer(text)] + LABEL.findall(text)
        elif name := cell.metadata.get("mystnb", {}).get("figure", {}).get("name"):
            names.append(name)
    return names


def _substitute(pattern: re.Pattern[str], new: Callable[[re.Match[str]], str], text: str) -> str:
    """Replace each match, unless it starts in code or mathematics."""
    blanked = prose(text)

    def replace(match: re.Match[str]) -> str:
        is_verbatim = blanked[match.start()] != text[match.start()]
        return match[0] if is_verbatim else new(match)

    return pattern.sub(replace, text)


def _join_citations(brackets: re.Match[str]) -> str:
    """Make one role of the citations in a pair of brackets. The role brings its own brackets."""
    keys = re.findall(r"`([^`\s]+)`", brackets[0])
    return f"{{cite:p}}`{','.join(keys)}`"


def _check_tags(cell: NotebookNode) -> None:
    kinds = sorted(tags(cell) & {*BOXES, "caption"})
    if cell.cell_type == "markdown" and len(kinds) > 1:
        raise FormError(f"a cell is one thing, but this is tagged {' and '.join(kinds)}")


def _split_labels(text: str) -> tuple[list[str], str]:
    """Return the labels that open a cell, and the rest of it."""
    names, text = [], text.strip()
    while label := LABEL.match(text):
        names.append(label["name"])
        text = text[label.end() :].lstrip()
    return names, text


def _parse(text: str, shape: str, tag: str, example: str) -> re.Match[str]:
    parts = re.fullmatch(shape, text, re.DOTALL)
    if not parts:
        raise FormError(f'a cell tagged "{tag}" must look like this:\n{example}')
    return parts


def _make_box(cell: NotebookNode) -> None:
    for tag in tags(cell) & BOXES.keys():
        box = BOXES[tag]
        names, text = _split_labels(cell.source)
        parts = _parse(text, box.shape, tag, box.example)
        classes = f"dropdown {box.classes}" if "dropdown" in tags(cell) else box.classes
        fence = ":" * 8  # longer than the fence of any directive inside
        lines = [f"({name})=" for name in names]
        lines += [f"{fence}{{admonition}} {parts['title']}", f":class: {classes}", ""]
        lines += [parts["body"], fence]
        cell.source = "\n".join(lines)


def _move_caption(cell: NotebookNode, above: NotebookNode | None) -> None:
    if "caption" not in tags(cell):
        return
    if above is None or above.cell_type != "code":
        raise FormError("a caption must come directly after the code that draws its figure")
    names, text = _split_labels(cell.source)
    if len(names) > 1:
        raise FormError(f"a figure has at most one anchor, got {', '.join(names)}")
    parts = _parse(text, CAPTION, "caption", CAPTION_EXAMPLE)
    options = above.metadata.setdefault("mystnb", {})
    options.setdefault("image", {})["alt"] = " ".join(parts["alt"].split())
    options.setdefault("figure", {})["caption"] = parts["caption"]
    if names:
        options["figure"]["name"] = names[0]
    cell.source = ""  # the cell stays, so that Sphinx's warnings count the cells rightly
