"""The book's structure, and the machinery that runs it. nbval checks the outputs."""

import re
import subprocess
import sys
import unicodedata

import nbformat
import pytest
import yaml
from chapters import CHAPTERS, NOTEBOOKS, ROOT, code_cells, prose, tags

import taulib
from taubook.running.execution import NotebookError, execute


def test_equations_and_links_print_the_numbers_in_their_labels():
    text = "\n".join(map(prose, NOTEBOOKS))
    numbered = re.findall(r'((?:<a id="eq-\S+"></a>\n+)+)\$\$\n[^$]*\\tag\{(.*?)\}', text)
    tags = [
        pair
        for labels, numbers in numbered
        for pair in zip(re.findall(r'eq-(.*)"', labels), numbers.split(", "), strict=True)
    ]
    link = r"\[\w* ?\(?(\w\.\d+)\)?\]\([\w.]*#\w+-(\w-\d+)\)"
    links = [(label, number) for number, label in re.findall(link, text)]
    assert len(numbered) == text.count(r"\tag") and links
    assert all(label.upper() == number.replace(".", "-") for label, number in tags + links)
    wanted = {f"4-{k}" for k in range(1, 13)} | {f"6-{k}" for k in range(1, 25)}
    assert wanted <= dict(tags).keys()


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_each_chapter_keeps_the_conventions(name):
    is_listed = f"notebooks/{name}\n" in (ROOT / "_toc.yml").read_text("utf-8")
    assert is_listed, f"Next step: list notebooks/{name} in _toc.yml"
    assert "NBVAL_" not in str(NOTEBOOKS[name]) and "nbval-" not in str(NOTEBOOKS[name])


@pytest.mark.parametrize("name", CHAPTERS)
def test_each_chapter_has_two_layers(name):
    cells = code_cells(name)
    places = [k for k, cell in enumerate(cells) if "parameters" in tags(cell)]
    assert len(places) == 1, 'Tag one code cell "parameters"'
    assert "limits" in tags(cells[places[0] + 1]), 'Follow it with a cell tagged "limits"'
    solutions = [k for k, cell in enumerate(cells) if tags(cell) == {"solution"}]
    assert name == "errata" or len(solutions) >= 2, "Give at least two exercises"
    assert all({"solution", "check"} <= tags(cells[k + 1]) for k in solutions)
    for cell in cells:
        assert not re.search(r"^\s*assert ", cell.source, re.M)
        if "check" in tags(cell):  # its fold hides all that it prints
            assert cell.outputs and all(out.data["text/plain"][0] == "✓" for out in cell.outputs)
        elif tags(cell) <= {"solution"}:
            assert cell.outputs and not re.search(r"check\(|^(import|from) ", cell.source, re.M)


@pytest.mark.parametrize("name", CHAPTERS)
def test_each_cell_was_stored_after_it_ran(name):
    """nbval passes a cell that has no count, whatever it prints."""
    unrun = [cell.source for cell in code_cells(name) if cell.execution_count is None]
    assert not unrun, f"Run `make notebooks`, since this cell has not run:\n{unrun[0]}"


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_folded_solution_shows_no_answer(name):
    """JupyterLab shows the first line of a folded cell."""
    solutions = [cell.source for cell in code_cells(name) if "solution" in tags(cell)]
    first_lines = {source.partition("\n")[0] for source in solutions}
    assert first_lines <= {"# Solution", "# Checks of the solution"}


@pytest.mark.parametrize("name", CHAPTERS)
def test_no_table_is_given_rounded_text(name):
    for cell in code_cells(name):
        if "table(" in cell.source and "exact=" not in cell.source:
            code = [line for line in cell.source.splitlines() if "print(" not in line]
            assert not re.search(r'f"\{[^{}]*:[+z]*(\.\d+)?[efg%]\}%?"', "\n".join(code)), code


@pytest.mark.parametrize("name", [name for name in CHAPTERS if name[0].isdigit()])
def test_each_main_chapter_ends_with_a_harder_exercise(name):
    last = re.split(r"\n\*\*(?=\d)", prose(name))[-1]
    assert re.match(r"\d+ \(harder\)", last) and "*Hint.*" in last


def test_the_stored_notebooks_stay_small():
    assert sum(path.stat().st_size for path in ROOT.glob("notebooks/*.ipynb")) < 10**7


def test_a_raising_cell_is_named_and_nothing_else_is_said(tmp_path, capfd):
    cells = [nbformat.v4.new_code_cell(source) for source in ("x = 0", "1 / x")]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / "bad.ipynb")
    with pytest.raises(NotebookError, match=r"(?s)bad.ipynb failed at code cell 2.*1 / x.*Zero"):
        execute(tmp_path / "bad.ipynb")
    assert capfd.readouterr().err == ""


def test_a_figure_of_other_data_fails_its_notebook(tmp_path):
    sources = [
        "from taulib.display import figure, slider\nline = figure().plot([0, 1, 2])",
        "slider(lambda y: figure().plot([0, y, 2]), [0, 1], '{}', 'A line')",
    ]
    path, cells = tmp_path / "lines.ipynb", [*map(nbformat.v4.new_code_cell, sources)]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), path)
    notebook = execute(path)
    notebook.cells[0].source = sources[0].replace("1, 2", "1.1, 2")
    notebook.cells[1].source = sources[1].replace("0, y,", "0, 1.1 * y,")  # not in the first frame
    nbformat.write(notebook, path)
    command = [sys.executable, "-m", "pytest", "-n0", "-c", "pyproject.toml", path]
    report = subprocess.run(command, cwd=ROOT, capture_output=True, errors="replace").stdout
    assert "lines.ipynb draws something else in picture 1 of 1" in report
    assert "lines.ipynb draws something else in picture 2 of 3" in report
    assert "If you ran and saved a notebook" in report


def test_the_citations_carry_the_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    page = (ROOT / "book/citing.md").read_text("utf-8")
    assert citation["version"] == taulib.__version__ and "Version THIS-BUILD" in page
    assert citation["date-released"].year == int(re.findall(r"year += \{(\d+)", page)[-1])
    assert citation["references"][0]["doi"] in page


TERMS = re.findall(
    r"^(\S.*)\n  .* See \[.*\]\(#(.*)\)\.$", (ROOT / "book/terms.md").read_text("utf-8"), re.M
)
# A word of the definition, where the text does not use the term's own first word.
CALLED = {
    "Bound state": "tight-binding",
    "Contour integral": "Cauchy",
    "Order of a method": "first order",
}


def letters(text):
    return re.sub("[^a-z]", "", unicodedata.normalize("NFKD", text.lower()))


def test_the_terms_run_from_a_to_z():
    names = [letters(term) for term, _ in TERMS]
    assert len(names) > 100 and names == sorted(names)


def test_each_term_links_to_the_paragraph_that_defines_it():
    text = "\n\n".join(map(prose, NOTEBOOKS))
    astray = []
    for term, anchor in TERMS:
        after = text.split(f'<a id="{anchor}"></a>')[1]
        blocks = [block for block in after.split("\n\n") if not re.match(r"\s*(#|$)", block)]
        words = [block for block in blocks if not re.fullmatch(r"(\s*<a id.*)+", block)][0]
        if letters(CALLED.get(term, term.split()[0]))[:7] not in letters(words):
            astray.append(term)
    assert astray == []
