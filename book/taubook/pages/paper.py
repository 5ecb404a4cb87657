"""Make the page "With the paper open", from book/paper.yml and the checks that have just run.

A cell of checks says what it tests in its metadata: {"tests": {"words of a claim": ["(4.3)"]}}.
A bare name is the statement as printed. It may also end in a key of ROLES: "Lemma 3.1, corrected".
An output's metadata counts a table: {"entries": {"Table 3.2": [29, 30]}}.
"""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import yaml
from nbformat import NotebookNode

from taubook.cells import FormError, code_cells

PAGE = "book/paper"
PREFIXES = dict(Section="sec", Theorem="thm", Lemma="lem", Remark="rem", Table="tab", Figure="fig")
ROLES = {
    "": "As printed",
    "corrected": "As corrected",
    "counterexample": "Counterexample",
    "example": "In our own form",
}


class Finding(NamedTuple):
    """What we can say of an entry."""

    one: str
    many: str
    needs: tuple[str, ...] = ()  # the roles of the claims without which we may not say it


PRINTED = Finding("holds as printed", "hold as printed", ("",))
CORRECTED = Finding("holds as corrected", "hold as corrected", ("corrected", "counterexample"))
IN_DOUBT = Finding(
    "holds but for a digit that our transcription may have lost",
    "hold but for digits that our transcription may have lost",
    ("",),
)
UNSEEN = Finding("is reconstructed unseen", "are figures that we reconstructed unseen", ("",))
DEFINITION = Finding("is a definition", "are definitions")
SUPPOSED = Finding("is a step of a proof by contradiction", "are steps of a proof by contradiction")
FINDINGS = PRINTED, CORRECTED, IN_DOUBT, UNSEEN, DEFINITION, SUPPOSED  # in the summary's order
# Where we cannot be sure of what was printed, a claim says less.
HEDGED: dict[Finding | None, dict[str, str]] = {
    UNSEEN: {"": "Our drawing", "counterexample": "On our curves"},
    IN_DOUBT: {"corrected": "Our value", "counterexample": "A difference"},
}


class Claim(NamedTuple):
    """A line that a check has shown."""

    role: str  # a key of ROLES
    text: str
    address: str  # of its cell, from the top of the site


class Entry(NamedTuple):
    """A section, a numbered item or an equation of the paper."""

    name: str  # such as "Theorem 3.1" or "(4.7)"
    facts: dict[str, Any]
    claims: list[Claim]
    tally: list[int]  # for a table: how many entries agree, and how many are printed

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


def entries(source: Path, notebooks: dict[str, NotebookNode]) -> list[Entry]:
    """Return the paper's entries, each with the evidence that these notebooks' outputs hold."""
    listed = yaml.safe_load((source / f"{PAGE}.yml").read_text("utf-8"))
    found = {name: Entry(name, facts, [], []) for name, facts in listed.items()}
    for page, notebook in sorted(notebooks.items()):
        for cell in code_cells(notebook):
            for name, claim in _credits(page, cell, set(found)):
                if claim not in found[name].claims:
                    found[name].claims.append(claim)
            for output in cell.outputs:
                for name, tally in output.get("metadata", {}).get("entries", {}).items():
                    found[name].tally[:] = tally
    return list(found.values())


def _credits(page: str, cell: NotebookNode, known: set[str]) -> Iterator[tuple[str, Claim]]:
    """Pair the lines that a cell has shown with the entries that its metadata name."""
    shown = [output.get("data", {}).get("text/markdown", "") for output in cell.outputs]
    lines = [line.removeprefix("✓ ") for line in shown if line.startswith("✓")]
    for words, credited in cell.metadata.get("tests", {}).items():
        for credit in credited:
            name, _, role = credit.partition(", ")
            if name not in known or role not in ROLES:
                raise FormError(f'{page}: a cell tests "{credit}", which the paper lacks')
            for line in lines:
                if words in line:
                    yield name, Claim(role, line, f"{page}.html#cell-{cell.get('id')}")


def finding(entry: Entry) -> Finding | None:
    """Return what was found, or None for a section that is no result. Raise without evidence."""
    if entry.kind == "Section" and not entry.facts.get("result"):
        return None
    if entry.kind == "Figure":
        found = UNSEEN
    elif "definition" in entry.facts:
        found = DEFINITION
    elif "supposed" in entry.facts:
        found = SUPPOSED
    elif "correction" in entry.facts:
        found = CORRECTED
    else:
        found = IN_DOUBT if "doubt" in entry.facts else PRINTED

    roles = {claim.role for claim in entry.claims}
    for role in found.needs:
        if role not in roles:
            credit = f"{entry.name}, {role}" if role else entry.name
            raise FormError(f"no check that ran tests {credit}: see {PAGE}.yml")
    if "counterexample" in roles and found not in (CORRECTED, IN_DOUBT, UNSEEN):
        raise FormError(f"a check disputes {entry.name}, but {PAGE}.yml names no correction")
    if entry.kind == "Table" and not entry.tally:
        raise FormError(f"no cell that ran counts the entries of {entry.name}")
    return found


def verdict(entry: Entry) -> str:
    """Return Markdown, which is empty for a section that is only a heading."""
    found, facts = finding(entry), entry.facts
    parts = []
    if found:
        words = found.one.removeprefix("is ")
        erratum = facts.get("correction") or facts.get("doubt")
        parts.append(f"[{words}](#{erratum})" if erratum else words)
    elif entry.claims:
        parts.append("the claims below were checked")
    if entry.tally:
        parts.append("{} of its {} entries agree".format(*entry.tally))
    if "erratum" in facts:
        parts.append(facts["erratum"])
    return "; ".join(parts)


def summary(paper: list[Entry]) -> str:
    """Count the verdicts, in sentences that lack their last full stop."""
    items = [entry for entry in paper if entry.kind not in ("Section", "Equation")]
    equations = [entry for entry in paper if entry.kind == "Equation"]
    tallies = [entry.tally for entry in paper if entry.tally]
    agreeing, printed = map(sum, zip(*tallies, strict=True))
    return (
        f"Of the paper's {len(items)} numbered items, {_counted(items)}. "
        f"Of its {len(equations)} numbered equations, {_counted(equations)}. "
        f"Of its {printed} table entries, {agreeing} agree in every digit"
    )


def _counted(some: list[Entry]) -> str:
    counts = Counter(map(finding, some))
    *first, last = (
        f"{counts[found]} {found.one if counts[found] == 1 else found.many}"
        for found in FINDINGS
        if counts[found]
    )
    return ", ".join(first) + ", and " * bool(first) + last


def as_markdown(paper: list[Entry], with_files: bool) -> str:
    """Return the page's entries. Only the site has files and cells to link to."""
    blocks = [f"**{summary(paper)}.**"]
    for entry in paper:
        blocks += _heading(entry)
        blocks += _evidence(entry, with_files) if entry.claims else []
        if "unchecked" in entry.facts:
            blocks.append(f"Not checked: {entry.facts['unchecked']}")
    return "\n\n".join(blocks)


def _heading(entry: Entry) -> Iterator[str]:
    is_chapter = entry.place[0].isdigit()
    address = f"../notebooks/{entry.place}.ipynb" if is_chapter else f"#{entry.place}"
    link, about, words = f"[{entry.name}]({address})", entry.facts["about"], verdict(entry)
    if entry.kind == "Section":
        yield f"{'#' * (2 + entry.number.count('.'))} {entry.number} {about}"
        yield f"{link}: *{words}*" if words else link
    else:
        yield f"{f'**{link}**' if entry.kind != 'Equation' else link} {about}: *{words}*"


def _evidence(entry: Entry, is_site: bool) -> Iterator[str]:
    count = f"{len(entry.claims)} claim{'s' * (len(entry.claims) > 1)}"
    yield f'<details class="evidence"><summary>{count}</summary>'
    lines, roles = [], ROLES | HEDGED.get(finding(entry), {})
    for claim in entry.claims:
        link = f' <a href="../{claim.address}">Code</a>' * is_site
        lines.append(f"- *{roles[claim.role]}.* {claim.text}{link}")
    yield "\n".join(lines)
    suffixes = {"Table": ["csv", "tex"], "Figure": ["pdf"]}.get(entry.kind, [])
    files = entry.facts.get("files", [f"{entry.place}.{suffix}" for suffix in suffixes])
    links = [f'<a class="file" target="_blank" href="../files/{x}" download>{x}</a>' for x in files]
    yield " ".join(links * is_site)
    yield "</details>"
