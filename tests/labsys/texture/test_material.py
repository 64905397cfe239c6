import numpy as np
import pytest
from scipy import stats

from labsys.texture.gaussian import tail_volume
from labsys.texture.heights import gaussian_sa, height_sums
from labsys.texture.material import MaterialCurve
from labsys.undefined import Undefined

NORMAL = stats.norm.ppf((np.arange(200_000) + 0.5) / 200_000)


def test_moments_of_normal_heights_with_gaps():
    heights = height_sums(np.r_[2 * NORMAL, np.full(100_000, np.nan)].reshape(600, 500).astype(np.float32))
    assert heights.rms == pytest.approx(2, rel=1e-4)
    assert (heights.skewness, heights.kurtosis) == pytest.approx((0, 3), abs=2e-3)
    assert heights.mean_deviation == pytest.approx(gaussian_sa(2, 3), rel=1e-4)


def test_volumes_of_normal_heights():
    curve = MaterialCurve.of(np.r_[np.nan, NORMAL[::-1]])
    level = stats.norm.ppf(0.9)
    assert curve.height_at(0.1) == pytest.approx(level, abs=1e-4)
    assert curve.ratio_at(level) == pytest.approx(0.1, abs=1e-5)
    assert curve.material_volume(0.1) == pytest.approx(tail_volume(level), rel=1e-3)
    assert curve.void_volume(0.1) == pytest.approx(level + tail_volume(level), rel=1e-4)
    assert curve.volumes_above(np.array([0, 1, 2.5, 9])) == pytest.approx(
        [tail_volume(gamma) for gamma in (0, 1, 2.5, 9)], abs=1e-5
    )


def test_the_core_of_a_curve_made_of_three_straight_lines():
    ratios = (np.arange(100_000) + 0.5) / 100_000
    core = MaterialCurve.of(np.interp(ratios, [0, 0.1, 0.8, 1], [3, 0.8, -0.6, -5])).core
    assert (core.top, core.bottom) == pytest.approx((1, -1), abs=1e-4)
    assert (core.upper_ratio, core.lower_ratio) == pytest.approx((0.1 * 2 / 2.2, 0.8 + 0.2 * 0.4 / 4.4), abs=1e-4)
    assert (core.reduced_peak, core.reduced_dale) == pytest.approx((2, 4), abs=1e-3)


def test_a_spike_does_not_coarsen_the_curve():
    assert MaterialCurve.of(np.r_[NORMAL, 1e7]).core.depth == pytest.approx(MaterialCurve.of(NORMAL).core.depth, 1e-3)


def test_a_flat_surface_has_no_core():
    with pytest.raises(Undefined, match="do not vary"):
        _ = MaterialCurve.of(np.zeros(50)).core
