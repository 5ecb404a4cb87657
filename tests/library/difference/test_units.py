"""taulib/_difference/units.py: rescaling a LinearSystem's variables only rescales its answers."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import saddle_start

from taulib import LinearSystem
from taulib._difference.units import best


@pytest.mark.parametrize("s", [1e-12, 1e-6, 1, 1e6, 1e12])
def test_a_shock_in_any_units(s):
    path = LinearSystem([[0.5, 0, 0], [0, 2, -1], [1 / s, 1, 2]]).saddle_path([s], 0)
    assert_allclose(path[0], [s, -4 / 13, -6 / 13], rtol=1e-13)


@pytest.mark.parametrize("noise", [1e-17, 1e-40, 1e-300])
def test_a_speck_in_place_of_a_zero_does_not_hide_a_coupling(noise):
    system = LinearSystem([[0.5, noise], [1, 2]])
    assert_allclose(system.saddle_path([3], 1), [[3, -2], [1.5, -1]], rtol=1e-13)
    assert_allclose(system.bounded_solution([[3, 0]])[1], [3, -2], rtol=1e-13)


@pytest.mark.parametrize("speck", [1e-12, 1e-17, 1e-30])
def test_a_speck_does_not_swamp_a_variable_that_has_its_own_push(speck):
    assert_allclose(LinearSystem([[0.9, 0], [speck, 0.5]], [1, 1]).steady_state(), [10, 2])
    found = LinearSystem([[2.13, speck], [0, 0.03]]).bounded_solution([[1, 1]])[1, 1]
    assert_allclose(found, 1, rtol=1e-14)
    pinned = LinearSystem([[1.53, -0.4, -0.4], [speck, -0.27, 0], [speck, 0, 0.03]])
    assert_allclose(pinned.saddle_path([1, 1], 0), [[1, 1, 35 / 12]], rtol=1e-10)
    basis = LinearSystem([[0.5, 0, 0], [speck, 0.5, 0], [1, 1, 2]]).stable_subspace()
    assert_allclose([2, 2, 3] @ basis, 0, atol=1e-11)


def test_a_long_chain_of_weak_couplings():
    A = np.diag(np.linspace(0.1, 0.9, 60)) + 0.01 * np.eye(60, k=-1)
    steady = LinearSystem(A, np.ones(60)).steady_state()
    assert_allclose(A @ steady + 1, steady, rtol=1e-14)


def test_a_chain_whose_natural_units_would_span_more_than_float64():
    A = np.diag([0.5, 2, 2, 2, 2]) + 1e-200 * np.eye(5, k=-1)
    (start,) = LinearSystem(A).saddle_path([1], 0)
    assert_allclose(start, [1, -1e-200 / 1.5, 0, 0, 0], rtol=1e-13, atol=1e-300)


def random_system(rng, pattern):
    """Return a matrix whose first variables are the stable ones, and their number."""
    k = rng.integers(2, 8)
    s, group = rng.integers(1, k), rng.integers(3, size=k)
    kept = {
        "dense": np.ones((k, k)),
        "triangular": np.tri(k),
        "upper": np.tri(k).T,
        "blocks": group[:, None] >= group,
        "apart": group[:, None] == group,
        "specks": rng.random((k, k)) < 0.3,
        "sparse": rng.random((k, k)) < 0.3,
    }[pattern]
    if pattern == "specks":
        kept = np.where(kept, 1, 1e-17 * (rng.random((k, k)) < 0.3))
    diagonal = np.append(rng.uniform(0, 0.3, s), rng.uniform(2, 3, k - s)) * rng.choice([-1, 1], k)
    return np.diag(diagonal) + kept * rng.uniform(-0.6, 0.6, (k, k)) / k, s


@pytest.mark.parametrize(
    "pattern", ["dense", "triangular", "upper", "blocks", "apart", "sparse", "specks"]
)
def test_rescaling_any_variable_only_rescales_the_answers(pattern):
    rng = np.random.default_rng(0)
    for _ in range(40):
        A, s = random_system(rng, pattern)
        b, x0, *forcing = rng.normal(size=(6, len(A)))
        units = 10.0 ** rng.choice([-12, 0, 12, rng.uniform(-12, 12)], len(A))
        plain, scaled = LinearSystem(A, b), LinearSystem(units[:, None] * A / units, units * b)
        assert scaled.stability() == "saddle"
        saddle = scaled.saddle_path(units[:s] * x0[:s], 40) / units
        for found, expected in (
            (scaled.steady_state() / units, np.linalg.solve(np.eye(len(A)) - A, b)),
            (scaled.solve(units * x0, 4, units * forcing) / units, plain.solve(x0, 4, forcing)),
            (scaled.bounded_solution(units * forcing) / units, plain.bounded_solution(forcing)),
            (saddle, plain.saddle_path(x0[:s], 40)),
            (saddle[1:], saddle[:-1] @ A.T + b),
        ):
            assert_allclose(found, expected, rtol=0, atol=1e-12 * abs(expected).max())
        if pattern == "specks":  # with no push to judge by, a speck in other units is a coupling
            continue
        basis, span = scaled.stable_subspace(), plain.stable_subspace()
        assert_allclose(basis.T @ basis, np.eye(s), atol=1e-14)
        basis = basis / units[:, None]
        basis /= np.linalg.norm(basis, axis=0)
        assert_allclose(span @ (span.T @ basis), basis, rtol=0, atol=1e-11)


@pytest.mark.parametrize("speck", [1e-17, 1e-40])
def test_specks_in_plain_units_leave_the_stable_subspace_alone(speck):
    rng = np.random.default_rng(0)
    for k in rng.integers(3, 9, size=75):
        A = rng.normal(size=(k, k)) * rng.choice([1, speck, 0], (k, k))
        basis = LinearSystem(A).stable_subspace()
        assert basis.shape[1] == np.sum(abs(np.linalg.eigvals(A)) < 1)
        assert_allclose(basis @ basis.T @ A @ basis, A @ basis, rtol=0, atol=1e-11)


def test_the_noise_of_a_large_variable_stays_out_of_a_small_one():
    A = np.array([[0.5, 0, 0.1, 0], [0, 0.25, 0, 0.1], [0.1, 0.1, 2, 0.1], [0, 0.1, 0, 3]])
    units = np.array([[1e12], [1e12], [1e-12], [1e12]])
    basis = LinearSystem(units * A / units.T).stable_subspace() / units
    basis /= np.linalg.norm(basis, axis=0)
    roots, left = np.linalg.eig(A.T)  # the unstable left eigenvectors annul the subspace
    assert_allclose(left[:, abs(roots) > 1].T @ basis, 0, atol=1e-13)


@pytest.mark.parametrize("s", [1e-12, 1, 1e12])
def test_refusals_do_not_depend_on_the_units(s):
    assert LinearSystem([[0.5, 0.5 * s], [0.5 / s, 0.5]]).stability() == "marginal"
    with pytest.raises(ValueError, match="unique path"):
        LinearSystem([[2, 0], [s, 0.5]]).saddle_path([1], 1)
    assert_allclose(LinearSystem([[2, s], [0, 0.5]]).saddle_path([s], 0), [[s, -1.5]])


# In each of these saddles, one branch of best() decides the answer.
@pytest.mark.parametrize(
    "A, rtol",
    [
        pytest.param([[2, 1e-20], [0, 0.25]], 1e-13, id="LAPACK's units are refused"),
        pytest.param([[0.5, 1], [1e-20, -2]], 1e-13, id="the natural units are better"),
        pytest.param(
            [[2, -1, 1e-6], [1e12, 3, 1], [0, 1, -0.5]], 1e-8, id="LAPACK's units are better"
        ),
        pytest.param([[3, 1e-12], [1e-6, -0.5]], 1e-8, id="the natural units are refused"),
    ],
)
def test_saddles_that_only_one_choice_of_units_solves(A, rtol):
    assert_allclose(LinearSystem(A).saddle_path([1], 0)[0], saddle_start(A, [1]), rtol=rtol)


def test_a_saddle_that_no_units_solve_gets_no_wrong_answer():
    """LAPACK's units lose the second entry wholly, and the natural units are refused."""
    A = [[-2, 1e-12, 1], [1e-20, 2, 0], [0, 1e-12, 0.25]]
    try:
        (start,) = LinearSystem(A).saddle_path([1], 0)
    except ValueError as refusal:
        assert "does not fix a unique path" in str(refusal)
    else:  # another LAPACK may do better
        assert_allclose(start, saddle_start(A, [1]), rtol=1e-7)


REFUSED = None


def choose(*errors):
    """Let best() choose between attempts at 1 = 0.5 * 2 with these errors, and return its pick."""
    attempts = enumerate(errors, start=1)

    def attempt(units):
        number, error = next(attempts)
        if error is REFUSED:
            raise ValueError(f"attempt {number} is refused")
        return number, np.array([[2.0]]), np.array([[1 + error]])

    return best(np.array([[0.5]]), np.ones(1), attempt)


@pytest.mark.parametrize(
    "first, second, chosen",
    [
        (1e-15, 0, 1),  # the first is sound, so the second is not tried
        (1e-12, 0, 2),
        (1e-12, 1e-11, 1),
        (1e-12, np.inf, 1),
        (np.inf, 0.1, 2),
        (REFUSED, 0.1, 2),
        (1e-9, REFUSED, 1),
    ],
)
def test_the_choice_between_two_attempts_whatever_lapack_does(first, second, chosen):
    assert choose(first, second) == chosen


@pytest.mark.parametrize("first", [1e-6, np.inf, REFUSED])
def test_the_second_refusal_stands_unless_the_first_answer_is_passable(first):
    with pytest.raises(ValueError, match="attempt 2 is refused"):
        choose(first, REFUSED)


@pytest.mark.parametrize("push, speck", [(1, 1e-20), (0, 0)])
def test_a_variable_that_should_be_zero_does_not_call_for_a_second_attempt(push, speck):
    """The steady state of x = x / 2 + (push, 0) is (2 push, 0)."""
    pushes, steady = np.array([push, 0.0]), np.array([[2.0 * push, speck]])
    answers = iter(["first", "second"])
    chosen = best(np.eye(2) / 2, pushes, lambda units: (next(answers), steady, steady - pushes))
    assert chosen == "first" and next(answers, None) == "second"
