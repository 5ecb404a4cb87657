"""Input that carries more than numbers is read by position, with one refusal and four warnings."""

import copy
import warnings

import numpy as np
import pandas as pd
import pytest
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

pytestmark = pytest.mark.filterwarnings("error")

T, queue, square = TauMatrix(2, 3, 0.5), MM1K(1, 2, 1), Diffusion([3, 3], [1, -1], 1)
system, wealth = LinearSystem([[0.5, 0], [1, 2]]), Wealth(square, [1, 1])

# Each takes the pair (1, 2), or what is made of it, as one of its arguments.
PAIRS = [
    lambda v: T @ v, lambda v: v @ T, lambda v: T @ (1j * v), T.transform, T.inverse_transform,
    lambda v: T.apply(np.exp, v), lambda v: T.apply(lambda w: v, [1, 1]),
    lambda v: T.eigenvalues(v - 1), lambda v: queue.evolve(v / 3, 1), lambda v: queue.evolve(0, v),
    lambda v: square.evolve(v, 1), square.eigenvector, lambda v: square.state(v / 2),
    lambda v: RandomWalk(v, 0.1, 0.2).shape, lambda v: RandomWalk(3, v / 4, 0.2).p,
    lambda v: Diffusion(3, v, 1).drift, lambda v: Diffusion(3, 0, v).variance,
    lambda v: Diffusion(3, 0, 1, v).bounds, lambda v: Diffusion(3, 0, 1, [v, v]).bounds,
    lambda v: Wealth(square, v).mean(), lambda v: wealth.moments(v, 1),
    lambda v: Wealth(Diffusion(2, 0, 1), payoff=v).mean(),
    lambda v: Wealth(Diffusion(2, 0, 1), payoff=lambda x: v).mean(),
    lambda v: continuum.density(v / 3, 1, 1),
    lambda v: Recurrence(v).roots(), Recurrence([0.5]).bounded_solution,
    lambda v: LinearSystem([v, [0, 1]]).A, lambda v: LinearSystem(np.eye(2), v).b,
    lambda v: system.solve(v, 1), lambda v: system.bounded_solution([v]),
    lambda v: LinearSystem(np.eye(2) / 2).saddle_path(v, 1),
]  # fmt: skip


@pytest.mark.parametrize("call", PAIRS)
def test_a_mask_is_refused_unless_it_hides_nothing(call):
    assert_array_equal(call(np.ma.array([1, 2], mask=False)), call(np.array([1, 2])))
    with pytest.raises(ValueError, match="no masked entries.*compressed"):
        call(np.ma.array([1, 2], mask=[0, 1]))


@pytest.mark.parametrize("call", [lambda v: TauMatrix(3, v, 0), lambda v: MM1K(1, 1, v)])
def test_a_masked_scalar_is_refused(call):
    with pytest.raises(ValueError, match="no masked entries"):
        call(np.ma.masked)


df = pd.DataFrame({"x": [90, 10, 20], "w": [1, 7, 2]})


def test_gini_and_lorenz_leave_masked_entries_out():
    hidden = np.ma.array([1, 2, 3, 9], mask=[0, 0, 0, 1])
    for values, weights in (
        (hidden, None), (hidden, [1, 1, 1, 0]), (hidden, [1, 1, 1, -9]), (list(hidden), None),
        (np.ma.masked_invalid([1, np.nan, 2, 3]), None), ([hidden[:2], hidden[2:]], None),
        ([1, 2, 3, 9], np.ma.array([1, 1, 1, 5], mask=hidden.mask)),
    ):  # fmt: skip
        assert_allclose(gini(values, weights), 2 / 9)
        assert_allclose(lorenz(values, weights)[1], [0, 1 / 6, 1 / 2, 1])


def test_data_as_pandas_hands_it_over():
    df = pd.DataFrame({"a": [2, 1, 2, 1], "b": list("yxxy"), "t": [4, 1, 3, 2]}, [9, 3, 5, 0])
    df["v"], df["law"] = df.t / 10, "all"
    bins = pd.cut(np.repeat(range(4), range(1, 5)), 4, labels=["none", "few", "many", "full"])
    ranked = df.sort_values("t").v
    columns = {
        "grouped": df.groupby(["a", "b"]).v.sum(),
        "sorted": ranked,
        "filtered": pd.Series([0.1, 7, 0.2, 0.3, 0.4])[lambda s: s < 1],
        "binned": pd.Series(bins).value_counts(normalize=True).sort_index(),
        "concatenated": pd.concat([pd.Series([0.1, 0.2]), pd.Series([0.3, 0.4])]),
        "pivoted": df.pivot(index="t", columns="law", values="v")["all"],
    }
    path, plain = [0.1, 0.25, 0.425, 0.6125], np.array([0.1, 0.2, 0.3, 0.4])
    for s in columns.values():
        assert_allclose(Recurrence([0.5]).bounded_solution(s), path)
        assert_allclose(LinearSystem(0.5).solve(0, 4, s)[1:, 0], path)
        assert_allclose(MM1K(1, 2, 3).evolve(s, 0), plain)
        for call in SIGNATURES.values():
            assert_allclose(call(lambda v, s=s: s if v is SHARES else np.array(v)), call(np.array))
    pivoted = df.pivot(index="a", columns="b", values="v")
    assert_allclose(Diffusion([2, 2], 0, 1).evolve(pivoted, 0), [[0.1, 0.2], [0.3, 0.4]])


def test_labels_that_are_no_shuffle_are_ignored():
    lags = pd.Series([0.5, 0.2, 0.1], [-1, -2, -3])
    assert_allclose(Recurrence(lags).impulse_response(4), [1, 0.5, 0.45, 0.425])
    g = pd.DataFrame({"x": [1.5, 4, 9], "w": [3, 3, 1]}, [1, 2, np.nan])
    assert_allclose([gini(g.x, g.w), gini(g.x, g.w.copy(deep=True))], 40 / 119)
    assert (
        LinearSystem(pd.DataFrame([[0.5, 0.1], [0.2, 1.5]], [0, 1], [1, 2])).stability() == "saddle"
    )
    assert_allclose(gini(pd.Series([1, 2, 3], ["columns", "axes", "items"])), 2 / 9)
    assert gini(df.x[:2], df.w[1:]) == gini([90, 10], [7, 2])  # they only overlap
    assert gini(df.x.set_axis([0, 0, 1]), df.w.set_axis([0, 1, 0])) == gini(df.x, df.w)
    assert gini(df[["x"]]) == gini(df.x.astype("Sparse[float]")) == gini(df.x.astype("Float32"))


class Foreign:
    """Data as polars and pyarrow hold it: with no NumPy dtype, and with columns of its own kind."""

    columns = dtype = dtypes = axes = property(lambda self: ["foreign"])

    def __init__(self, data):
        self.__array__ = lambda dtype=None, copy=None: np.array(data, dtype)


def test_other_libraries_are_read_by_their_arrays():
    assert_allclose(MM1K(1, 2, 3).evolve(Foreign(np.float32(SHARES)), 0), SHARES, rtol=1e-7)
    assert Recurrence(Foreign(np.float32([1.3, -0.3]))).stability() == "marginal"
    assert_allclose(gini(Foreign([[1], [2], [3]])), 2 / 9)
    with pytest.warns(UserWarning, match="pooled"):
        assert_allclose(gini(Foreign([[1, 1], [2, 2], [3, 3]])), 2 / 9)


named = pd.Series([0.1, 0.2], ["house", "bank"])
swapped, assets = named[::-1], Diffusion(3, named, 1)
table = pd.DataFrame([[0.5, 0], [1, 2]], named.index, named.index)
lagged = table.add_prefix("L1.")
three = pd.DataFrame(np.diag([0.5, 0.5, 2]), [*named.index, "price"])


@pytest.mark.parametrize(
    "call",
    [
        lambda: gini(df.x.sort_values(), df.w), lambda: lorenz(df, df[["w", "x"]]),
        lambda: gini(pd.Series([1, 2], [1, np.nan]), pd.Series([1, 2], [np.nan, 1])),
        lambda: Diffusion(3, named, swapped), lambda: RandomWalk(3, named, swapped),
        lambda: Diffusion(3, swapped, 1, table + [0, 1]), lambda: Wealth(assets, swapped),
        lambda: assets.state(swapped), lambda: assets.evolve(swapped * 10, 1),
        lambda: assets.eigenvector(swapped * 10), lambda: assets.simulate(swapped * 10, 1),
        lambda: assets.evolve(Diffusion(3, swapped, 1), 1), lambda: LinearSystem(table[::-1]),
        lambda: LinearSystem(table, swapped), lambda: LinearSystem(table).solve(swapped, 1),
        lambda: LinearSystem(lagged).solve(swapped, 1),
        lambda: LinearSystem(lagged.T).solve(swapped, 1),
        lambda: LinearSystem(np.eye(2), named).solve(swapped, 1),
        lambda: LinearSystem(three).saddle_path(swapped, 1),
        lambda: LinearSystem(lagged).bounded_solution(pd.DataFrame([swapped])),
        lambda: Wealth(copy.deepcopy(assets), swapped), lambda: Wealth(copy.copy(assets), swapped),
        lambda: system.solve(named, 1, pd.DataFrame([swapped])),
        lambda: Wealth(Diffusion(2, 0, 1), payoff=named).moments(swapped / 0.3, 1),
    ],
)  # fmt: skip
def test_the_same_labels_in_another_order_are_refused(call):
    with pytest.raises(ValueError, match="labels in the same order.*reindex"):
        call()


counts = pd.Series([2, 2, 2, 2, 2, 1, 1, 0]).value_counts(normalize=True)
dated = pd.Series([1, 2], pd.to_datetime(["2021", "2020"]))


@pytest.mark.parametrize(
    "call, value",
    [
        (lambda v: MM1K(1, 2, 2).evolve(v, 0), counts),
        (lambda v: MM1K(1, 2, 2).hitting_time(v, 0), counts.set_axis([2.0, 1.0, 0.0])),
        (lambda v: Wealth(Diffusion(3, 0, 1), 1).gini(v, [0, 1]), counts),
        (lambda v: square.evolve(v, 0), pd.DataFrame(np.eye(3) / 3, columns=[2, 0, 1])),
        (lambda v: queue.evolve(v, 0), pd.Series([0.9, 0.1], pd.CategoricalIndex([1, 0]))),
        (T.matvec, dated), (T.transform, dated.to_period("Y")),
        (lambda v: T.apply(np.exp, v, axis=1), pd.DataFrame([dated])),
        (Recurrence([0.5]).bounded_solution, dated.set_axis(dated.index.date)),
        (lambda v: system.solve([0, 0], 2, v), pd.DataFrame({"a": dated, "b": dated})),
        (LinearSystem(0.5).bounded_solution, dated.tz_localize("UTC")),
        (gini, df), (lorenz, df),
    ],
)  # fmt: skip
def test_a_doubtful_argument_is_read_by_position_with_one_warning(call, value):
    with pytest.warns(UserWarning, match="(position.*sort_index|pooled).*to_numpy") as given:
        assert_array_equal(call(value), call(value.to_numpy()))
    assert [warning.filename for warning in given] == [__file__]


def test_a_payoff_is_called_once_on_the_true_grids():
    calls, k = [], np.array([0.2, 0.5, 0.3])

    def payoff(x, y):
        calls.append((x.shape, y.shape))
        return x + np.sum(k * y)

    wealth = Wealth(Diffusion([3, 3], [1, 0], 1), payoff=payoff)
    assert_allclose([wealth.mean(), wealth.moments(wealth.diffusion, 1)[0]], 5 / 7 + 0.55)
    assert calls == [((3, 1), (1, 3))]


def test_a_payoff_that_could_lie_along_two_axes_warns():
    with pytest.warns(UserWarning, match="read along the last axes.*keep the shapes") as given:
        assert_allclose(Wealth(square, payoff=lambda x, y: x.ravel()).mean(), 2 / 7)
    assert given[0].filename == __file__
    oblong = Diffusion([4, 3], [1, -1], 1)
    assert_allclose(Wealth(oblong, payoff=lambda x, y: y.ravel()).mean(), 2 / 7)
    assert Wealth(square, payoff=lambda x, y: 2).mean() == pytest.approx(2)


# Each passes every array argument of some methods through `wrap`.
SHARES, SQUARE = [0.1, 0.2, 0.3, 0.4], np.diag([0.5, 0.1, 0.2, 2]) + 0.01
T4, line = TauMatrix(4, 3, 0.5), Diffusion(4, 1, 1)
SIGNATURES = {
    "matrix": lambda w: [
        T4 @ w(SHARES), w(SHARES) @ T4, T4.transform(w(SHARES)), T4.eigenvalues(w([3, 0, 1, 2])),
        T4.inverse_transform(w(SQUARE), 1)[0], T4.apply(lambda _: w(SHARES), w(SHARES)),
    ],
    "law": lambda w: [
        *line.evolve(w(SHARES), w(SHARES))[0], line.mixing_time(w(SHARES), 0.01),
        line.hitting_time(w(SHARES), 0), *line.simulate(w(SHARES), 1, 3, rng=0),
        *Diffusion([4, 4], 1, 1).evolve(w(SQUARE / SQUARE.sum()), 1)[0],
        *continuum.density(w(SHARES), 1, 1, w([0, 2])),
    ],
    "walk": lambda w: RandomWalk(w([2, 3, 2, 2]), w(SHARES), 0.5).evolve(w([0, 1, 0, 1]), 2),
    "axes": lambda w: Diffusion(2, w(SHARES), w(SHARES)).eigenvector(w([1, 0, 0, 1])),
    "box": lambda w: Diffusion(9, 0, 1, w([[0, 1], [0, 2], [0, 3], [0, 4]])).state(w(SHARES)),
    "weights": lambda w: Wealth(Diffusion(2, w(SHARES), 1), w(SHARES)).moments(w([0, 1, 1, 0]), 1),
    "payoff": lambda w: Wealth(line, payoff=w([1, 5, 2, 3])).top_share(0.3, w(SHARES), w([0, 1])),
    "gini": lambda w: [gini(w([4, 1, 2, 3]), w(SHARES)), gini(w(SQUARE), w(SQUARE.T))],
    "recurrence": lambda w: Recurrence(w([0.1, 0, 0, 2])).bounded_solution(w(SHARES)),
    "solve": lambda w: LinearSystem(w(SQUARE), w(SHARES)).solve(w(SHARES), 4, w(SQUARE)),
    "bounded": lambda w: LinearSystem(w(SQUARE)).bounded_solution(w(SQUARE)),
    "saddle": lambda w: LinearSystem(w(SQUARE)).saddle_path(w([1, 2, 3]), 2),
}  # fmt: skip
INDEXES = [
    pd.RangeIndex,
    lambda n: pd.Index(np.arange(n) - 1),
    lambda n: pd.Index([*np.arange(n - 1) + 0.5, np.nan]),
    lambda n: pd.Index(["columns", "axes", "dtype", "name"][:n]),
    lambda n: pd.Index([7, 7, 8, 8][:n]),
    lambda n: pd.Index([None, "a", 2.5, (1, 2)][:n], tupleize_cols=False),
    lambda n: pd.Index([pd.NA, *range(10, 9 + n)], dtype="Int64"),
    lambda n: pd.CategoricalIndex(["low", "mid", "high", "top"][:n]),
    lambda n: pd.MultiIndex.from_product([["x", np.nan], [1, 2]])[:n],
    lambda n: pd.IntervalIndex.from_arrays(range(n), range(2, n + 2)),
    lambda n: pd.date_range("2020", periods=n),
    lambda n: pd.date_range("2020", periods=n, tz="UTC"),
    lambda n: pd.period_range("2020", periods=n, freq="Q"),
    lambda n: pd.timedelta_range("1D", periods=n),
]


@pytest.mark.parametrize("name", SIGNATURES)
def test_any_index_gives_the_plain_result_or_the_one_refusal(name):
    rng, call = np.random.default_rng(0), SIGNATURES[name]
    expected = call(np.array)
    warnings.filterwarnings("ignore", ".* is read by position")
    for trial in range(3 * len(INDEXES)):
        used, one_kind, one_order = [], trial < 2 * len(INDEXES), trial < len(INDEXES)

        def index(n, trial=trial, used=used, one_kind=one_kind, one_order=one_order):
            labels = INDEXES[trial % len(INDEXES) if one_kind else rng.integers(len(INDEXES))](n)
            labels = labels[np.argsort([2, 0, 1, 3][:n]) if one_order else rng.permutation(n)]
            used.append(list(map(repr, labels)))
            return labels

        def wrap(v, index=index):
            return (pd.Series, pd.DataFrame)[np.ndim(v) - 1](v, *map(index, np.shape(v)))

        try:
            assert_array_equal(call(wrap), expected)
        except ValueError as error:
            assert "labels in the same order" in str(error) and not one_order
            pairs = ((a, b[: len(a)]) for a in used for b in used)
            assert any(a != b and sorted(a) == sorted(set(b)) for a, b in pairs)
