"""All of taulib, beside the formulas as the paper prints them and beside a published value."""

from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import generator, tau
from scipy.linalg import expm

from taulib import MM1K, Diffusion, LinearSystem, RandomWalk, TauMatrix, Wealth, continuum


def unit(columns):
    return columns / np.linalg.norm(columns, axis=0)


@pytest.mark.parametrize("eps, phi", list(product([0, 1, -1], repeat=2)))
def test_the_nine_classical_cases(eps, phi):
    i, zeros, ones = np.arange(1, 13), (eps, phi).count(0), (eps, phi).count(1)
    theta = (i - ones / 2) * np.pi / (12 + zeros / 2)
    waves = (np.cos if eps == 1 else np.sin)(np.outer(i - abs(eps) / 2, theta))
    assert_allclose(TauMatrix(12, eps, phi).eigh()[1][:, ::-1], unit(waves), atol=1e-12)


@pytest.mark.parametrize("eps", [1.5, -1.5, 2 / 3, 1, -1])
def test_reciprocal_corners(eps):
    values = np.sort([eps + 1 / eps, *2 * np.cos(np.arange(1, 12) * np.pi / 12)])
    assert_allclose(TauMatrix(12, eps, 1 / eps).eigenvalues(), values, rtol=0, atol=1e-14)


def test_the_transform_against_lapack():
    x, V = np.random.default_rng(0).normal(size=500), np.linalg.eigh(tau(500, 3, 0.5))[1]
    assert_allclose(TauMatrix(500, 3, 0.5).transform(x), x @ V * np.sign(V[0]), atol=1e-10)


@pytest.mark.parametrize("chain, shift", [(MM1K(0.3, 0.4, 19), 0), (RandomWalk(20, 0.3, 0.4), 1)])
def test_the_eigenpairs_of_a_queue_and_a_walk(chain, shift):
    i, theta, root = np.arange(1, 21)[:, None], np.arange(1, 20) * np.pi / 20, 0.75**0.5
    values = np.append(0, -0.7 + 2 * 0.12**0.5 * np.cos(theta)) + shift
    waves = root ** (i - 1) * np.sin(i * theta) - root ** (i - 2) * np.sin((i - 1) * theta)
    assert_allclose(chain.eigenvalues(), values, rtol=0, atol=1e-14)
    assert_allclose([chain.eigenvector(k) for k in range(1, 20)], unit(waves).T, atol=1e-11)
    assert_allclose(chain.stationary(), 0.75 ** np.arange(20) / 4 / (1 - 0.75**20), rtol=1e-13)


def test_the_measures_of_a_queue_against_their_definitions():
    queue, length = MM1K(0.8, 1, 15), np.arange(16)
    law = np.linalg.solve(np.vstack([generator(16, 0.8, 1).T[1:], np.ones(16)]), np.eye(16)[-1])
    mean, throughput = law @ length, 0.8 * (1 - law[-1])
    definitions = {
        "mean_length": mean,
        "length_variance": law @ (length - mean) ** 2,
        "blocking_probability": law[-1],
        "throughput": throughput,
        "utilization": 1 - law[0],
        "mean_response_time": mean / throughput,
        "mean_waiting_time": law @ np.maximum(length - 1, 0) / throughput,
    }
    for name, value in definitions.items():
        assert_allclose(getattr(queue, name)(), value, rtol=1e-11)
    assert_allclose(MM1K(1, 10, 100).blocking_probability(), 0.9e-100, rtol=1e-12)
    assert_allclose(MM1K(2, 1, 2000).mean_length(), 1999, rtol=1e-14)


def test_lattices_are_products_and_sums_of_their_axes():
    walks = RandomWalk(6, 0.4, 0.3), RandomWalk(5, 0.25, 0.35)
    law = RandomWalk([6, 5], [0.4, 0.25], [0.3, 0.35]).stationary()
    assert_allclose(law, np.outer(*(walk.stationary() for walk in walks)), rtol=1e-13)
    process = Diffusion([3, 5], [1, -1], 1)
    L = np.kron(generator(3, 4, 2), np.eye(5)) + np.kron(np.eye(3), generator(5, 8, 12))
    assert_allclose(process.matrix().toarray(), L, atol=1e-14)
    assert_allclose(process.evolve((0, 0), 0.1).ravel(), expm(0.1 * L)[0], atol=1e-13)


def test_a_grid_of_a_million_million_points_is_the_continuum():
    process = Diffusion(10**12, 0.03, 0.02)
    found = Wealth(process, 1).mean(), Wealth(process, 1).variance(), process.second_eigenvalue()
    limits = *continuum.moments(0.03, 0.02), continuum.second_eigenvalue(0.03, 0.02)
    assert_allclose(found, limits, rtol=1e-9)


def test_a_walk_is_a_marginal_linear_system():
    walk = RandomWalk(6, 0.2, 0.3)
    system = LinearSystem(walk.matrix().toarray().T)
    assert system.stability() == "marginal"
    assert_allclose(system.solve(np.eye(6)[5], 150), walk.evolve(5, range(151)), atol=1e-13)


def test_discounted_values_against_another_package():
    """The values are pinned in test/lcp.jl of QuantEcon's SimpleDifferentialOperators.jl."""
    process = Diffusion(15, drift=-0.01, variance=1e-4, bounds=(0.01, 5))
    value = np.linalg.solve(0.05 * np.eye(15) - process.matrix(), np.sqrt(process.grid[0]))
    assert_allclose(value[[0, 7]], [2.050665004133949, 30.258918534086924], rtol=1e-14)
