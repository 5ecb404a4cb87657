r"""Translate a plain notebook, which any viewer can show, into the MyST that Sphinx reads.

| In the notebook                               | In the book                  | By        |
| --------------------------------------------- | ---------------------------- | --------- |
| `<a id="thm-3-1"></a>` at the start of a line | the label of what follows    | this file |
| `[Theorem 3.1](03_outliers.ipynb#thm-3-1)`    | a link to that label         | this file |
| a pasted image                                | that image                   | this file |
| a bare `\begin{align}`                        | a display                    | dollars   |
| `[Jain (1979)](ADDRESS)`                      | a citation                   | citations |
| a cell tagged `result`, `proof` or `solution` | a box                        | boxes     |
| a cell tagged `caption`                       | the caption and the alt text | boxes     |

All else passes unchanged, so a notebook may also hold MyST.
"""

import base64
import copy
import mimetypes
from collections.abc import Iterable, Iterator
from pathlib import Path
from urllib.parse import unquote

from docutils.nodes import make_id
from nbformat import NotebookNode

from taubook.cells import FormError, is_removed, read
from taubook.to_myst import boxes, citations, dollars, markup
from taubook.to_myst.markup import Anchor, Edit, Link

PASTED_KINDS = "image/png", "image/jpeg"  # those that both a browser and LaTeX can show


class Translator:
    """Knows the anchors of all the book's pages, and the works that they may cite."""

    def __init__(self, pages: Iterable[Path], bibliography: Path) -> None:
        self.works = citations.read_works(bibliography)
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
        texts = [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]
        # MyST has other ways to make a box or a label. Where it is used, Sphinx checks those.
        is_plain = not any(markup.scan(text).has_myst for text in texts)
        for number, cell in enumerate(notebook.cells, 1):
            above = notebook.cells[number - 2] if number > 1 else None
            try:
                boxes.check_tags(cell)
                if is_removed(cell):
                    continue
                if "tests" in cell.metadata and "id" in cell:
                    cell.metadata.anchor = f"cell-{cell.id}"  # the evidence links to it
                if cell.cell_type == "markdown":
                    self._translate_text(cell, above, path, is_plain)
                elif is_plain:
                    boxes.check_solution(cell, above)
            except FormError as error:
                raise FormError(f"{path.name}, cell {number}: {error}") from None
        return notebook

    def _translate_text(
        self, cell: NotebookNode, above: NotebookNode | None, path: Path, is_plain: bool
    ) -> None:
        has_myst = markup.scan(cell.source).has_myst
        cell.source = markup.edit(cell.source, self._edits(cell, path, is_plain))
        boxes.make_box(cell)
        if not has_myst:
            text, formulas = cell.source, markup.scan(cell.source).formulas
            edits = (Edit(f.start, f.end, dollars.for_myst(text, f)) for f in formulas)
            cell.source = markup.edit(text, edits)
        boxes.move_caption(cell, above)

    def _edits(self, cell: NotebookNode, path: Path, is_plain: bool) -> Iterator[Edit]:
        text = cell.source
        found = markup.scan(text)
        if is_plain:
            if found.faults:
                raise FormError(found.faults[0])
            yield from (Edit(place, place, "\\") for place in found.swallowed)
        yield from (_label(text, anchor) for anchor in found.anchors)

        cited = {}
        for link in found.links:
            if work := citations.work_cited(link, self.works):
                cited[link] = work
                continue
            if link.address.startswith("attachment:"):
                address = _pasted(link.address, cell)
            elif link.form == "img":
                address = _embedded(link.address, path.parent)
            else:
                address = self._target(link, path, is_plain)
            # Jupyter looks a reference up in its own cell, and MyST in the whole notebook.
            if address != link.address or link.form == "reference":
                yield link.to(address)
        yield from citations.roles(text, cited)

    def _target(self, link: Link, path: Path, is_plain: bool) -> str:
        """Return the address of a link in the book, where a label needs no file name."""
        file, name = page_of(link.address)
        if file == "" and link.form == "a":
            return f"#{make_id(name)}" if name in self.homes else link.address
        if file == "" and name and is_plain and name not in self.homes:
            raise FormError(f'no page has the anchor "{name}". Put <a id="{name}"></a> on a line')
        if not file:
            return link.address
        page = (path.parent / file).resolve()
        if not page.is_file():
            raise FormError(f"the link to {link.address} leads to no file")
        if name and self.homes.get(name) != page:
            hint = f"; it is in {self.homes[name].name}" if name in self.homes else ""
            raise FormError(f'{page.name} has no anchor "{name}"{hint}')
        if link.form == "a":  # Sphinx does not look inside it
            return file.rpartition(".")[0] + ".html" + (f"#{make_id(name)}" if name else "")
        return f"#{name}" if name else link.address


def page_of(address: str) -> tuple[str | None, str]:
    """Split an address into a page's source and an anchor.

    The source is "" for the same page, and None if the address leads to anything but a page.
    """
    file, _, name = map(unquote, address.partition("#"))
    is_relative = ":" not in file and not file.startswith("/")
    is_page = is_relative and (not file or file.endswith((".ipynb", ".md")))
    return file if is_page else None, name


def anchors(page: Path) -> list[str]:
    """Return the names that a notebook or a Markdown page offers to links."""
    if page.suffix != ".ipynb":
        return [label.name for label in markup.scan(page.read_text("utf-8")).labels]
    names = []
    for cell in read(page).cells:
        if cell.cell_type == "markdown":
            found = markup.scan(cell.source)
            names += [anchor.name for anchor in found.anchors + found.labels]
        elif name := cell.metadata.get("mystnb", {}).get("figure", {}).get("name"):
            names.append(name)
    return names


def _label(text: str, anchor: Anchor) -> Edit:
    """Put MyST's label, which needs a line of its own, in the place of an anchor."""
    indent = text[: anchor.start].rpartition("\n")[2]
    rest = text[anchor.end :].partition("\n")[0]
    gap = len(rest) - len(rest.lstrip())
    line_break = f"\n{indent}" if rest.strip() else ""
    return Edit(anchor.start, anchor.end + gap, f"({anchor.name})={line_break}")


def _embedded(address: str, folder: Path) -> str:
    """Put the file of an <img> into its address, since Sphinx would not copy it to the site."""
    file = folder / unquote(address)
    if ":" in address or address.startswith("/") or not file.is_file():
        return address
    kind, _ = mimetypes.guess_type(file)
    return f"data:{kind};base64,{base64.b64encode(file.read_bytes()).decode()}"


def _pasted(address: str, cell: NotebookNode) -> str:
    """Return a cell's attachment as an address that holds the image itself."""
    name = unquote(address.removeprefix("attachment:"))
    versions = cell.get("attachments", {}).get(name, {})
    for kind in PASTED_KINDS:
        if kind in versions:
            return f"data:{kind};base64,{''.join(versions[kind].split())}"
    raise FormError(f'the cell has no PNG or JPEG image attached under the name "{name}"')
