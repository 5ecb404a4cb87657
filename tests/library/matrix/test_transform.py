"""taulib/_tau/transform.py, against the dense V of eigh(), LAPACK and the matrix itself."""

import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
import scipy
from numpy.linalg import norm
from numpy.testing import assert_allclose
from oracles import tau

from taulib import TauMatrix
from taulib._tau.spectrum import Spectrum


def hard_corners(n):
    edge = (n + 1) / n  # beside a zero corner, this makes 2 an eigenvalue
    return [
        (0, 0), (1, 1), (-1, -1), (1, -1), (3, 0.5), (3, 3), (-2, -2 - 1e-15), (4, -2), (edge, 0),
        (0, -edge), (1 + 1e-9, 1), (2, 0.5), (1e200, -1e200), (1e-300, 1e8), (1 + 3 / n, 1 + 3 / n),
    ]  # fmt: skip


def assert_agrees_with_eigh(T, x):
    w, V = T.eigh()
    for found, expected in (
        (T.transform(x), V.T @ x),
        (T.inverse_transform(x), V @ x),
        (T.apply(np.tanh, x), V @ (np.tanh(w)[:, None] * (V.T @ x))),
    ):
        assert np.all(norm(found - expected, axis=0) <= 1e-13 * norm(x, axis=0))


@pytest.mark.parametrize("n", [1, 2, 3, 4, 7, 200, 201, 256, 331])
def test_hard_corners(n):
    x = np.column_stack([np.random.default_rng(n).normal(size=n), np.ones(n), np.eye(n)[-1]])
    for corners in hard_corners(n):
        assert_agrees_with_eigh(TauMatrix(n, *corners), x)


def test_random_corners_and_complex_data():
    rng = np.random.default_rng(0)
    for _ in range(30):
        n = rng.integers(201, 700)
        corners = rng.choice([-1, 1], 2) * (1 + rng.normal(size=2) * 10 ** rng.uniform(-5, 1, 2))
        assert_agrees_with_eigh(TauMatrix(n, *corners), rng.normal(size=(n, 2)) * [1, 1 + 2j])


@pytest.mark.parametrize("n", [5, 210])
@pytest.mark.parametrize("axis", [0, 1, -1])
def test_any_axis_and_a_complex_function_against_lapack(n, axis):
    x = np.moveaxis(np.random.default_rng(1).normal(size=(n, 2, 3)), 0, axis)
    unitary = scipy.linalg.expm(1j * tau(n, 3, -0.5))
    for data in x, x + 1j * x[::-1]:
        expected = np.moveaxis(np.tensordot(unitary, data, (1, axis)), 0, axis)
        found = TauMatrix(n, 3, -0.5).apply(lambda w: np.exp(1j * w), data, axis)
        assert_allclose(found, expected, rtol=0, atol=1e-13)


def test_a_large_prime_size_keeps_its_digits_in_linear_memory():
    T, x = TauMatrix(100_003, 3, 3), np.random.default_rng(2).normal(size=100_003)
    tracemalloc.start()
    product = T.apply(lambda w: w, x)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert norm(product - T @ x) < 1e-13 * norm(x) and peak < 40 * x.nbytes
    index = [0, 33_333, -3, -1]
    assert_allclose(T.transform(x)[index], x @ T.eigh(index)[1], rtol=0, atol=1e-13)


@pytest.mark.parametrize("n", [4, 300])
def test_even_mirrors_give_the_cosine_transform(n):
    x = np.random.default_rng(3).normal(size=n)
    found = TauMatrix(n, 1, 1).transform(x)[::-1]
    assert_allclose(found, scipy.fft.dct(x, norm="ortho"), rtol=0, atol=1e-13)


@pytest.mark.parametrize("n", [3, 300])
def test_a_constant_function_and_no_columns(n):
    T = TauMatrix(n, 2, 0)
    assert_allclose(T.apply(lambda w: 2, np.ones(n)), 2)
    assert T.apply(np.exp, np.ones((n, 0))).shape == (n, 0)


@pytest.mark.parametrize("n", [128, 999])
def test_the_plan_is_made_once_and_nothing_can_spoil_it(n, monkeypatch):
    def meddle(w):
        w[:] = 1
        return w

    T, x = TauMatrix(n, 2, -2), np.random.default_rng(4).normal(size=(40, n))
    alone = [TauMatrix(n, 2, -2).apply(np.exp, row) for row in x]
    with ThreadPoolExecutor(4) as pool:
        assert np.array_equal(list(pool.map(lambda row: T.apply(np.exp, row), x)), alone)
    monkeypatch.delattr(Spectrum, "waves")
    assert_allclose(T.apply(meddle, x[0]), T.inverse_transform(T.transform(x[0])))
    assert np.array_equal(T.apply(np.exp, x[0]), alone[0])


def test_many_columns_go_in_batches():
    assert_agrees_with_eigh(TauMatrix(400, 3, -2), np.random.default_rng(5).normal(size=(400, 700)))


T = TauMatrix(3, 1, 1)


@pytest.mark.parametrize(
    "call, error, message",
    [
        (lambda: T.transform([1, 2]), ValueError, r"3 entries along axis 0, got shape \(2,\)"),
        (lambda: T.inverse_transform(np.ones((3, 2)), 1), ValueError, "c must have 3 entries"),
        (lambda: T.transform(1), ValueError, "x must be an array"),
        (lambda: T.transform([1, 2, 3], axis=1), IndexError, "axis must be from -1 to 0"),
        (lambda: T.transform([1, 2j, np.nan]), ValueError, "x must be finite"),
        (lambda: T.transform([1.5e308] * 3), ValueError, "range of float64; rescale x"),
        (lambda: T.apply(2, [1, 2, 3]), TypeError, "f must be a function"),
        (lambda: T.apply(lambda w: w[:2], [1, 2, 3]), ValueError, "one number for each of 3"),
        (lambda: T.apply(np.log, [1, 2, 3]), ValueError, r"finite on the spectrum, got f\(-"),
        (lambda: T.apply(lambda w: 1 / (2 - w), [1, 2, 3]), ValueError, r"f\(2.0\) = inf"),
    ],
)
def test_refusals(call, error, message):
    with pytest.raises(error, match=message):
        call()


@pytest.mark.parametrize("matrix", [(3, 0, 0), (301, 2, -2), (300, 3, Fraction(1, 3)), (1, 1, -1)])
def test_the_inverse_of_a_singular_matrix_is_refused(matrix):
    with pytest.raises(ValueError, match=r"f\(0.0\) = inf"):
        TauMatrix(*matrix).apply(lambda w: 1 / w, np.ones(matrix[0]))
