"""What Sections 6.1 to 6.5 and the errata show for a reader's values, against other routes."""

import re
from decimal import Decimal
from fractions import Fraction

import matplotlib.pyplot as plt
import mpmath
import numpy as np
import pytest
from chapters import code_cells, prose, tags
from scipy.linalg import eigh_tridiagonal
from scipy.optimize import brentq
from shown import assert_true_to_their_digits, numbers_in, shown


@pytest.fixture
def drawn(unseen, monkeypatch):
    """Keep the figures open, and return a function that gives the last one's panels."""
    monkeypatch.setattr(plt, "show", lambda: None)
    return lambda: plt.gcf().axes


@pytest.mark.parametrize("arrival, service", [(4e-6, 1e-5), (4e5, 1e6), (100, 1), (0.95, 1)])
def test_the_queue_shows_its_eigenvalues_and_passes_in_any_unit(arrival, service, unseen):
    values = f"arrival, service = {arrival}, {service}"
    diagonal = [-arrival, *[-arrival - service] * 14, -service]
    true = eigh_tridiagonal(diagonal, [np.sqrt(arrival * service)] * 15)[0][::-1]
    listed = numbers_in(shown("06_1_queue", values, "from (6.3):").text)[1:4]
    mirrored = numbers_in(shown("06_1_queue", values, "mirror = ").text)[0]
    assert_true_to_their_digits([*listed, mirrored], true[[1, 2, 3, 1]])
    assert all(len(Decimal(text).as_tuple().digits) >= 4 for text in listed)
    assert shown("06_1_queue", values, "Your queue's steady state").text.count("✓") == 5


@pytest.mark.parametrize("arrival", [0.01, 0.95, 0.999, 1, 100])
def test_each_capacity_has_an_eigenvalue_of_the_band_in_view(arrival, drawn):
    shown("06_1_queue", f"arrival = {arrival}", 'left.annotate("outlier"')
    _, right = drawn()
    bottom, _ = right.get_ylim()
    assert all(line.get_ydata().max() > bottom for line in right.lines)
    assert arrival == 1 or (np.sqrt(arrival) - 1) ** 2 > -bottom / 10  # and so is the gap


@pytest.mark.parametrize("load, target", [("0.25", "0.2"), ("0.98", "0.1"), ("0.1", "1e-12")])
def test_the_buffer_is_the_least_and_its_recovery_fills_the_window(load, target, unseen):
    names = shown("06_1_queue", f"load, loss_target = {load}, {target}", "size=2000").names
    rho, K = Fraction(load), names["K"]
    losses = [rho**k / sum(rho**j for j in range(k + 1)) for k in (K, K - 1)]
    assert losses[0] <= Fraction(target) < losses[1]
    left_to_go = (names["means"] - names["means"][-1]) / (K - names["means"][-1])
    assert left_to_go[2] > 0.3 and left_to_go[-3] < 0.02


def test_a_steep_walk_passes_and_shows_where_the_walkers_are(unseen):
    values = "n, p, q = 100, 0.9, 0.001"
    assert shown("06_2_random_walk", values, "A high power of").text.count("✓") == 4
    states, law, _ = shown("06_2_random_walk", values, "likeliest =").text.splitlines()
    assert numbers_in(states)[0] == "99"
    assert_true_to_their_digits(numbers_in(law)[1:3], [899 / 900, 899 / 900**2])


@pytest.mark.parametrize("n, p, q", [(40, 0.1, 0.5), (40, 0.99, 0.01), (3, 0.01, 0.99)])
def test_the_black_lines_are_where_an_eigenvector_changes_sign(n, p, q, drawn):
    shown("06_3_lattice_walk", f"n, p, q = ({n}, 12), ({p}, 0.25), ({q}, 0.35)", "RdBu_r")
    diagonal = [1 - p, *[1 - p - q] * (n - 2), 1 - q]
    _, vectors = eigh_tridiagonal(diagonal, [np.sqrt(p * q)] * (n - 1))
    for panel, k in zip(drawn()[:4], [0, 1, 0, 2], strict=True):
        upright = [x[0] for line in panel.lines if (x := line.get_xdata())[0] == x[1]]
        changes = np.flatnonzero(np.diff(vectors[:, -1 - k] > 0)) + 0.5 if k else []
        assert upright == list(changes)


def test_no_slope_is_drawn_through_rounding(drawn):
    shown("06_4_diffusion", "drift = 0, 0", "is_real =")
    mean, variance, _ = drawn()
    assert "all below" in mean.get_title() and not any(len(x.get_xdata()) for x in mean.lines)
    assert variance.get_title() == "variance"


def true_settling_times(cells, weights, old, new):
    """Expand each asset in its modes, which is safe unless the start lies against the drift."""
    x = (np.arange(cells) + 0.5) / cells
    wealth = np.add.outer(weights[0] * x, weights[1] * x).ravel()
    order = np.argsort(wealth)
    wealth, assets = wealth[order], []
    for old_mu, old_s2, mu, s2 in zip(*old, *new, strict=True):
        z = 2 * mu / s2 / cells
        down = s2 * cells**2 / 2 * (z / np.expm1(z) if z else 1)
        up = down * np.exp(z)
        diagonal = [-up, *[-up - down] * (cells - 2), -down]
        rates, modes = eigh_tridiagonal(diagonal, [np.sqrt(up * down)] * (cells - 1))
        first, last = (np.exp(2 * k * x) for k in (old_mu / old_s2, mu / s2))
        first, last = first / first.sum(), last / last.sum()
        parts = modes.T @ ((first - last) / np.sqrt(last))
        assets.append((last, np.sqrt(last)[:, None] * (modes * parts)[:, :-1], rates[:-1]))

    def measures(t):
        laws = [last + modes @ np.exp(rates * t) for last, modes, rates in assets]
        law = np.outer(*laws).ravel()[order]
        mean, below = wealth @ law, np.cumsum(law)[:-1]
        gini = np.diff(wealth) @ (below * (1 - below)) / mean
        return np.array([mean, (wealth - mean) ** 2 @ law, gini])

    slowest = max(rates[-1] for _, _, rates in assets)
    times, ends = np.append(0, np.geomspace(1e-6, 60, 90)) / -slowest, measures(np.inf)
    distances, found = abs(np.array([measures(t) for t in times]) - ends), []
    for k in range(3):

        def above(t, level=0, k=k):
            return abs(measures(t)[k] - ends[k]) - level

        top = np.argmax(distances[:, k])
        around = np.linspace(times[max(top - 1, 0)], times[top + 1], 41 if top > 1 else 1)
        level = max(map(above, around)) / 10
        last = np.flatnonzero(distances[:, k] > level)[-1]
        found.append(brentq(above, times[last], times[last + 1], (level,), xtol=1e-300, rtol=1e-7))
    return found


@pytest.mark.parametrize(
    "values",
    [
        "pass",
        "new_drift, new_variance = (0.00998, 0.01), variance",
        "drift, new_drift = (0.1, 0), (0.08, 0); variance = new_variance = 0.0025, 0.0001",
        "drift, new_drift, new_variance = (0.01, 0), (-0.01, 0), variance; weights = 1e6, 0",
    ],
    ids=["defaults", "a tiny shock", "fast beside slow", "a variance that returns"],
)
def test_the_settling_times_are_true_to_their_digits(values):
    page = shown("06_5_wealth", values, "def settling(")
    true = true_settling_times(*(page.names[name] for name in ("cells", "weights", "old", "new")))
    assert_true_to_their_digits([numbers_in(row[3])[0] for row in page.rows[1:]], true)


def test_a_fast_asset_that_alone_has_a_price_passes_the_checks_of_the_transition(unseen):
    values = "weights, drift, new_drift = (1, 0), (-7.5, 0), (-2.1, 0)"
    values += "; variance, new_variance = (0.48, 0.001), (0.67, 0.001)"
    assert shown("06_5_wealth", values, "def integrated(").text.count("✓") == 5


def test_no_shock_has_no_settling_time():
    page = shown("06_5_wealth", "new_drift, new_variance = drift, variance", "def settling(")
    assert [row[3] for row in page.rows[1:]] == ["no change above rounding"] * 3


def test_one_asset_without_drift_is_drawn_uniform(drawn):
    values = "weights, drift, new_drift = (1, 0), (0.0625, 0.01), (0, 0.01)"
    shown("06_5_wealth", values, "def density_of_wealth")
    left, _ = drawn()
    np.testing.assert_allclose(left.lines[-1].get_ydata(), 1, atol=1e-10)


def test_the_speed_of_convergence_says_whose_values_it_shows():
    text = shown("06_5_wealth", "drift, variance = (0, 0), (0.5, 2)", "own_nu =").text
    papers, own = text.splitlines()[:2]
    nu = -0.5 * 30**2 * (1 - mpmath.cos(mpmath.pi / 31))
    assert papers.startswith("the paper's values") and own.startswith("your values")
    assert_true_to_their_digits(numbers_in(own), [nu, -1 / nu])


def test_a_third_asset_is_sent_to_a_cell_that_runs_alone(capsys):
    with pytest.raises(ValueError, match="Your own economy"):
        shown("06_5_wealth", "weights = 1, 1, 1", "from_axes = wealth")
    (cell,) = (cell for cell in code_cells("06_5_wealth") if "standalone" in tags(cell))
    exec(cell.source, {})
    assert capsys.readouterr().out == cell.outputs[0].text


def test_the_errata_and_figure_6_3_have_the_same_economy(unseen):
    dot = shown("06_5_wealth", "pass", "def readings(").names["dot"]
    names = "mean", "variance", "mean_by_drift", "variance_by_drift"
    rows = shown("errata", "pass", "def responses(").rows[1:]
    for row, name in zip(rows, names, strict=True):
        assert_true_to_their_digits(
            numbers_in(" ".join(row[1:])), [dot[name], dot[f"limit_{name}"]]
        )


def test_the_errata_dispute_the_entries_that_section_3_typed():
    errata = shown("errata", "pass", "printed_outlier =").names
    entries = errata["entries"]
    compared = shown("03_outliers", "pass", "PRINTED = {").names["compared"]
    disputed = [Decimal(x) for x, ours in compared.values() if Decimal(x) != Decimal(ours)]
    assert disputed == [Decimal(printed) for _, printed, _, _ in entries]
    assert Decimal(errata["printed_outlier"]) in [printed for printed, _ in compared.values()]

    (nines, more_nines), (distance, true_distance), (digits, true_digits) = (
        (printed, mpmath.nstr(value, digits)) for _, printed, value, digits in entries
    )
    overview = prose("errata")
    assert "seven 9s after the 4 | Eight 9s" in overview
    assert re.match(r"-2\.49{7}2", nines) and re.match(r"-2\.49{8}2", more_nines)
    pair = re.search(r"Table 3.3\]\S* \| (\$\S*) \| (\S*)", overview)
    assert [*map(Decimal, numbers_in(" ".join(pair.groups())))] == [
        Decimal(distance),
        Decimal(true_distance),
    ]
    assert f"ends in {digits[-3:]} | It ends in {true_digits[-3:]}" in overview
