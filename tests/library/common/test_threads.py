"""No thread waits for another object's work, and neither does a forked child.

Each test holds one thread still in the middle of its work, while another must finish its own.
"""

import functools
import inspect
import multiprocessing
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
import pytest

from taulib import MM1K, Diffusion, LinearSystem, Recurrence, TauMatrix, Wealth, continuum
from taulib._precision import precision

GIVE_UP = 60  # seconds, which pass only if a test is failing


def use_new_objects():
    """Fill every kind of cache, and work in high precision."""
    T = TauMatrix(5, 1, 2)
    T.apply(np.exp, np.ones(5))
    T.eigenpair_mp(0)
    assert MM1K(1, 2, 3).mean_length() == pytest.approx(11 / 15)
    Wealth(Diffusion(3, 1, 2), payoff=np.exp).mean()
    Recurrence([1, 1]).stability()
    LinearSystem([[0.5]]).stability()
    continuum.moments(1, 1)


def in_a_thread():
    thread = ThreadPoolExecutor(1)
    try:
        thread.submit(use_new_objects).result(GIVE_UP)
    finally:
        thread.shutdown(wait=False)


def in_a_forked_child():
    if "fork" not in multiprocessing.get_all_start_methods():
        pytest.skip("this system cannot fork")
    child = multiprocessing.get_context("fork").Process(target=use_new_objects)
    child.start()
    child.join(GIVE_UP)
    exit_code = child.exitcode
    child.kill()
    assert exit_code == 0


@contextmanager
def held_still(work):
    """Run ``work(pause)`` in a thread, which stays in its call of ``pause`` during the block."""
    paused, released = threading.Event(), threading.Event()

    def pause():
        paused.set()
        released.wait()

    thread = threading.Thread(target=work, args=[pause])
    thread.start()
    try:
        assert paused.wait(GIVE_UP)
        yield
    finally:
        released.set()
        thread.join()


def every_cache():
    """Return the cached properties of all the library's classes, the private ones included."""
    modules = [module for name, module in sys.modules.items() if name.startswith("taulib.")]
    return [
        attribute
        for module in modules
        for _, owner in inspect.getmembers(module, inspect.isclass)
        if owner.__module__ == module.__name__
        for attribute in vars(owner).values()
        if isinstance(attribute, functools.cached_property)
    ]


elsewhere = pytest.mark.parametrize("run_elsewhere", [in_a_thread, in_a_forked_child])
pytestmark = pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")


@elsewhere
@pytest.mark.parametrize("cache", every_cache(), ids=lambda cache: cache.func.__qualname__)
def test_nothing_waits_for_a_cache_that_is_being_filled(cache, run_elsewhere, monkeypatch):
    compute = cache.func

    def work(pause):
        def compute_after_a_pause(instance):
            cache.func = compute
            pause()
            return compute(instance)

        monkeypatch.setattr(cache, "func", compute_after_a_pause)
        use_new_objects()

    with held_still(work):
        run_elsewhere()


@elsewhere
def test_nothing_waits_for_work_in_high_precision(run_elsewhere):
    def work(pause):
        with precision(20):
            pause()

    with held_still(work):
        run_elsewhere()
