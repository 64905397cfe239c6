import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from labsys.undefined import Undefined
from labsys.wear.life import WearLine, crossing, curvature, fit_line, mean_line, model_life_distance

DISTANCE = np.arange(1000, 5001, 500.0)


def noisy(seed, slope=0.005, noise=0.3):
    return 5 + slope * (DISTANCE - 1000) + np.random.default_rng(seed).normal(0, noise, DISTANCE.size)


def test_line_agrees_with_scipy():
    line, expected = fit_line(DISTANCE, noisy(1)), stats.linregress(DISTANCE, noisy(1))
    assert (line.intercept, line.slope) == pytest.approx((expected.intercept, expected.slope))
    assert line.slope_margin == pytest.approx(stats.t.ppf(0.975, 7) * expected.stderr)
    assert line.margin_at(0) == pytest.approx(stats.t.ppf(0.975, 7) * expected.intercept_stderr)


@given(st.integers(0, 1000), st.sampled_from([0, 1e-4, 5e-3, -1e-4]), st.floats(7, 500))
def test_interval_ends_where_the_band_meets_the_limit(seed, slope, limit):
    line = fit_line(DISTANCE, noisy(seed, slope))
    reached = crossing(line, limit)
    assert (reached.high is not None) == (line.slope > line.slope_margin)
    if reached.low is not None:
        assert line.at(reached.low) + line.margin_at(reached.low) == pytest.approx(limit)
    if reached.high is not None:
        assert line.at(reached.high) - line.margin_at(reached.high) == pytest.approx(limit)
        assert reached.low < reached.distance < reached.high


def test_interval_covers_the_truth_95_times_in_100():
    reached = [crossing(fit_line(DISTANCE, noisy(seed)), 100) for seed in range(1000)]
    assert np.mean([r.low <= 20000 <= r.high for r in reached]) == pytest.approx(0.95, abs=0.02)


def test_two_points_give_no_interval_and_one_gives_no_line():
    reached = crossing(fit_line([1000, 2000], [5, 10]), 100)
    assert (reached.distance, reached.low, reached.high) == (pytest.approx(20000), None, None)
    with pytest.raises(Undefined, match="two distances"):
        fit_line([1000, 1000], [5, 6])


def test_curvature_gives_a_parabolas_end_slopes():
    bend = curvature(DISTANCE, 1e-6 * DISTANCE**2)
    assert (bend.first_slope, bend.last_slope) == pytest.approx((0.002, 0.01))
    assert bend.p_value < 1e-6


def test_straight_wear_is_called_curved_once_in_twenty():
    assert np.mean([curvature(DISTANCE, noisy(seed)).p_value < 0.05 for seed in range(600)]) == pytest.approx(
        0.05, abs=0.025
    )


def test_mean_of_replicates_has_students_interval():
    slopes = [0.004, 0.005, 0.0065]
    line = mean_line([WearLine(1, slope) for slope in slopes])
    assert line.slope + line.slope_margin == pytest.approx(stats.ttest_1samp(slopes, 0).confidence_interval().high)


def test_model_life_counts_from_the_start_of_sliding():
    assert model_life_distance(5e-9, 100, 1000, 5) == pytest.approx(20000)
    with pytest.raises(Undefined, match="running-in alone"):
        model_life_distance(5e-9, 4, 1000, 5)
