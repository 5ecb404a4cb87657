"""What the PDF needs, and the site does not."""

import re

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx


def _latex(code: str) -> nodes.raw:
    return nodes.raw("", code, format="latex")


def _insert_before(node: nodes.Element, code: str) -> None:
    """Put LaTeX before a node and the targets that lead to it, so that they stay on its page."""
    place = node.parent.index(node)
    while place and isinstance(node.parent[place - 1], nodes.target):
        place -= 1
    node.parent.insert(place, _latex(code))


def _is_linked_text(node: nodes.Node) -> bool:
    has_anchor = isinstance(node, nodes.paragraph | nodes.math_block) and bool(node["ids"])
    return has_anchor or isinstance(node, addnodes.desc)


def fit(app: Sphinx, doctree: nodes.document) -> None:
    """Keep tables with their captions, shrink figures and make the front page a chapter."""
    if app.builder.format != "latex":
        return
    for caption in list(doctree.findall(nodes.paragraph)):
        if re.match(r"Table \d\.\d\. ", caption.astext()):
            caption.parent.insert(caption.parent.index(caption) + 2, _latex(r"\end{unbroken}"))
            _insert_before(caption, r"\begin{unbroken}")
    for box in list(doctree.findall(nodes.admonition)):  # so that no title ends a page
        _insert_before(box, r"\par\Needspace*{8\baselineskip}")
    for node in list(doctree.findall(_is_linked_text)):  # or a link may land a page too early
        _insert_before(node, r"\par\needspace{4\baselineskip}")
    for cell in doctree.findall(nodes.entry):  # an empty paragraph would double its row's height
        cell[:] = [part for part in cell if part.children]
    for image in doctree.findall(nodes.image):
        image["width"], image["height"] = "85%", "9cm"  # both are bounds: see keepaspectratio
    if app.env.docname == app.config.root_doc:
        page = doctree.next_node(nodes.section)
        page.insert(1, _latex(r"\chapter{Overview}"))
        for section in list(page.findall(nodes.section, include_self=False)):
            section.replace_self([nodes.rubric("", section[0].astext()), *section[1:]])
