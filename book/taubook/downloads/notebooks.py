"""Write the notebooks that a reader downloads.

Each opens with the command that installs the wheel, and its links lead to the
site. Both need the site's address, which the build seldom knows. So each notebook is written twice:

- NAME.ipynb.js has a blank for the address. download.js fills it in, and saves the notebook. It is
  a script because a page that was opened from disk may load scripts, but may not read files.
- NAME.ipynb is what the link gives without JavaScript. Unless html_baseurl is set, it asks the
  reader to save the wheel beside the notebook.

A chapter with exercises has both again, without its solutions, as NAME_exercises.ipynb.
"""

import copy
import inspect
import json
import posixpath
from collections.abc import Container
from pathlib import Path
from typing import NamedTuple

import nbformat
from docutils.nodes import make_id
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from taubook.cells import is_removed, tags
from taubook.provenance import fingerprint
from taubook.to_myst import markup
from taubook.to_myst.translator import page_of

BLANK = "ADDRESS-OF-THE-SITE/"

# Each command names the wheel's file, so pip never looks for "taulib" in an index.
NOTE_WITH_ADDRESS = """\
**Before the first run.** This notebook comes from [{title}]({address}index.html), and needs that \
book's package `taulib`. To install it, with NumPy, SciPy, mpmath and matplotlib, run this line \
once in a new cell. Then restart the kernel.

```
%pip install "taulib[display] @ {address}{wheel}"
```

If you cannot reach that address, ask whoever gave you this notebook for the file `{wheel}`. Put \
it beside the notebook, and write `"./{wheel}[display]"` after `%pip install`. The links to other \
chapters need that address too."""
NOTE_WITHOUT_ADDRESS = """\
**Before the first run.** This notebook comes from the book *{title}*, and needs its package \
`taulib`. Save "taulib (.whl)" from the book's download menu in the same folder as this notebook. \
To install it, with NumPy, SciPy, mpmath and matplotlib, run this line once in a new cell. Then \
restart the kernel.

```
%pip install "./{wheel}[display]"
```"""
# pip keeps an installed package whose version number is right, even if its code has changed.
STALE_CHECK = '''\
# Is the installed taulib the one that this notebook was made with?
import hashlib
import sys
from pathlib import Path

import taulib


{function}


if fingerprint(Path(taulib.__file__).parent) != "{fingerprint}":
    advice = """This notebook was made with another build of taulib than the one installed.
To replace yours, {first}run these lines in a new cell, and restart the kernel.

%pip uninstall --yes taulib
%pip install --no-cache-dir "{location}"

If this message stays, the site is newer than the notebook, which will still run."""
    print(advice, file=sys.stderr)'''


class Site(NamedTuple):
    """What a download must know of the site."""

    title: str
    address: str  # it ends in a slash, or is empty if it is unknown
    pages: Container[str]
    wheel: str
    fingerprint: str
    release: str  # the version and the commit


def link_to_site(text: str, name: str, site: Site) -> str:
    """In Markdown from the page `name`, turn each link to a page's source into one to the site."""
    edits = []
    for link in markup.scan(text).links:
        file, anchor = page_of(link.address)
        source = posixpath.normpath(posixpath.join(posixpath.dirname(name), file or ""))
        page = posixpath.splitext(source)[0]
        if file and page in site.pages:
            place = f"#{make_id(anchor)}" if anchor else ""
            edits.append(link.to(f"{site.address}{page}.html{place}"))
    return markup.edit(text, edits)


def without_solutions(notebook: NotebookNode) -> NotebookNode:
    """Return a copy that has one empty cell in the place of each solution."""
    cells, in_solution = [], False
    for cell in notebook.cells:
        was_in_solution = in_solution
        in_solution = "solution" in tags(cell) or (in_solution and "caption" in tags(cell))
        if not in_solution:
            cells.append(cell)
        elif not was_in_solution:
            cells.append(new_code_cell(id=f"answer-{len(cells)}"))
    return nbformat.from_dict({**notebook, "cells": cells})


def for_download(notebook: NotebookNode, name: str, site: Site) -> str:
    """Return the text of the page's notebook, as it is downloaded."""
    notebook = copy.deepcopy(notebook)
    # Prose that the book leaves out is for the repository, such as advice to a reader on GitHub.
    cells = [c for c in notebook.cells if c.cell_type != "markdown" or not is_removed(c)]
    for cell in cells:
        if site.address and cell.cell_type == "markdown":
            cell.source = link_to_site(cell.source, name, site)

    note = NOTE_WITH_ADDRESS if site.address else NOTE_WITHOUT_ADDRESS
    note = note.format(**site._asdict()) + f"\n\nIt was made by version {site.release}."
    check = STALE_CHECK.format(
        function=inspect.getsource(fingerprint).rstrip(),
        fingerprint=site.fingerprint,
        first="" if site.address else "save the wheel again, ",
        location=(site.address or "./") + site.wheel,
    )
    notebook.cells = [
        new_markdown_cell(note, id="before-the-first-run"),
        new_code_cell(check, id="same-taulib", metadata={"jupyter": {"source_hidden": True}}),
        *cells,
    ]
    if notebook.nbformat_minor < 5:  # cells had no ids then
        for cell in notebook.cells:
            cell.pop("id", None)
    return nbformat.v4.writes(notebook) + "\n"


def write_notebook(notebook: NotebookNode, name: str, site: Site, file: Path) -> None:
    """Write the two forms described above."""
    file.write_text(for_download(notebook, name, site), "utf-8")
    pieces = for_download(notebook, name, site._replace(address=BLANK)).split(BLANK)
    Path(f"{file}.js").write_text(f"saveNotebook({json.dumps(pieces)});\n", "utf-8")


def has_solutions(notebook: NotebookNode) -> bool:
    return any("solution" in tags(cell) for cell in notebook.cells)
