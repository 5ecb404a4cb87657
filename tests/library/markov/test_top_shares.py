"""taulib/top_shares.py. Headers and files are in test_share_files.py."""

import pickle
from itertools import product

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import ndtr, ndtri

from taulib import Diffusion
from taulib.top_shares import SOURCES, load, richer, tail_exponents

ROWS = [[1980, 32, 8, 2], [1990, 36, 12, 4], [2005, 40, 20, 10]]
FRAME = pd.DataFrame(ROWS, columns=["Year", "top10", "top1", "top01"])
INDEXED = FRAME.set_index("Year").rename_axis(None)


@pytest.mark.parametrize("name", SOURCES)
def test_each_shipped_series_loads_with_its_credits(name):
    series = load(name)
    assert SOURCES[name].keys() == {"label", "measures", "source", "edition", "copy"}
    assert len(series.years) >= 12 and np.isfinite(series.exponents[:2]).all()
    assert_array_equal(pickle.loads(pickle.dumps(series)).shares, series.shares)


def test_the_shipped_series_are_whole():
    assert len(SOURCES) == 10 and sum(len(load(name).years) for name in SOURCES) == 451
    assert_allclose(load("us_wealth_psz", 2014).shares[:, 0], [0.72985, 0.38562, 0.20461, 0.10703])


@pytest.mark.parametrize(
    "rows",
    [
        ROWS[::-1],
        (tuple(row) for row in ROWS),
        np.array(ROWS) / [1, 100, 100, 100],
        np.float32(ROWS),
        [[str(year), *(f" {share}%" for share in shares)] for year, *shares in ROWS],
        [[*row, None] for row in ROWS] + [[1985, None, None, None], [1970, 30, 8, np.nan]],
        np.ma.masked_equal([*ROWS, [1985, -9, -9, -9]], -9),
        FRAME,
        FRAME.iloc[:, [1, 2, 3, 0]],
        FRAME.rename(columns={"Year": "yr"}).set_axis([1500, 1501, 1502]),
        FRAME.rename(columns={"Year": "year"}).rename_axis("Year"),
        pd.DataFrame(ROWS),
        [[np.nan] * 4, *([*row, np.nan] for row in ROWS)],
        [[1990, 36, None, None], *ROWS, [1980, None, None, None]],
        FRAME.assign(Year=pd.to_datetime(FRAME.Year.astype(str), format="%Y")),
        FRAME.assign(country="US").set_index(["country", "Year"]),
        FRAME.to_records(index=False),
        [list(FRAME.columns), *ROWS],
        FRAME.convert_dtypes().reindex(range(4)),
        INDEXED,
        FRAME.set_index("Year"),
        INDEXED.reindex(range(1980, 2006)),
        INDEXED.assign(top001=np.nan),
        INDEXED.set_axis(pd.PeriodIndex(["1980", "1990", "2005"], freq="Y")),
    ],
)
@pytest.mark.filterwarnings("error::UserWarning")
def test_rows_as_people_hold_them(rows):
    series = load(rows)
    assert series.years.tolist() == [1980, 1990, 2005]
    assert_allclose(series.shares[:3].T, np.array(ROWS)[:, 1:] / 100)
    assert_allclose(series.exponents[:2], [1 / np.log10([2.5, 10 / 3, 5])] * 2)
    assert np.isnan(series.exponents[2]).all()


def test_a_data_frame_with_its_own_headers_is_read_by_position():
    frame = FRAME.set_axis(["year", "a", "b", "c"], axis=1)
    renumbered = frame.rename(columns={"year": "when"}).set_axis([1500, 1501, 1502])
    for held in frame.set_index("year"), frame.rename_axis("Year"), renumbered:
        with pytest.warns(UserWarning, match="'a' is the top 10%"):
            assert_array_equal(load(held).shares, load(ROWS).shares)


@pytest.mark.parametrize(
    "row, cause",
    [
        ([2010, 40, 45, 4], "do not nest.*top 1% are part of the top 10%"),
        ([2010, 40, 12, 4, 5], "do not nest.*top 0.01% are part"),
        ([2010, 40, 12, 12], "do not nest.*top 0.1% are part"),
        ([2010, 40, 12, 1], "do not nest.*over a tenth"),
        ([2010, 40, 0.12, 0.04], "units are mixed"),
        ([2010, 0.4, 0.12, 0.04], "units are mixed, since other rows are in percent"),
        ([1990, 40, 12, 4], "1990 is also in row 2"),
        ([2010, 400, 120, 40], "from 10 to 100 percent"),
        ([2010, 40, 12], "a row must be"),
        ([40.5, 12, 4, 2010], "begin with its year"),
        ([None, 40, 12, 4], "the year is missing"),
        ([2010, "4O.5", 12, 4], "'4O.5' is not a number"),
    ],
)
def test_a_bad_row_is_refused_with_its_place_and_cause(row, cause):
    with pytest.raises(ValueError, match=f"^shares, row 4: .*{cause}.*: got"):
        load([*ROWS, row])


@pytest.mark.parametrize(
    "arguments, kind, message",
    [
        ((ROWS, 1985), ValueError, "first_year must be a year .* 1980 or 1990: got 1985"),
        ((ROWS, None, 2020), ValueError, "last_year must be a year .* such as 2005: got 2020"),
        ((ROWS, 2005, 1990), ValueError, "must not follow"),
        ((ROWS, "1990"), TypeError, "first_year must be real"),
        (("us_wealth",), ValueError, "one of us_wealth_fed, "),
        (([],), ValueError, "at least one whole row"),
        ((0.4,), TypeError, "shares must be a name, or rows"),
    ],
)
def test_other_mistakes_name_their_cause(arguments, kind, message):
    with pytest.raises(kind, match=message):
        load(*arguments)


def test_only_the_chosen_years_are_judged_and_the_message_names_the_year():
    rows = [[1925, 1.6625, 0.2, 0.08], [1926, "?", 2, 1], [1926, 40, 12, 4], *ROWS]
    assert load(rows, 1980).years.tolist() == [1980, 1990, 2005]
    with pytest.raises(ValueError, match="row 1: in 1925, the top 10% must hold.*first_year"):
        load(rows)


@pytest.mark.parametrize("years", [(36526, 36892), (90, 0), (0, 1)])
def test_years_that_no_calendar_has_are_shown(years):
    with pytest.warns(UserWarning, match=f"read as {min(years)} to {max(years)}"):
        load([[year, *row[1:]] for year, row in zip(years, ROWS, strict=False)])


def test_years_that_were_filled_in_are_marked():
    marked = {name: load(name).years[load(name).filled].tolist() for name in SOURCES}
    assert {name: years for name, years in marked.items() if years} == {
        "france_income": [2007, 2008, 2009, 2010],
        "uk_income": [1987, 1988, 1989, 1990, 1991, 1992, 2008, 2010],
        "germany_income": [1995, *range(2001, 2011)],
    }
    copied = load([*ROWS, [1991, 36, 12, 4], [1992, 36, 12, 4]])
    assert copied.years[copied.filled].tolist() == [1991, 1992]


def test_a_series_is_still_a_tuple_of_four_and_a_pickle_keeps_the_rest():
    series = load("germany_income")
    label, years, shares, exponents = series
    twin = pickle.loads(pickle.dumps(series))
    assert twin.reading == series.reading and type(series._replace(label="")) is type(series)
    assert_array_equal(twin.filled, series.filled)


@pytest.mark.parametrize("scale", [1, 100])
def test_the_bounds_on_the_gap_are_those_of_the_worst_rounding(scale):
    rows = np.array([[1975, 27.0, 5.3, 1.1], [1976, 27.82, 6.13, 1.45]]) / [1, *[scale] * 3]
    for row, half, bounds in zip(rows, [0.05, 0.005], load(rows).gap_bounds.T, strict=True):
        corners = row[1:] * scale + np.array(list(product([-half, half], repeat=3)))
        gaps = np.diff(1 / (1 + np.diff(np.log10(corners))))
        assert_allclose(bounds, [gaps.min(), gaps.max()], atol=1e-12)


def test_shares_that_were_never_rounded_leave_no_doubt():
    series = load([[2000, *(0.1 ** (np.arange(1, 4) / 3.1) * [1, 1, 1.001])]])
    assert series.gap_bounds.max() < 0 and np.ptp(series.gap_bounds) < 1e-9


@pytest.mark.parametrize("wall", [6, 5.5, 4, 2.5])
def test_a_law_with_an_upper_wall(wall):
    fractions = 0.1 ** np.arange(1, 5)
    levels = np.minimum(-np.log(fractions) / 1.5, wall)
    held = fractions * np.exp(levels) + 2 * (np.exp(-levels / 2) - np.exp(-wall / 2))
    inverses = 1 + np.diff(np.log10(held))
    found = tail_exponents(lambda x: np.exp(-1.5 * x) * (x < wall))
    assert_allclose(1 / found, inverses, atol=5e-5)


@pytest.mark.parametrize(
    "survival, cause",
    [
        (lambda x: 1.0 * (x < 1), "one wealth"),
        (lambda x: 1 - np.exp(-x) / 2, "never rise"),
        (lambda x: np.exp(-x) * (1 + np.sin(9 * x) / 2), "never rise"),
        (np.ones_like, "fall towards 0"),
    ],
)
def test_what_has_no_exponents_is_refused(survival, cause):
    with pytest.raises(ValueError, match=cause):
        tail_exponents(survival)


@pytest.mark.parametrize("exponent", [1e6, 1e9, 1e200])
def test_a_start_with_everyone_at_the_floor(exponent):
    z, mirrored = (1 + 0.35) / 0.4**0.5, (1 - 0.35) / 0.4**0.5
    expected = ndtr(-z) + np.exp(-1.75) * ndtr(-mirrored)  # by the reflection principle
    assert richer(1, 10, exponent, -0.035, 0.04) == pytest.approx(expected, rel=1e-9)


def test_the_tail_at_the_start_and_long_after_with_deaths():
    x = np.array([0, 1, 7])
    assert_allclose(richer(x, 0, 2.5, 0.01, 0.1, death=0.22), np.exp(-2.5 * x))
    assert_allclose(richer(x, 500, 2.5, 0.01, 0.1, death=0.22), np.exp(-2 * x))


@pytest.mark.parametrize("exponent", [1.05, 1.5, 4, 10])
def test_a_pareto_law_has_its_own_exponent_three_times(exponent):
    assert_allclose(tail_exponents(lambda x: np.exp(-exponent * x)), exponent, rtol=2e-4)


def test_a_lognormal_law_with_no_floor():
    shares = ndtr(0.8 + ndtri([0.1, 0.01, 0.001, 0.0001]))
    found = tail_exponents(lambda x: ndtr(-x / 0.8), floor=-5)
    assert_allclose(found, 1 / (1 + np.diff(np.log10(shares))), rtol=2e-4)
    with pytest.raises(ValueError, match="at least 0.1 at the floor"):
        tail_exponents(lambda x: ndtr(-x / 0.8), floor=2)


@pytest.mark.parametrize("seed", range(5))
def test_the_formula_for_the_tail_agrees_with_a_grid(seed):
    rng = np.random.default_rng(seed)
    exponent, drift, variance, t = rng.uniform([1.2, -0.1, 0.05, 1], [3, 0.05, 0.2, 30])
    before = Diffusion(6000, -exponent / 2, 1, (0, 30), "fitted")
    law = Diffusion(6000, drift, variance, (0, 30), "fitted").evolve(before, t)
    above = np.cumsum(law[::-1])[::-1]
    found = richer(np.arange(2000) / 200, t, exponent, drift, variance)
    assert_allclose(found, above[:2000], atol=3e-5)


@pytest.mark.parametrize("name", ["x", "t", "death"])
def test_nothing_negative_goes_into_the_formula(name):
    arguments = dict(x=1, t=1, exponent=2, drift=0, variance=1, death=0) | {name: -1}
    with pytest.raises(ValueError, match=f"{name} must not be negative"):
        richer(**arguments)
