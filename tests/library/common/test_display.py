"""The checks behind the book's checks: each must be able to fail."""

import numpy as np
import pandas as pd
import pytest

from taulib import display
from taulib.display import check


def test_a_failure_names_the_claim_the_tolerance_and_both_values():
    message = r"(?s)Two is three: the error 0.333 exceeds the tolerance 0.01.*3.*2"
    with pytest.raises(AssertionError, match=message):
        check("Two is three", 2, 3, 0.01)


@pytest.mark.parametrize(
    "arguments, options, error",
    [
        (([1, np.nan], 1, 0.1), {}, AssertionError),
        ((1e-9, 2e-9, 0.1), {"relative": True}, AssertionError),
        (([True, False],), {}, AssertionError),
        (([1, 3],), {"at_most": 2}, AssertionError),
        (([1, 3],), {"at_least": 2, "at_most": 4}, AssertionError),
        ((np.nan,), {"at_least": 0}, AssertionError),
        (([], 0, 0.1), {}, ValueError),
        (([1, 1], [[1], [1]], 0.1), {}, ValueError),
        ((0, 0, 0.1), {"relative": True}, ValueError),
        ((np.ma.array([1, 9], mask=[0, 1]), 1, 0.1), {}, ValueError),
        ((0.5,), {}, TypeError),
        ((1, 1), {}, TypeError),
    ],
)
def test_no_check_passes_by_accident(arguments, options, error):
    with pytest.raises(error):
        check("A claim", *arguments, **options)


def test_a_line_says_what_kind_of_tolerance_was_met(capsys):
    check("A", 0.5, 0.5, 0.1), check("B", 101, 100, 0.1), check("C", 2, 2, 0.1, relative=True)
    check("D", 2, 2, 0), check("E", 1, at_most=2), check("F", True)
    assert capsys.readouterr().out.splitlines() == [
        "✓ A (absolute error ≤ 0.1).", "✓ B (scaled error ≤ 0.1).", "✓ C (relative error ≤ 0.1).",
        "✓ D (exact).", "✓ E (within bounds).", "✓ F (true).",
    ]  # fmt: skip


@pytest.mark.parametrize("kind", [list, pd.Series, pd.Index, pd.DataFrame])
def test_the_error_reads_any_kind_of_array(kind):
    found, expected = kind([1.0, 2.0]), kind([1.0, 3.0])
    assert display.error(found, expected) == 1 / 3
    assert display.error(np.asarray(found), expected) == 1 / 3


def test_a_check_that_passes_formats_no_values():
    def refuse(value):
        pytest.fail("a value was formatted")

    with np.printoptions(formatter={"all": refuse}):
        check("Close", np.ones(3), np.ones(3), 0.1)
        check("Bounded", np.ones(3), at_least=np.zeros(3), at_most=np.ones(3))
