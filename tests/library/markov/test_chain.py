"""taulib/chain.py and walk.py, with axis.py, mixing.py and simulation.py in _markov/."""

from functools import reduce

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from oracles import generator, geometric
from scipy.linalg import expm
from scipy.stats import binom

from taulib import MM1K, Diffusion, RandomWalk

CHAINS = [
    MM1K(1, 2, 1),
    MM1K(3, 2, 8),
    MM1K(1, 1, 5),
    MM1K(1e-14, 1, 3),
    MM1K(50, 1e-3, 30),
    RandomWalk(2, 0.5, 0.5),
    RandomWalk(7, 0.7, 0.3),
    RandomWalk([3, 1, 4], [0.2, 0.1, 0.5], 0.5),
    Diffusion([4, 3], [0.5, -2], [1, 0.5]),
    Diffusion([2, 5], [0, -2], 0.5, [(0, 1), (-1, 3)], "fitted"),
]


def test_matrices_are_those_of_the_paper():
    assert_array_equal(MM1K(2, 3, 4).matrix().toarray(), generator(5, 2, 3))
    P = [np.eye(n) + generator(n, p, q) for n, p, q in [(3, 0.2, 0.5), (4, 0.6, 0.1)]]
    assert_allclose(RandomWalk([3, 4], [0.2, 0.6], [0.5, 0.1]).matrix().toarray(), np.kron(*P))
    L = np.kron(generator(3, 4, 2), np.eye(5)) + np.kron(np.eye(3), generator(5, 8, 16))
    assert_allclose(Diffusion([3, 5], [1, -2], 1).matrix().toarray(), L)


@pytest.mark.parametrize("chain", CHAINS, ids=repr)
def test_every_eigenpair(chain):
    A, values = chain.matrix().toarray(), chain.eigenvalues()
    for k in np.ndindex(chain.shape):
        w = chain.eigenvector(k).ravel()
        assert_allclose(A.T @ w, values[k] * w, atol=1e-14 * abs(A).max())
        assert np.linalg.norm(w) == pytest.approx(1, rel=1e-14) and w[0] >= 0
    assert values.sum() == pytest.approx(np.trace(A))
    assert chain.second_eigenvalue() == pytest.approx(np.sort(values, axis=None)[-2])
    law = chain.stationary().ravel()
    assert_allclose(law @ A, values.flat[0] * law, atol=1e-14 * abs(A).max())


@pytest.mark.parametrize("chain", [MM1K(1, 2, 0), RandomWalk(1, 0.2, 0.3), Diffusion(1, 1, 1)])
def test_a_single_state(chain):
    for law in chain.stationary(), chain.eigenvector(0), chain.evolve(0, 3), chain.evolve([1], 3):
        assert_array_equal(law, [1])
    assert_allclose(chain.matrix().toarray()[0], chain.eigenvalues())
    assert chain.mixing_time(0) == chain.hitting_time(0, 0) == chain.simulate(0, 9)[0] == 0
    with pytest.raises(ValueError, match="one state"):
        chain.second_eigenvalue()


def test_a_spectrum_that_general_solvers_make_complex():
    values = MM1K(1, 10, 199).eigenvalues()
    assert values.dtype == float and values[1] == pytest.approx(-4.67622, abs=5e-6)


@pytest.mark.parametrize("up", [1, 1 + 1e-12, 1 - 1e-12, 1 + 1e-6, 2, 1e-14, 1e200])
@pytest.mark.parametrize("n", [4, 2001])
def test_stationary_laws_are_relatively_accurate(up, n):
    with mpmath.workdps(40):
        expected = np.array(geometric(n, mpmath.mpf(up)), dtype=float)
    assert_allclose(MM1K(up, 1, n - 1).stationary(), expected, rtol=2e-13, atol=1e-305)


@pytest.mark.parametrize("up", [1, 1 + 1e-12, 1 - 1e-9, 7])
@pytest.mark.parametrize("n", [2, 1000, 10**12])
def test_second_eigenvalues_are_relatively_accurate(up, n):
    with mpmath.workdps(60):
        nu = -1 - mpmath.mpf(up) + 2 * mpmath.sqrt(up) * mpmath.cos(mpmath.pi / n)
    assert_allclose(MM1K(up, 1, n - 1).second_eigenvalue(), float(nu), rtol=1e-14)


def test_a_small_second_eigenvalue_of_a_walk_is_relatively_accurate():
    assert_allclose(RandomWalk(3, 2**-50, 1 - 2**-50).second_eigenvalue(), 2**-25, rtol=1e-14)
    assert RandomWalk(2, 0.5, 0.5).second_eigenvalue() == 0


@pytest.mark.parametrize("chain", [c for c in CHAINS if len(c.shape) == 1], ids=repr)
def test_hitting_times_solve_the_first_step_equations(chain):
    (n,), A = chain.shape, chain.matrix().toarray()
    Q = A - np.eye(n) * isinstance(chain, RandomWalk)
    for target in 0, n // 2, n - 1:
        h = np.array([chain.hitting_time(i, target) for i in range(n)])
        others = np.arange(n) != target
        assert h[target] == 0
        assert (abs(Q @ h + 1) <= 1e-13 * (abs(Q) @ h))[others].all()
        assert chain.hitting_time(chain, target) == pytest.approx(chain.stationary() @ h)


def test_hitting_times_at_the_extremes():
    assert MM1K(1, 2, 300).hitting_time(0, 300) == pytest.approx(2**301 - 302, rel=1e-13)
    assert MM1K(1, 2, 3000).hitting_time(0, 3000) == np.inf
    assert MM1K(1, 2, 10**11).hitting_time(10**11, 0) == pytest.approx(1e11 - 1, rel=1e-14)
    assert MM1K(1 + 1e-15, 1, 10).hitting_time(0, 10) == pytest.approx(55, rel=1e-13)


@pytest.mark.parametrize("chain", CHAINS, ids=repr)
@pytest.mark.parametrize("tol", [0.25, 1e-6])
def test_mixing_time_is_the_first_time_within_tol(chain, tol):
    A, limit = chain.matrix().toarray(), chain.stationary().ravel()
    state = np.argmin(limit)
    t = chain.mixing_time(np.unravel_index(state, chain.shape), tol)

    def distance(matrix):
        return abs(matrix[state] - limit).sum() / 2

    if isinstance(chain, RandomWalk):
        powers = [np.linalg.matrix_power(A, k) for k in (t, t - 1)]
        assert distance(powers[0]) <= tol < distance(powers[1])
    else:
        assert distance(expm(t * A)) == pytest.approx(tol, rel=1e-7)
    assert chain.mixing_time(chain, tol) == 0


@pytest.mark.parametrize("chain", CHAINS, ids=repr)
def test_simulation_follows_the_law(chain):
    size, times, d = 20_000, [3, 0, 1], len(chain.shape)
    uniform = np.full(chain.shape, 1 / np.prod(chain.shape))
    for start in (0,) * d, uniform, chain:
        paths = chain.simulate(start, times, size, rng=5)
        assert paths.shape == (3, size, d)[: 2 + (d > 1)]
        for states, law in zip(paths, chain.evolve(start, times), strict=True):
            flat = np.ravel_multi_index(states.reshape(size, d).T, chain.shape)
            counts = np.bincount(flat, minlength=law.size)
            low, high = binom.interval(1 - 1e-7, size, np.minimum(law.ravel(), 1))
            assert ((low <= counts) & (counts <= high)).all()


def test_a_simulation_is_one_path_and_repeats_with_its_seed():
    walk = RandomWalk(6, 0.4, 0.4)
    path = walk.simulate(2, np.arange(300), rng=1)[:, 0]
    assert path[0] == 2 and set(np.diff(path)) == {-1, 0, 1} and set(path) == set(range(6))
    assert_array_equal(path, walk.simulate(2, range(300), rng=np.random.default_rng(1))[:, 0])


def test_long_paths_respect_both_barriers():
    queue = MM1K(1, 1.2, 4)
    states = np.concatenate([queue.simulate(0, 300, size=40, rng=seed) for seed in range(100)])
    assert_allclose(np.bincount(states) / states.size, queue.stationary(), atol=0.03)


def test_a_lattice_law_is_the_product_of_its_axes():
    parts = [RandomWalk(n, p, 0.3).stationary() for n, p in [(3, 0.1), (4, 0.6), (2, 0.3)]]
    law = RandomWalk([3, 4, 2], [0.1, 0.6, 0.3], 0.3).stationary()
    assert_allclose(law.ravel(), reduce(np.kron, parts))


@pytest.mark.parametrize("steps", range(1, 8))
def test_a_walk_that_lands_on_tol_has_mixed(steps):
    assert RandomWalk(2, 0.25, 0.25).mixing_time(0, tol=0.5 ** (steps + 1)) == steps


def test_a_mixing_time_beyond_float64_is_infinite():
    """Two states that swap at the rate r are exp(-2 r t) / 2 from their steady state."""
    assert_allclose(MM1K(1e-300, 1e-300, 1).mixing_time(0), np.log(2) / 2e-300, rtol=1e-12)
    assert MM1K(1e-310, 1e-310, 1).mixing_time(0) == np.inf


def test_a_wave_of_a_million_states_keeps_its_phase():
    """Its sines have arguments up to 1e6, which would lose ten digits unless reduced exactly."""
    queue, k = MM1K(1, 1, 10**6 - 1), 333_333
    vector = queue.eigenvector(k)
    second_difference = np.diff(vector, 2, prepend=vector[0], append=vector[-1])
    eigenvalue = -4 * np.sin(np.pi * k / (2 * 10**6)) ** 2
    residual = second_difference - eigenvalue * vector
    assert np.linalg.norm(residual) < 1e-14
