"""Lay out the mathematics: the paper's equation numbers, and line breaks on a narrow screen."""

import re

from docutils import nodes
from sphinx.application import Sphinx

# Environments that are displays by themselves, and so may not stand inside another.
DISPLAY = re.compile(r"\\begin\{(align|alignat|flalign|equation|eqnarray|gather|multline)\*?\}")
TAG = re.compile(r"\\tag\{([^{}]*)\}")
TEX_TOKEN = re.compile(r"\\[a-zA-Z]+|\\.|.", re.DOTALL)
OPENING, CLOSING = {"{", r"\begin", r"\left"}, {"}", r"\end", r"\right"}


def keep_whole(app: Sphinx, doctree: nodes.document) -> None:
    r"""Stop Sphinx from putting a display into a split environment, where that is an error.

    The notebooks write the paper's numbers as \tag{4.3}, which every Markdown viewer shows.
    """
    for node in list(doctree.findall(nodes.math_block)):
        node["tex"] = tex = node.astext().strip()
        if DISPLAY.match(tex) or TAG.search(tex):
            whole = (
                tex if DISPLAY.match(tex) else f"\\begin{{equation*}}\n{tex}\n\\end{{equation*}}"
            )
            node[:] = [nodes.Text(whole + "\n")]
            node["nowrap"] = True


def side_by_side(tex: str) -> list[str]:
    r"""Split a display into the formulas that \qquad sets side by side."""
    parts, depth = [""], 0
    for token in TEX_TOKEN.findall(tex):
        depth += (token in OPENING) - (token in CLOSING)
        if depth == 0 and token in (r"\\", "&", "%"):  # its author has laid it out
            return [tex]
        if depth == 0 and token == r"\qquad":
            parts.append("")
        else:
            parts[-1] += token
    return [part.strip() for part in parts if part.strip()]


def let_wrap(app: Sphinx, doctree: nodes.document, name: str) -> None:
    """Set the formulas of a display one by one, so that a browser can wrap them. MathJax cannot."""
    if app.builder.format != "html":
        return
    for node in list(doctree.findall(nodes.math_block)):
        tex = node.get("tex", "")
        parts = side_by_side(TAG.sub("", tex))
        if node.get("number") or not (len(parts) > 1 or TAG.search(tex)) or DISPLAY.match(tex):
            continue
        formulas = [nodes.math("", rf"\displaystyle {part}") for part in parts]
        row = nodes.container("", nodes.inline("", "", *formulas, classes=["formulas"]))
        row.extend(nodes.inline("", f"({tag})", classes=["number"]) for tag in TAG.findall(tex))
        row["classes"].append("display")
        node.replace_self(row)  # which passes its anchors on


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
