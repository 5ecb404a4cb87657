"""Figures and tables as files, and the two things that a notebook does at its top."""

import csv
import shutil
import subprocess
from fractions import Fraction
from types import SimpleNamespace

import matplotlib.pyplot as plt
import mpmath
import numpy as np
import pandas as pd
import pytest
from IPython.core.events import EventManager, available_events

from taulib import _notebook, display
from taulib.display import figure, hold_answers, require_numbers, save, scientific, slider, table

LABELS = ["50% & up_1 #2", "from $5 to $10", r"a\b {c} ^~<>|", "[x]", "*", "ε ≤ λ", "Zoë †"]
LABELS += ["Δt ≠ λ₁ 10⁻³"]
MARKED = {
    "**all** `a_b` \\$5": "all a_b $5",
    r"$3e^{B/2}$, $\frac{1}{n+1}$": "3e^(B/2), 1/(n+1)",
    r"$\mathbb{E}[\sqrt{λ}]$ $ \alpha $": "E[sqrt(λ)] alpha",
    r"$\text{mean}$ $5%$": "mean 5%",
    r"$2\times10^{-3}$": "2e-3",
}
FORMULAS = ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1", "\t=1", "−x", "$-x$", "-1+1"]


@pytest.fixture(autouse=True)
def afresh(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(display, "_latest", {})
    plt.switch_backend("agg")
    plt.close("all")


def saved(header, rows, **options):
    table(header, rows, **options)
    save("t.csv")
    with open("t.csv", encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_a_csv_file_has_plain_headers_and_every_digit():
    values = np.random.default_rng(0).normal(size=(20, 2)) * [1e-200, 1e5]
    header, *rows = saved([r"Rate $/\,\nu_{1}$", r"$\lvert x\rvert$, in €"], values, digits=2)
    assert header == ["Rate / nu_1", "|x|, in €"]
    assert np.array_equal(np.array(rows, float), values)
    assert list(pd.read_csv("t.csv")) == header


def test_markup_is_left_out_but_its_meaning_stays():
    assert saved(MARKED, []) == [list(MARKED.values())]


def test_numbers_that_were_formatted_or_are_long_stay_numbers():
    with mpmath.workprec(200):
        third = mpmath.mpf(-1) / 3 * 2**-100
    shown = [scientific(-3.3e-8), "−0.5", "+1.", "-25%", -3, third]
    _, row = saved(list("abcdef"), [shown])
    assert row[:5] == ["-3.3e-8", "-0.5", "+1.", "-25%", "-3"]
    with mpmath.workprec(200):
        assert mpmath.mpf(row[5]) == third
    assert saved(["$x$"], [["0.3"]], exact=[["x"], [1 / 3]]) == [["x"], [repr(1 / 3)]]


def test_a_label_stays_text_in_a_spreadsheet():
    assert saved(LABELS, [LABELS]) == [LABELS, LABELS]
    assert all(cell[0] == "'" for line in saved(FORMULAS, [FORMULAS]) for cell in line)


def test_a_tabular_shows_the_cells_and_escapes_the_labels(tmp_path):
    save("t.tex", table(["a_b", r"$\nu_1$"], iter([("5% & $x^2$", -2 / 3)]), digits=2))
    assert (tmp_path / "t.tex").read_text().splitlines() == [
        r"\begin{tabular}{lr}",
        r"\toprule",
        r"a\_b & $\nu_1$ \\",
        r"\midrule",
        r"5\% \& $x^2$ & $-$0.67 \\",
        r"\bottomrule",
        r"\end{tabular}",
    ]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="it needs TeX")
def test_any_label_compiles(tmp_path):
    save("t.tex", table(["label"], [[label] for label in [*LABELS, *FORMULAS, *MARKED]]))
    start = r"\documentclass{article}\usepackage{amsmath,booktabs}\begin{document}"
    (tmp_path / "a.tex").write_text(start + r"\input{t}\end{document}")
    result = subprocess.run(["pdflatex", "-interaction=nonstopmode", "a"], capture_output=True)
    assert result.returncode == 0, result.stdout.decode(errors="replace")


def test_the_latest_figure_is_saved_after_it_has_been_shown(tmp_path, capsys):
    first = figure(2)
    first[1].set_xlabel("first")
    figure().set_xlabel("second")
    plt.close("all")
    save("a.PDF")
    save(tmp_path / "b.pdf", first)
    slider(lambda x: figure().set_xlabel(x), ["third", "fourth"], "{}", "Nothing")
    save("c.pdf")
    plt.figure().gca().set_xlabel("own")
    save("d.pdf")
    said = [line.split()[-1] for line in capsys.readouterr().out.splitlines() if "Wrote" in line]
    assert said == ["second.", "first.", "third.", "own."]
    content = (tmp_path / "a.PDF").read_bytes()
    assert content.startswith(b"%PDF") and b"/FontFile2" in content
    assert b"/Subtype /Image" not in content


@pytest.mark.parametrize(
    "path, item, kind, cause",
    [
        ("t.xlsx", None, ValueError, r"must end in \.pdf .* t.xlsx"),
        ("t", None, ValueError, "must end in"),
        ("lost/t.csv", None, FileNotFoundError, "no folder .*lost for t.csv"),
        ("t.pdf", None, ValueError, "takes a figure.*none has been made"),
        ("t.csv", [1], ValueError, "takes a table.*got list"),
    ],
)
def test_what_cannot_be_saved_is_named_and_nothing_is_lost(path, item, kind, cause, tmp_path):
    (tmp_path / "t.csv").write_text("mine")
    with pytest.raises(kind, match=cause):
        save(path, item)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]


def test_a_table_is_still_plain_markdown_to_a_stored_notebook():
    assert repr(table(["a"], [])) == "<IPython.core.display.Markdown object>"


def test_numbers_pass_in_any_form():
    require_numbers(a=1, b=np.float32(2), c=Fraction(1, 3), d=np.array(4), e=mpmath.mpf(5))
    require_numbers(shape=(2,), a=(1, 2), b=range(2), c=np.ones(2), d=pd.Series([1, 2], [5, 6]))
    require_numbers(shape=None, real=False, a=1j, b=[[1, 2j]])


@pytest.mark.parametrize("value", [(0, 2), "0.2", None, 1j, np.complex128(1), [], {1}, [1, [2]]])
def test_anything_else_is_named(value):
    with pytest.raises(ValueError, match="^share must be one real number: got"):
        require_numbers(n=1, share=value)


@pytest.mark.parametrize(
    "tags, is_folded, succeeded, is_held",
    [
        (["solution"], True, True, True),
        (["solution"], False, True, False),
        (["solution"], True, False, False),
        (["hide-input"], True, True, False),
    ],
)
def test_only_a_folded_solution_holds_its_answer(tags, is_folded, succeeded, is_held, monkeypatch):
    cell, cleared = {"tags": tags, "jupyter": {"source_hidden": is_folded}}, []
    events = EventManager(None, available_events)
    shell = SimpleNamespace(events=events, get_parent=lambda: {"metadata": cell})
    monkeypatch.setattr(_notebook, "get_ipython", lambda: shell)
    monkeypatch.setattr(_notebook, "clear_output", lambda: cleared.append(True))
    hold_answers()
    hold_answers()
    events.trigger("post_run_cell", SimpleNamespace(success=succeeded))
    assert len(cleared) == is_held
