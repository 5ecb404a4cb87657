"""The rules that every public class keeps: accepted types, refusals, limits and immutability."""

import pickle
import subprocess
import sys
import tracemalloc
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from numpy import inf, nan
from numpy.testing import assert_allclose, assert_array_equal

from taulib import (
    MM1K,
    Diffusion,
    LinearSystem,
    RandomWalk,
    Recurrence,
    TauMatrix,
    Wealth,
    continuum,
    gini,
    lorenz,
)

T, queue, walk = TauMatrix(3, Fraction(1, 3), 2), MM1K(1, 2, 2), RandomWalk([2, 3], 0.2, 0.3)
process = Diffusion([3, 4], 0.1, 1)
wealth, saddle = Wealth(process, [1, 1]), LinearSystem([[0.5, 0], [0, 2]])
huge, vast = TauMatrix(1e12, 1, 2), Diffusion([1e6, 1e6], 0, 1)
tilted = [[-575, -1156, 289], [756.5, 1522.5, -380.5], [1676, 3378, -844]]  # stable: (0, 1, 4)
vault = 1e200 * np.eye(3, 4)

# The call, the exception, and what its message must say.
REFUSALS = [
    (lambda: TauMatrix(0, 1, 1), ValueError, "n must be at least 1 .* got 0"),
    (lambda: TauMatrix(2.5, 1, 1), ValueError, "n must be a whole number, got 2.5"),
    (lambda: TauMatrix(True, 1, 1), TypeError, "n must be a whole number"),
    (lambda: TauMatrix("3", 1, 1), TypeError, "n must be real"),
    (lambda: TauMatrix(3, nan, 1), ValueError, "eps must be finite, got nan"),
    (lambda: TauMatrix(3, 1, -inf), ValueError, "phi must be finite, got -inf"),
    (lambda: TauMatrix(3, 1j, 1), TypeError, "eps must be real"),
    (lambda: TauMatrix(3, None, 1), TypeError, "eps must be real.*None"),
    (lambda: TauMatrix(3, [1, 2], 1), TypeError, "eps must be a single number"),
    (lambda: TauMatrix(3, 10**400, 1), ValueError, "eps must fit in float64"),
    (lambda: TauMatrix(1, 1e308, 1e308), ValueError, "eps . phi must fit"),
    (lambda: T.eigenvalues(3), IndexError, "index must be from -3 to 2, got 3"),
    (lambda: T.eigh([0, -4]), IndexError, "index .* got -4"),
    (lambda: T.eigenvalues(0.5), ValueError, "index must be a whole number"),
    (lambda: T.eigenvalues([True, False, True]), TypeError, "index must be an integer"),
    (lambda: T.eigenpair_mp(0, prec=0), ValueError, "prec must be at least 1"),
    (lambda: T @ [1, 2], ValueError, "x must be .* 3 rows"),
    (lambda: MM1K(0, 1, 3), ValueError, "arrival must be positive, got 0"),
    (lambda: MM1K(1, -1, 3), ValueError, "service must be positive, got -1"),
    (lambda: MM1K(1, 1, -1), ValueError, "capacity must be at least 0"),
    (lambda: MM1K(1e308, 1e308, 1), ValueError, "rates .* must fit"),
    (lambda: RandomWalk(3, 0.6, 0.5), ValueError, "p . q must be at most 1, got p = 0.6"),
    (lambda: RandomWalk(3, [0.1, 0], 0.5), ValueError, "p must be positive"),
    (lambda: RandomWalk([3, 4], [0.1] * 3, 0.5), ValueError, "equal lengths: n has 2, p has 3"),
    (lambda: RandomWalk([], 0.1, 0.5), ValueError, "n must be a number or one number per axis"),
    (lambda: Diffusion(3, 0, 0), ValueError, "variance must be positive, got 0"),
    (lambda: Diffusion(3, [0, nan], 1), ValueError, "drift must be finite"),
    (lambda: Diffusion(3, 0, 1, (1, 1)), ValueError, r"bounds .* lower < upper, got \(1, 1\)"),
    (lambda: Diffusion([3] * 3, 0, 1, [(0, 1)] * 2), ValueError, "n has 3, bounds has 2"),
    (lambda: Diffusion(3, 0, 1, scheme="central"), ValueError, "scheme .* got 'central'"),
    (lambda: Diffusion(3, 1e300, 1e-300), ValueError, "not fit in float64"),
    (lambda: process.stationary_gradient(2), IndexError, "axis must be from -2 to 1"),
    (lambda: queue.evolve(0, [1, -1]), ValueError, r"t must not be negative, got -1.0 at t\[1\]"),
    (lambda: queue.evolve(0, inf), ValueError, "t must be finite"),
    (lambda: queue.evolve(0, [[1]]), ValueError, "t must be one time or a sequence"),
    (lambda: walk.evolve((0, 0), 1.5), ValueError, "t must be a whole number of steps"),
    (lambda: queue.evolve(3, 1), IndexError, "start must be a state.* got 3"),
    (lambda: queue.evolve(-1, 1), IndexError, "start must be a state.* got -1"),
    (lambda: queue.evolve(0.5, 1), ValueError, "start must be a whole number"),
    (lambda: walk.evolve(0, 1), ValueError, "start must be a state .* shape"),
    (lambda: queue.evolve(walk, 1), ValueError, "start must have shape"),
    (lambda: queue.evolve([0.5, 0.5], 1), ValueError, "distribution of shape"),
    (lambda: queue.evolve([0.5, 0.6, -0.1], 1), ValueError, "start must hold no negative"),
    (lambda: queue.evolve([0.5, 0.5, 1e-7], 1), ValueError, "start must sum to 1"),
    (lambda: queue.evolve([[1], [0, 0]], 1), ValueError, "start must have rows of equal length"),
    (lambda: walk.eigenvector(1), ValueError, "k must be one integer for each axis"),
    (lambda: queue.eigenvector(3), IndexError, "k must be from"),
    (lambda: queue.mixing_time(0, tol=0), ValueError, "tol must be from"),
    (lambda: walk.hitting_time((0, 0), (1, 1)), ValueError, "one axis"),
    (lambda: queue.hitting_time(0, 3), IndexError, "target must be a state"),
    (lambda: queue.simulate(0, 1, size=0), ValueError, "size must be at least 1"),
    (lambda: queue.simulate(0, 1, rng="a"), TypeError, "rng must be a seed"),
    (lambda: continuum.moments(0, -1), ValueError, "variance must be positive"),
    (lambda: Wealth(queue, [1]), TypeError, "diffusion must be a Diffusion"),
    (lambda: Wealth(process), ValueError, "exactly one .* got neither"),
    (lambda: Wealth(process, [1, 1], np.add), ValueError, "exactly one .* got both"),
    (lambda: Wealth(process, [1]), ValueError, "weights must have length 2"),
    (lambda: Wealth(process, payoff=np.ones((4, 3))), ValueError, "payoff must have shape"),
    (lambda: Wealth(process, payoff=lambda x, y: x * nan).mean(), ValueError, "payoff .* finite"),
    (lambda: Wealth(process, payoff=lambda x, y: [1, 2]).mean(), ValueError, "payoff must return"),
    (lambda: wealth.top_share(2), ValueError, "fraction must be from 0 to 1, got 2"),
    (lambda: wealth.gini(t=1), ValueError, "both start and t"),
    (lambda: gini([]), ValueError, "values must not be empty"),
    (lambda: gini(np.ma.masked_all(3)), ValueError, "values must not be empty.* masked"),
    (lambda: gini([0, 0]), ValueError, "total wealth"),
    (lambda: gini([0.1, 0.2, -0.3]), ValueError, "total wealth"),
    (lambda: lorenz([1, -2]), ValueError, "total wealth.* -0.5"),
    (lambda: gini([1, 2], [1]), ValueError, "weights must have the shape"),
    (lambda: gini([1, 2], [1, -1]), ValueError, "weights must not be negative"),
    (lambda: gini([1, 2], [0, 0]), ValueError, "weights must not all be zero"),
    (lambda: Recurrence([]), ValueError, "coefficients must be a non-empty vector"),
    (lambda: Recurrence([2]).impulse_response(-1), ValueError, "length must be at least 0"),
    (lambda: Recurrence([2]).impulse_response(2000), ValueError, "float64 at t = 1024"),
    (lambda: Recurrence([2]).bounded_solution([[1]]), ValueError, "forcing must be a vector"),
    (lambda: LinearSystem([[1, 2]]), ValueError, "A must be a square matrix"),
    (lambda: LinearSystem(np.eye(2), [1]), ValueError, "b must have length 2"),
    (lambda: LinearSystem([np.eye(2)]).solve([1, 1], 2), ValueError, "each of 2 steps, got 1"),
    (lambda: LinearSystem([np.eye(2)]).stability(), ValueError, "A must be one matrix"),
    (lambda: saddle.solve([1, 1], 2.5), ValueError, "steps must be a whole number"),
    (lambda: saddle.solve([1, 1], 2000), ValueError, "float64 at t = 1024"),
    (lambda: saddle.solve([1, 1], 2, [[1, 1]]), ValueError, "forcing must have steps = 2 rows"),
    (lambda: saddle.saddle_path([1, 1], 3), ValueError, "2 known against 1 stable and 1 unstable"),
    (lambda: saddle.saddle_path([], 3), ValueError, "0 known against 1 stable"),
    (lambda: LinearSystem(np.diag([2, 0.5])).saddle_path([1], 3), ValueError, "unique path"),
    (lambda: LinearSystem(-1).saddle_path([1], 3), ValueError, "unit circle"),
    (lambda: LinearSystem(1).stable_subspace(), ValueError, "unit circle"),
    (lambda: LinearSystem(tilted).saddle_path([1], 1), ValueError, "unique path"),
    (lambda: Recurrence([0.9]).bounded_solution([1e308] * 2), ValueError, "float64 at t = 1"),
    (lambda: LinearSystem(0.9).bounded_solution([1e308] * 2), ValueError, "float64 at t = 2"),
    (lambda: Wealth(process, [1e200, 1]).variance(), ValueError, "variance.. leaves the range"),
    (lambda: Wealth(process, payoff=vault).variance_gradient(), ValueError, "leaves the range"),
    # Limits: each message names a cheaper call.
    (lambda: TauMatrix(1e12 + 1, 0, 0), ValueError, "n must be .* at most 1,000,000,000,000"),
    (lambda: T.eigenpair_mp(0, 100_001), ValueError, "prec must be .* at most 100,000"),
    (lambda: huge.eigenvalues(), ValueError, r"limit .* eigenvalues\(index\)"),
    (lambda: huge.eigenvalues(slice(10**9)), ValueError, "limit"),
    (lambda: TauMatrix(30_000, 0, 0).eigh(), ValueError, r"limit .* eigh\(index\)"),
    (lambda: TauMatrix(30_000, 0, 0).toarray(), ValueError, "limit .* tosparse"),
    (lambda: huge.tosparse(), ValueError, "limit .* eigenvalues"),
    (lambda: huge.outliers(), ValueError, "limit .* eigenvalues"),
    (lambda: huge.eigenpair_mp(0), ValueError, "limit .* eigenvalues"),
    (lambda: vast.matrix(), ValueError, "limit .* second_eigenvalue"),
    (lambda: vast.eigenvalues(), ValueError, "limit .* second_eigenvalue"),
    (lambda: vast.eigenvector((0, 0)), ValueError, "limit .* one axis"),
    (lambda: vast.stationary(), ValueError, "limit .* Wealth"),
    (lambda: vast.stationary_gradient(), ValueError, "limit .*mean_gradient"),
    (lambda: vast.evolve((0, 0), 1), ValueError, "limit .* simulate"),
    (lambda: vast.evolve(vast, 1), ValueError, "limit .* simulate"),
    (lambda: vast.mixing_time((0, 0)), ValueError, "limit .* second_eigenvalue"),
    (lambda: Diffusion(1e12, 0, 1).grid, ValueError, "limit"),
    (lambda: MM1K(1, 1, 1e6).evolve(0, np.ones(1000)), ValueError, "limit .* fewer times"),
    (lambda: MM1K(1, 1, 1e4).evolve(0, 1e7, relative=True), ValueError, "limit .* evolve"),
    (lambda: queue.simulate(0, 1e9, size=10), ValueError, "jumps, above the limit .* evolve"),
    (lambda: queue.simulate(0, 0, size=1e9), ValueError, "limit .* evolve"),
    (lambda: Wealth(vast, payoff=np.add).mean(), ValueError, "limit.* weights"),
    (lambda: Wealth(vast, [1, 1]).top_share(0.1), ValueError, "sorts .* limit .* mean"),
    (lambda: Recurrence([0.5]).impulse_response(1e9), ValueError, "limit"),
    (lambda: saddle.solve([0, 0], 1e9), ValueError, "limit"),
]


def peak_memory(call):
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("call, error, message", REFUSALS, ids=[row[2] for row in REFUSALS])
def test_bad_input_is_refused_with_its_cause(call, error, message):
    with pytest.raises(error, match=message):
        call()
    assert peak_memory(lambda: pytest.raises(error, call)) < 10**6


def test_constructors_allocate_nothing_of_size_n():
    def construct():
        TauMatrix(1e12, 1, 2), MM1K(1, 2, 1e11), RandomWalk([1e12] * 3, 0.1, 0.2)
        Wealth(Diffusion(1e12, 1, 1), [1]), Wealth(Diffusion(1e12, 1, 1), payoff=np.exp)

    assert peak_memory(construct) < 10**5


@pytest.mark.parametrize(
    "kind",
    [list, tuple, np.array, lambda v: np.array(v, dtype=np.uint8), lambda v: [*map(Fraction, v)],
     lambda v: np.array(v, dtype=np.float32), lambda v: pd.Series(v, index=[7, 5, 6][: len(v)])],
)  # fmt: skip
def test_every_kind_of_sequence_gives_the_same_answer(kind):
    def answers(make):
        diffusion = Diffusion(make([3, 4]), make([1, 2]), make([2, 3]), make([0, 200]))
        return [
            T @ make([100, 200, 250]),
            T.eigenvalues(make([2, 0])),
            queue.evolve(make([0, 1, 0]), make([2, 1])),
            diffusion.evolve(make([1, 2]), 1),
            diffusion.eigenvector(make([1, 2])),
            Wealth(diffusion, make([200, 100])).variance_gradient(),
            gini(make([250, 100, 200]), make([100, 200, 250])),
            Recurrence(make([200, 100])).bounded_solution(make([1, 2, 3])),
            LinearSystem(np.eye(2), make([200, 100])).solve(make([100, 200]), 3),
        ]

    for found, expected in zip(answers(kind), answers(lambda v: np.array(v, float)), strict=True):
        assert_array_equal(found, expected)


@pytest.mark.parametrize(
    "kind",
    [int, np.int8, np.uint8, np.float32, Fraction, np.array, lambda v: Fraction(np.int64(v))],
)
def test_every_kind_of_scalar_gives_the_same_answer(kind):
    def answers(make):
        return [
            TauMatrix(make(127), make(100), make(3)).eigh(make(126))[1],
            float(TauMatrix(make(5), make(100), make(3)).eigenpair_mp(make(1), make(127))[0]),
            MM1K(make(100), make(120), make(127)).evolve(make(127), make(2)),
            Diffusion(make(127), make(100), make(120)).simulate(make(1), 0.001, make(2), rng=0),
        ]

    for found, expected in zip(answers(kind), answers(float), strict=True):
        assert_array_equal(found, expected)


def test_sums_that_miss_by_rounding_are_accepted():
    for start in [0.1, 0.2, 0.7 - 1e-16], np.float32([0.1, 0.2, 0.7]), [0.3333333333] * 3:
        assert_allclose(queue.evolve(start, 0).sum(), 1, rtol=1e-15)
    assert RandomWalk(3, 0.1 + 0.2, 0.7 + 2e-16).matrix().min() == 0


@pytest.mark.parametrize("thing", [T, queue, walk, process, wealth, saddle, Recurrence([1, 2])])
def test_objects_are_immutable_and_their_repr_rebuilds_them(thing):
    name = repr(thing).split("(")[1].split("=")[0]
    with pytest.raises(AttributeError, match="immutable"):
        setattr(thing, name, 1)
    for twin in eval(repr(thing)), pickle.loads(pickle.dumps(thing)):
        assert_array_equal(repr(getattr(twin, name)), repr(getattr(thing, name)))


def test_inputs_are_neither_changed_nor_kept():
    A, start = np.array([[0.5]]), np.array([0.2, 0.3, 0.5 + 1e-12])
    system, copy = LinearSystem(A), start.copy()
    queue.evolve(start, 1)
    A[0, 0] = 3
    assert system.stability() == "stable" and (start == copy).all()
    with pytest.raises(ValueError, match="read-only"):
        system.A[0, 0] = 3


def test_importing_loads_no_plotting():
    code = "import sys, taulib; print({'matplotlib', 'IPython'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize("short", [np.float32, np.float16])
def test_short_floats_are_judged_by_their_own_rounding(short):
    for p, q in (short(0.6), short(0.4)), (short([0.6, 0.9]), [short(0.4), short(0.1)]):
        assert_allclose(RandomWalk(3, p, q).matrix().sum(axis=1), 1, rtol=1e-15)
    assert Recurrence(short([1.3, -0.3])).stability() == "marginal"
    assert LinearSystem(short([[0.9, 0.3], [0.1, 0.7]])).stability() == "marginal"
    assert Recurrence(short([1.2, -0.3])).stability() == "stable"
    assert_allclose(MM1K(1, 1, 2).evolve(short([0.1, 0.2, 0.7]), 0).sum(), 1)
    mixed = pd.DataFrame({"a": short([0.9, 0.1]), "b": [0.3, 0.7]})
    assert LinearSystem(mixed).stability() == "marginal"
    for kind in "Float32", "Sparse[float32]", "category":
        assert Recurrence(pd.Series(np.float32([1.3, -0.3])).astype(kind)).stability() == "marginal"
    with pytest.raises(ValueError, match="at most 1"):
        RandomWalk(3, short(0.6), short(0.41))
    with pytest.raises(ValueError, match="total wealth"):
        gini(short([-0.1, -0.2, 0.3]))


def test_a_value_that_nobody_holds_is_ignored():
    assert_allclose(gini([1e-30, 2e-30, 1e300], [1, 1, 0]), 1 / 6)
    assert_allclose(lorenz([-1e300, 1e-30, 3e-30], [0, 1, 1])[1], [0, 0, 0.25, 1])


@pytest.mark.parametrize("d", [33, 63, 64, 65])
def test_many_axes_get_an_answer_or_our_own_refusal(d):
    process, origin = Diffusion([2, 3] + [1] * (d - 2), 0.1, 1), (0,) * d
    plane = Diffusion([2, 3], 0.1, 1)
    calls = [
        lambda c, s: c.evolve(s, 1), lambda c, s: c.stationary(), lambda c, s: c.eigenvalues(),
        lambda c, s: c.evolve(c.stationary(), 1, relative=True), lambda c, s: c.eigenvector(s),
        lambda c, s: c.mixing_time(s), lambda c, s: c.stationary_gradient()[0],
        lambda c, s: c.simulate(c.stationary(), 0, 5, rng=0)[:, :2],
        lambda c, s: Wealth(c, 1).gini(s, [1]),
        lambda c, s: Wealth(c, payoff=lambda x, y, *_: x * y).mean_gradient()[0][:2],
    ]  # fmt: skip
    for call in calls:
        if d <= 64:
            assert_allclose(np.ravel(call(process, origin)), np.ravel(call(plane, (0, 0))))
        else:
            with pytest.raises(ValueError, match="above NumPy's limit of 64"):
                call(process, origin)
    if d == 64:
        with pytest.raises(ValueError, match="65 axes"):
            process.evolve(origin, [1, 2])


def test_state_finds_the_nearest_point():
    line = Diffusion(101, 0, 1, (0, 10))
    assert line.state(5.0) == 50 and type(line.state(10)) is int
    assert_allclose(Wealth(line, 1).moments(line.state(5.0), 0), (5, 0))
    assert_allclose(Wealth(line, 1).moments(5.0, 0), (0.5, 0))  # a number is an index
    box = Diffusion([7, 1, 4], 0, 1, (-1, 2), "fitted")
    for point in np.random.default_rng(0).uniform(-1, 2, (50, 3)):
        nearest = tuple(abs(x - at).argmin() for x, at in zip(box.grid, point, strict=True))
        assert box.state(point) == nearest
    with pytest.raises(ValueError, match=r"whole number.*state\(x\)"):
        line.evolve(0.5, 1)
    with pytest.raises(ValueError, match=r"x must lie within \(0.0, 10.0\), got 11"):
        line.state(11)
    with pytest.raises(ValueError, match="one number for each axis"):
        box.state(0)
