"""taulib/_markov/weighted.py and moments.py: each decision of the guard on heavy tails.

test_heavy_tails.py tries the same guard on whole economies.
"""

import math

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import expansion, taylor

from taulib import Diffusion, Wealth
from taulib._markov import contour, uniformisation, weighted
from taulib._markov.lattice import Lattice

pytestmark = pytest.mark.xdist_group("weighted")  # so that one worker computes each slow oracle


@pytest.fixture
def retries(monkeypatch):
    """The slow methods that have run, in order. Either may hand a mirrored axis to itself."""
    names = []

    def record(module, name):
        evolve = module.evolve

        def recorded(axis, *arguments, **options):
            if module is uniformisation or axis.log_ratio >= 0:
                names.append(name)
            return evolve(axis, *arguments, **options)

        monkeypatch.setattr(module, "evolve", recorded)

    record(contour, "contour")
    record(uniformisation, "uniformisation")
    return names


@pytest.fixture
def passes(monkeypatch):
    """How many laws each pass has computed, by any method. An endless search fails."""
    counts, evolve = [], Lattice.evolve

    def counted(lattice, start, times, *methods):
        counts.append(len(times))
        assert len(counts) < 20
        return evolve(lattice, start, times, *methods)

    monkeypatch.setattr(Lattice, "evolve", counted)
    return counts


def rates(process):
    generator = process.matrix()
    return generator[0, 1], generator[1, 0]


def mean_and_variance(values, law):
    with mpmath.workdps(50):
        mean = mpmath.fdot(law, values)
        variance = mpmath.fdot(law, [(value - mean) ** 2 for value in values])
    return float(mean), float(variance)


def variance_before_the_barriers(process, t):
    """Far from both barriers, each jump adds the square of a step to the variance."""
    lower, upper = process.bounds
    step = (upper - lower) / (process.n - 1)
    return (process.variance + abs(process.drift) * step) * np.asarray(t)


def test_a_mild_payoff_keeps_the_fast_law(retries):
    process = Diffusion(41, -0.05, 0.04, (0, 4))
    law = expansion(*rates(process), np.eye(41)[20], 3)
    found = Wealth(process, payoff=np.exp).moments(20, 3)
    assert_allclose(found, mean_and_variance(np.exp(process.grid[0]), law), rtol=1e-11)
    assert retries == []


def test_the_start_itself_is_never_redone(retries):
    process = Diffusion(41, -0.05, 0.04, (0, 40))
    assert Wealth(process, payoff=np.exp).moments(0, 0) == (1, 0)
    assert retries == []


def check_an_exponential_payoff(upper):
    process = Diffusion(801, -0.035, 0.04, (0, upper))
    law = taylor(*rates(process), 801, state=0, t=4)
    found = Wealth(process, payoff=np.exp).moments(0, 4)
    assert_allclose(found, mean_and_variance(np.exp(process.grid[0]), law), rtol=1e-9)


def test_a_payoff_that_magnifies_rounding_beyond_its_own_mean():
    """The first guess at a slope comes from that rounding, so the number of retries may vary."""
    check_an_exponential_payoff(upper=40)


def test_one_contour_serves_an_exponential_payoff(retries):
    """Rounding is far below the mean here, and the first retry passes with ten times the need."""
    check_an_exponential_payoff(upper=16)
    assert retries == ["contour"]


@pytest.mark.parametrize("mirrored", [False, True])
def test_a_payoff_that_the_first_retry_misses_is_tried_again(mirrored, retries):
    """The option is far out of the money: its mean is near 1e-34."""
    process = Diffusion(401, -0.05, 0.005)
    payoff = np.maximum(process.grid[0] - 0.5, 0)
    law = taylor(*rates(process), 401, state=20, t=0.3)
    if mirrored:
        found = Wealth(Diffusion(401, 0.05, 0.005), payoff=payoff[::-1]).moments(380, 0.3)
    else:
        found = Wealth(process, payoff=payoff).moments(20, 0.3)
    assert_allclose(found, mean_and_variance(payoff, law), rtol=1e-9)
    assert retries[0] == "contour" and len(retries) > 1


def test_an_axis_along_which_the_payoff_is_flat_is_not_redone(retries):
    process = Diffusion([41, 30], -0.05, 0.04, (0, 40))
    line = Diffusion(41, -0.05, 0.04, (0, 40))
    law = expansion(*rates(line), np.eye(41)[0], 300)
    found = Wealth(process, payoff=lambda x, y: np.exp(x)).moments((0, 0), 300)
    assert_allclose(found, mean_and_variance(np.exp(line.grid[0]), law), rtol=1e-9)
    assert len(retries) == 1


def test_a_payoff_too_steep_for_the_contour(retries):
    process, payoff = Diffusion(4, 0.1, 1), [1e-150, 1e-150, 1e-150, 1e150]
    law = taylor(*rates(process), 4, state=0, t=1e-60, negligible=1e-300)
    found = Wealth(process, payoff=payoff).moments(0, 1e-60)
    assert_allclose(found, mean_and_variance(payoff, law), rtol=1e-9)
    assert retries == ["uniformisation"]


def test_an_axis_too_short_for_the_contour():
    process = Diffusion([41, 2], -0.05, 0.04, [(0, 40), (0, 2)])
    axes = Diffusion(41, -0.05, 0.04, (0, 40)), Diffusion(2, -0.05, 0.04, (0, 2))
    law = np.outer(*(taylor(*rates(axis), axis.n, state=0, t=1) for axis in axes))
    payoff = np.exp(np.add.outer(*process.grid))
    found = Wealth(process, payoff=payoff).moments((0, 0), 1)
    assert_allclose(found, mean_and_variance(payoff.ravel(), law.ravel()), rtol=1e-9)


def test_a_payoff_on_which_the_fast_law_has_no_mass():
    process = Diffusion(60, -1, 0.01)
    lattice, payoff = process._taulib_lattice, 1.0 * (np.arange(60) >= 55)
    need = weighted.Need(lambda law: [(payoff, 1)])
    (rise,) = weighted._rises(lattice, need, np.eye(60)[0])
    assert_allclose(rise, 52 * math.log(2))  # the law may be wrong there by a rounding
    law = taylor(*rates(process), 60, state=0, t=0.2)
    found = Wealth(process, payoff=payoff).moments(0, 0.2)
    assert_allclose(found, mean_and_variance(payoff, law), rtol=1e-9)


def test_even_a_guess_that_the_payoff_is_flat_is_put_right(monkeypatch, passes):
    monkeypatch.setattr(weighted, "_rises", lambda *_: np.zeros(1))
    process = Diffusion(801, -0.035, 0.04, (0, 40))
    law = taylor(*rates(process), 801, state=0, t=4)
    found = Wealth(process, payoff=np.exp).moments(0, 4)
    assert_allclose(found, mean_and_variance(np.exp(process.grid[0]), law), rtol=1e-9)


@pytest.mark.parametrize("state, drift", [(0, 1), (800, -1)], ids=["earliest", "latest"])
def test_the_earliest_and_the_latest_law_both_keep_their_weighted_tail(state, drift):
    """The weight rises furthest above its usual size when the law is nearest to 0."""
    process = Diffusion(801, drift, 0.04, (0, 40))
    payoff, times = np.exp(process.grid[0]), [15.0, 25.0]
    means, _ = Wealth(process, payoff=payoff).moments(state, times)
    assert_allclose(means, process.evolve(state, times, relative=True) @ payoff, rtol=1e-9)


@pytest.mark.parametrize("is_joint", [False, True])
def test_a_settled_axis_beside_a_moving_one_keeps_every_digit(is_joint):
    settled, moving = Diffusion(5, -0.05, 0.04), Diffusion(400, -0.05, 0.04, (0, 40))
    both = Diffusion([5, 400], -0.05, 0.04, [(0, 1), (0, 40)])
    starts = (np.full(5, 1 / 5), np.full(400, 1 / 400)) if is_joint else (0, 399)
    law = both.evolve(np.outer(*starts) if is_joint else starts, 300, relative=True)
    expected = np.outer(settled.stationary(), moving.evolve(starts[1], 300, relative=True))
    assert_allclose(law, expected, rtol=1e-10)


def test_a_weight_that_is_zero_everywhere_asks_for_nothing(retries):
    process = Diffusion(801, -0.035, 0.04, (0, 16))
    lattice, payoff = process._taulib_lattice, np.exp(2 * process.grid[0])
    need = weighted.Need(lambda law: [(np.zeros(801), 1), (payoff, 1)])
    ((_, law),) = weighted.laws(lattice, lattice.start(0), np.array([4.0]), need)
    expected, _ = mean_and_variance(payoff, taylor(*rates(process), 801, state=0, t=4))
    assert_allclose(law @ payoff, expected, rtol=1e-9)
    assert retries == ["contour"]


@pytest.mark.parametrize("t", [1e-4, 3e-4, 1e-3])
def test_the_variance_of_a_narrow_law_is_redone(t):
    process = Diffusion(2001, -0.035, 0.04, (0, 40))
    _, variance = Wealth(process, [1]).moments(1000, t)
    assert_allclose(variance, variance_before_the_barriers(process, t), rtol=1e-12)


def test_the_variance_of_a_wide_law_takes_one_pass(passes):
    process = Diffusion(2001, -0.035, 0.04, (0, 40))
    _, variance = Wealth(process, [1]).moments(1000, 1)
    assert_allclose(variance, variance_before_the_barriers(process, 1), rtol=1e-8)
    assert passes == [1]


def test_a_narrow_law_is_judged_by_its_distance_from_the_further_barrier(retries):
    """This one is narrow beside the whole axis, but not beside half of it."""
    process = Diffusion(2001, -0.035, 0.04, (0, 40))
    _, variance = Wealth(process, [1]).moments(1000, 0.02)
    assert_allclose(variance, variance_before_the_barriers(process, 0.02), rtol=1e-8)
    assert retries == []


def test_a_narrow_variance_is_left_alone_if_redoing_it_is_slow(retries):
    process = Diffusion(2001, -0.035, 0.04, (0, 40))
    times = np.linspace(1e-3, 1e-2, 600)
    _, variances = Wealth(process, [1]).moments(1000, times)
    assert_allclose(variances, variance_before_the_barriers(process, times), rtol=1e-5)
    assert retries == []


@pytest.mark.filterwarnings("error")  # so that long work fails the test before it starts
def test_work_above_the_limit_is_refused_only_if_the_answer_needs_it():
    n = 10**6
    process = Diffusion(n, -1, 1e-8)
    mean, variance = Wealth(process, [1]).moments(n - 10**5, 0.2)
    assert_allclose(mean, process.grid[0][n - 10**5] - 0.2, rtol=1e-9)
    assert_allclose(variance, variance_before_the_barriers(process, 0.2), rtol=1e-5)
    with pytest.raises(ValueError, match="relative accuracy at t = 0.2 would need .* updates"):
        Wealth(process, payoff=lambda x: np.exp(100 * x)).moments(n - 10**5, 0.2)


@pytest.mark.parametrize("slopes", [(0.5, 2), (0, 1), (math.inf, 0.3), (math.inf, math.inf)])
def test_the_envelope_against_its_definition(slopes):
    shape = 7, 5
    logs = np.random.default_rng(0).normal(0, 4, 35)
    logs[::4] = -math.inf  # where the weight is zero

    def fall(here, there):
        distances = np.abs(np.subtract(here, there))
        return sum(slope * steps for slope, steps in zip(slopes, distances, strict=True) if steps)

    states = list(np.ndindex(shape))
    expected = [max(logs - [fall(here, there) for there in states]) for here in states]
    found = weighted._envelope(Diffusion(shape, 0, 1)._taulib_lattice, logs, slopes)
    assert_allclose(found, expected, rtol=0, atol=1e-13)
