"""The notebooks under a reader's parameters. Set SWEEP=50 for a longer sweep."""

import os
import random

import numpy as np
import pytest
from again import WholeRun, shows
from chapters import CHAPTERS, code_cells, tags
from nbformat.v4 import new_code_cell
from shown import varying_cells

import taulib.display
from taulib.display import slider
from taulib.top_shares import SOURCES

OTHER_PARAMETERS = {
    "01_introduction": "n, eps, phi = 3, -1, 7.5",
    "02_basic_properties": "n, eps, phi = 61, -0.4, 3",
    "03_outliers": "eps, phi = -7, 1.1",
    "04_eigenvalue_equations": "n, eps, phi = 70, 8, 2",
    "05_special_cases": "n, eps = 75, -0.2",
    "06_0_markov_chains": "up, down = 10, 0.1",
    "06_1_queue": "arrival, service, capacity, load, loss_target = 7, 2, 60, 0.5, 1e-9",
    "06_2_random_walk": "n, p, q = 41, 0.5, 0.5",
    "06_3_lattice_walk": "n, p, q = (3, 25), (0.1, 0.9), (0.1, 0.1)",
    "06_4_diffusion": "n, drift, variance = (8, 30), (0, 1), (1, 0.05)",
    "06_5_wealth": "n, weights, drift, variance = (9, 20), (3, 1), (-0.1, 0), (0.01, 0.02)",
    "07_1_tau_algebra": "a, b, walls, rho = -20, 20, [1, 0, 0, 0], -0.5",
    "07_2_change_of_measure": "arrival, service, capacity, n, eps = 2, 3, 6, 9, 0",
    "07_3_top_wealth": "old_drift, new_drift, variance, death = -0.1, -0.2, 0.1, 0",
    "07_4_top_income": "variance, death, share, fall_back = 0.05, 0.01, 0.25, 0.05",
    "errata": "n, eps = 11, -1.5",
    "a_difference_equations": "roots, n, eps, theta = [2, -1, 0.1], 30, -2, 3",
    "b_linear_systems": "A, b, x0 = np.diag([0.5, -2, 3]), np.ones(3), np.arange(3)",
    "c_numerics": "eps, phi, arrival, service = 1.5, -1, 3, 20",
}

# The paper's own values, zero corners, prices in dollars and plain lists.
LIKELY = [
    ("02_basic_properties", "phi = 0"),
    ("03_outliers", "eps, phi = 3, 0.5"),
    ("03_outliers", "eps, phi = 1.6, 1.6"),
    ("03_outliers", "eps, phi = 0, 0"),
    ("03_outliers", "eps, phi = 3, 1.6"),
    ("04_eigenvalue_equations", "eps, phi = 0, 0"),
    ("05_special_cases", "eps = 0"),
    ("06_1_queue", "load, loss_target = 0.1, 0.1"),
    ("06_1_queue", "loss_target = 0.1"),
    ("07_3_top_wealth", "old_drift, new_drift, variance = -1.25, -0.9, 1"),
    ("06_5_wealth", "n, weights = [31, 31], [250_000, 1000]"),
    ("07_4_top_income", "variance, death, share, fall_back = 0.25, 0.1, 0.01, 0.05"),
    ("07_4_top_income", "variance, death, share, fall_back = 0.0225, 0.01, 0.25, 0.05"),
    ("b_linear_systems", "A, growth = [[1, 0], [0, 2]], 2"),
    ("b_linear_systems", "A = [[10, 1], [3, 7]]; x0 = np.linalg.solve(np.eye(2) - A, b)"),
    ("a_difference_equations", "roots = [0.95, 0.9, 0.85, 0.8, 0.75, 0.7, 0.65]"),
]

IMPOSSIBLE = {
    "01_introduction": "n = 2",
    "02_basic_properties": "eps = 1e-9",
    "03_outliers": "phi = float('nan')",
    "04_eigenvalue_equations": "n = 1000",
    "05_special_cases": "n = 4.5",
    "06_0_markov_chains": "up = 0",
    "06_1_queue": "load = 1",
    "06_2_random_walk": "p, q = 0.6, 0.6",
    "06_3_lattice_walk": "n = 5, 5, 5",
    "06_4_diffusion": "variance = 0, 1",
    "06_5_wealth": "weights = 1, -1",
    "07_1_tau_algebra": "walls = 0, 0, 0, 0",
    "07_2_change_of_measure": "n, eps = 40, 3",
    "07_3_top_wealth": "new_drift = 0",
    "07_4_top_income": "share = 1",
    "errata": "eps = 3",
    "a_difference_equations": "roots = [0.5, 0.5]",
    "b_linear_systems": "b = [1, 2, 3]",
    "c_numerics": "service = 1",
}

CORNERS = [-10, -3, -2, -1.5, -1, -0.5, 0, 0.1, 0.5, 1, 1.01, 1.25, 1.6, 2, 3, 4, 10]
RATES, CHANCES = [0.1, 0.5, 1, 2, 3, 10], [0.01, 0.1, 0.2, 0.25, 0.4, 0.5]
DRIFTS, NOISES = [-0.1, -0.01, 0, 0.005, 0.01, 0.1], [0.0025, 0.01, 0.04, 0.1]
SERIES = [repr(name) for name in SOURCES]


def pairs(values):
    return [[a, b] for a in values for b in values]


# Round values for each parameter. Some mixtures of them are rightly refused.
ROUND = {
    "01_introduction": dict(n=[3, 4, 10, 100, 500], eps=CORNERS, phi=CORNERS),
    "02_basic_properties": dict(n=[2, 3, 5, 20, 40], eps=CORNERS, phi=CORNERS),
    "03_outliers": dict(eps=CORNERS, phi=CORNERS),
    "04_eigenvalue_equations": dict(n=[3, 4, 5, 10, 50, 100], eps=CORNERS, phi=CORNERS),
    "05_special_cases": dict(n=[4, 5, 10, 50, 100], eps=CORNERS),
    "06_0_markov_chains": dict(up=RATES, down=RATES),
    "06_1_queue": dict(
        arrival=RATES, service=RATES, capacity=[3, 10, 50, 100], load=[0.1, 0.5, 0.8, 0.95],
        loss_target=[0.5, 0.1, 0.05, 0.01, 1e-3, 1e-6, 1e-12],
    ),
    "06_2_random_walk": dict(n=[2, 3, 10, 30], p=CHANCES, q=CHANCES),
    "06_3_lattice_walk": dict(n=pairs([3, 5, 10, 20]), p=pairs(CHANCES), q=pairs(CHANCES)),
    "06_4_diffusion": dict(n=pairs([3, 10, 31]), drift=pairs(DRIFTS), variance=pairs(NOISES)),
    "06_5_wealth": dict(
        n=pairs([3, 10, 31]), weights=pairs([0, 0.01, 1, 1000, 250_000]), drift=pairs(DRIFTS),
        variance=pairs(NOISES), new_drift=pairs(DRIFTS), new_variance=pairs(NOISES),
    ),
    "07_1_tau_algebra": dict(
        a=[-20, -5, -1, 0, 1, 2, 20], b=[-20, -2, -1, 0, 1, 5, 20], rho=[-0.9, 0, 0.5, 0.99],
        walls=[x + y for x in pairs([0, 1, 240, 1000]) for y in pairs([0, 0.01, 10])],
    ),
    "07_2_change_of_measure": dict(
        arrival=[1, 1.5, 2], service=[1, 1.5, 2], capacity=[4, 10, 24], n=[4, 5, 10, 20, 40],
        eps=[-1, 0, 0.5, 1, 1.2, 1.5, 2, 3],
    ),
    "07_3_top_wealth": dict(
        shares=SERIES,
        old_drift=[-0.16, -0.1, -0.06], new_drift=[-0.15, -0.08, -0.06], variance=[0.04, 0.05, 0.1],
        death=[0, 0.001, 0.05, 0.4], volatility=[0.05, 0.2, 0.5, 1],
    ),
    "07_4_top_income": dict(
        shares=SERIES,
        variance=[0.02, 0.05, 0.08, 0.1, 0.25], death=[0.01, 0.025, 0.1], share=[0.01, 0.1, 0.25],
        fall_back=[0.05, 0.2, 0.5],
    ),
    "errata": dict(n=[3, 5, 10, 30], eps=[-10, -5, -2, -1.2]),
    "a_difference_equations": dict(
        roots=[[0.5], [0, 1], [1, -1], [1j, -1j, 2], [0.1, 0.2, 0.3, 0.4], [10, -3]],
        n=[2, 3, 10, 200], eps=CORNERS, theta=[0.001, 0.5, 1, 1.5707963267948966, 3],
    ),
    "b_linear_systems": dict(
        A=[[x, y] for x in pairs([-1, 0, 0.5, 1, 10]) for y in pairs([-2, 0, 0.9, 1])],
        b=pairs([0, 1, 1000]), x0=pairs([0, -1, 100]), growth=[0, 0.5, 1, 1.1, 2],
    ),
    "c_numerics": dict(
        eps=[1.5, 2, 4, 10], phi=[-1, -0.5, 0, 0.1, 0.25, 1], arrival=[1, 2], service=[4, 5, 10],
    ),
}  # fmt: skip


class Refused(Exception):
    """The cell after the parameters raised ValueError."""


def entry(table, name):
    """Return a chapter's entry in one of the tables above, or ask for one."""
    if name not in table:
        pytest.fail(
            f'Next step: in test_parameters.py, add "{name}" to OTHER_PARAMETERS (other'
            " values that work), IMPOSSIBLE (values that its limits refuse) and ROUND (a list of"
            " values for each parameter). Start from the entries of the chapter that you copied.",
            pytrace=False,
        )
    return table[name]


@pytest.fixture
def run(unseen):
    """Run a notebook in this process."""

    def run(name, parameters):
        namespace = {}
        for cell in varying_cells(name):
            source = cell.source + f"\n{parameters}" * ("parameters" in tags(cell))
            try:
                exec(compile(source, f"{name} with {parameters}", "exec"), namespace)
            except ValueError as error:
                raise Refused(error) if "limits" in tags(cell) else error from None

    return run


@pytest.mark.parametrize("name", CHAPTERS)
def test_other_parameters_run_elsewhere_and_each_cell_again(name, unseen, tmp_path, monkeypatch):
    """Here each slider really renders all its frames."""
    monkeypatch.setattr(taulib.display, "slider", slider)
    monkeypatch.chdir(tmp_path)
    whole = WholeRun()
    for cell in code_cells(name):
        whole.run(cell)
        if "parameters" in tags(cell):
            exec(entry(OTHER_PARAMETERS, name), whole.names)
    whole.assert_each_cell_shows_the_same_again()


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_cell_shows_the_same_without_folded_cells_and_when_run_again(name, unseen):
    whole, in_view = WholeRun(), {}  # a reader who runs every cell, and one who does not
    for cell in code_cells(name):
        expected = whole.run(cell)
        if "hide-input" not in tags(cell) or tags(cell) & {"imports", "limits"}:
            found = shows(cell, in_view)
            assert found == expected, f"This answer depends on a folded cell:\n{cell.source}"
        elif {"solution", "check"} <= tags(cell) and "ignores-parameters" not in tags(cell):
            names = whole.names | in_view  # it checks the names in view, perhaps with a helper
            assert "✓" in shows(cell, names), f"This checks nothing:\n{cell.source}"
    whole.assert_each_cell_shows_the_same_again()


@pytest.mark.parametrize(
    "showing, later",
    [
        ("print(x)", "x = [2]"),
        ("print(x)", "x.append(2)"),
        ("print(first())", "x = [2]"),
        ("print(first())", "del x"),
        ("x.append(2); print(x)", ""),
        ("plt.plot(x); plt.show()", "x = [1.001]"),
        ("plt.bar([0, 1], [x[0], 5]); plt.show()", "x = [2]"),
    ],
)
def test_a_cell_that_cannot_be_run_again_is_caught(showing, later, unseen):
    whole = WholeRun()
    for source in "import matplotlib.pyplot as plt; x = [1]; first = lambda: x[0]", showing, later:
        whole.run(new_code_cell(source))
    with pytest.raises(AssertionError, match=r"It reads \['x'\]"):
        whole.assert_each_cell_shows_the_same_again()


@pytest.mark.parametrize("name, parameters", LIKELY)
def test_what_a_reader_would_type_passes_every_check(name, parameters, run, capsys):
    run(name, parameters)
    assert "✓" in capsys.readouterr().out


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_value_that_a_chapter_cannot_take_is_refused_at_once(name, run):
    with pytest.raises(Refused, match=r"\w: got"):
        run(name, entry(IMPOSSIBLE, name))


@pytest.mark.parametrize("name", CHAPTERS)
def test_each_parameter_of_a_wrong_type_is_named(name):
    imports, parameters, limits = (cell.source for cell in code_cells(name)[:3])
    known = {}
    exec(imports, known)
    defaults = {}
    exec(parameters, known, defaults)
    for parameter, default in defaults.items():
        wrong = ["0.2", {"a": 1}, *[(0, 2)] * isinstance(default, int | float)]
        for value in wrong:
            with pytest.raises((TypeError, ValueError), match=rf"\b{parameter}\b"):
                exec(limits, known | defaults | {parameter: value})
        for value in [np.nan, np.inf] * (np.array(default).dtype.kind in "ifc"):
            spoilt = np.array(np.add(default, 0.0))
            spoilt.flat[-1] = value
            with pytest.raises(ValueError, match=r"\w: got"), np.errstate(invalid="ignore"):
                exec(limits, known | defaults | {parameter: spoilt.tolist()})


@pytest.mark.parametrize("seed", range(int(os.environ.get("SWEEP", 2))))
@pytest.mark.parametrize("name", CHAPTERS)
def test_round_values_pass_every_check_or_are_refused(name, seed, run, capsys):
    rng, choices = random.Random(f"{name} {seed}"), entry(ROUND, name)
    for _ in range(20):
        try:
            run(name, "; ".join(f"{k} = {rng.choice(v)}" for k, v in choices.items()))
            break
        except Refused:
            continue
    assert "✓" in capsys.readouterr().out


@pytest.mark.parametrize(
    "name, kind, method",
    [
        ("06_1_queue", taulib.Chain, "second_eigenvalue"),
        ("01_introduction", taulib.TauMatrix, "eigenvalues"),
        ("06_5_wealth", taulib.Wealth, "mean_gradient"),
    ],
)
def test_a_wrong_sign_in_the_library_fails_a_notebook(name, kind, method, run, monkeypatch):
    right = getattr(kind, method)
    monkeypatch.setattr(kind, method, lambda *arguments: np.negative(right(*arguments)))
    with pytest.raises(AssertionError, match="exceeds the tolerance"):
        run(name, "")
