"""A Sphinx extension for each page's download menu: notebooks, a wheel and the PDF."""

from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from taubook.cells import read
from taubook.downloads import wheels
from taubook.downloads.notebooks import Site, has_solutions, without_solutions, write_notebook
from taubook.downloads.pdf_link import link_pdf
from taubook.pages import placeholders
from taubook.provenance import commit_of, fingerprint, release


def extend_menu(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Add the wheel and the exercises to a page's download menu."""
    entries = [("wheel", wheels.name_of(), "taulib (.whl)", "The package that notebooks import")]
    if context.get("page_source_suffix") == ".ipynb":
        app.add_js_file("download.js", loading_method="defer")
        if has_solutions(read(Path(app.env.doc2path(page)))):
            file, hint = f"_sources/{page}_exercises.ipynb", "The notebook, for a class"
            entries.insert(0, ("exercises", file, "without solutions", hint))
    for group in context.get("header_buttons", []):
        if group.get("label") == "download-buttons":
            group["buttons"] += [
                {
                    "type": "link",
                    "url": context["pathto"](file, resource=True),
                    "text": text,
                    "tooltip": hint,
                    "icon": "fas fa-box" if kind == "wheel" else "fas fa-pen",
                    "label": f"download-{kind}-button",
                }
                for kind, file, text, hint in entries
            ]


def write_downloads(app: Sphinx, error: Exception | None) -> None:
    """Replace Sphinx's copies of the pages' sources, add the wheels, and link the PDF."""
    if error or app.builder.format != "html":
        return
    address = app.config.html_baseurl and app.config.html_baseurl.rstrip("/") + "/"
    pages, code = app.env.found_docs, fingerprint(wheels.ROOT / "taulib")
    build = release(commit_of(wheels.ROOT))
    site = Site(app.config.html_title, address, pages, wheels.name_of(), code, build)
    for name in pages:
        source, file = Path(app.env.doc2path(name)), Path(app.outdir, "_sources", f"{name}.ipynb")
        if name in placeholders.PAGES:
            file.with_suffix(".md").write_text(placeholders.for_download(app, name), "utf-8")
        elif file.is_file() and source.suffix == ".ipynb":
            notebook = read(source)
            write_notebook(notebook, name, site, file)
            if has_solutions(notebook):
                for_class = file.with_name(f"{file.stem}_exercises.ipynb")
                write_notebook(without_solutions(notebook), name, site, for_class)
    wheels.write_wheels(Path(app.outdir))
    link_pdf(Path(app.outdir))


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("html-page-context", extend_menu, priority=600)  # after the theme makes the menu
    app.connect("build-finished", write_downloads)
    return {"parallel_read_safe": True}
