"""Turn the links that name a work of references.bib into citations.

| In the notebook           | In the book              |
| ------------------------- | ------------------------ |
| `[Jain (1979)](ADDRESS)`  | Jain [1979]              |
| `([Jain, 1979](ADDRESS))` | [Jain, 1979]             |
"""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote, unquote

from pybtex.database import Entry, parse_file
from pybtex.richtext import Text

from taubook.cells import FormError
from taubook.to_myst.markup import Edit, Link

REFERENCES = "../book/references.md"  # the address of a work that has no DOI or URL


class Work(NamedTuple):
    """An entry of references.bib, as a notebook cites it."""

    key: str
    authors: str
    year: str
    address: str

    @classmethod
    def of(cls, entry: Entry) -> "Work":
        people = entry.persons.get("author") or entry.persons.get("editor", [])
        surnames = [" ".join(person.prelast_names + person.last_names) for person in people]
        authors = " and ".join(surnames) if len(surnames) < 3 else f"{surnames[0]} et al."
        address = entry.fields.get("url", REFERENCES)
        if "doi" in entry.fields:
            address = "https://doi.org/" + quote(entry.fields["doi"], safe="/:;()")
        year = entry.fields.get("year", "n.d.")
        return cls(entry.key, str(Text.from_latex(authors)), year, address)


def read_works(bibliography: Path) -> list[Work]:
    return [Work.of(entry) for entry in parse_file(bibliography).entries.values()]


def work_cited(link: Link, works: list[Work]) -> Work | None:
    """Return the work that a link names and leads to, or None if it is no citation."""
    authors, _, year = " ".join(link.text.split()).rpartition(" ")
    authors, year = authors.removesuffix(","), year.strip("()")
    is_year = year == "n.d." or (len(year) >= 3 and year[:3].isdigit())
    if not (authors and is_year):
        return None
    named = [work for work in works if (work.authors, work.year) == (authors, year)]
    addressed = [work for work in works if unquote(work.address) == unquote(link.address)]
    cited = [work for work in named if work in addressed]
    shown = f"[{link.text}]({link.address})"
    if len(cited) > 1:
        raise FormError(f"{shown} fits several works: give each a DOI or URL")
    if cited:
        return cited[0]
    if named:
        raise FormError(f"the citation {shown} must lead to {named[0].address}")
    if addressed:
        known = "; ".join(f"{work.authors} ({work.year})" for work in addressed)
        raise FormError(f"the citation {shown} is not in references.bib, which has {known}")
    return None


def roles(text: str, cited: dict[Link, Work]) -> Iterator[Edit]:
    """Yield the edits that put roles in the place of these links."""
    runs: list[list[Link]] = []  # of the form "Jain, 1979", with only semicolons between them
    for link, work in cited.items():
        if not link.text.rsplit(maxsplit=1)[0].endswith(","):
            yield Edit(link.start, link.end, f"{{cite:t}}`{work.key}`")
        elif runs and text[runs[-1][-1].end : link.start].strip() == ";":
            runs[-1].append(link)
        else:
            runs.append([link])
    for run in runs:
        start, end = run[0].start, run[-1].end
        if text[:start].endswith("(") and text[end:].startswith(")"):  # the role has its own
            start, end = start - 1, end + 1
        keys = ",".join(cited[link].key for link in run)
        yield Edit(start, end, f"{{cite:p}}`{keys}`")
