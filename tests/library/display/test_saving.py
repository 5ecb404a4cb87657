"""Tables on the page, and figures and tables as files."""

import csv
import html
import random
import re
import shutil
import subprocess
import warnings
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import matplotlib.pyplot as plt
import mpmath
import numpy as np
import pandas as pd
import pytest

from taulib._display import latest
from taulib.display import figure, save, scientific, slider, table

LABELS = ["50% & up_1 #2", "from $5 to $10", r"a\b {c} ^~<>|", "[x]", "*", "ε ≤ λ", "Zoë †"]
LABELS += ["Δt ≠ λ₁ 10⁻³", "ϕ ℓ ∂", "GDP ($bn), debt ($bn)", "US$m & A$m", "2**3 and 2**4"]
LABELS += ["[a](b),[c](d)", "a|b", "__init__", "<NA> &amp;", 'a;=1 "b" --c', "$5-$10", "a*b*c"]
MARKED = {
    "**all** `a_b` \\$5": "all a_b $5",
    r"$3e^{B/2}$, $\frac{\sigma^{2}}{2}$": r"3e^(B/2), $\frac{\sigma^{2}}{2}$",
    r"$\mathbb{E}[\sqrt{λ}]$ $ \alpha $": r"$\mathbb{E}[\sqrt{λ}]$ alpha",
    r"CO$_2$ $5%$ $x^{2}y$ $x^23$ $x^2\mu+é$": "CO_2 5% x^(2)y $x^23$ x^2 mu+é",
    r"$2\times10^{-3}$": "2e-3",
    r"$1.5\times 10^8$": "1.5e8",
    "see [this](https://example.org/a)": "see this",
}
FORMULAS = ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1", "\t=1", "−x", "$-x$", "-1+1"]


@pytest.fixture(autouse=True)
def afresh(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(latest, "state", latest.State())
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


def on_the_page(result):
    """Return the text of each cell, as a Markdown parser shows it."""
    parser = pytest.importorskip("markdown_it").MarkdownIt("commonmark")
    page = parser.enable(["table", "strikethrough"]).render(result.data)
    cells = re.findall(r"<t[hd]>(.*?)</t[hd]>", page)
    return [html.unescape(re.sub("</?span>", "", cell)) for cell in cells]


def test_a_label_stays_text_on_the_page():
    assert on_the_page(table(LABELS, [LABELS])) == LABELS * 2
    shown = on_the_page(table(["$|x|$", "n"], [("a|b", "two\nlines")]))
    assert shown == [r"$\vert x\vert$", "n", "a|b", "two lines"]


@pytest.mark.parametrize("seed", range(20))
def test_random_text_stays_the_text_that_it_is(seed):
    """Once the signs of markup are escaped, as the manual says."""
    rng = random.Random(seed)
    signs = [*"ab1 $*_`|#[]()<>&~{}^%=+-@;,\"'é", "**", "&lt;", "<b>", "](", "--"]
    texts = ["".join(rng.choices(signs, k=rng.randint(1, 8))).strip() + "x" for _ in range(40)]
    labels = [re.sub(r"[$*`\[]", r"\\\g<0>", text) for text in texts]
    assert on_the_page(table(labels, [])) == texts
    (fields,) = saved(labels, [])
    assert fields == ["'" * (text[0] in "=+-@") + text for text in texts]
    with warnings.catch_warnings(action="ignore"):  # unescaped, it may lose markup, and no more
        (fields,) = saved(texts, [])
    for field, text in zip(fields, texts, strict=True):
        assert field.lstrip()[0] not in "=+-@"
        assert re.sub(r"[$*`'{}() ]", "", field) == re.sub(r"[$*`'{}() ]", "", text)


def test_a_label_in_doubt_says_how_to_escape_it():
    with pytest.warns(UserWarning, match=r"taken as text. Write \\\$"):
        assert saved(["$m in US$"], []) == [["$m in US$"]]
        assert saved(["$bn (2010$)"], []) == [["$bn (2010$)"]]


@pytest.mark.parametrize(
    "kind", [float, np.float32, np.longdouble, np.array, mpmath.mpf, Fraction, Decimal]
)
def test_every_kind_of_number_is_rounded_alike(kind):
    row = [kind(x) for x in (-1 / 3, 0.0, 999.9, 2.0**-14, 12.0)]
    expected = r"| −0.333 | 0.00 | $1.00\cdot10^{3}$ | $6.10\cdot10^{-5}$ | 12.0 |"
    assert table("abcde", [row], digits=3).data.endswith(expected)
    formats = [".0%", "+.1f", ".0f", ".1e", "g"]
    expected = r"| −33% | +0.0 | 1000 | $6.1\cdot10^{-5}$ | 12"
    assert expected in table("abcde", [row], formats=formats).data
    assert np.array(saved("abcde", [row])[1], float) == pytest.approx(np.array(row, float))


def test_numbers_of_any_size_and_sign():
    for value in mpmath.mpf("6.5e-616"), "6.5e-616", Decimal("6.5e-616"):
        assert scientific(value) == r"$6.5\cdot10^{-616}$"
    assert scientific("1e400") == scientific(10**400) == r"$1.0\cdot10^{400}$"
    row = [mpmath.mpf("-6.17e-357"), -3, "-2.5", -0.001, 1 - 2j / 3]
    shown = table("abcde", [row], 2, formats=["", "", "", "+.1f", ""]).data
    assert shown.endswith(r"| $-6.2\cdot10^{-357}$ | −3 | −2.5 | +0.0 | 1.0 − 0.67i |")
    _, row = saved("abcde", [[mpmath.mpf(2) ** 100, "-1,234.56", "−2.5 %", -mpmath.inf, -2j]])
    assert Decimal(row[0]) == 2**100 and row[1:4] == ["-1,234.56", "-2.5 %", "-inf"]
    assert complex(row[4]) == -2j


def test_a_format_holds_for_whole_numbers_too():
    assert table("ab", [[1, 0.5]], formats=".0%").data.endswith("| 100% | 50% |")


@pytest.mark.parametrize(
    "value, spec, shown",
    [
        *[(kind(-1200), ",d", "−1,200") for kind in (int, np.int32, float, Fraction)],
        (1200, ",", "1,200"),
        (10**20 + 1, "d", "100000000000000000001"),
        (7, "+03d", "+07"),
        (254, "x", "fe"),
        (1200, "10.2e", r"$1.20\cdot10^{3}$"),
        (-0.001, "6.1f", "0.0"),
        (mpmath.mpf("1e-400"), "g", r"$1.00000\cdot10^{-400}$"),
        (mpmath.mpf("3e400"), "e", r"$3.000000\cdot10^{400}$"),
        (Fraction(1, 3), "g", "0.333333"),
    ],
)
def test_the_usual_formats(value, spec, shown):
    assert table("a", [[value]], formats=spec).data.endswith(f"| {shown} |")


def test_a_formula_goes_to_latex_as_it_was_typed():
    formulas = [r"$\mathbb{R}$", r"$\mathbbm{1}$"]
    assert " & ".join(formulas) in table(formulas, []).as_file(".tex")


def test_a_data_frame_gives_its_values():
    frame = pd.DataFrame({"p1": [1, 2], "p2": [0.5, 0.25]})
    assert saved(frame.columns, frame) == [["p1", "p2"], ["1", "0.5"], ["2", "0.25"]]


def test_a_file_beyond_ascii_has_the_mark_that_excel_needs():
    saved(["σ"], [])
    assert Path("t.csv").read_bytes().startswith(b"\xef\xbb\xbf")


def test_latex_aligns_numbers_beside_a_remark_and_names_a_sign_that_it_lacks():
    with pytest.warns(UserWarning, match="for the signs 'Дж'"):
        save("t.tex", table(["Дж", "x"], [("a", 1.5), ("b", "none")]))
    assert "{lr}" in Path("t.tex").read_text("utf-8")


def test_a_full_disk_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def write_half(path, content):
        path.write_text("x\n0.3")
        raise OSError("No space left on device")

    (tmp_path / "t.csv").write_text("mine")
    monkeypatch.setattr(Path, "write_bytes", write_half)
    with pytest.raises(OSError, match="No space"):
        saved(["x"], [[1 / 3]])
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]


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
    start = r"\documentclass{article}\usepackage{amsmath,amssymb,booktabs}\begin{document}"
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
