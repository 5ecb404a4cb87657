"""taulib/wealth.py and _markov/moments.py: moments, their gradients and inequality."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import expansion, taylor
from scipy.linalg import expm

from taulib import Diffusion, Wealth, gini, lorenz

DRIFT, VARIANCE = np.array([0.3, 0, -0.5]), np.array([0.2, 0.1, 0.4])


def lattice(drift=DRIFT, variance=VARIANCE, scheme="upwind"):
    return Diffusion([5, 4, 6], drift, variance, (1, 2), scheme)


@pytest.mark.parametrize("scheme", ["upwind", "fitted"])
@pytest.mark.filterwarnings("ignore:start is on another grid")  # any law will do as a start
def test_a_linear_payoff_agrees_with_the_same_payoff_on_the_lattice(scheme):
    process = lattice(scheme=scheme)
    linear = Wealth(process, [1, 2, -0.5])
    general = Wealth(process, payoff=lambda x, y, z: x + 2 * y - z / 2)
    for name in "mean", "variance", "mean_gradient", "variance_gradient", "gini", "lorenz":
        assert_allclose(getattr(linear, name)(), getattr(general, name)(), atol=1e-14)
    for start in (0, 3, 1), lattice(-DRIFT):
        times = [2, 0, 0.1]
        assert_allclose(linear.moments(start, times), general.moments(start, times), atol=1e-14)


@pytest.mark.parametrize("scheme", ["upwind", "fitted"])
def test_gradients_of_a_general_payoff_against_differences(scheme):
    payoff = np.random.default_rng(0).uniform(size=(5, 4, 6))

    def moments(drift, variance):
        wealth = Wealth(lattice(drift, variance, scheme), payoff=payoff)
        return np.array([wealth.mean(), wealth.variance()])

    wealth, h = Wealth(lattice(scheme=scheme), payoff=payoff), 1e-7
    found = np.array([wealth.mean_gradient(), wealth.variance_gradient()])
    for r, e in enumerate(h * np.eye(3)):
        by_drift = moments(DRIFT + e, VARIANCE) - moments(DRIFT - e, VARIANCE)
        by_variance = moments(DRIFT, VARIANCE + e) - moments(DRIFT, VARIANCE - e)
        assert_allclose(found[:, :, r].T, np.array([by_drift, by_variance]) / (2 * h), atol=5e-8)


def test_a_correlated_start_keeps_its_covariance():
    process = Diffusion([4, 4], 0.1, 0.2)
    start, values = np.eye(4) / 4, np.add.outer(*process.grid).ravel()
    law = start.ravel() @ expm(0.3 * process.matrix().toarray())
    expected = law @ values, law @ values**2 - (law @ values) ** 2
    assert_allclose(Wealth(process, [1, 1]).moments(start, 0.3), expected)


def test_two_hundred_assets_need_no_lattice():
    many = Wealth(Diffusion([31] * 200, 0.01, 0.0025), np.ones(200))
    one = Wealth(Diffusion(31, 0.01, 0.0025), payoff=lambda x: x)
    assert_allclose([many.mean(), many.variance()], [200 * one.mean(), 200 * one.variance()])
    assert_allclose(many.variance_gradient(), np.tile(one.variance_gradient(), 200))
    assert_allclose(many.moments((0,) * 200, [1, 90]), 200 * np.array(one.moments(0, [1, 90])))
    with pytest.raises(ValueError, match="sorts the whole lattice"):
        many.gini()


def test_a_large_offset_does_not_disturb_the_variance():
    plain = Wealth(Diffusion(33, 0.2, 0.1), [1])
    shifted = Wealth(Diffusion(33, 0.2, 0.1), payoff=lambda x: x + 2.0**40)
    assert_allclose(shifted.variance(), plain.variance(), rtol=1e-13)
    assert_allclose(shifted.variance_gradient(), plain.variance_gradient(), rtol=1e-12)


@pytest.mark.parametrize("start", [0, 40, 80, Diffusion(81, -0.05, 0.04, (0, 40), "fitted")])
@pytest.mark.parametrize("drift", [-0.035, -0.08, 0.01])
def test_transitions_under_a_payoff_that_spans_e_to_the_40(start, drift):
    process = Diffusion(81, drift, 0.04, (0, 40), "fitted")
    wealth, values, L = Wealth(process, payoff=np.exp), np.exp(process.grid[0]), process.matrix()
    times = [20, 0.01, 300, 2000, 2e4]
    laws = np.array([expansion(L[0, 1], L[1, 0], process.evolve(start, 0), t) for t in times])
    mean = laws @ values
    variance = np.sum(laws * (values - mean[:, None]) ** 2, axis=1)
    assert_allclose(wealth.moments(start, times), [mean, variance], rtol=1e-10)
    assert_allclose(wealth.gini(start, times), [gini(values, law) for law in laws], rtol=1e-10)
    top = [1 - np.interp(0.99, *lorenz(values, law)) for law in laws]
    assert_allclose(wealth.top_share(0.01, start, times), top, rtol=1e-10)
    assert_allclose(wealth.lorenz(start, 20), lorenz(values, laws[0]), atol=1e-12)


def test_top_shares_split_a_state_and_keep_a_thin_tail():
    wealth = Wealth(Diffusion(2, 0, 1), payoff=[1, 3])
    shares = [wealth.top_share(f) for f in (0, 1e-30, 0.25, 0.75, 1)]
    assert_allclose(shares, [0, 1.5e-30, 3 / 8, 7 / 8, 1], rtol=1e-15)


def test_a_constant_payoff():
    wealth = Wealth(lattice(), payoff=lambda x, y, z: 3)
    assert wealth.variance() == wealth.gini() == 0
    assert_allclose(wealth.moments((0, 0, 0), 1), [3, 0])


@pytest.mark.parametrize("t", [1e-12, 1e-6])
def test_the_variance_of_a_law_that_has_hardly_spread(t):
    wealth = Wealth(Diffusion(2001, -0.035, 0.04, (0, 40)), [1])
    assert_allclose(wealth.moments(1000, t)[1], (0.04 + 0.035 * 0.02) * t, rtol=1e-10)


@pytest.mark.parametrize("fraction", [1e-6, 1e-12])
def test_the_share_of_a_tiny_fraction_along_a_transition(fraction):
    before, after = (Diffusion(41, mu, 0.04, (0, 40)) for mu in (-0.05, -0.03))
    L, x = after.matrix(), after.grid[0][::-1]
    law = expansion(L[0, 1], L[1, 0], before.stationary(), 1)[::-1]
    expected = np.interp(fraction, np.cumsum(law), np.cumsum(law * x)) / (law @ x)
    assert_allclose(Wealth(after, [1]).top_share(fraction, before, 1), expected, rtol=1e-10)


@pytest.mark.parametrize("sign", [1, -1])
def test_late_transitions_need_no_stepping(sign):
    """Stepping through either of these would exceed the limit on work."""
    before, after = (Diffusion(20_001, sign * mu, 0.04, (0, 40)) for mu in (0.05, 0.035))
    assert_allclose(after.evolve(before, 4500, relative=True), after.stationary(), rtol=1e-11)
    steep = Diffusion(101, sign, 1e-8, scheme="fitted")
    assert_allclose(steep.evolve(50, 1e6, relative=True), steep.stationary(), rtol=1e-11)


@pytest.mark.parametrize("drift", [-1, 0, 1])
@pytest.mark.parametrize("scheme, point", [("upwind", 2), ("fitted", 3.5)])
def test_the_mean_of_a_single_state_is_its_point(drift, scheme, point):
    process = Diffusion(1, drift, 1, (2, 5), scheme)
    assert Wealth(process, [1]).mean() == process.grid[0][0] == point


def test_noise_at_the_cap_of_a_payoff_is_not_taken_for_the_richest():
    """Fewer than 1e-30 reach the cap, though the fast law may put 1e-17 there."""
    process, fraction = Diffusion(81, -0.03, 0.04, (0, 80)), 1e-30
    L, capped = process.matrix(), np.minimum(process.grid[0], 20)
    for t in np.linspace(2, 4, 9):
        law = taylor(L[0, 1], L[1, 0], 81, state=2, t=t)
        held = np.interp(fraction, np.cumsum(law[::-1]), np.cumsum((law * capped)[::-1]))
        found = Wealth(process, payoff=capped).top_share(fraction, 2, t)
        assert_allclose(found, held / (law @ capped), rtol=1e-10)
