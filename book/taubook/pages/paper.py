"""Make the page "With the paper open", from book/paper.yml and the checks that have just run.

A cell of checks says what it tests in its metadata: {"tests": {"words of a claim": ["(4.3)"]}}.
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import yaml
from nbformat import NotebookNode

from taubook.cells import FormError, code_cells

PAGE = "book/paper"
PREFIXES = dict(Section="sec", Theorem="thm", Lemma="lem", Remark="rem", Table="tab", Figure="fig")
AGREEING = re.compile(r"(\d+) of its (\d+) entries agree")  # as Section 3 words it for each table


class Entry(NamedTuple):
    """A section, a numbered item or an equation of the paper."""

    name: str  # such as "Theorem 3.1" or "(4.7)"
    facts: dict[str, Any]
    claims: list[str]  # the lines of the checks that tested it

    @property
    def kind(self) -> str:
        return "Equation" if self.name.startswith("(") else self.name.split()[0]

    @property
    def number(self) -> str:
        return self.name.split()[-1].strip("()")

    @property
    def place(self) -> str:
        own = f"{PREFIXES.get(self.kind, 'eq')}-{self.number.replace('.', '-')}"
        return self.facts.get("place", own)

    @property
    def needs_a_check(self) -> bool:
        return self.facts.get("result", self.kind != "Section" and "is" not in self.facts)


def entries(source: Path, notebooks: dict[str, NotebookNode]) -> list[Entry]:
    """Return the paper's entries, each with the claims that these notebooks' outputs hold."""
    listed = yaml.safe_load((source / f"{PAGE}.yml").read_text("utf-8"))
    found = {name: Entry(name, facts, []) for name, facts in listed.items()}
    for page, notebook in sorted(notebooks.items()):
        for cell in code_cells(notebook):
            lines = [output.get("data", {}).get("text/markdown", "") for output in cell.outputs]
            for words, names in cell.metadata.get("tests", {}).items():
                for name in (credit.partition(", ")[0] for credit in names):
                    if name not in found:
                        raise FormError(f'{page}: a cell tests "{name}", which the paper lacks')
                    found[name].claims.extend(x for x in lines if x[:1] == "✓" and words in x)
    return list(found.values())


def verdict(entry: Entry) -> str:
    """Return Markdown, which is empty for a section that is only a heading."""
    if entry.needs_a_check and not entry.claims:
        raise FormError(f"no check that ran tests {entry.name}: see {PAGE}.yml")
    reached = "reconstructed" if entry.kind == "Figure" else "reproduced"
    words = entry.facts.get("is", reached if entry.claims else "")
    if "correction" in entry.facts:
        words += f" [with a correction](#{entry.facts['correction']})"
    if "slip" in entry.facts:
        words += f"; [the paper has a slip here](#{entry.facts['slip']})"
    return words.removeprefix("; ")


def summary(paper: list[Entry]) -> str:
    items = [bool(e.claims) for e in paper if e.kind not in ("Section", "Equation")]
    equations = [bool(e.claims) for e in paper if e.kind == "Equation"]
    tables = " ".join(claim for e in paper if e.kind == "Table" for claim in e.claims)
    agreeing, printed = (sum(int(pair[k]) for pair in AGREEING.findall(tables)) for k in (0, 1))
    return (
        f"Checked {sum(items)} of the paper's {len(items)} items and {sum(equations)} of its "
        f"{len(equations)} equations (the rest are definitions or steps of a proof), and "
        f"{agreeing} of its {printed} table entries agree"
    )


def as_markdown(paper: list[Entry], with_files: bool) -> str:
    blocks = [f"**{summary(paper)}.**"]
    for entry in paper:
        blocks += _blocks(entry, with_files)
    return "\n\n".join(blocks)


def _blocks(entry: Entry, with_files: bool) -> Iterator[str]:
    is_chapter = entry.place[0].isdigit()
    address = f"../notebooks/{entry.place}.ipynb" if is_chapter else f"#{entry.place}"
    link, about, words = f"[{entry.name}]({address})", entry.facts["about"], verdict(entry)
    if entry.kind == "Section":
        yield f"{'#' * (2 + entry.number.count('.'))} {entry.number} {about}"
        yield f"{link}: *{words}*" if words else link
    else:
        yield f"{f'**{link}**' if entry.kind != 'Equation' else link} {about}: *{words}*"
    if entry.claims:
        suffixes = {"Table": ["csv", "tex"], "Figure": ["pdf"]}.get(entry.kind, [])
        files = entry.facts.get("files", [f"{entry.place}.{suffix}" for suffix in suffixes])
        links = [f'<a class="file" href="../files/{x}" download>{x}</a>' for x in files]
        count = f"{len(entry.claims)} claim{'s' * (len(entry.claims) > 1)}"
        yield f'<details class="evidence"><summary>{count}</summary>'
        yield "\n".join(f"- {claim.removeprefix('✓ ')}" for claim in entry.claims)
        yield " ".join(links * with_files)
        yield "</details>"


def for_search(paper: list[Entry], homes: dict[str, str]) -> str:
    """Return a script that tells search.js the page and the anchor of each number."""
    rows = []
    for entry in paper:
        page = homes.get(entry.place, f"notebooks/{entry.place}")
        anchor = f"#{entry.place}" if entry.place in homes else ""
        rows.append(
            [entry.kind, entry.number, f"{entry.name} {entry.facts['about']}", page, anchor]
        )
    return f"const PAPER = {json.dumps(rows)};"
