"""High precision that neither reads nor changes mpmath's global setting, which threads share."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import mpmath

SPARE_BITS = 100  # those of a float, and nearly as many again for the rounding of a few steps


class _ContextPerThread(threading.local):
    """Stands for an mpmath context. Each thread has its own, so none needs a lock."""

    def __init__(self) -> None:
        self.context = mpmath.MPContext()

    def __getattr__(self, name: str) -> Any:
        value = getattr(self.context, name)
        if callable(value):  # a function never changes, and is found sooner here next time
            setattr(self, name, value)
        return value


mp = _ContextPerThread()  # use it only inside one of the blocks below


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Work in ``mp`` to that many bits."""
    with mp.workprec(bits):
        yield


@contextmanager
def spare_digits(x: float) -> Iterator[Any]:
    """Yield x in ``mp``, with the precision to survive a cancellation of order x^4."""
    with precision(SPARE_BITS + 4 * max(0, -math.frexp(x)[1])):
        yield mp.mpf(x)


def export(number: Any) -> mpmath.mpf:
    """Return a number of ``mp`` as an ordinary ``mpmath.mpf``, with every bit."""
    return mpmath.mp.make_mpf(number._mpf_)
