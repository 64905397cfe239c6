"""Simulated surfaces on which drift agrees with the texture by chance, or a line has hardly any plateau."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from importers.measurements import Surface
from labsys import analyse
from tests.labsys.analysis.texture.scans import codes, of_area

STEP = 5.0
X, Y = np.meshgrid(np.arange(280) * STEP, np.arange(260) * STEP)


def rough(widths, sq, seed):
    z = gaussian_filter(np.random.default_rng(seed).normal(size=X.shape), widths)
    return z * sq / z.std()


def sa(z, **options):
    return of_area(z, STEP, STEP, cutoff=800, only="Sa", **options)


@pytest.mark.parametrize(("pitch", "radius", "staggered"), [(266, 112, 0), (347, 156, 1), (250, 100, 1)])
def test_lines_through_close_dimples_are_aligned_on_the_lands(pitch, radius, staggered):
    along = X + staggered * (Y // pitch % 2) * pitch / 2
    squared = (along % pitch - pitch / 2) ** 2 + (Y % pitch - pitch / 2) ** 2
    z = -6 * np.clip(1 - squared / radius**2, 0, None) + rough(0.8, 0.05, 1)
    jumps = np.random.default_rng(2).normal(size=(len(z), 1))
    for drift in (3 * jumps, 0.2 * np.cumsum(jumps, axis=0)):
        assert sa(z + drift).value("Sa") == pytest.approx(sa(z, level="plane").value("Sa"), rel=0.01)


def test_smooth_drift_on_a_ground_surface_is_levelled_by_the_protocol():
    for seed in range(20):
        z = rough((60, 3), 1, seed) + np.sin(Y / (60 + 5 * seed) + seed)
        result = sa(z)
        assert result.method["level"] == "line"
        assert result.value("Sa") == sa(z, level="line").value("Sa")


def test_a_point_as_high_as_the_plateau_is_no_spike():
    pillars = 4.0 * ((X % 100 < 80) & (Y % 100 < 80)) + rough(0.8, 0.03, 3)
    pillars[100, 98] = 4
    pillars[98:103, 96:101][np.arange(25).reshape(5, 5) != 12] = 0
    assert "spikes" not in codes(sa(pillars))
    pillars[45, 45] += 30
    assert "spikes" in codes(sa(pillars))


def test_wide_dimples_in_a_ground_surface_keep_their_depth():
    squared = (X % 200 - 100) ** 2 + (Y % 200 - 100) ** 2
    z = -9 * np.clip(1 - squared / 60**2, 0, None) + rough((70, 3), 1, 4)
    jumps = np.random.default_rng(5).normal(0, 2, (len(z), 1))
    assert sa(z + jumps).value("Sa") == pytest.approx(sa(z, level="plane").value("Sa"), rel=0.02)


def test_waviness_in_a_cameras_scan_is_not_taken_for_drift():
    z = rough(12, 1, 6) + np.sin(Y / 100)
    by_stylus, by_camera = (
        analyse(Surface(z=z, dx=STEP, dy=STEP, instrument=name), cutoff=800, only=["Sa"]) for name in (None, "Alicona")
    )
    assert (by_stylus.method["level"], by_camera.method["level"]) == ("drift", "plane")
    assert by_camera.value("Sa") == pytest.approx(sa(z, level="plane").value("Sa"))
