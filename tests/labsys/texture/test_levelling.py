import numpy as np
import pytest

from labsys.texture.levelling import fit_form, fit_lines, subtract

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
