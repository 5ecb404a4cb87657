"""Give Sphinx each notebook as it has run, in the place of the one that is stored."""

import json
from concurrent.futures import Future
from pathlib import Path

from nbformat import NotebookNode
from sphinx.application import Sphinx

from taubook.cells import read
from taubook.downloads import figures_and_tables
from taubook.drafts import IS_DRAFT
from taubook.running import execution, kept_outputs
from taubook.to_myst.translator import Translator


class Notebooks:
    """The book's notebooks. `results` has each page's cells in MyST, with their outputs."""

    def __init__(self, app: Sphinx) -> None:
        """Translate them all before any runs, so that nobody waits to hear of a typo."""
        self.pages = {Path(app.env.doc2path(name)): name for name in sorted(app.env.found_docs)}
        folder = Path(app.srcdir, "_build/outputs")
        self.kept = {path: folder / f"{name}.json" for path, name in self.pages.items()}
        self.translator = Translator(self.pages, app.srcdir / "book/references.bib")
        self.results: dict[str, NotebookNode] = {}
        self.waiting = []
        for path in (path for path in self.pages if path.suffix == ".ipynb"):
            notebook = kept_outputs.restored(path, self.kept[path]) if IS_DRAFT else None
            self.results[self.pages[path]] = self.translator.translate(notebook or read(path), path)
            if notebook is None:
                self.waiting.append(path)

    def run(self) -> None:
        """Run them side by side. myst-nb would run them in turn, on kernels with open ports."""
        self.waiting.sort(key=lambda path: -path.stat().st_size)  # so that no long run comes last
        execution.run_all(self.waiting, self._take, with_files=True)

    def _take(self, path: Path, run: Future[NotebookNode]) -> None:
        kept_outputs.keep(run.result(), self.kept[path])
        self.results[self.pages[path]] = self.translator.translate(run.result(), path)

    def hand_over(self, app: Sphinx, name: str, source: list[str]) -> None:
        if name in self.results:
            site = Path(app.outdir) if app.builder.format == "html" else None
            source[0] = json.dumps(figures_and_tables.exported(self.results[name], name, site))
