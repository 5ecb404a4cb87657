"""Arrange a page's two layers: what is in view, and what its cells' tags fold away."""

from docutils import nodes
from myst_nb.sphinx_ import HideCodeCellNode
from sphinx.application import Sphinx

NAMES = {"imports": "the imports", "data": "the data", "limits": "the limits on these values"}


def arrange(app: Sphinx, doctree: nodes.document) -> None:
    """Fold each code cell for the site, or drop its folded parts for the PDF."""
    for cell in list(doctree.findall(nodes.container)):
        if cell.get("nb_element") == "cell_code":
            tags = cell["cell_metadata"].get("tags", [])
            if "solution" in tags:
                _into_box(cell, app.env.docname)
            (_for_print if app.builder.format == "latex" else _for_site)(cell, tags)


def _into_box(cell: nodes.container, page: str) -> None:
    box = cell.previous_sibling()
    if not isinstance(box, nodes.admonition):
        raise SystemExit(f"{page}: the code of a solution must follow its box")
    cell.parent.remove(cell)
    box += cell


def _tally(cell: nodes.container) -> str:
    count = sum(line.astext().startswith("✓") for line in cell.findall(nodes.paragraph))
    return f"✓ {count} claim{'' if count == 1 else 's'} checked"


def _for_site(cell: nodes.container, tags: list[str]) -> None:
    if anchor := cell["cell_metadata"].get("anchor"):
        cell["ids"].append(anchor)
    for name in (NAMES[tag] for tag in tags if tag in NAMES):
        cell["prompt_show"], cell["prompt_hide"] = f"Show {name}", f"Hide {name}"
    if "check" in tags:
        tally = _tally(cell)
        _fold_whole(cell, tally, tally)
    elif "aside" in tags:
        _fold_whole(cell, "Show the other figure", "Hide the other figure")


def _fold_whole(cell: nodes.container, closed: str, opened: str) -> None:
    """Put a cell behind one line, with its output before its code."""
    parts, fold = cell.children[::-1], HideCodeCellNode(prompt_show=closed, prompt_hide=opened)
    fold["classes"].append("above-input")
    cell.clear()
    fold.extend(parts)
    cell += fold
    cell["hide_mode"] = None  # or myst-nb would fold it again


def _for_print(cell: nodes.container, tags: list[str]) -> None:
    if "check" in tags:
        cell[:] = [nodes.raw("", rf"\checked{{{_tally(cell)}}}", format="latex")]
    elif {"hide-input", "solution"} & set(tags):
        cell[:] = [part for part in cell if part.get("nb_element") != "cell_code_source"]
