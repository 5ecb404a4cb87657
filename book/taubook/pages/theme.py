"""What the theme's own settings cannot say: the repository's links, and unwanted scripts."""

import re
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError

UNWANTED = re.compile("(?i)mathjax|thebe")


def link_repository(app: Sphinx, config: Config) -> None:
    """Switch on the source and Binder links, if there is a repository."""
    options, url = config.html_theme_options, config.taulib_repository
    options["repository_url"] = url
    if url:
        if not re.fullmatch(r"https://github\.com/[^/]+/[^/]+", url):
            raise ConfigError(f"taulib_repository must be https://github.com/OWNER/NAME, got {url}")
        options.update(use_repository_button=True, use_source_button=True, repository_branch="main")
        options["launch_buttons"]["binderhub_url"] = "https://mybinder.org"


def mend_addresses(app: Sphinx, doctree: nodes.document) -> None:
    """Undo MyST's escaping of the & in a link's address, which Sphinx would escape again."""
    for link in doctree.findall(nodes.reference):
        if "refuri" in link:
            link["refuri"] = link["refuri"].replace("&amp;", "&")


def link_passages(app: Sphinx, doctree: nodes.document) -> None:
    """Let a docstring link to a passage, as in :doc:`wealth </notebooks/06_5_wealth#payoff>`."""
    for link in doctree.findall(addnodes.pending_xref):
        if link["reftype"] == "doc" and "#" in link["reftarget"]:
            link["reftype"], link["reftarget"] = "ref", link["reftarget"].partition("#")[2]


def drop_scripts(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Remove MathJax, which the build has run, and the unused scripts for live kernels."""
    scripts = context["script_files"]
    scripts[:] = [x for x in scripts if not UNWANTED.search(f"{x.filename} {x.attributes}")]
