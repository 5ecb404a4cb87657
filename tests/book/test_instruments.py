"""Sections 7.3 and 7.4 on series other than their own."""

import contextlib
import re

import numpy as np
import pytest
from chapters import answer, code_cells, prose, tags
from IPython.display import Markdown

from taulib.top_shares import SOURCES, load

WEALTH, INCOME = "07_3_top_wealth", "07_4_top_income"
both = pytest.mark.parametrize("name", [WEALTH, INCOME])

AWKWARD = {
    "one year": [[2000, 40, 12, 4]],
    "flat": [[year, 40, 12, 4] for year in (1990, 2000, 2010)],
    "fell in a year": [[2001, 30, 6, 1.3], [2000, 70, 40, 23]],
    "from very equal to very unequal": [[1900, 15, 2, 0.27], [2020, 90, 70, 55, 45]],
}


@pytest.fixture
def run(unseen, monkeypatch):
    """Run a chapter on a series. Return its names, and what it printed after reading the series."""
    monkeypatch.setattr(Markdown, "__repr__", lambda table: table.data)

    def run(name, shares, **years):
        names, printed = {}, ""
        for cell in code_cells(name):
            text = answer(cell, names)
            if "parameters" in tags(cell):
                names.update(shares=shares, **years)
            printed = text if "series.label" in cell.source else printed + text
        return names, printed

    return run


@both
@pytest.mark.parametrize("series", ["us_wealth_psz", "germany_income", *AWKWARD])
def test_no_check_fails_and_no_answer_is_nan(name, series, run):
    """The sweep in test_parameters.py draws from the other shipped series."""
    _, printed = run(name, AWKWARD.get(series, series))
    assert "✓" in printed and not re.search(r"\b(nan|inf)\b", printed)


@both
def test_other_years_units_and_order_change_no_other_number(name, run):
    series = load("uk_income", 1979, 2007)
    rows = np.column_stack([series.years, *series.shares[:3]])
    moved = (rows * [1, 100, 100, 100] + [7, 0, 0, 0])[::-1]
    _, printed = run(name, rows)
    _, printed_moved = run(name, moved.tolist())
    year = re.compile(r"(?<![.\d])(19|20)\d\d\b")
    answers = [re.sub("✓.*", "", text) for text in (printed, printed_moved)]
    assert year.sub(lambda found: str(int(found[0]) + 7), answers[0]) == answers[1]


def test_an_annual_series_counts_its_years_and_not_its_rows(run):
    names, printed = run(WEALTH, "us_wealth_psz", first_year=1964, last_year=2014)
    assert names["span"] == 50 and len(names["years"]) == 50
    sigma = names["least"][49]
    assert f"2014: sigma >= {sigma:.3f}" in printed
    reached, _ = names["on_a_grid"](50, names["first"], 0.3, sigma)
    assert reached == pytest.approx(names["target"], abs=0.003)


@pytest.mark.parametrize("mark, delimiter", [("", ";"), ("\ufeff", ",")])
def test_the_lines_that_read_a_file_of_the_world_inequality_database(mark, delimiter, tmp_path):
    lines = ["country;variable;percentile;year;value;age;pop"]
    for year, values in (1990, [0.4, 0.1, 0.03, 0.01]), (1980, [0.3, 0.08, 0.02]):
        for group, value in zip(["90", "99", "99.9", "99.99"], values, strict=False):
            lines.append(f"XX;sfiinct992;p{group}p100;{year};{value};992;t")
            lines.append(f"XX;afiinct992;p{group}p100;{year};12345;992;t")
    text = mark + "\n".join(lines).replace(";", delimiter)
    (tmp_path / "WID_data_US-CA.csv").write_text(text, "utf-8")
    names = {}
    with contextlib.chdir(tmp_path):
        exec(re.search(r"```python\n(.*?)```", prose(WEALTH), re.S)[1], names)
    expected = [[0.3, 0.08, 0.02, np.nan], [0.4, 0.1, 0.03, 0.01]]
    np.testing.assert_array_equal(load(names["shares"]).shares.T, expected)


def test_the_chapter_lists_every_series():
    outputs = [output for cell in code_cells(WEALTH) for output in cell.outputs]
    assert all(f"`{name}`" in str(outputs) for name in SOURCES)
