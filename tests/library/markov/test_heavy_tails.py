"""taulib/_markov/contour.py and weighted.py, under payoffs that magnify a thin tail."""

import numpy as np
import pytest
from economies import log_wealth
from numpy.testing import assert_allclose

from taulib import Diffusion, Wealth, gini, lorenz
from taulib._markov import uniformisation


@pytest.fixture
def no_stepping(monkeypatch):
    monkeypatch.setattr(uniformisation, "evolve", lambda *_: pytest.fail("it stepped every jump"))


def assert_measures(process, payoff, start, times):
    """Compare with uniformisation, whose every entry test_transient.py checks against mpmath."""
    wealth = Wealth(process, payoff=payoff)
    values = np.broadcast_to(payoff(*np.ix_(*process.grid)), process.shape).ravel()
    laws = process.evolve(start, times, relative=True).reshape(len(times), -1)
    mean = laws @ values
    variance = np.sum(laws * (values - mean[:, None]) ** 2, axis=1)
    assert_allclose(wealth.moments(start, times), [mean, variance], rtol=1e-9)
    assert_allclose(wealth.gini(start, times), [gini(values, law) for law in laws], rtol=1e-9)
    order = np.argsort(values)[::-1]
    for fraction in 0.01, 1e-9:
        held = [
            np.interp(fraction, *(np.append(0, np.cumsum(x[order])) for x in (law, law * values)))
            for law in laws
        ]
        assert_allclose(wealth.top_share(fraction, start, times), held / mean, rtol=1e-9)
    return wealth, values, laws


@pytest.mark.filterwarnings("ignore:start is on another grid")  # any law will do as a start
@pytest.mark.parametrize("seed", range(8))
def test_random_transitions(seed):
    rng = np.random.default_rng(seed)
    n, scheme = rng.integers(500, 1200), rng.choice(["upwind", "fitted"])
    process, power = log_wealth(n, rng.uniform(-0.1, 0.03), scheme), rng.choice([-1, 0.5, 1, 2])
    start = rng.integers(n) if seed % 2 else log_wealth(n, rng.uniform(-0.2, -0.03))
    times = 10 ** rng.uniform(-1, 2.5, 3)
    wealth, values, laws = assert_measures(process, lambda x: np.exp(power * x), start, times)
    assert_allclose(wealth.lorenz(start, times[0]), lorenz(values, laws[0]), rtol=0, atol=1e-9)


@pytest.mark.parametrize(
    "payoff",
    [np.expm1, lambda x: 1.0 * (x > 30), lambda x: np.maximum(x - 25, 0), lambda x: x**12,
     lambda x: np.exp(x**2 / 20), lambda x: np.cosh(x - 20),
     lambda x: np.exp(x) * (2 + np.sin(9 * x))],
)  # fmt: skip
def test_payoffs_that_are_not_exponentials(payoff):
    assert_measures(log_wealth(700, -0.035), payoff, log_wealth(700, -0.05), [0.5, 60])


@pytest.mark.parametrize("payoff", [lambda x, y: np.exp(x) + y, lambda x, y: np.exp(x + 9 * y)])
def test_two_axes_from_an_independent_and_a_correlated_start(payoff):
    before, after = (
        Diffusion([600, 4], [mu, 0.01], 0.04, [(0, 40), (0, 3)]) for mu in (-0.05, -0.03)
    )
    correlated = before.stationary() * (1 + np.outer(np.arange(600) < 20, [9, 0, 0, 0]))
    for start in before, correlated / correlated.sum():
        assert_measures(after, payoff, start, [40, 5])


@pytest.mark.parametrize("n", [30_001, 100_001])
def test_a_fine_grid_against_the_free_walk(n, no_stepping):
    """In this time, a path from the middle reaches no wall, even under the weight exp(2x)."""
    process, t, step = log_wealth(n, -0.035), 30, 40 / n
    up = process.matrix()[0, 1]
    raw = [
        np.exp(
            20 * k + t * (4 * up * np.sinh(k * step / 2) ** 2 + 0.035 / step * np.expm1(-k * step))
        )
        for k in (1, 2)
    ]
    found = Wealth(process, payoff=np.exp).moments(process.state(20), t)
    assert_allclose(found, [raw[0], raw[1] - raw[0] ** 2], rtol=1e-9)


def test_a_fine_grid_keeps_its_steady_state(no_stepping):
    process = log_wealth(30_001, -0.05)
    wealth = Wealth(process, payoff=np.exp)
    assert_allclose(wealth.moments(process, 30), [wealth.mean(), wealth.variance()], rtol=1e-9)
    assert_allclose(wealth.gini(process, [10, 1e9]), wealth.gini(), rtol=1e-9)
    assert_allclose(wealth.top_share(1e-9, process, 10), wealth.top_share(1e-9), rtol=1e-9)


def test_several_fine_axes_need_no_stepping(no_stepping):
    before, after = (log_wealth([1601, 1501], mu) for mu in (-0.05, -0.035))
    mean = Wealth(after, payoff=lambda x, y: np.exp(x) + np.exp(y)).moments(before, 100)[0]
    parts = [Wealth(log_wealth(n, -0.035), payoff=np.exp) for n in after.shape]
    expected = sum(w.moments(log_wealth(w.diffusion.n, -0.05), 100)[0] for w in parts)
    assert_allclose(mean, expected, rtol=1e-9)
