"""What Sections 1 to 5 show for a reader's values, against computations of the test's own."""

import matplotlib.pyplot as plt
import mpmath
import numpy as np
import pytest
from shown import numbers_in, shown


def numbers(text):
    return [float(x) for x in numbers_in(text)]


def pivots(x, diagonal, product=1):
    """Eliminate in xI - M, where the two entries beside the diagonal have this product."""
    found = []
    for entry in diagonal:
        found.append(x - mpmath.mpmathify(entry) - (product / found[-1] if found else 0))
    return found


def count_above(x, diagonal, product=1):
    return sum(pivot < 0 for pivot in pivots(x, diagonal, product))


@pytest.mark.parametrize("eps, phi", [("1", "0"), ("0.3", "0.7"), ("-1e6", "1e6")])
@mpmath.workdps(50)
def test_an_eigenvalue_of_one_is_not_counted_as_above_it(eps, phi):
    rows = shown("01_introduction", f"eps, phi = {eps}, {phi}", "Fraction above").rows
    for size, fraction in rows[1:4]:
        diagonal = [eps, *[0] * (int(size) - 2), phi]
        assert float(fraction) == count_above(1 + mpmath.mpf("1e-12"), diagonal) / int(size)


def test_a_far_outlier_leaves_the_band_in_view(unseen):
    left = shown("01_introduction", "eps = 1e6", "left.annotate").names["left"]
    bottom, top = left.transData.transform([(0, -2), (0, 2)])[:, 1]
    assert top - bottom > left.bbox.height / 3


@mpmath.workdps(50)
def test_the_nonsymmetric_matrix_has_the_real_eigenvalues_that_are_shown():
    text, names = shown("01_introduction", "", "by_general_solver")
    M, values = names["M"], names["by_tau"]
    diagonal, product = np.diag(M).tolist(), mpmath.mpf(M[0, 1]) * M[1, 0]
    for k in 0, 1, 77, 198, 199:
        counts = [count_above(values[k] + step, diagonal, product) for step in (-1e-13, 1e-13)]
        assert counts == [200 - k, 199 - k]
    assert numbers(text) == pytest.approx(values[[0, -1]], abs=5e-7)


@pytest.mark.parametrize(
    "n, eps, phi", [(20, "0.1", "10"), (100, "0.05", "1000"), (60, "3", "1/3"), (40, "-7", "0")]
)
@mpmath.workdps(400)
def test_the_residual_holds_no_rounding(n, eps, phi):
    text = shown("02_basic_properties", f"n, eps, phi = {n}, {eps}, {phi}", '"residual:"').text
    e, f = mpmath.mpmathify(eps), mpmath.mpmathify(phi)
    last_row = e ** (2 - n) + f * e ** (1 - n) - (e + 1 / e) * e ** (1 - n)
    residual, verdict = text.splitlines()
    assert numbers(residual) == pytest.approx([0] * (n - 1) + [float(last_row)], rel=1e-4, abs=0)
    assert verdict.endswith(" by 0")


def test_an_eigenvalue_on_the_edge_is_no_outlier_and_zero_is_zero():
    assert shown("02_basic_properties", "n = 20", "(1.05, 0)").rows[2][1] == "0"
    assert numbers(shown("02_basic_properties", "n = 2", "(1, 0.9)").rows[1][1]) == [0]


def test_a_zero_entry_of_an_eigenvector_is_not_drawn_as_rounding(unseen, monkeypatch):
    monkeypatch.setattr(plt, "show", lambda: None)
    shown("02_basic_properties", "n, eps, phi = 7, 0.5, 0.5", "size of entry")
    drawn = [line.get_ydata() for ax in plt.gcf().axes for line in ax.lines]
    assert np.nanmin(drawn) > 1e-6


@pytest.mark.parametrize("eps, phi", [("3", "0.5"), ("10", "10"), ("-10", "0.3"), ("1.01", "-4")])
@mpmath.workdps(120)
def test_the_distance_from_the_limit_is_true_and_within_its_bound(eps, phi):
    lines = shown("03_outliers", f"eps, phi = {eps}, {phi}", "nearest_two").text.splitlines()
    limit = mpmath.mpf(eps) + 1 / mpmath.mpf(eps)
    assert len(lines) == 4
    for n, distance, bound in map(numbers, lines):
        diagonal = [eps, *[0] * (int(n) - 2), phi]
        within = [
            count_above(limit - radius, diagonal) - count_above(limit + radius, diagonal)
            for radius in (0.95 * distance, 1.05 * distance)
        ]
        assert within[0] == 0 < within[1] and distance <= bound


def test_reciprocal_corners_have_no_distance_from_the_limit():
    assert "are 0 for every n" in shown("03_outliers", "eps, phi = 3, 1 / 3", "nearest_two").text


@pytest.mark.parametrize("words", ["miss {float", "shooting off by"])
@pytest.mark.parametrize("n, eps, phi", [(60, "-2", "-1.3"), (100, "0.3", "2"), (9, "10/9", "0")])
@mpmath.workdps(200)
def test_the_miss_and_its_formula_hold_no_rounding(n, eps, phi, words):
    text = shown("04_eigenvalue_equations", f"n, eps, phi = {n}, {eps}, {phi}", words).text
    diagonal = [eps, *[0] * (n - 2), phi]
    for guess, value, *off in map(numbers, text.splitlines()):
        nudged = guess + mpmath.mpf("1e-100")  # so that no pivot is zero
        determinant = float(mpmath.fprod(pivots(nudged, diagonal)))
        assert value == pytest.approx(determinant, rel=1e-4, abs=1e-60) and not any(off)


@pytest.mark.parametrize(
    "name",
    ["01_introduction", "02_basic_properties", "04_eigenvalue_equations", "05_special_cases"],
)
@pytest.mark.parametrize("n, cause", [(15.5, "whole number"), (1, "at least"), (5000, "at most")])
def test_a_size_is_refused_for_its_true_cause(name, n, cause):
    with pytest.raises(ValueError, match=f"{cause}.*got {n}"):
        shown(name, f"n = {n}", "n % 1")


def test_a_large_corner_pads_no_rounded_eigenvalue_with_zeros():
    text = shown("02_basic_properties", "n, eps, phi = 2, 0.05, 1000", '"as given:"').text
    assert text.splitlines()[0].split() == ["as", "given:", "[", "0.049", "1000.001]"]
