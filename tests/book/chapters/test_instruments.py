"""Sections 7.3 and 7.4 on series other than their own."""

import inspect
import re

import numpy as np
import pytest
from chapters import answer, code_cells, tags
from shown import shown, varying_cells

from taulib.top_shares import SOURCES, load

WEALTH, INCOME = "07_3_top_wealth", "07_4_top_income"
both = pytest.mark.parametrize("name", [WEALTH, INCOME])

OF_THE_SERIES = re.compile(r"\b(series|span|target|starts)\b")  # no later cell has these names
AWKWARD = {
    "one year": [[2000, 40, 12, 4]],
    "flat": [[year, 40, 12, 4] for year in (1990, 2000, 2010)],
    "fell in a year": [[2001, 30, 6, 1.3], [2000, 70, 40, 23]],
    "from very equal to very unequal": [[1900, 15, 2, 0.27], [2020, 90, 70, 55, 45]],
    "too fat for the model": [[1990, 62, 52, 45], [2000, 62, 48, 40], [2010, 62, 52, 45]],
}
JAPAN = [[1947, 26.81, 7.36, 2.15, 0.61], [2010, 40.5, 9.51, 2.52, 0.68]]
FRENCH_WEALTH = [[1984, 49.98, 15.80, 4.62, 1.25], [2000, 57.06, 28.11, 12.70, 4.77]]


@pytest.fixture
def run(unseen):
    """Run a chapter on a series. Return its names, and what it printed after reading the series."""

    def run(name, shares, whole=False, **years):
        names, printed = {}, ""
        cells = varying_cells(name)
        last_use = max(k for k, cell in enumerate(cells) if OF_THE_SERIES.search(cell.source))
        for cell in cells if whole else cells[: last_use + 1]:
            text = answer(cell, names)
            if "parameters" in tags(cell):
                names.update(shares=shares, **years)
            printed += text
        return names, printed[printed.rindex(names["series"].reading) :]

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
    answers = [
        re.sub("✓.*|.*top 10% =.*|, in (percent|fractions)", "", text)
        for text in (printed, printed_moved)
    ]
    assert year.sub(lambda found: str(int(found[0]) + 7), answers[0]) == answers[1]


def test_an_annual_series_counts_its_years_and_not_its_rows(run):
    names, printed = run(WEALTH, "us_wealth_psz", first_year=1964, last_year=2014)
    assert names["span"] == 50 and len(names["years"]) == 50
    sigma = names["least"][49]
    assert f"| 2014 | {sigma:.3f} |" in printed
    reached, _ = names["on_a_grid"](50, names["first"], 0.3, sigma**2)
    assert reached == pytest.approx(names["target"], abs=0.003)


@both
@pytest.mark.filterwarnings("error::UserWarning")
def test_a_file_with_an_awkward_year_and_a_repeated_one(name, run, tmp_path):
    (tmp_path / "my file.csv").write_text(
        "Year;Top 10%;Top 5%;Top 1%;Top 0,1%\n1970;32,06;22;9,71;3,28\n1980;62;58;52;45\n"
        "1990;36,11;26;12,52;5,13\n1991;36,11;26;12,52;5,13\n2010;39,33;29;14,12;6,05\n"
    )
    names, printed = run(name, str(tmp_path / "my file.csv"))
    assert "top 1% from 'Top 1%'" in printed and "1970: top 10% = 32.06, top 1% = 9.71" in printed
    if name == WEALTH:
        assert "leaves out 1980" in printed and "1 of 5 years: filled in" in printed
        assert names["years"][list(names["least"])].tolist() == [1990, 2010]
    else:
        assert "fails to give the sign" in printed


@both
def test_a_file_with_headers_of_its_own_warns_once(name, tmp_path):
    path = tmp_path / "mine.csv"
    path.write_text("Year,Richest 10%,Richest 1%,Richest 0.1%\n1970,32,9.7,3.3\n2010,39,14,6\n")
    with pytest.warns(UserWarning, match="Richest 1%") as caught:
        text = shown(name, f"shares = {str(path)!r}", "print(series.reading)").text
    assert len(caught) == 1 and "1970: top 10% = 32, top 1% = 9.7" in text


@pytest.mark.parametrize(
    "shares, verdict",
    [
        (JAPAN, "of the cases, starts that fit them disagree"),
        (FRENCH_WEALTH, "do not decide: no start fits 1984"),
        ([[1960, 34.5, 11.0, 4.0], [2000, 39.1, 14.0, 5.0]], "do not decide: that gap is too near"),
    ],
)
def test_what_the_data_do_not_decide_is_said(shares, verdict, run):
    _, printed = run(INCOME, shares)
    assert verdict in printed and "first_year" not in printed


def test_two_years_far_from_pareto_s_law(run):
    _, printed = run(WEALTH, FRENCH_WEALTH)
    assert "start with +0.1" in printed and "rough guide" in printed
    assert "| Heads for | Last gap |" in printed


def test_a_helper_of_both_chapters_takes_and_gives_the_same(run):
    one, other = (run(name, AWKWARD["one year"], whole=True)[0] for name in (WEALTH, INCOME))
    calls = {
        "model": (30, 2.5, -0.03, 0.05, 0.01, 0.1),
        "drift_for": (1.5, 0.1, 0.02),
        "drift_on_time": (30, 2, 1.8, 0.1, 0.02, 1),
        "fraction_above": (np.array([0.5, 0.3, 0.2]),),
    }
    own = [name for name, value in one.items() if getattr(value, "__globals__", None) is one]
    assert set(own) & other.keys() == calls.keys()
    for name, arguments in calls.items():
        assert inspect.signature(one[name]) == inspect.signature(other[name])
        np.testing.assert_allclose(one[name](*arguments), other[name](*arguments))


def test_the_chapter_lists_every_series():
    outputs = [output for cell in code_cells(WEALTH) for output in cell.outputs]
    assert all(f"`{name}`" in str(outputs) for name in SOURCES)
