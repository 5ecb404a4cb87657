"""A Sphinx extension for what the site offers to download: notebooks, a wheel and the PDF.

A downloaded notebook opens with the command that installs the wheel, and its links lead to the
site. Both need the site's address, which the build seldom knows. So each notebook is written twice:

- NAME.ipynb.js has a blank for the address. download.js fills it in, and saves the notebook. It is
  a script because a page that was opened from disk may load scripts, but may not read files.
- NAME.ipynb is what the link gives without JavaScript. Unless html_baseurl is set, it asks the
  reader to save the wheel beside the notebook.
"""

import json
import posixpath
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Container
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode
from pdf_link import link_pdf
from sphinx.application import Sphinx
from sphinx.errors import ExtensionError
from translator import is_removed

ROOT = Path(__file__).parents[2]
BLANK = "ADDRESS-OF-THE-SITE/"

# Each command names the wheel's file, so pip never looks for "taulib" in an index.
NOTE_WITH_ADDRESS = """\
**Before the first run.** This notebook comes from [{title}]({site}index.html), and needs that \
book's package `taulib`. To install it, with NumPy, SciPy, mpmath and matplotlib, run this line \
once in a new cell. Then restart the kernel.

```
%pip install "taulib[display] @ {site}{wheel}"
```"""
NOTE_WITHOUT_ADDRESS = """\
**Before the first run.** This notebook comes from the book *{title}*, and needs its package \
`taulib`. Save "taulib (.whl)" from the book's download menu in the same folder as this notebook. \
To install it, with NumPy, SciPy, mpmath and matplotlib, run this line once in a new cell. Then \
restart the kernel.

```
%pip install "./{wheel}[display]"
```"""

# The file in [text](../book/api.md#anchor), or in href="03_outliers.ipynb".
LINKED_FILE = re.compile(r"""(?:(?<=\]\()|(?<=href="))([\w./-]+)\.(?:ipynb|md)(?=[#)" ])""")


def build_wheel(folder: Path) -> str:
    """Put a wheel of taulib in the folder, and return the name of its file."""
    if find_spec("hatchling"):
        command = ["hatchling", "build", "--target", "wheel", "--directory"]
    else:  # an environment that was not made from the locks; pip fetches hatchling
        command = ["pip", "wheel", "--no-deps", ".", "--wheel-dir"]
    with tempfile.TemporaryDirectory() as empty:
        command = [sys.executable, "-m", *command, empty]
        result = subprocess.run(command, cwd=ROOT, capture_output=True, errors="replace")
        if result.returncode:
            raise ExtensionError(f"The wheel of taulib could not be built:\n{result.stderr}")
        (wheel,) = Path(empty).glob("*.whl")
        folder.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(wheel, folder / wheel.name)
    return wheel.name


def link_to_site(text: str, name: str, pages: Container[str], site: str) -> str:
    """In Markdown from the page `name`, turn each link to a page's source into one to the site."""

    def address(link: re.Match[str]) -> str:
        page = posixpath.normpath(posixpath.join(posixpath.dirname(name), link[1]))
        return f"{site}{page}.html" if page in pages else link[0]

    return LINKED_FILE.sub(address, text)


def is_for_the_repository(cell: NotebookNode) -> bool:
    """Recognise prose that the book leaves out too, such as advice to a reader on GitHub."""
    return cell.cell_type == "markdown" and is_removed(cell)


def for_download(app: Sphinx, name: str, site: str) -> str:
    """Return a stored notebook with a note on top, for a site whose address may be unknown ("")."""
    notebook = nbformat.read(app.env.doc2path(name), as_version=4)
    cells = [cell for cell in notebook.cells if not is_for_the_repository(cell)]
    for cell in cells:
        if site and cell.cell_type == "markdown":
            cell.source = link_to_site(cell.source, name, app.env.found_docs, site)

    template = NOTE_WITH_ADDRESS if site else NOTE_WITHOUT_ADDRESS
    text = template.format(title=app.config.html_title, site=site, wheel=app.env.taulib_wheel)
    note = nbformat.v4.new_markdown_cell(text, id="before-the-first-run")
    if notebook.nbformat_minor < 5:  # cells had no ids then
        del note["id"]
    notebook.cells = [note, *cells]
    return nbformat.writes(notebook) + "\n"


def add_wheel(app: Sphinx) -> None:
    """Build the wheel first, since the pages link to it by name."""
    if app.builder.format == "html":
        app.env.taulib_wheel = build_wheel(Path(app.outdir))


def extend_menu(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Add the wheel to a page's download menu, and on a notebook's page load download.js."""
    for group in context.get("header_buttons", []):
        if group.get("label") == "download-buttons":
            wheel = {
                "type": "link",
                "url": context["pathto"](app.env.taulib_wheel, resource=True),
                "text": "taulib (.whl)",
                "tooltip": "Download the package that the notebooks import",
                "icon": "fas fa-box",
                "label": "download-wheel-button",
            }
            group["buttons"].append(wheel)
    if context.get("page_source_suffix") == ".ipynb":
        app.add_js_file("download.js", loading_method="defer")


def write_downloads(app: Sphinx, error: Exception | None) -> None:
    """Replace Sphinx's copy of each notebook by the two described above, and link the PDF."""
    if error or app.builder.format != "html":
        return
    published = app.config.html_baseurl and app.config.html_baseurl.rstrip("/") + "/"
    for name in app.env.found_docs:
        copy = Path(app.outdir, "_sources", f"{name}.ipynb")
        if copy.is_file() and Path(app.env.doc2path(name)).suffix == ".ipynb":
            copy.write_text(for_download(app, name, published), "utf-8")
            pieces = for_download(app, name, BLANK).split(BLANK)
            Path(f"{copy}.js").write_text(f"saveNotebook({json.dumps(pieces)});\n", "utf-8")
    link_pdf(Path(app.outdir))


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("builder-inited", add_wheel)
    app.connect("html-page-context", extend_menu, priority=600)  # after the theme makes the menu
    app.connect("build-finished", write_downloads)
    return {"parallel_read_safe": True}
