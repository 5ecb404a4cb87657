"""The page "With the paper open", made from the stored outputs."""

import copy
import re

import pytest
from chapters import NOTEBOOKS, ROOT, code_cells, prose, tags, text_cells

from taubook.cells import FormError
from taubook.pages import paper

ENTRIES = paper.entries(ROOT, NOTEBOOKS)


def numbers(section, last, form):
    return [form.format(f"{section}.{k}") for k in range(1, last + 1)]


def test_every_number_of_the_paper_is_on_the_page_once():
    counts = {
        "({})": {3: 18, 4: 12, 6: 24},
        "Theorem {}": {2: 1, 3: 3, 4: 5},
        "Lemma {}": {3: 1, 6: 1},
        "Remark {}": {4: 2, 6: 6},
        "Table {}": {3: 3},
        "Figure {}": {6: 3},
        "Section {}": {4: 5, 5: 2, 6: 5, "6.5": 5},
    }
    names = [f"Section {k}" for k in range(1, 8)]
    for form, lasts in counts.items():
        names += [name for pair in lasts.items() for name in numbers(*pair, form)]
    page = paper.as_markdown(ENTRIES, with_files=True)
    assert sorted(re.findall(r"^\**\[(.*?)\]\(", page, re.M)) == sorted(names)


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry.name)
def test_each_entry_has_the_anchor_of_its_number(entry):
    if entry.place in NOTEBOOKS:  # a chapter of its own
        assert entry.number in prose(entry.place).partition("\n")[0]
        return
    anchor = f'<a id="{entry.place}"></a>'
    assert "place" not in entry.facts
    (cell,) = (cell for name in NOTEBOOKS for cell in text_cells(name) if anchor in cell.source)
    if entry.kind not in ("Section", "Equation"):
        assert f"{anchor}\n**{entry.name}" in cell.source
        assert entry.kind == "Table" or tags(cell) & {"caption", "result"}


def test_the_summary_counts_the_verdicts_that_the_page_shows():
    summary, *blocks = paper.as_markdown(ENTRIES, with_files=True).split("\n\n")
    of_items, of_equations, of_tables = summary.split(". ")
    items = [block for block in blocks if block.startswith("**[")]
    equations = [block for block in blocks if block.startswith("[(")]
    for sentence, lines in (of_items, items), (of_equations, equations):
        total, *counts = map(int, re.findall(r"\d+", sentence))
        shown = [sum(x.one.removeprefix("is ") in y for y in lines) for x in paper.FINDINGS]
        assert counts == [count for count in shown if count] and sum(counts) == total == len(lines)
    assert "3 are figures that we reconstructed unseen" in of_items
    assert "75 table entries, 72 agree" in of_tables


def test_each_line_of_evidence_stands_once_and_names_its_values_and_its_cell():
    cells = {f"{name}.html#cell-{cell.id}" for name in NOTEBOOKS for cell in code_cells(name)}
    for entry in ENTRIES:
        texts = [claim.text for claim in entry.claims]
        assert len(set(texts)) == len(texts), entry.name
        for claim in entry.claims:
            words = re.sub(r"\d\.\d+\)|[A-Z]\w+ \d[.\d]*|\([^()]*\)\.$", "", claim.text)
            assert claim.address in cells and re.search(r"\d", words), claim.text


def test_each_erratum_is_linked():
    errata = re.findall(r'<a id="(errata-.*?)"', str(NOTEBOOKS["errata"]))
    page = paper.as_markdown(ENTRIES, with_files=True)
    assert len(errata) > 8 and [name for name in errata if f"(#{name})" not in page] == []


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_the_words_that_a_cell_names_are_those_of_a_claim(name):
    for cell in code_cells(name):
        claims = [output.get("data", {}).get("text/markdown", "") for output in cell.outputs]
        for words in cell.metadata.get("tests", {}):
            assert any(words in claim for claim in claims), f'No claim says "{words}"'


def test_the_front_page_and_the_readme_have_the_computed_verdicts():
    front, readme = ((ROOT / name).read_text("utf-8") for name in ("book/index.md", "README.md"))
    assert paper.summary(ENTRIES) in front and paper.summary(ENTRIES) in readme
    rows = re.findall(r"^\| \[(.*?)\]\(#(.*?)\) \|.*\| (.*) \|$", front, re.M)
    typed = {name: (place, words) for name, place, words in rows}
    for entry in ENTRIES:
        if entry.name in typed or (paper.finding(entry) and entry.kind != "Equation"):
            assert typed.pop(entry.name) == (entry.place, paper.verdict(entry))
    assert not typed


def damaged(name, credit, change):
    notebooks = {**NOTEBOOKS, name: copy.deepcopy(NOTEBOOKS[name])}
    for cell in notebooks[name].cells:
        if credit in str([cell.metadata, cell.get("outputs")]):
            change(cell)
    return paper.as_markdown(paper.entries(ROOT, notebooks), with_files=True)


@pytest.mark.parametrize(
    "name, credit",
    [
        ("05_special_cases", "Section 5.2"),
        ("06_1_queue", "Lemma 6.1, corrected"),
        ("errata", "(6.17), counterexample"),
    ],
)
def test_a_verdict_without_its_evidence_is_named(name, credit):
    with pytest.raises(FormError, match=re.escape(f"no check that ran tests {credit}:")):
        damaged(name, credit, lambda cell: cell.get("outputs", []).clear())


@pytest.mark.parametrize(
    "credit, message",
    [
        ("Theorem 5.1", '05_special_cases: a cell tests "Theorem 5.1"'),
        ("Section 5.2, mended", '05_special_cases: a cell tests "Section 5.2, mended"'),
        ("Section 5.2, counterexample", "a check disputes Section 5.2"),
    ],
)
def test_a_credit_that_does_not_fit_the_paper_is_named(credit, message):
    def credit_every_line(cell):
        cell.metadata.get("tests", {}).update({" ": [credit]})

    with pytest.raises(FormError, match=message):
        damaged("05_special_cases", "Section 5.2", credit_every_line)


def test_the_count_of_table_entries_comes_from_the_run():
    def lose_one(cell):
        for output in cell.get("outputs", []):
            output.get("metadata", {}).get("entries", {}).get("Table 3.2", [0])[0] -= 1

    page = damaged("03_outliers", "Table 3.2", lose_one)
    assert "28 of its 30 entries agree" in page and "71 agree" in page
