"""taulib/inequality.py: the Gini coefficient and the Lorenz curve of a sample."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from taulib import gini, lorenz


@pytest.mark.parametrize("seed", range(10))
def test_gini_is_the_mean_difference_and_the_area_over_the_lorenz_curve(seed):
    rng = np.random.default_rng(seed)
    values, counts = rng.integers(-2, 9, 30), rng.integers(0, 4, 30)
    people = np.repeat(values, counts)
    expected = abs(people[:, None] - people).mean() / (2 * people.mean())
    population, wealth = lorenz(values, counts)
    found = gini(values, counts), gini(people), 1 - 2 * np.trapezoid(wealth, population)
    assert_allclose(found, expected, rtol=1e-13)
    assert population[0] == wealth[0] == 0 and population[-1] == wealth[-1] == 1


def test_small_and_extreme_cases():
    assert gini([3, 1, 2], weights=[1, 3, 2]) == pytest.approx(7 / 30, rel=1e-15)
    assert gini([5]) == gini([2, 2, 2]) == 0
    assert gini([0, 1e308, 1e308, 0], [1e308] * 4) == pytest.approx(0.5)
    assert gini([1, 1e30], [1, 1e-30]) == pytest.approx(0.5)
    assert_allclose(gini([1, 1 + 2**-40]), 2**-42, rtol=1e-11)
