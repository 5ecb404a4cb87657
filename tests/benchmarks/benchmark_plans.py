"""Time a repeated `apply`, which reuses its plan, beside FINUFFT's planned transforms.

`make bench` installs FINUFFT, and runs this second, on one thread. It prints that table of
book/performance.md, and fails if a target is missed.
"""

import sys
import tracemalloc
from functools import partial

import finufft
import numpy as np
from benchmark import duration, header, missed, row, timed
from scipy.fft import dct, idct

from taulib import TauMatrix

# FINUFFT 2.6 refuses a tolerance below about this many roundings for each mode, and prints why.
ROUNDINGS_PER_MODE = 0.36
TOLERANCES = np.outer(10.0 ** np.arange(-15, -6), [1, 2, 5]).ravel()


def finufft_pair(T, x):
    """Plan FINUFFT's types 2 and 1 at the waves' angles, at the least tolerance that it accepts."""
    attainable = ROUNDINGS_PER_MODE * T.n * np.finfo(float).eps
    tolerance = next(candidate for candidate in TOLERANCES if candidate >= attainable)
    angles = np.arccos(np.clip(T.eigenvalues() / 2, -1, 1))
    there, back = (finufft.Plan(kind, (T.n,), eps=tolerance, nthreads=1) for kind in (2, 1))
    there.setpts(angles)
    back.setpts(angles)
    data = x.astype(complex)
    return f"FINUFFT at {tolerance:.0e}", lambda: back.execute(there.execute(data))


def repeated_apply(n, limit):
    """Return the row for size n, where we may take ``limit`` times as long as the peer."""
    T = TauMatrix(n, 3, 0.5)
    x = np.random.default_rng(0).normal(size=n)
    tracemalloc.start()
    T.apply(np.exp, x)  # the first call makes the plan
    held, peak = np.divide(tracemalloc.get_traced_memory(), x.nbytes)
    tracemalloc.stop()

    name, peer = ("`dct` and `idct`", lambda: idct(dct(x))) if n == 128 else finufft_pair(T, x)
    rounds = [(timed(partial(T.apply, np.exp, x), 0.5)[0], timed(peer, 0.5)[0]) for _ in range(4)]
    ours, theirs = np.min(rounds, axis=0)
    error = np.linalg.norm(T.apply(lambda w: w, x) - T @ x) / np.linalg.norm(x)
    if ours > limit * theirs or error > 1e-13 or (n == 10**6 and peak > 40):
        missed.append(f"a repeated `apply`, n = {n:,}")
    times = duration(ours), f"{name}, {duration(theirs)}", f"{ours / theirs:.2g}× ({limit}×)"
    return f"n = {n:,}", *times, f"{held:.0f}×", f"{error:.0e}"


if __name__ == "__main__":
    TauMatrix(300, 3, 0.5).apply(np.exp, np.ones(300))  # so that no import counts as memory held
    limits = {128: 6, 4096: 1.25, 32_768: 1.25, 10**6: 2.5}
    header("A repeated `apply`", "taulib", "Beside", "Time (at most)", "Plan over input", "Error")
    for n, limit in limits.items():
        row(*repeated_apply(n, limit))
    sys.exit(f"\nMissed: {'; '.join(missed)}" if missed else 0)
