"""The Sphinx extension of this book. `setup` lists every step but the download menu's."""

from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config

import taulib
from taubook import drafts, provenance
from taubook.cells import FormError
from taubook.downloads import figures_and_tables
from taubook.pages import folds, formulas, latex, paper, placeholders, search, theme, typesetting
from taubook.reading import Notebooks
from taubook.running.execution import NotebookError


def configure(app: Sphinx, config: Config) -> None:
    """Record what is being built."""
    config.version = config.release = taulib.__version__
    if app.outdir.name == "latex":  # for the PDF's title page
        config.release = provenance.release(provenance.commit_of(Path(app.srcdir)))
    ours = {"versions": provenance.environment(), "repository": config.taulib_repository}
    config.myst_substitutions = ours | config.myst_substitutions
    config.html_static_path += [str(Path(__file__).parents[1] / "_static"), str(typesetting.FONTS)]
    if drafts.IS_DRAFT:
        config.html_theme_options["announcement"] = "A draft: outputs may be from an earlier run."


def compute(app: Sphinx, env: Any, names: list[str]) -> None:
    """Run the notebooks, and draw from them the front page's figure and the paper's verdicts."""
    env.taulib_paper = []
    try:
        notebooks = Notebooks(app)
        if paper.PAGE in env.found_docs:
            paper.entries(app.srcdir, notebooks.results)  # a mistyped name stops it before the runs
        notebooks.run()
        if paper.PAGE in env.found_docs:
            env.taulib_paper = paper.entries(app.srcdir, notebooks.results)
            paper.as_markdown(env.taulib_paper, with_files=False)  # it stops if a check is missing
            line = f"{paper.summary(env.taulib_paper)}: _build/html/{paper.PAGE}.html\n"
            (app.srcdir / "_build/verdict.txt").write_text(line, "utf-8")  # make ends with it
    except (FormError, NotebookError) as error:
        raise SystemExit(str(error)) from None  # Sphinx would bury it under its own traceback
    figures_and_tables.write_overview(notebooks.results, app.srcdir / "_build")
    app.connect("source-read", notebooks.hand_over)


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_config_value("taulib_repository", "", "html")
    app.connect("config-inited", configure)
    app.connect("config-inited", theme.link_repository)
    app.connect("env-get-outdated", drafts.outdated_pages)
    app.connect("env-before-read-docs", compute)
    app.connect("source-read", placeholders.fill)
    app.connect("doctree-read", theme.mend_addresses)
    app.connect("doctree-read", theme.link_passages)
    app.connect("doctree-read", folds.arrange)
    app.connect("doctree-read", formulas.keep_whole)
    app.connect("doctree-read", search.index_results)
    app.connect("doctree-read", latex.fit)
    app.connect("doctree-resolved", formulas.lay_out)
    app.connect("html-page-context", search.list_numbers)
    app.connect("html-page-context", theme.drop_scripts, priority=900)
    app.connect("build-finished", drafts.stamp_pages, priority=900)
    return {"parallel_read_safe": True}
