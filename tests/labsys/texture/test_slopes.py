import numpy as np
import pytest

from labsys.texture.slopes import find_summits, gradient_and_area, rms_slope
from labsys.texture.spikes import find_spikes

Y, X = np.mgrid[0:400:0.8, 0:400:0.5]
K = 2 * np.pi / 40
EGG_BOX = np.cos(K * (X - 10)) + np.cos(K * (Y - 12))


def test_the_slope_of_a_sine():
    assert rms_slope(3 * np.sin(K * np.arange(8006) * 2.0), 2.0) == pytest.approx(3 * K / np.sqrt(2), rel=1e-4)


def test_gradient_and_developed_area_of_a_plane_with_gaps():
    z = 0.3 * X - 0.4 * Y
    z[::7, ::5] = np.nan
    assert gradient_and_area(z, 0.5, 0.8) == pytest.approx((0.5, np.sqrt(1.25) - 1))


def test_a_gentle_slope_keeps_its_digits_in_float32():
    z = (1e-4 * EGG_BOX).astype(np.float32)
    assert gradient_and_area(z, 0.5, 0.8)[1] == pytest.approx((1e-4 * K) ** 2 / 2, rel=0.005)


def test_the_summits_of_an_egg_box():
    summits = find_summits(EGG_BOX, 0.5, 0.8)
    assert summits.density == pytest.approx(1 / 40**2, rel=0.01)
    assert summits.mean_curvature == pytest.approx(K**2, rel=0.005)


def test_a_summit_between_two_points_counts_once():
    z = np.zeros((5, 6))
    z[2, 2:4] = 1
    assert len(find_summits(z, 1, 1).heights) == 1


def test_spikes_stand_alone_and_scratches_do_not():
    z = np.random.default_rng(1).normal(size=(200, 300))
    z[50, 60], z[0, 299] = 30, -15
    z[:, 100] -= 20
    z[np.arange(150), np.arange(150) // 2 + 150] -= 20
    assert sorted(zip(*find_spikes(z, z), strict=True)) == [(0, 299), (50, 60)]
