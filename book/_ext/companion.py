"""The Sphinx extension of this book: the few things that _config.yml cannot say."""

import atexit
import base64
import gc
import json
import platform
import re
from concurrent.futures import Future
from importlib.metadata import version
from pathlib import Path
from typing import Any

import execution
import layers
import translator
from cores import usable_cores
from docutils import nodes
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment
from sphinx.errors import ConfigError

PACKAGES = ["taulib", "numpy", "scipy", "mpmath", "matplotlib", "jupyter-book"]
RUNS: dict[Path, Future[NotebookNode]] = {}


def configure(app: Sphinx, config: Config) -> None:
    """Record the versions of this build, and switch on the links if there is a repository."""
    config.version = config.release = version("taulib")
    versions = [f"{name} {version(name)}" for name in PACKAGES]
    versions.append(f"Python {platform.python_version()}")
    config.myst_substitutions = {"versions": ", ".join(versions)}
    config.html_static_path.append(str(Path(__file__).parents[1] / "_static"))
    options, url = config.html_theme_options, config.taulib_repository
    options["repository_url"] = url
    if url:
        if not re.fullmatch(r"https://github\.com/[^/]+/[^/]+", url):
            raise ConfigError(f"taulib_repository must be https://github.com/OWNER/NAME, got {url}")
        options.update(use_repository_button=True, use_source_button=True, repository_branch="main")
        # Binder copies the whole repository. Colab would open a notebook without taulib.
        options["launch_buttons"].update(
            binderhub_url="https://mybinder.org",
            colab_url="",
            notebook_interface="jupyterlab",
        )


def find_notebooks(app: Sphinx, env: BuildEnvironment, *changes: set[str]) -> list[str]:
    """Call every notebook outdated, and the front page with them, so that each runs afresh."""
    return [
        app.config.root_doc,
        *(name for name in env.found_docs if name.startswith("notebooks/")),
    ]


def start_notebooks(app: Sphinx, env: BuildEnvironment, names: list[str]) -> None:
    """Run the notebooks side by side. myst-nb would run them in turn, on unencrypted kernels."""
    paths = [Path(env.doc2path(name)) for name in names]
    notebooks = [path for path in paths if path.suffix == ".ipynb"]
    pages = [Path(env.doc2path(name)) for name in env.found_docs]
    bibliography = app.srcdir / "book/references.bib"
    try:
        app.notebook_translator = translator.Translator(pages, bibliography)
        for path in notebooks:  # a trial, so that nobody waits for the runs to hear of a typo
            app.notebook_translator.translate(translator.read(path), path)
    except translator.FormError as error:
        raise SystemExit(str(error)) from None  # Sphinx would bury it under its own traceback
    RUNS.update(execution.start(notebooks))


def executed(app: Sphinx, name: str) -> NotebookNode:
    """Wait for one notebook, and return it in MyST. If it failed, stop with the cell's error."""
    path = Path(app.env.doc2path(name))
    try:
        return app.notebook_translator.translate(RUNS[path].result(), path)
    except BaseException as error:
        for run in RUNS.values():
            run.cancel()
        if isinstance(error, execution.NotebookError):
            raise SystemExit(str(error)) from None
        raise


def use_results(app: Sphinx, name: str, source: list[str]) -> None:
    """Give Sphinx each notebook as it has just run, and the front page its figure."""
    if Path(app.env.doc2path(name)) in RUNS:
        source[0] = json.dumps(executed(app, name))
    elif name == app.config.root_doc:  # gluing the figure would break the PDF
        cells = executed(app, "notebooks/01_introduction").cells
        (cell,) = (cell for cell in cells if "fig-overview" in str(cell.metadata))
        picture = app.srcdir / "_build/overview.png"
        picture.parent.mkdir(exist_ok=True)
        picture.write_bytes(base64.b64decode(cell.outputs[0].data["image/png"]))


def write_in_parallel(app: Sphinx, env: BuildEnvironment) -> None:
    """Let Sphinx write the pages side by side, now that the notebooks have finished.

    Its option for this would apply to the reading too, which must stay in one process.
    """
    app.parallel = usable_cores() + 1  # Sphinx counts this process, which mostly waits


def keep_tags(app: Sphinx, doctree: nodes.document) -> None:
    r"""Print the paper's equation numbers.

    The notebooks write \tag{4.3}, which every Markdown viewer shows. Sphinx would put it inside a
    split environment, where LaTeX and MathJax refuse it.
    """
    for node in list(doctree.findall(nodes.math_block)):
        if r"\tag" in node.astext():
            latex = f"\\begin{{equation*}}\n{node.astext().strip()}\n\\end{{equation*}}\n"
            node[:] = [nodes.Text(latex)]
            node["nowrap"] = True


def hold_punctuation(app: Sphinx, doctree: nodes.document, name: str) -> None:
    """Keep a formula with the punctuation after it, which a browser may put on the next line."""
    if app.builder.format != "html":
        return
    for node in list(doctree.findall(nodes.math)):
        after = node.next_node(descend=False, siblings=True)
        if isinstance(after, nodes.Text) and (marks := re.match(r"[.,;:?)]+", after)):
            held = nodes.inline("", "", node.deepcopy(), nodes.Text(marks[0]), classes=["unbroken"])
            place = node.parent.index(node)
            node.parent[place : place + 2] = [held, nodes.Text(after[marks.end() :])]


def fit_for_print(app: Sphinx, doctree: nodes.document) -> None:
    """In the PDF, keep tables with their captions, shrink figures and make the front a chapter."""
    if app.builder.format != "latex":
        return
    for caption in list(doctree.findall(nodes.paragraph)):
        if re.match(r"Table \d\.\d\. ", caption.astext()):
            place = caption.parent.index(caption)
            caption.parent.insert(place + 2, nodes.raw("", r"\end{unbroken}", format="latex"))
            caption.parent.insert(place, nodes.raw("", r"\begin{unbroken}", format="latex"))
    for box in list(doctree.findall(nodes.admonition)):  # so that no title ends a page
        room = nodes.raw("", r"\par\Needspace*{8\baselineskip}", format="latex")
        box.parent.insert(box.parent.index(box), room)
    for image in doctree.findall(nodes.image):
        image["width"], image["height"] = "85%", "9cm"  # both are bounds: see keepaspectratio
    if app.env.docname == app.config.root_doc:
        page = doctree.next_node(nodes.section)
        page.insert(1, nodes.raw("", r"\chapter{Overview}", format="latex"))
        for section in list(page.findall(nodes.section, include_self=False)):
            section.replace_self([nodes.rubric("", section[0].astext()), *section[1:]])


def drop_thebe(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Remove the scripts for live kernels, which are unused here and raise a console error."""
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename} {script.attributes.get('body', '')}".lower()
    ]


def add_explorer(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Load the live explorer, on the front page only."""
    if page == app.config.root_doc:
        app.add_css_file("explorer.css")
        app.add_js_file("explorer.js", loading_method="defer")


def setup(app: Sphinx) -> dict[str, bool]:
    atexit.register(gc.freeze)  # or Python spends a second on freeing the pages, just to exit
    app.add_config_value("taulib_repository", "", "html")
    app.set_html_assets_policy("always")  # the site checks wait for MathJax on every page
    app.add_css_file("book.css")
    app.connect("config-inited", configure)
    app.connect("env-get-outdated", find_notebooks)
    app.connect("env-before-read-docs", start_notebooks)
    app.connect("source-read", use_results)
    app.connect("doctree-read", layers.arrange)
    app.connect("doctree-read", keep_tags)
    app.connect("doctree-read", fit_for_print)
    app.connect("env-updated", write_in_parallel)
    app.connect("doctree-resolved", hold_punctuation)
    app.connect("html-page-context", add_explorer)
    app.connect("html-page-context", drop_thebe, priority=900)
    return {"parallel_read_safe": False}  # a forked reader could not wait for the notebooks
