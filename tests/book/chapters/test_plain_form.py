"""The stored notebooks, as a viewer that knows no MyST shows them."""

import re
from difflib import get_close_matches
from functools import cache
from urllib.parse import unquote, urlsplit

import pytest
from bs4 import BeautifulSoup
from chapters import NOTEBOOKS, ROOT, code_cells, prose, tags, text_cells
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from taubook.cells import FormError
from taubook.to_myst.translator import Translator

FOLDER = ROOT / "notebooks"
VIEWER = MarkdownIt("commonmark").enable("table").use(dollarmath_plugin, allow_labels=False)

# No block quote, in which Jupyter shows the > signs of a display, and no rule, as of front matter.
ELEMENTS = {"h1", "h2", "h3", "h4", "p", "em", "strong", "a", "code", "pre", "ul", "ol", "li"}
ELEMENTS |= {"table", "thead", "tbody", "tr", "th", "td", "details", "summary"}

# MyST's boxes, labels, roles, substitutions, footnotes and comments, and Markdown that failed.
RAW = re.compile(r":::|\)=$|\{[\w:]+\}|\{\{|\[\^|^%|\$|\\[a-zA-Z]|\*|\]\(|\| ---", re.M)

# How a cell shows that it needs each tag.
SIGNS = {
    "result": r"^\*\*(Theorem|Lemma|Proposition|Corollary|Remark) \w\.\d+( \(.*\))?\.\*\*",
    "proof": r"^\*Proof",
    "solution": r"^<details>\s*<summary>Solution",
    "caption": r"^\*\*Figure|<!-- alt",
}
TAGS = {*SIGNS, "dropdown", "parameters", "limits", "imports", "data", "check", "aside"}
TAGS |= {"hide-input", "remove-cell", "rounding-noise", "ignores-parameters", "standalone"}


def shown(markdown):
    return BeautifulSoup(VIEWER.render(markdown), "html.parser")


@cache
def targets(path):
    """Return what may follow the # in a link to this file."""
    if path.suffix == ".ipynb":  # viewers disagree on the anchor of a heading, so none counts
        return {anchor["id"] for anchor in shown(prose(path.stem)).select("a[id]")}
    headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_viewer_shows_no_raw_markup(name):
    assert shown(prose(name)).find(re.compile(r"h\d")).name == "h1"
    for cell in text_cells(name):
        page = shown(cell.source)
        assert not page.select("code[class*='{']"), f"A MyST directive:\n{cell.source}"
        for verbatim in page.select(".math, code"):
            verbatim.replace_with("X")
        assert {element.name for element in page.find_all()} <= ELEMENTS, cell.source
        assert not RAW.findall(page.get_text()), cell.source


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_no_viewer_would_mangle_the_mathematics(name):
    for formula in (element.text.strip() for element in shown(prose(name)).select(".math")):
        assert not re.search("<[a-zA-Z]", formula), f"Put a space after the < of {formula}"
        assert "\n\n" not in formula, f"A blank line ends a formula in Jupyter: {formula}"
        assert not re.search(r"\\(newcommand|def|label|eqref)\b", formula), formula


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_each_link_leads_somewhere(name):
    for link in shown(prose(name)).select("a[href]"):
        address = urlsplit(link["href"])
        if address.scheme not in ("http", "https"):
            file = (FOLDER / unquote(address.path or f"{name}.ipynb")).resolve()
            assert file.is_file(), f"{link} leads to no file"
            found = not address.fragment or unquote(address.fragment) in targets(file)
            assert found, f"{link} leads to no anchor in {file.name}: name the file that has it"


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_each_box_and_caption_has_its_tag(name):
    for cell in text_cells(name):
        for tag, sign in SIGNS.items():
            if re.search(sign, cell.source, re.M):
                assert tag in tags(cell), f'This needs a cell tagged "{tag}":\n{cell.source}'


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_no_tag_is_mistyped(name):
    """The build ignores a tag that it does not know, since that may be an author's own."""
    for cell in NOTEBOOKS[name].cells:
        for tag in tags(cell) - TAGS:
            meant = get_close_matches(tag, TAGS, n=1, cutoff=0.8)
            assert not meant, f'Should the tag "{tag}" be "{meant[0]}"?\n{cell.source}'


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_each_figure_has_its_caption_below_it(name):
    cells = NOTEBOOKS[name].cells
    for cell, below in zip(cells, [*cells[1:], None], strict=True):
        draws = any("image/png" in output.get("data", {}) for output in cell.get("outputs", []))
        has_caption = below is not None and "caption" in tags(below)
        assert draws == has_caption, f'A figure and a cell tagged "caption" pair up:\n{cell.source}'
        assert not has_caption or shown(below.source).text.strip().startswith("Figure")
        assert "mystnb" not in cell.metadata


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_what_the_book_folds_is_collapsed_in_jupyter(name):
    for cell in code_cells(name):
        state = cell.metadata.get("jupyter", {})
        if tags(cell) & {"hide-input", "solution"}:
            assert state.get("source_hidden"), f"Collapse this code:\n{cell.source}"
        if "solution" in tags(cell):
            assert state.get("outputs_hidden"), f"Collapse the output of:\n{cell.source}"


def test_the_book_can_translate_every_notebook():
    pages = [*FOLDER.glob("*.ipynb"), *FOLDER.glob("*.md"), *ROOT.glob("book/*.md")]
    try:
        translator = Translator(pages, ROOT / "book/references.bib")
        for name, notebook in NOTEBOOKS.items():
            translator.translate(notebook, FOLDER / f"{name}.ipynb")
    except FormError as error:
        raise pytest.fail.Exception(str(error), pytrace=False) from None


def test_a_stored_slider_shows_one_frame_and_no_dead_control():
    outputs = [out for name in NOTEBOOKS for cell in code_cells(name) for out in cell.outputs]
    pages = [output.get("data", {}).get("text/html", "") for output in outputs]
    sliders = [BeautifulSoup(page, "html.parser") for page in pages if "tau-slider" in page]
    assert sliders
    for slider in sliders:
        assert len(slider.select("img")) == 1 and not slider.select("input")
        assert slider.get_text().count("Run the notebook to get the slider") == 1
        assert str(slider).count("base64,") > 1  # the other frames are still references
