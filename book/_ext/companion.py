"""The Sphinx extension of this book: the few things that _config.yml cannot say."""

import base64
import platform
import re
from importlib.metadata import version
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError, ExtensionError

PACKAGES = ["taulib", "numpy", "scipy", "mpmath", "matplotlib", "jupyter-book"]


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
        options["launch_buttons"].update(
            binderhub_url="https://mybinder.org",
            colab_url="https://colab.research.google.com",
            notebook_interface="jupyterlab",
        )


def copy_overview(app: Sphinx, env: Any = None) -> None:
    """Lend the front page a figure of the introduction. Gluing it would break the PDF.

    The stored figure stands in while the pages are read, and the one just computed replaces it.
    """
    folder = Path(env.mystnb_config.output_folder) if env else app.srcdir
    notebook = nbformat.read(folder / "notebooks/01_introduction.ipynb", as_version=4)
    (cell,) = (cell for cell in notebook.cells if "fig-overview" in str(cell.metadata))
    picture = app.srcdir / "_build/overview.png"
    picture.parent.mkdir(exist_ok=True)
    picture.write_bytes(base64.b64decode(cell.outputs[0].data["image/png"]))


def fold_solutions(app: Sphinx, doctree: nodes.document) -> None:
    """Move each code cell tagged "solution" into the folded box that comes before it."""
    for cell in list(doctree.findall(nodes.container)):
        if "solution" in cell.get("cell_metadata", {}).get("tags", []):
            box = cell.previous_sibling()
            if not isinstance(box, nodes.admonition):
                raise ExtensionError(f"{app.env.docname}: a solution cell must follow its box")
            cell.parent.remove(cell)
            box += cell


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


def trim_for_print(app: Sphinx, doctree: nodes.document) -> None:
    """In the PDF, drop the plotting code, shrink figures and make the front page one chapter."""
    if app.builder.format != "latex":
        return
    for cell in list(doctree.findall(nodes.container)):
        if "tag_hide-input" in cell["classes"] and cell.next_node(nodes.figure):
            for part in list(cell.findall(nodes.container)):
                if part.get("nb_element") == "cell_code_source":
                    part.parent.remove(part)
    for image in doctree.findall(nodes.image):
        image["width"] = "85%"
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


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_config_value("taulib_repository", "", "html")
    app.set_html_assets_policy("always")  # the site checks wait for MathJax on every page
    app.add_css_file("book.css")
    app.connect("config-inited", configure)
    app.connect("builder-inited", copy_overview)
    app.connect("env-updated", copy_overview)
    app.connect("doctree-read", fold_solutions)
    app.connect("doctree-read", keep_tags)
    app.connect("doctree-read", trim_for_print)
    app.connect("html-page-context", drop_thebe, priority=900)
    return {"parallel_read_safe": True}
