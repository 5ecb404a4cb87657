"""Time taulib beside the general solvers of SciPy and mpmath, and compare their answers.

`make bench` runs this first. It prints every table of book/performance.md but the one on a
repeated `apply`, which is benchmark_plans.py's. It fails if a target is missed.
"""

import csv
import os
import platform
import sys
import tempfile
import time
import tracemalloc
from fractions import Fraction
from functools import partial
from itertools import product
from pathlib import Path

import mpmath
import numpy as np
import scipy
from scipy.fft import dct, idct
from scipy.linalg import eigh_tridiagonal, eigvalsh_tridiagonal, expm
from scipy.sparse.linalg import expm_multiply

from taulib import MM1K, Diffusion, Recurrence, TauMatrix, Wealth, top_shares

missed = []  # the cases that fell short of a target


def timed(call, budget=1.5):
    """Return the best time among the runs that fit in the budget (two at least), and the answer."""
    times = []
    while len(times) < 2 or sum(times) < budget:
        answer = None  # free the last answer first
        start = time.perf_counter()
        answer = call()
        times.append(time.perf_counter() - start)
    return min(times), answer


def peak(call):
    """Return the most bytes that a call holds at once."""
    tracemalloc.start()
    call()
    size = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return size


def duration(seconds):
    return f"{seconds:.3g}\xa0s" if seconds >= 1 else f"{seconds * 1e3:.3g}\xa0ms"


def row(*cells):
    print("|", " | ".join(cells), "|", flush=True)


def header(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


def race(case, ours, peers, target, distance=lambda a, b: abs(a - b).max(), tolerance=1e-11):
    """Print one case beside its fastest peer, and return our peak memory.

    We must be ``target`` times as fast, with an answer within ``tolerance`` of the peer's.
    """
    seconds, answer = timed(ours)
    results = {name: timed(peer) for name, peer in peers.items()}
    name = min(results, key=lambda name: results[name][0])
    ratio, gap = results[name][0] / seconds, distance(answer, results[name][1])
    memory = peak(ours)
    if ratio < target or not gap < tolerance:
        missed.append(case)
    row(
        case,
        duration(seconds),
        f"`{name}`, {duration(results[name][0])}",
        f"{ratio:,.0f}× ({target}×)",
        f"{memory / 1e6:.2f} MB",
        f"{float(gap):.0e}",
    )
    return memory


def drivers(solver, T, names):
    """Return a call of SciPy's tridiagonal solver on T for each of these LAPACK drivers."""
    diagonal = T.tosparse().diagonal()
    return {name: partial(solver, diagonal, np.ones(T.n - 1), lapack_driver=name) for name in names}


def spectra():
    """Race LAPACK for all eigenvalues, and for all eigenpairs."""
    # Bisection (stebz) and, for vectors, plain QR (stev) are left out: they take many times longer.
    T = TauMatrix(10**4, 3, 0.5)
    peers = drivers(eigvalsh_tridiagonal, T, ["sterf", "stev", "stevd", "stemr"])
    race("all eigenvalues, n = 10⁴", T.eigenvalues, peers, 400)

    def distance(a, b):
        signs = np.sign(np.sum(a[1] * b[1], axis=0))
        return max(abs(a[0] - b[0]).max(), abs(a[1] - signs * b[1]).max())

    T = TauMatrix(4000, 3, 0.5)
    peers = drivers(eigh_tridiagonal, T, ["stevd", "stemr"])
    if race("all eigenpairs, n = 4000", T.eigh, peers, 10, distance, 1e-9) > 1.3 * 8 * T.n**2:
        missed.append("memory of all eigenpairs")


def transforms():
    """Race LAPACK for exp(T) @ x from a new matrix, so that the plan counts."""

    def by_lapack(solve):
        w, V = solve()
        return V @ (np.exp(w) * (V.T @ x))

    x = np.random.default_rng(0).normal(size=4000)
    solvers = drivers(eigh_tridiagonal, TauMatrix(4000, 3, 0.5), ["stevd", "stemr"])
    peers = {name: partial(by_lapack, solve) for name, solve in solvers.items()}
    race("`apply`, n = 4000", lambda: TauMatrix(4000, 3, 0.5).apply(np.exp, x), peers, 300)


def long_transforms():
    """Time a first `apply` at a million points beside the cosine transform, and at a prime size."""

    def apply(x):
        return TauMatrix(len(x), 3, 0.5).apply(np.exp, x)

    header("Case", "taulib", "Beside", "Time (at most)", "Memory over the input's (at most)")
    x = np.random.default_rng(0).normal(size=10**6)
    name, beside = "`dct` and `idct`", timed(lambda: idct(dct(x)))[0]
    for case, data, limit in ("n = 10⁶", x, 60), ("n = 999,983, a prime", x[:999_983], 2):
        seconds, memory = timed(partial(apply, data), 4)[0], peak(partial(apply, data)) / x.nbytes
        if seconds > limit * beside or memory > 40:
            missed.append(f"`apply`, {case}")
        ratios = f"{seconds / beside:.2g}× ({limit}×)", f"{memory:.0f}× (40×)"
        row(f"`apply`, {case}", duration(seconds), f"{name}, {duration(beside)}", *ratios)
        name, beside = case, seconds


def log_wealth(n):
    """Return a heavy-tailed economy after a rise in its drift, and the process before."""
    before, after = (Diffusion(n, mu, 0.04, (0, 40), "fitted") for mu in (-0.05, -0.035))
    return Wealth(after, payoff=np.exp), before


def moments(n, t):
    wealth, before = log_wealth(n)
    return np.array(wealth.moments(before, t))


def heavy_tails():
    """Race uniformisation for the moments of a heavy-tailed payoff."""

    def by_stepping():
        wealth, before = log_wealth(10_001)
        law, (x,) = wealth.diffusion.evolve(before, 100, relative=True), before.grid
        mean = law @ np.exp(x)
        return np.array([mean, law @ (np.exp(x) - mean) ** 2])

    case, peers = "`moments` of exp(x), n = 10,001, t = 100", {"relative=True": by_stepping}
    race(case, partial(moments, 10_001, 100), peers, 50, lambda a, b: abs(a / b - 1).max(), 1e-8)


def transients():
    """Race SciPy's matrix exponentials for the law of a queue and of a lattice."""
    queue, start = MM1K(5020, 4980, 2000), np.eye(1, 2001, 1000)[0]
    A = 20 * queue.matrix().T
    peers = {
        "expm": lambda: expm(A.toarray()) @ start,
        "expm_multiply": lambda: expm_multiply(A, start),
    }
    race("`evolve`, n = 2001", lambda: queue.evolve(start, 20), peers, 2000)

    lattice = Diffusion([41] * 3, 0.2, 1, bounds=(0, 40))  # the rates are 0.7 and 0.5
    t = 200 / 1.2
    A = (t * lattice.matrix().T).tocsr()
    spread = np.random.default_rng(0).dirichlet(np.ones(41**3)).reshape(lattice.shape)
    for name, begin in ("a state", (20, 0, 40)), ("a distribution", spread):
        law = lattice.evolve(begin, 0)
        peers = {"expm_multiply": partial(expm_multiply, A, law.ravel())}
        case, ours = f"`evolve`, 41³ lattice, from {name}", partial(lattice.evolve, begin, t)
        race(case, ours, peers, 100, lambda a, b: abs(a.ravel() - b).max())


def high_precision():
    """Race mpmath's dense solver for one eigenpair."""

    def distance(a, b):
        vector = b[1][:, 63] * mpmath.sign(b[1][0, 63])
        return max(abs(a[0] - b[0][63]), mpmath.norm(a[1] - vector))

    T = TauMatrix(64, 3, Fraction(1, 2))
    with mpmath.workprec(1024):
        peers = {"eigsy": partial(mpmath.eigsy, mpmath.matrix(T.toarray()))}
        case = "one outlier pair, n = 64, 1024 bits"
        race(case, lambda: T.eigenpair_mp(-1), peers, 1000, distance, 1e-300)


def growth():
    """Check that a tenfold problem costs at most twenty times the time and the memory."""
    header("Case", "n = 10⁵", "n = 10⁶", "Growth in time", "Growth in memory")
    cases = {
        "`eigenvalues`": lambda n: TauMatrix(n, 3, 0.5).eigenvalues(),
        "`evolve` by sines": lambda n: MM1K(1, 1, n - 1).evolve(n // 2, n**2 / 10),
        "`evolve` by images": lambda n: MM1K(0.9, 1, n - 1).evolve(n // 2, 2 * n),
    }
    for case, call in cases.items():
        small, large = partial(call, 10**5), partial(call, 10**6)
        times = timed(small)[0], timed(large)[0]
        factors = times[1] / times[0], peak(large) / peak(small)
        if max(factors) > 20:
            missed.append(f"growth of {case}")
        row(case, *map(duration, times), *(f"{factor:.1f}×" for factor in factors))


def without_peers():
    """Time the cases that have no general solver to race, and no target."""
    header("Case", "Time")
    noise = np.random.default_rng(0).normal(size=10**6)

    def portfolio():
        return Wealth(Diffusion([31] * 200, np.linspace(-0.01, 0.01, 200), 0.0025), np.ones(200))

    cases = {
        "one eigenvalue, n = 10¹²": lambda: TauMatrix(10**12, 3, 0.5).eigenvalues(10**11),
        "200 assets of 31 points: `variance_gradient`": lambda: portfolio().variance_gradient(),
        "200 assets of 31 points: `moments`": lambda: portfolio().moments((0,) * 200, 10),
        "`moments` of exp(x), n = 2001, t = 20": partial(moments, 2001, 20),
        "`moments` of exp(x), n = 30,001, t = 100": partial(moments, 30_001, 100),
        "`simulate`, 10⁷ jumps on one path": lambda: MM1K(1, 1, 9).simulate(0, 5e6, rng=0),
        "`impulse_response`, 10⁶ steps": lambda: Recurrence([0.4, 0.05]).impulse_response(10**6),
        "two-sided `bounded_solution`, 10⁶ steps": lambda: Recurrence([2.5, -1]).bounded_solution(
            noise
        ),
    }
    for case, call in cases.items():
        row(case, duration(timed(call)[0]))


def long_files():
    header("Case", "taulib", "`csv.reader` alone", "Peak memory")
    long_file(190_000)
    long_file(1_900_000)


def long_file(rows):
    """Read one series from a long table, beside Python's own reader of CSV."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "WID_data_XX.csv")
        with path.open("w") as file:
            file.write("country;variable;percentile;year;value\n")
            for k in range(rows):  # the other variables
                file.write(f"XX;a{k % 500}j992;p{k % 100}p100;{1900 + k % 120};{k}.5\n")
            shares = ("p90", 0.7), ("p99", 0.3), ("p99.9", 0.1)
            for year, (group, share) in product(range(1980, 2020), shares):
                file.write(f"XX;shwealj992;{group}p100;{year};{share}\n")

        def plain():
            with path.open(newline="") as file:
                return sum(1 for _ in csv.reader(file, delimiter=";"))

        ours = partial(top_shares.load, path, variable="shwealj992")
        case = f"`top_shares.load`, {path.stat().st_size / 1e6:.2g} MB"
        row(case, duration(timed(ours)[0]), duration(timed(plain)[0]), f"{peak(ours) / 1e6:.0f} MB")


if __name__ == "__main__":
    print(
        f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, "
        f"NumPy {np.__version__}, SciPy {scipy.__version__}, mpmath {mpmath.__version__}"
    )
    header("Case", "taulib", "Fastest peer", "Ratio (target)", "Peak memory", "Difference")
    races = spectra, transforms, transients, heavy_tails, high_precision
    for part in *races, long_transforms, growth, without_peers, long_files:
        part()
    sys.exit(f"\nMissed: {'; '.join(missed)}" if missed else 0)
