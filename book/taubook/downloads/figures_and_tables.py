"""Offer each captioned figure, and each numbered table, as a file.

The build's kernels send these files along with the outputs that the page shows: see kernel.py.
"""

import base64
import copy
from pathlib import Path

from nbformat import NotebookNode

from taubook.cells import code_cells
from taubook.to_myst import markup

FOLDER = "files"
PDF = "application/pdf"
TABLE_FILES = {"text/csv": ("csv", "CSV"), "text/x-tex": ("tex", "LaTeX")}


def exported(notebook: NotebookNode, page: str, site: Path | None) -> NotebookNode:
    """Write a translated notebook's files into the site, and return a copy that links to them.

    Without a site, the notebook is for the PDF, and keeps its figures as vectors.
    """
    notebook, figures = copy.deepcopy(notebook), 0
    for above, cell in zip([None, *notebook.cells], notebook.cells, strict=False):
        figure = cell.metadata.get("mystnb", {}).get("figure", {})
        for data in (output.data for output in cell.get("outputs", []) if "data" in output):
            is_table = TABLE_FILES.keys() <= data.keys()
            tables = {kind: data.pop(kind) for kind in TABLE_FILES} if is_table else {}
            if site is None:
                if PDF in data:
                    data.pop("image/png", None)
                continue
            vector = data.pop(PDF) if "image/png" in data and PDF in data else None
            if vector and "caption" in figure:
                figures += 1
                name = figure.get("name") or f"{Path(page).name}-fig-{figures}"
                content = base64.b64decode(vector)
                figure["caption"] += _offer(site, page, f"{name}.pdf", content, _link_text(data))
            elif is_table and above and (name := _table_name(above)):
                for kind, (suffix, text) in TABLE_FILES.items():
                    content = tables[kind].encode()
                    above.source += _offer(site, page, f"{name}.{suffix}", content, text)
    return notebook


def write_overview(notebooks: dict[str, NotebookNode], folder: Path) -> None:
    """Write the figure of Section 1 that the front page shows. Gluing it would break the PDF."""
    cells = code_cells(notebooks["notebooks/01_introduction"])
    (cell,) = (cell for cell in cells if "fig-overview" in str(cell.metadata))
    data = next(out.data for out in cell.outputs if "image/png" in out.get("data", {}))
    for suffix, kind in ("png", "image/png"), ("pdf", PDF):
        (folder / f"overview.{suffix}").write_bytes(base64.b64decode(data[kind]))


def _link_text(data: NotebookNode) -> str:
    """A slider's file holds only the frame that is shown first, so its link names that."""
    _, _, after = data.get("text/html", "").partition("<output>")
    return f"PDF ({after.partition('</output>')[0]})" if after else "PDF"


def _table_name(above: NotebookNode) -> str | None:
    """Return the anchor of the caption that ends the cell above a table, if it has one."""
    labels = markup.scan(above.source).labels if above.cell_type == "markdown" else []
    name = labels[-1].name if labels else ""
    return name.replace("tab-fig", "fig") if name.startswith("tab-") else None


def _offer(site: Path, page: str, name: str, content: bytes, text: str) -> str:
    """Write a file, and return a link to it from the page."""
    (site / FOLDER).mkdir(parents=True, exist_ok=True)
    (site / FOLDER / name).write_bytes(content)
    root = "../" * page.count("/")
    # From disk, a browser ignores "download" and shows the file. It must not replace the page.
    return f' <a class="file" target="_blank" href="{root}{FOLDER}/{name}" download>{text}</a>'
