import numpy as np
import pytest

from labsys.texture.levelling import fit_form, fit_lines, mean_line_offset, subtract
from labsys.texture.planes import fit_minimum_zone, fit_total_least_squares

RNG = np.random.default_rng(1)
Y, X = np.mgrid[0:40, 0:60].astype(float)


def holed(z):
    return np.where(np.random.default_rng(2).random(z.shape) < 0.2, np.nan, z)


@pytest.mark.parametrize("order", [0, 1, 2])
def test_each_line_loses_its_own_polynomial(order):
    z = holed(RNG.normal(size=X.shape) + 1000 + Y * X)
    levelled = subtract(z, fit_lines(z, order))
    measured = ~np.isnan(z[7])
    x, line = X[7, measured], z[7, measured]
    assert levelled[7, measured] == pytest.approx(line - np.polyval(np.polyfit(x, line, order), x), abs=1e-8)


def test_a_line_with_too_few_points_is_not_passed_off_as_flat():
    z = RNG.normal(size=X.shape)
    z[3, 2:] = np.nan
    assert np.isnan(subtract(z, fit_lines(z, 1))[3]).all()


@pytest.mark.parametrize("order", [1, 2, 6])
def test_a_polynomial_form_is_removed_exactly(order):
    z = holed(500 + (X / 30 - Y / 50) ** order + Y)
    assert np.nanmax(np.abs(subtract(z, fit_form(z, order)))) < 1e-7


@pytest.mark.parametrize("fit", [fit_lines, fit_form])
def test_an_excluded_groove_keeps_its_depth(fit):
    groove = (X > 10) & (X < 30)
    z = 0.3 * X - 0.1 * Y - 5 * groove
    assert subtract(z, fit(z, 1, groove)) == pytest.approx(-5.0 * groove, abs=1e-9)


def test_total_least_squares_measures_square_to_the_plane():
    z = holed(0.75 * X * 2 + 0.5 * (-1.0) ** (X + Y))
    fit, cosine = fit_total_least_squares(z, 2, 3)
    assert cosine == pytest.approx(0.8, rel=1e-3)
    points = np.column_stack([2 * X.ravel(), 3 * Y.ravel(), z.ravel()])[~np.isnan(z.ravel())]
    least = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)[-1]
    assert np.sqrt(np.nansum((cosine * subtract(z, fit)) ** 2)) == pytest.approx(least)


@pytest.mark.parametrize("rows", [1, 40])
def test_the_minimum_zone_is_set_by_the_extreme_points(rows):
    texture = RNG.uniform(-0.5, 0.5, X.shape)[:rows] + 0.4 * (X[:rows] < 20)
    texture[[0, 0, -1, -1], [0, -1, 0, -1]], texture[rows // 2, 30] = 1, -1
    z = texture + (50 + 0.2 * X - 0.7 * Y)[:rows]
    z[0, 5] = np.nan
    assert np.nanmax(np.abs(subtract(z, fit_minimum_zone(z)) - texture)) < 1e-5


def test_the_mean_lines_offset_is_a_share_of_sz():
    z = np.array([[0.0, 2], [2, 4]])
    assert mean_line_offset(z) == 0.25
