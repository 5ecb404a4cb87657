"""Time a repeated `apply` beside transforms that are planned too. `make bench` gives one thread."""

import sys
import tracemalloc
from functools import partial

import finufft
import numpy as np
from benchmark import duration, header, missed, row, timed
from scipy.fft import dct, idct

from taulib import TauMatrix


def planned_pair(T, x):
    """Plan FINUFFT's types 2 and 1 at the waves' angles, at the least tolerance that it accepts."""
    angles, data = np.arccos(np.clip(T.eigenvalues() / 2, -1, 1)), x.astype(complex)
    for tolerance in np.outer(10.0 ** np.arange(-16, -6), [1, 2, 5]).flat:
        try:
            there, back = (finufft.Plan(kind, (T.n,), eps=tolerance, nthreads=1) for kind in (2, 1))
            there.setpts(angles), back.setpts(angles)
            break
        except RuntimeError:
            continue
    return f"FINUFFT at {tolerance:.0e}", lambda: back.execute(there.execute(data))


def case(n, limit):
    T, x = TauMatrix(n, 3, 0.5), np.random.default_rng(0).normal(size=n)
    tracemalloc.start()
    T.apply(np.exp, x)
    held, peak = np.divide(tracemalloc.get_traced_memory(), x.nbytes)
    tracemalloc.stop()
    name, peer = ("`dct` and `idct`", lambda: idct(dct(x))) if n == 128 else planned_pair(T, x)
    rounds = [(timed(partial(T.apply, np.exp, x), 0.5)[0], timed(peer, 0.5)[0]) for _ in range(4)]
    ours, theirs = np.min(rounds, axis=0)
    error = np.linalg.norm(T.apply(lambda w: w, x) - T @ x) / np.linalg.norm(x)
    if ours > limit * theirs or error > 1e-13 or (n == 10**6 and peak > 40):
        missed.append(f"a repeated `apply`, n = {n:,}")
    times = duration(ours), f"{name}, {duration(theirs)}", f"{ours / theirs:.2g}× ({limit}×)"
    return f"n = {n:,}", *times, f"{held:.0f}×", f"{error:.0e}"


if __name__ == "__main__":
    TauMatrix(300, 3, 0.5).apply(np.exp, np.ones(300))  # so that no import counts as memory held
    rows = [case(*target) for target in [(128, 6), (4096, 1.25), (32_768, 1.25), (10**6, 2.5)]]
    header("A repeated `apply`", "taulib", "Beside", "Time (at most)", "Plan over input", "Error")
    for cells in rows:
        row(*cells)
    sys.exit(f"\nMissed: {'; '.join(missed)}" if missed else 0)
