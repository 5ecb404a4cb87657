"""Lay out each display with the paper's number for it."""

import html
import re

from docutils import nodes
from sphinx.application import Sphinx

from taubook.pages.search import PERMALINK

# Environments that are displays by themselves, and so may not stand inside another.
DISPLAY = re.compile(r"\\begin\{(align|alignat|flalign|equation|eqnarray|gather|multline)\*?\}")
TAG = re.compile(r"\\tag\{([^{}]*)\}")
INNER = re.compile(r"\\begin\{(\w+)\}.*?\\end\{\1\}|\\substack\{[^{}]*\}", re.DOTALL)
# Outside those, the marks of several lines, and of a number that MathJax itself must know.
FOR_MATHJAX = re.compile(r"\\\\|&|%|\\label|\\tag(?!\{[^{}$\\]*\})")


def keep_whole(app: Sphinx, doctree: nodes.document) -> None:
    r"""Stop Sphinx from putting a display into a split environment, where that is an error.

    The notebooks write the paper's numbers as \tag{4.3}, which every Markdown viewer shows.
    """
    for node in list(doctree.findall(nodes.math_block)):
        node["tex"] = tex = node.astext().strip()
        if TAG.search(tex) and not DISPLAY.match(tex):
            tex = f"\\begin{{equation*}}\n{tex}\n\\end{{equation*}}"
        if DISPLAY.match(tex):
            node[:] = [nodes.Text(tex + "\n")]
            node["nowrap"] = True


def lay_out(app: Sphinx, doctree: nodes.document, name: str) -> None:
    """Put a display of one line beside its number, so that it can wrap: see typesetting.js."""
    if app.builder.format != "html":
        return
    for node in list(doctree.findall(nodes.math_block)):
        tex = node.get("tex", "")
        is_one_line = tex and not DISPLAY.match(tex) and not FOR_MATHJAX.search(INNER.sub("", tex))
        if node.get("number") or not is_one_line:
            continue
        formula = rf'<span class="math formulas">\[{html.escape(TAG.sub("", tex))}\]</span>'
        row = nodes.container("", nodes.raw("", formula, format="html"), classes=["display"])
        for tag in TAG.findall(tex):
            link = [nodes.raw("", PERMALINK.format(x), format="html") for x in sorted(node["ids"])]
            row += nodes.inline("", f"({tag})", *link[:1], classes=["number"])
        node.replace_self(row)  # which passes its anchors on
