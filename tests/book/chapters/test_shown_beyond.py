"""What the chapters beyond the paper show for a reader's values, against routes of our own."""

from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from scipy.special import erfcx
from shown import assert_true_to_their_digits, numbers_in, shown

ALGEBRA, MEASURE, WEALTH = "07_1_tau_algebra", "07_2_change_of_measure", "07_3_top_wealth"
EQUATIONS, SYSTEMS = "a_difference_equations", "b_linear_systems"


def assert_digits(text, after, truths):
    """The numbers on the line after these words must be right to their last digit."""
    line = text.partition(after)[2].partition("\n")[0]
    numbers = numbers_in(line)
    assert_true_to_their_digits(numbers, truths)
    for number, truth in zip(numbers, truths, strict=True):
        last_place = 10.0 ** Decimal(number).as_tuple().exponent
        assert float(number) == pytest.approx(float(truth), rel=0.01, abs=last_place / 1e3), line


@pytest.mark.parametrize("a, b", [(0.3, -0.3), (-4.5, -5), (-20, -20), (1e-9, -1e-9), (0, 0)])
def test_the_orders_are_those_of_the_limit(a, b):
    rows = shown(ALGEBRA, f"a, b = {a}, {b}", "Observed order").rows[1:]
    in_the_algebra = "2.0" if a else "4.0"
    assert [row[-1] for row in rows] == ["2.0", "2.0", in_the_algebra, "4.0", "2.0", "4.0"]


@pytest.mark.parametrize("a, b", [(0, 0), (-2, -2)])
def test_an_eigenvalue_of_zero_is_not_shown_as_rounding(a, b):
    """A straight line meets both of these ends."""
    rows = shown(ALGEBRA, f"a, b = {a}, {b}", "def in_the_algebra").rows[1:]
    assert all("0.0000" in row for row in rows)


@pytest.mark.parametrize("a, b", [(-6, 2), (20, -20)])
def test_the_temperatures_are_those_of_the_ends_and_not_of_their_cells(a, b):
    text = shown(ALGEBRA, f"a, b = {a}, {b}", "left end {").text
    left, _, right = text.split(", ")
    assert_digits(left, "end", [erfcx(a / 10)])
    assert_digits(right, "end", [erfcx(b / 10)])


@pytest.mark.parametrize("arrival", [1e-6, 1e6])
def test_rare_losses_keep_their_digits_in_any_unit(arrival):
    values = f"arrival, service, capacity = {arrival}, {2 * arrival}, 24"
    text = shown(MEASURE, values, "def top_of_tilted").text
    assert_digits(text, "eigenvalue:", [arrival / (2**25 - 1)])


def test_a_long_crossing_shows_only_its_sure_digits():
    with mpmath.workdps(30):  # the top eigenvector of T(16, 3, 3) is an even cosh
        k = mpmath.findroot(lambda k: mpmath.cosh(8.5 * k) / mpmath.cosh(7.5 * k) - 3, 1)
        h = [mpmath.cosh(k * (i - 7.5)) for i in range(16)]
        crossing = sum(mpmath.norm(h[: i + 1]) ** 2 / h[i] / h[i + 1] for i in range(15))
    text = shown(MEASURE, "n, eps = 16, 3", "mean time to cross").text
    assert_digits(text.partition(", and")[0], "cross:", [float(crossing)])


@pytest.mark.parametrize("first, last", [(6, 5.9945), (9.9, 9.9055)])
def test_a_small_change_in_a_thin_tail_is_made_once_and_no_more(first, last):
    years = {1990: first, 2020: last}
    rows = [[year, *(50 * 10 ** (k / a - k) for k in range(3))] for year, a in years.items()]
    parts = dict(shown(WEALTH, f"shares = {rows}", "Part made by").rows[1:])
    assert parts["σ = 1"] == "100%"
    assert all(0 <= int(part.rstrip("%")) <= 100 for part in parts.values())


@pytest.mark.parametrize(
    "roots", ["10 - 0.04 * np.arange(8)", "np.exp(2j * np.pi * np.arange(3) / 3)", "[0.9, 0.94]"]
)
def test_the_multipliers_of_close_roots_and_of_roots_of_unity(roots):
    found = shown(EQUATIONS, f"roots = {roots}", "a_i = ")
    multipliers = np.eye(1, 6, dtype=complex)[0]
    for root in found.names["roots"]:  # one first-order equation after another
        for j in range(1, 6):
            multipliers[j] += root * multipliers[j - 1]
    assert_digits(found.text, "formula:", multipliers.real.round(12))


@pytest.mark.parametrize(
    "values, steady",
    [
        ("A = [[0.95, 3], [0, 0.95]]", [620, 10]),
        ("A, b, x0 = 0.9 * np.eye(3) + np.eye(3, k=1), [0, 0, 1], [0, 0, 1]", [1000, 100, 10]),
        ("A = [[0.9999999, 0], [0, 0.5]]", [1e7, 1]),
        ("b = [1e-12, 0]", [1e-12 / 0.9, -1e-12 / 0.6]),
    ],
)
def test_a_steady_state_is_shown_whenever_there_is_one(values, steady):
    assert_digits(shown(SYSTEMS, values, "singular = ").text, "the steady state:", steady)


@pytest.mark.parametrize("A", ["[[0.7, 0.2], [0.3, 0.8]]", "[[1 / 3, 1 / 7], [2 / 3, 6 / 7]]"])
def test_a_system_with_no_steady_state_says_so_and_so_do_its_checks(A):
    assert "is singular" in shown(SYSTEMS, f"A = {A}", "singular = ").text
    assert "Not checked: the steady state" in shown(SYSTEMS, f"A = {A}", "def tolerance").text


def test_twelve_unstable_steps_show_no_rounding():
    """The start lies along the small eigenvalue, 0.1, and the other is 19.9."""
    values = "A, b, x0 = [[10, 9.9], [9.9, 10]], [0, 0], [1, -1]"
    last = Fraction(1, 10) ** 12
    assert_digits(shown(SYSTEMS, values, "singular = ").text, "stepping:", [last, -last])


@pytest.mark.parametrize(
    "name, values",
    [
        (WEALTH, "old_drift, new_drift, variance, death = -0.36, -0.054, 0.09, 0.9"),
        (WEALTH, "old_drift, new_drift, variance = -0.6, -0.61, 1"),
        (EQUATIONS, "roots = 10 * np.exp(2j * np.pi * np.arange(7) / 7)"),
        ("c_numerics", "arrival, service = 0.47, 4.7"),
    ],
)
def test_rounding_does_not_refuse_the_end_of_a_range(name, values):
    assert shown(name, values, "raise ValueError").text == ""


@pytest.mark.parametrize(
    "name, values, cause",
    [
        (MEASURE, "capacity = 15.5", "whole number"),
        (MEASURE, "n = 7.5", "whole number"),
        (EQUATIONS, "n = 7.5", "whole number"),
        (EQUATIONS, "roots = [1j, -1.001j]", "conjugate pairs"),
    ],
)
def test_a_refusal_names_its_cause(name, values, cause):
    with pytest.raises(ValueError, match=cause):
        shown(name, values, "raise ValueError")
