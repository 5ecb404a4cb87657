"""Chain.evolve, which is transient.py, uniformisation.py and lattice.py in taulib/_markov/."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from oracles import expansion, steps
from scipy.linalg import expm
from scipy.stats import skellam

from taulib import MM1K, Diffusion, RandomWalk


def check(law, expected, case=""):
    assert law.min() >= 0, case
    assert abs(law - expected).max() <= 1e-13, case
    assert abs(law.sum() - 1) <= 1e-12, case


def random_start(rng, n):
    if rng.random() < 0.3:
        return rng.dirichlet(np.full(n, 0.3))
    return np.eye(n)[rng.choice([0, n - 1, rng.integers(n)])]


def random_case(rng, discrete):
    """Rates of any ratio, and a time around the one that the chain takes to settle."""
    n = int(2 ** rng.uniform(1, 6))
    ratio = np.exp(rng.choice([-1, 1]) * 10 ** rng.uniform(-3, 1.5))
    total = rng.choice([1, 1 - 1e-9, 0.7, 1e-9]) if discrete else 10 ** rng.uniform(-5, 5)
    big = total / (1 + min(ratio, 1 / ratio))
    small = min(big * min(ratio, 1 / ratio), total - big)
    up, down = (big, small) if ratio > 1 else (small, big)
    t = min(n * n / total, n / (big - small)) * 10 ** rng.uniform(-2.5, 1)
    chain = RandomWalk(n, up, down) if discrete else MM1K(up, down, n - 1)
    return chain, up, down, random_start(rng, n), np.ceil(t) if discrete else t


@pytest.mark.parametrize("discrete", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_random_chains_against_the_expansion_in_high_precision(seed, discrete):
    rng = np.random.default_rng(seed)
    for _ in range(40):
        chain, up, down, start, t = random_case(rng, discrete)
        expected, case = expansion(up, down, start, t, discrete), f"{chain} at t={t}"
        check(chain.evolve(start, t), expected, case)
        law = chain.evolve(start, t, relative=True)
        assert_allclose(law, expected, rtol=1e-10, atol=1e-290, err_msg=case)


@pytest.mark.parametrize("n", [101, 201])
def test_a_full_queue_that_breaks_the_printed_expansion(n):
    check(MM1K(1, 2, n - 1).evolve(n - 1, 10), expansion(1, 2, np.eye(n)[-1], 10))


def test_extreme_times():
    queue = MM1K(1, 2, 3)
    assert_array_equal(queue.evolve(3, 0), [0, 0, 0, 1])
    for t in 1e-16, 5e-324:
        check(queue.evolve(3, t), [0, 0, 0, 1])
    for t in 1e18, 1e308:
        check(queue.evolve(3, t), np.array([8, 4, 2, 1]) / 15)


@pytest.mark.parametrize(
    "up, down", [(1e-300, 1e300), (1e300, 1e300), (1e-300, 2e-300), (1e-300, 1)]
)
@pytest.mark.parametrize("relative", [False, True])
def test_extreme_rates(up, down, relative):
    times = [0.5 / down, 4 / down, 1e3 / down, 1e308]
    for t, law in zip(times, MM1K(up, down, 5).evolve(5, times, relative=relative), strict=True):
        check(law, expansion(up, down, np.eye(6)[5], t))


@pytest.mark.parametrize("chain", [MM1K(1, 1.3, 60), Diffusion([5, 6], 0.01, 0.001)])
@pytest.mark.parametrize("relative", [False, True])
def test_times_in_any_order_are_the_same_as_separate_calls(chain, relative):
    start = np.random.default_rng(0).dirichlet(np.ones(np.prod(chain.shape))).reshape(chain.shape)
    times = [101, 100, 100.5, 0, 1e9, 100, 2]
    laws = chain.evolve(start, times, relative=relative)
    for t, law in zip(times, laws, strict=True):
        check(law, chain.evolve(start, t))
    assert chain.evolve(start, [], relative=relative).shape == (0, *chain.shape)


@pytest.mark.parametrize(
    "p, q", [(0.5, 0.5), (2**-40, 1 - 2**-40), (1, 1e-300), (0.5 + 2**-9, 0.5 - 2**-9), (0.1, 0.7)]
)
@pytest.mark.parametrize("t", [1, 2, 1501, 4000])
def test_walks_that_are_nearly_periodic_or_deterministic(p, q, t):
    for start in np.eye(3001)[[0, 2900]]:
        check(RandomWalk(3001, p, q).evolve(start, t), steps(p, q, start, t))


def test_a_deterministic_walk_keeps_its_phase_for_a_million_steps():
    law = RandomWalk(10**6, 1, 1e-300).evolve(3, 999_000)
    check(law, np.eye(1, 10**6, 999_003)[0])


def test_a_long_queue_far_from_its_barriers_is_a_skellam_law():
    law = MM1K(1, 3, 10**5).evolve(60_000, 50)
    check(law, skellam.pmf(np.arange(10**5 + 1) - 60_000, 50, 150))


def test_a_million_equal_probabilities_do_not_pile_up_rounding():
    n = 10**6
    start = np.full(n, 1 / n)
    check(RandomWalk(n, 0.25, 0.5).evolve(start, 3), steps(0.25, 0.5, start, 3))


def test_a_result_can_be_the_next_start():
    queue = MM1K(5020, 4980, 20_000)
    check(queue.evolve(queue.evolve(17, 3), 400), queue.evolve(17, 403))


@pytest.mark.parametrize("shape", [(4, 1, 3), (3, 20), (2, 3, 4, 2)])
@pytest.mark.parametrize("relative", [False, True])
def test_lattices_from_any_kind_of_start(shape, relative):
    rng = np.random.default_rng(1)
    d, size = len(shape), np.prod(shape)
    diffusion = Diffusion(shape, rng.normal(0, 0.1, d), rng.uniform(0.01, 0.05, d))
    walk = RandomWalk(shape, rng.uniform(0.1, 0.5, d), rng.uniform(0.1, 0.5, d))
    state = tuple(n - 1 for n in shape)
    mixed = rng.dirichlet(np.ones(size)).reshape(shape)
    starts = (state, np.eye(size)[-1]), (mixed, mixed), (walk, walk.stationary())
    for chain, matrix in [
        (diffusion, expm(3 * diffusion.matrix().toarray())),
        (walk, np.linalg.matrix_power(walk.matrix().toarray(), 3)),
    ]:
        for start, law in starts:
            check(chain.evolve(start, 3, relative=relative), (law.ravel() @ matrix).reshape(shape))
