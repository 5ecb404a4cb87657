"""Objects are values: equal by their parameters, stored by them, and safe to share."""

import copy
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from functools import cache, cached_property
from importlib.util import find_spec
from unittest.mock import ANY

import mpmath
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import expm
from scipy.sparse import csr_array
from scipy.sparse.linalg import expm_multiply
from stored import FOLDER, Priced, things, use

from taulib import MM1K, Diffusion, RandomWalk, Recurrence, TauMatrix, Wealth, continuum
from taulib.top_shares import load


def test_equality_and_hashes_follow_the_parameters():
    assert things() == things(2.0) and len({*things(), *things(2.0), *things(4)}) == 12
    assert Recurrence([1, 0.0]) == Recurrence([1, -0.0]) != Recurrence([1])
    line = Diffusion(3, 0, 1)
    assert Wealth(line, payoff=np.exp) != Wealth(line, payoff=np.sin) != Wealth(line, [1])
    assert TauMatrix(3, 0.5, 0.5) != RandomWalk(3, 0.5, 0.5)


@pytest.mark.parametrize("thing", things())
def test_an_object_of_another_type_has_its_say_in_equality(thing):
    assert thing == ANY and not thing != ANY  # noqa: SIM202
    assert thing != "something else"


def test_pickles_hold_the_parameters_alone():
    wealth = Wealth(Diffusion([300, 300], 0.1, 1), payoff=np.add)
    size = len(pickle.dumps(wealth))
    wealth.gini()
    assert len(pickle.dumps(wealth)) == size < 400
    assert pickle.loads(pickle.dumps(things())) == copy.deepcopy(things()) == things()
    assert pickle.loads(pickle.dumps(Recurrence(np.float32([1.3, -0.3])))).stability() == "marginal"


@pytest.mark.parametrize(
    "release",
    ["1.0.0", "1.0.0-mpmath-1.3", "1.0.0-gmpy2", *(f"1.{minor}.0" for minor in range(1, 7))],
)
def test_the_pickles_of_each_release_open(release):
    # A used chain of 1.0.0 holds mpmath's numbers, which only the same mpmath can read.
    old = mpmath.__version__.startswith("1.3")
    lacks_gmpy2 = "gmpy2" in release and (old or not find_spec("gmpy2"))
    if lacks_gmpy2 or ("mpmath-1.3" in release and not old):
        pytest.skip("it was written with another mpmath")
    stored = pickle.loads((FOLDER / f"{release}.pickle").read_bytes())
    assert stored[:6] == things() and use(stored) == use(things())
    assert stored[1].mean_length() == pytest.approx(11 / 15)
    if release == "1.0.0":
        assert stored[7] == Priced([5])
    if release == "1.1.0":  # it kept the rounding of float32, but not the subclass's attribute
        assert stored[6] == Recurrence(np.float32([1.3, -0.3]))
        assert stored[6].stability() == "marginal" and stored[7].capacity == 3
    if not release.startswith(("1.0", "1.1.")):  # the later ones keep both
        assert stored[6:] == [Recurrence(np.float32([1.3, -0.3])), Priced([5])]
        assert stored[6].stability() == "marginal"


def test_a_series_and_a_table_of_1_4_0_open():
    series, table = pickle.loads((FOLDER / "1.4.0-results.pickle").read_bytes())
    np.testing.assert_equal(tuple(series), tuple(load("us_wealth_fed")))
    assert table.as_file(".csv").split() == ["n,x", f"8,{2 / 3}"] and "0.667" in table.data


@pytest.mark.parametrize(
    "kind",
    [float, str, lambda v: [v], lambda v: np.arange(3) * v, lambda v: {"a": np.arange(3) * v},
     lambda v: pd.Series([1, 2], [0, v]), lambda v: MM1K(1, v, 3)],
)  # fmt: skip
def test_a_subclass_keeps_its_attributes_and_is_told_apart_by_them(kind):
    one, other = Priced(kind(1)), Priced(kind(2))
    assert one != other and one == Priced(kind(1)) and hash(one) == hash(Priced(kind(1)))
    price = cache(lambda queue: queue._price)
    assert price(one) is one._price and price(other) is other._price
    for twin in pickle.loads(pickle.dumps(one)), copy.copy(one), copy.deepcopy(one):
        assert twin == one and twin != other and twin.mean_length() == one.mean_length()


class Slotted(TauMatrix):
    __slots__ = ("notes",)

    @cached_property
    def dense(self):
        return self.toarray()


def test_slots_count_and_caches_do_not():
    one, other = Slotted(300, 1, 2), Slotted(300, 1, 2)
    size = len(pickle.dumps(one))
    one.apply(np.exp, one.dense[0])
    assert one == other and hash(one) == hash(other) and len(pickle.dumps(one)) == size
    object.__setattr__(one, "notes", ["mine"])
    assert one != other and pickle.loads(pickle.dumps(one)).notes == ["mine"]
    assert copy.copy(one).notes is one.notes is not copy.deepcopy(one).notes


def test_other_libraries_see_the_matrix():
    T, v = TauMatrix(4, 3, 0.5), np.arange(4.0)
    dense = T.toarray()
    assert_array_equal(np.asarray(T), dense)
    assert np.linalg.matrix_rank(T) == 4
    assert_allclose(expm_multiply(T, v), expm(dense) @ v)
    assert_allclose(pd.Series(v) @ T, v @ dense)
    assert_allclose(T @ pd.Series(1j * v), 1j * dense @ v)
    assert_array_equal(np.eye(4) - T, np.eye(4) - dense)
    assert (np.ones(10**5) @ TauMatrix(10**5, 1, 1) == 2).all()  # with no dense matrix
    with pytest.raises(ValueError, match="limit .* tosparse"):
        np.asarray(TauMatrix(30_000, 0, 0))


def test_a_matrix_can_be_an_element():
    pair = [TauMatrix(3, 1, 2), TauMatrix(3, 4, 5)]
    assert np.array(pair, dtype=object).tolist() == pair == pd.Series(pair).tolist()
    assert np.vectorize(lambda T: T.eps, otypes=[float])(pair).tolist() == [1, 4]
    assert np.vectorize(lambda T: T.eps)(np.array(pair, dtype=object)).tolist() == [1, 4]
    assert np.random.default_rng(0).choice(np.array(pair, dtype=object)) in pair


def test_ndim_and_trace_build_nothing():
    huge = TauMatrix(10**12, 1, 2)
    assert huge.ndim == 2 and huge.trace() == 3 and not hasattr(huge, "size")
    for T in TauMatrix(1, 3, 0.5), TauMatrix(4, 3, 0.5):
        assert [T.trace(k) for k in range(-5, 5)] == [T.toarray().trace(k) for k in range(-5, 5)]


def test_the_trace_is_a_numpy_scalar_as_for_an_array():
    T = TauMatrix(3, 1, 0)
    assert [T.trace(offset).round(2) for offset in range(3)] == [1, 2, 0]


@pytest.mark.parametrize(
    "call",
    [lambda T, A: np.add.at(T, (0, 0), 1), lambda T, A: np.add(A, 1, where=T, out=A),
     lambda T, A: np.add(A, 1, out=T), lambda T, A: np.add(TauMatrix(3, 0, 0), 1, out=T),
     lambda T, A: np.add.reduce(A, where=T)],
)  # fmt: skip
def test_a_matrix_is_neither_written_to_nor_used_as_a_mask(call):
    with pytest.raises(TypeError):
        call(TauMatrix(3, 1, 2), np.eye(3))


def test_threads_neither_disturb_nor_feel_the_global_precision():
    def work(bits):
        mpmath.mp.prec = 20 + bits % 7  # as a caller's own thread might
        return (
            TauMatrix(30, 3, Fraction(1, 3) + 1).eigenpair_mp(bits % 30, bits),
            MM1K(1, 1 + 1e-9, bits).length_variance(),
            MM1K(1, 1 + 1e-9, bits).hitting_time(0, 9),
            continuum.moments(1e-9 * bits, 1),
        )

    precisions, interval = range(100, 1100, 25), sys.getswitchinterval()
    with mpmath.workprec(53):
        alone = list(map(work, precisions))
        sys.setswitchinterval(1e-6)
        try:
            with ThreadPoolExecutor(4) as pool:
                assert list(pool.map(work, precisions)) == alone
        finally:
            sys.setswitchinterval(interval)
    with mpmath.workprec(77):
        assert type(TauMatrix(9, 3, 0).eigenpair_mp(0)[0]) is mpmath.mpf and mpmath.mp.prec == 77


@pytest.mark.parametrize("form", [np.array, pd.DataFrame, csr_array])
def test_a_matrix_gives_one_answer_when_compared_with_an_array(form):
    matrix = TauMatrix(3, 1, 0)
    other = form(matrix.toarray())
    assert (matrix == other) is False and (matrix != other) is True
    assert other not in [matrix]
