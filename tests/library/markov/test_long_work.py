"""The estimates of time throughout taulib: long work warns before it starts."""

import warnings

import numpy as np
import pytest
from economies import log_wealth

from taulib import MM1K, Diffusion, LinearSystem, Recurrence, TauMatrix, Wealth


@pytest.mark.parametrize(
    "call, advice",
    [
        (lambda: log_wealth(30_001, -0.035).evolve(0, 100, relative=True), "evolve.start, t."),
        (lambda: Wealth(log_wealth(10**6, -0.035), payoff=np.exp).moments(0, 900), "fewer states"),
        (lambda: MM1K(1, 1, 3000).evolve(0, np.linspace(0, 1, 5000), relative=True), "evolve"),
        (lambda: MM1K(1, 1, 9).simulate(0, 1e9), "evolve"),
        (lambda: MM1K(1, 1, 1e6).evolve(0, np.arange(400)), "fewer times"),
        (lambda: MM1K(1, 1, 1e7).mixing_time(0), "second_eigenvalue"),
        (lambda: MM1K(1, 1, 1e6).hitting_time(MM1K(1, 1, 1e6), 0), "from a state"),
        (lambda: TauMatrix(10**7, 3, 0).eigenpair_mp(0), "eigh"),
        (lambda: TauMatrix(7 * 10**6, 3, 0).transform(np.ones(7 * 10**6)), "eigh"),  # the plan
        (lambda: Wealth(Diffusion([9000] * 2, 0, 1), [1, 1]).gini(), "mean"),
        (lambda: Recurrence(np.full(5000, 1e-4)).stability(), "solve"),
        (lambda: Recurrence(np.full(5000, 1e-4)).roots(), "solve"),
        (lambda: LinearSystem(np.full((2500, 2500), 1e-4)).stability(), "solve"),
    ],
)
def test_long_work_warns_the_caller_before_it_starts(call, advice):
    with warnings.catch_warnings():
        warnings.filterwarnings("error", module=__name__)
        with pytest.raises(UserWarning, match=f"may take about .* s; .*{advice}"):
            call()
