"""taulib/diffusion.py, continuum.py and _markov/grid.py: the schemes and their limit."""

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import geometric, upwind_ratio
from scipy.integrate import quad

from taulib import MM1K, Diffusion, Wealth, continuum


def test_a_small_case_by_hand():
    assert_allclose(7 * Diffusion(3, -1, 2, bounds=(0, 2)).stationary(), [4, 2, 1])
    assert_allclose(7 * Diffusion(3, 1, 2, bounds=(0, 2)).stationary(), [1, 2, 4])


@pytest.mark.parametrize("scheme", ["upwind", "fitted"])
@pytest.mark.parametrize("bounds", [(0.3, 0.9), (-0.7, -0.1), (0, 1)])
def test_a_point_within_rounding_of_a_barrier_is_in_the_box(bounds, scheme):
    process = Diffusion(7, 0, 1, bounds, scheme)
    for barrier, outwards, state in zip(bounds, (-1, 1), (0, 6), strict=True):
        assert process.state(barrier) == state
        assert process.state(barrier + outwards * 2e-16) == state
        assert process.state(np.float32(barrier)) == state
        with pytest.raises(ValueError, match="x must lie within"):
            process.state(barrier + outwards * 1e-13)


@pytest.mark.parametrize("drift", [0, 1e-13, -0.3, 2])
def test_fitted_masses_are_the_cell_probabilities(drift):
    process = Diffusion(5, drift, 0.4, (-1, 2), "fitted")
    parameters = drift, 0.4, (-1, 2)
    cells = [quad(continuum.density, x - 0.3, x + 0.3, parameters)[0] for x in process.grid[0]]
    assert_allclose(process.stationary(), cells, rtol=1e-12)


@pytest.mark.parametrize("drift", [1e4, -1e4])
def test_a_fitted_rate_may_underflow(drift):
    process = Diffusion(4, drift, 1e-3, scheme="fitted")
    light, heavy = (0, 3) if drift > 0 else (3, 0)
    assert process.stationary()[heavy] == 1
    for relative in False, True:
        assert process.evolve(light, 1 / 4e4, relative=relative)[light] == pytest.approx(1 / np.e)
    assert process.hitting_time(light, heavy) == pytest.approx(3 / 4e4)
    assert process.hitting_time(heavy, light) == np.inf
    assert np.isfinite([process.eigenvector(1), *process.stationary_gradient()]).all()


@pytest.mark.parametrize("scheme", ["upwind", "fitted"])
@pytest.mark.parametrize("drift", [0, 1e-14, -1e-9, 0.01, -3, 40])
def test_gradients_are_relatively_accurate(scheme, drift):
    n, variance = 31, 0.25
    process = Diffusion(n, drift, variance, scheme=scheme)
    x = [mpmath.mpf(i) for i in range(n)]

    def outputs(mu, s):
        fitted = scheme == "fitted"
        law = geometric(n, mpmath.exp(2 * mu / s / n) if fitted else upwind_ratio(n, mu, s))
        mean, cells = mpmath.fdot(law, x), n if fitted else n - 1
        spread = mpmath.fdot(law, [(i - mean) ** 2 for i in x])
        return mpmath.matrix([*law, mean / cells, spread / cells**2])

    with mpmath.workdps(400):
        mu, s, h = mpmath.mpf(drift), mpmath.mpf(variance), mpmath.mpf(10) ** -150
        slopes = [(outputs(mu + a, s + b) - outputs(mu, s)) / h for a, b in [(h, 0), (0, h)]]
    wealth = Wealth(process, [1])
    found = process.stationary_gradient(), wealth.mean_gradient(), wealth.variance_gradient()
    for slope, parts in zip(slopes, zip(*found, strict=True), strict=True):
        assert_allclose(np.concatenate(parts), [float(v) for v in slope], rtol=1e-12, atol=1e-140)


@pytest.mark.parametrize("scheme, order", [("upwind", 1), ("fitted", 2)])
def test_orders_of_convergence(scheme, order):
    limit = np.array([*continuum.moments(0.3, 0.2), continuum.second_eigenvalue(0.3, 0.2)])

    def error(n):
        process = Diffusion(n, 0.3, 0.2, scheme=scheme)
        wealth = Wealth(process, [1])
        return np.array([wealth.mean(), wealth.variance(), process.second_eigenvalue()]) - limit

    assert_allclose(np.log2(error(2000) / error(4000)), order, atol=0.01)
    assert abs(error(10**12)).max() < 1e-11


@pytest.mark.parametrize("drift", [0, 1e-300, -1e-9, 0.5, -40])
def test_continuum_moments_against_quadrature(drift):
    mean, variance = continuum.moments(drift, 2, (1, 3))

    def expect(f):
        return quad(lambda x: f(x) * continuum.density(x, drift, 2, (1, 3)), 1, 3)[0]

    assert_allclose([expect(np.ones_like), expect(np.positive)], [1, mean], rtol=1e-12)
    assert_allclose(expect(lambda x: (x - mean) ** 2), variance, rtol=1e-11)
    assert not continuum.density([0.9, 3.1], drift, 2, (1, 3)).any()


def test_a_drift_for_each_point_is_not_taken_for_many_axes_in_silence(recwarn):
    drifts = np.linspace(0.01, -0.01, 31)
    Diffusion([31] * 31, drifts, 0.0025), Diffusion(30, drifts, 0.0025), Diffusion(2, [0, 1], 1)
    assert not recwarn
    with pytest.warns(UserWarning, match="drift with 31 values makes 31 axes"):
        Diffusion(31, drifts, 0.0025)


TAKING_A_START = {
    "evolve": lambda new, old: new.evolve(old, 1),
    "mixing_time": lambda new, old: new.mixing_time(old),
    "hitting_time": lambda new, old: new.hitting_time(old, 0),
    "simulate": lambda new, old: new.simulate(old, 1, rng=0),
    "moments": lambda new, old: Wealth(new, 1).moments(old, [0, 1]),
    "gini": lambda new, old: Wealth(new, 1).gini(old, 1),
    "lorenz": lambda new, old: Wealth(new, 1).lorenz(old, 1),
    "top_share": lambda new, old: Wealth(new, 1).top_share(0.1, old, 1),
}


@pytest.mark.parametrize("call", TAKING_A_START.values(), ids=TAKING_A_START)
def test_a_start_warns_once_if_it_lies_on_another_grid_and_only_then(call, recwarn):
    new = Diffusion(4, 0.01, 0.02, (0, 0.3))
    call(new, Diffusion(4, -0.5, 0.7, (0, 0.3)))
    call(new, Diffusion(4, -0.5, 0.7, (0, 0.1 * 3)))
    call(new, Diffusion(4, -0.5, 0.7, np.float32([0, 0.3])))
    call(new, Diffusion(4, -0.5, 0.7, (-0.05, 0.35), "fitted"))  # its centres are the same points
    call(new, Diffusion(4, -0.5, 0.7, (5, 6)).stationary())
    call(new, MM1K(1, 2, 3))
    assert not recwarn
    for grid in {"bounds": (0, 0.31)}, {"bounds": (0, 0.3), "scheme": "fitted"}:
        with pytest.warns(UserWarning, match="start is on another grid") as caught:
            call(new, Diffusion(4, 0.01, 0.02, **grid))
        assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    "n, before, after",
    [
        (200, ((0, 4), "fitted"), ((-1, 4), "fitted")),
        (20, ((0, 4), "upwind"), ((0, 4), "fitted")),
        (50, ((-3, 4), "fitted"), ((-1, 2), "upwind")),
        ((9, 30), ([(0, 1), (0, 4)], "upwind"), ([(0, 1), (-2, 5)], "upwind")),
        (1, ((0, 1), "upwind"), ((0, 1), "fitted")),
    ],
)
def test_the_code_in_that_warning_keeps_the_law_in_place(n, before, after):
    old, new = Diffusion(n, -0.01, 0.02, *before), Diffusion(n, 0.03, 0.02, *after)
    with pytest.warns(UserWarning, match=f"on axis {len(new.shape) - 1}") as caught:
        new.evolve(old, 0)
    names = {"np": np, "old": old, "new": new}
    exec(str(caught[0].message).partition("\n")[2], names)
    carried = new.evolve(names["law"], 0)
    lower, upper = np.reshape(new.bounds, (-1, 2))[-1]
    mean_before = (old.stationary() * np.clip(old.grid[-1], lower, upper)).sum()
    mean_after = (carried * new.grid[-1]).sum()
    assert abs(mean_after - mean_before) <= (upper - lower) / new.shape[-1] / 2
