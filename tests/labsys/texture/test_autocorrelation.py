import numpy as np
import pytest

from labsys.texture.autocorrelation import autocorrelation, central_lobe, line_autocorrelation
from labsys.undefined import Undefined


@pytest.mark.parametrize("missing", [0, 0.2])
def test_every_lag_is_the_mean_product_of_its_pairs(missing):
    rng = np.random.default_rng(1)
    z = rng.normal(size=(13, 18))
    z[rng.random(z.shape) < missing] = np.nan
    correlation = autocorrelation(z)
    assert correlation.shape == (13, 19)
    power = np.nanmean(z**2)
    assert correlation[6 + 2, 9 + 5] == pytest.approx(np.nanmean(z[2:, 5:] * z[:-2, :-5]) / power)
    assert correlation[6 - 6, 9 + 9] == pytest.approx(np.nanmean(z[:-6, 9:] * z[6:, :-9]) / power)
    assert autocorrelation(z, (2, 3)) == pytest.approx(correlation[4:9, 6:13])
    assert line_autocorrelation(z) == pytest.approx(correlation[6, 9:])


def ellipse(across, along, degrees, dx=1.0, dy=2.0):
    y, x = np.ogrid[-200:201, -400:401]
    turned = (x * dx + 1j * y * dy) * np.exp(-1j * np.radians(degrees))
    return central_lobe(np.exp(-((turned.real / along) ** 2) - (turned.imag / across) ** 2), dx, dy)


@pytest.mark.parametrize("degrees", [0, 2.5, 47.5, 90, 132])
def test_a_narrow_lay_is_traced_at_any_angle(degrees):
    lobe = ellipse(8, 267, degrees)
    assert lobe.shortest == pytest.approx(8 * np.sqrt(np.log(5)), rel=0.01)
    assert lobe.shortest / lobe.longest == pytest.approx(0.03, rel=0.015)
    assert lobe.direction == pytest.approx(degrees, abs=0.2)


def test_only_the_central_lobe_counts():
    y, x = np.ogrid[-60:61, -60:61]
    lobe = central_lobe(np.cos(2 * np.pi * x / 40) * np.cos(2 * np.pi * y / 40), 1, 1)
    assert lobe.longest == pytest.approx(40 * np.arccos(np.sqrt(0.2)) / (2 * np.pi) * np.sqrt(2), rel=0.01)


def test_a_lay_longer_than_the_scan_has_no_length():
    lobe = ellipse(8, 2000, 90)
    assert lobe.direction == pytest.approx(90)
    with pytest.raises(Undefined, match="does not fall"):
        _ = lobe.longest
