"""Help a reader of the site to find a result, and to link to it."""

import json
import re
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

# "Theorem 3.1", or "Remark 6.6 (the steady state)".
NUMBERED = re.compile(r"(?P<number>[A-Z]\w+ \w\.\d+)( \((?P<name>[^()]*)\))?")
CHAPTER = re.compile(r"(?P<number>[\d.]*\d|[A-Z](?=\.))\.? (?P<name>.*)")  # "7.4 Top incomes"
PERMALINK = '<a class="headerlink" href="#{}" title="Link to this result">#</a>'


def _results(doctree: nodes.document) -> list[tuple[nodes.Element, nodes.Element]]:
    """Return each result, and each numbered figure or table, with the node that holds its name."""
    boxes = [box for box in doctree.findall(nodes.admonition) if "result" in box["classes"]]
    found = [(box, box[0]) for box in boxes]
    for bold in doctree.findall(nodes.strong):
        is_first = bold.parent.astext().startswith(bold.astext())
        if is_first and NUMBERED.fullmatch(bold.astext().rstrip(".")):
            is_caption = isinstance(bold.parent, nodes.caption)
            found.append((bold.parent.parent if is_caption else bold.parent, bold))
    return [(node, title) for node, title in found if node["ids"]]


def index_results(app: Sphinx, doctree: nodes.document) -> None:
    """Give each result a link to itself, and a main entry in the index, for the search."""
    if app.builder.format != "html":
        return
    taken = set()
    for node, title in _results(doctree):
        anchor, text = node["ids"][0], title.astext().rstrip(".")
        numbered = NUMBERED.match(text)
        names = [numbered["number"], numbered["name"]] if numbered else [text]
        names = [name for name in names if name and "\\" not in name and name not in taken]
        taken.update(names)
        entries = [("single", name.replace(";", ","), anchor, "main", None) for name in names]
        doctree += addnodes.index(entries=entries)
        if not isinstance(node, nodes.figure):  # Sphinx gives a caption its link
            holder = title if isinstance(title, nodes.title) else node
            holder += nodes.raw("", PERMALINK.format(anchor), format="html")


def list_numbers(app: Sphinx, page: str, *context: Any) -> None:
    """Tell search.js where each number leads: first the paper's, and then our own chapters'."""
    if page != "search":
        return
    rows, labels = [], app.env.domaindata["std"]["anonlabels"]
    for entry in app.env.taulib_paper:  # type: ignore[attr-defined]
        home, label = labels.get(entry.place, (f"notebooks/{entry.place}", ""))
        title = f"{entry.name} {entry.facts['about']}"
        rows.append([entry.kind, entry.number, title, home, label and f"#{label}"])
    for home, heading in sorted(app.env.titles.items()):
        if chapter := CHAPTER.match(heading.astext()):
            number, name = chapter.groups()
            kind = "Appendix" if number.isalpha() else "Section"
            rows.append([kind, number, f"{kind} {number} {name}", home, ""])
    app.add_js_file(None, body=f"const NUMBERS = {json.dumps(rows)};")
