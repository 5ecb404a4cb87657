"""Fill in what the Markdown pages leave to the build: the verdicts, the commit and the versions."""

import re

from jinja2 import Template
from sphinx.application import Sphinx

from taubook import provenance
from taubook.pages import paper

CITING = "book/citing"
PAGES = CITING, paper.PAGE
SUBSTITUTION = re.compile(r"\{\{ [^{}]* \}\}")  # the spaces tell it from BibTeX's braces


def fill(app: Sphinx, name: str, source: list[str]) -> None:
    """As substitutions of MyST, these would make a draft read every page again."""
    if name == paper.PAGE:
        entries = app.env.taulib_paper  # type: ignore[attr-defined]
        verdicts = paper.as_markdown(entries, with_files=app.builder.format == "html")
        source[0] = source[0].replace("THE-PAPER", verdicts)
    elif name == CITING:
        commit = provenance.commit_of(app.srcdir)
        source[0] = source[0].replace("THIS-BUILD", provenance.release(commit))
        source[0] = source[0].replace("THIS-COMMIT", provenance.in_full(commit))


def for_download(app: Sphinx, name: str) -> str:
    """Return a page's Markdown with nothing left to fill in."""
    text, values = (app.srcdir / f"{name}.md").read_text("utf-8"), app.config.myst_substitutions
    source = [SUBSTITUTION.sub(lambda match: Template(match[0]).render(values), text)]
    fill(app, name, source)
    return source[0]
