import json

import numpy as np
import pytest

import importers
from importers.measurements import Channel, FrictionLog
from labsys.analysis.friction import FrictionOptions, analyse_friction
from labsys.simulate.friction import RUNNING_IN_SHAPES, correlated_noise
from tests.labsys.analysis.friction.logs import TIME, codes, curve, log


@pytest.mark.parametrize("shape", RUNNING_IN_SHAPES)
@pytest.mark.parametrize("running_in", [150, 1400])
@pytest.mark.parametrize("noise", [0, 0.05])
def test_running_in_and_steady_value(shape, running_in, noise):
    result = analyse_friction(log(curve(shape, running_in, noise)))
    assert result.value("running_in_time") == pytest.approx(running_in, rel=0.3)
    assert result.value("running_in_distance") == pytest.approx(0.5 * result.value("running_in_time"))
    assert result.value("mu_steady") == pytest.approx(0.4, rel=0.015)
    assert not result.findings


@pytest.mark.parametrize("change", [-0.5, 0.14, 0.5, 3])
@pytest.mark.parametrize("noise", [0, 0.05])
def test_a_ramp_never_settles(change, noise):
    result = analyse_friction(log(curve(running_in=1e-3, noise=noise) + 0.4 * change * TIME / 4000))
    assert result["running_in_time"].reason.startswith("not reached")
    assert result.value("mu_steady") is None
    assert codes(result) == {"running-in-not-reached"}


def test_a_later_transition_ends_the_steady_part():
    result = analyse_friction(log(curve() + 0.3 * (TIME > 3000)))
    assert result.value("mu_steady") == pytest.approx(0.4, rel=0.01)
    assert result.value("mu_final") == pytest.approx(0.7, rel=0.01)
    assert codes(result) == {"friction-transition"}


def test_interval_allows_for_autocorrelation():
    rng = np.random.default_rng(3)
    means = [analyse_friction(log(0.4 + 0.004 * correlated_noise(4000, 40, rng)))["mu_steady"] for _ in range(60)]
    assert sum(mean.low <= 0.4 <= mean.high for mean in means) >= 53
    assert np.median([mean.high - mean.value for mean in means]) == pytest.approx(1.96 * 0.004 * 0.02**0.5, rel=0.3)


def test_idle_rows_pauses_and_spikes_are_left_out():
    mu, speed = curve(), np.full(4000, 0.5)
    mu[:30] = mu[-400:] = 0.0004
    mu[2000:2400], speed[2000:2400] = 0.1, 0
    mu[1000:1002] = 3, -1.5
    result = analyse_friction(log(mu, distance=np.cumsum(speed)))
    assert result.value("mu_steady") == pytest.approx(0.4, rel=0.006)
    assert result.value("mu_mean") == pytest.approx(np.abs(mu).mean())
    assert not result.findings
    assert not result.method["reciprocating"]


@pytest.mark.parametrize("rows_per_cycle", [3.3, 40.3])
@pytest.mark.parametrize("signed", [True, False])
def test_reversals_and_sensor_offset_do_not_bias_reciprocating_friction(rows_per_cycle, signed):
    mu = curve() * np.tanh(6 * np.sin(2 * np.pi * TIME / rows_per_cycle))
    result = analyse_friction(log(mu + 0.04 if signed else np.abs(mu), reciprocating=None if signed else True))
    assert result.value("mu_steady") == pytest.approx(0.4, rel=0.015)
    assert result.value("running_in_time") == pytest.approx(600, rel=0.3)


def test_totals_against_closed_forms():
    result = analyse_friction(log(np.full(4000, 0.4)))
    expected = {"duration": 3999, "distance": 2000, "speed": 0.5, "load": 5, "friction_work": 0.4 * 5 * 2000}
    assert {name: result.value(name) for name in expected} == pytest.approx(expected)


def test_the_sheet_completes_a_log_of_force_alone():
    bare = FrictionLog(time=TIME, friction_force=50 * curve())
    assert "load" in analyse_friction(bare)["mu_steady"].reason
    assert "speed" in analyse_friction(bare, FrictionOptions(load=50))["running_in_distance"].reason
    result = analyse_friction(bare, FrictionOptions(load=50, speed=0.2))
    assert result.value("mu_steady") == pytest.approx(0.4, rel=0.01)
    assert result.value("distance") == pytest.approx(800)


def test_distance_from_revolutions_and_radius():
    turning = FrictionLog(time=TIME, mu=curve(), channels={"Velocity": Channel(np.full(4000, 60.0), "rpm")})
    assert analyse_friction(turning, FrictionOptions(track_radius=1e4)).value("distance") == pytest.approx(80 * np.pi)


def test_the_sheet_wins_and_a_disagreement_is_a_finding():
    result = analyse_friction(log(curve(), track_radius=1e4), FrictionOptions(load=10, speed=0.5, track_radius=15e3))
    assert (result.value("load"), result.value("track_radius")) == (10, 15e3)
    assert codes(result) == {"load-disagrees", "track-radius-disagrees"}


def test_steps_at_different_loads_are_judged_apart():
    step = (TIME > 2000).astype(np.int32)
    mu = np.concatenate([curve(running_in=300)[:2000], 0.5 * curve(running_in=500)[:2000]])
    result = analyse_friction(log(mu, step=step, load=5.0 + 5 * step, nominal_load=None))
    assert "load changes" in result["mu_steady"].reason
    rows = result.tables["steps"].rows
    assert [row["mu_steady"] for row in rows] == pytest.approx([0.4, 0.2], rel=0.01)
    assert [row["running_in_time"] for row in rows] == pytest.approx([300, 500], rel=0.2)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("mu", [[], [0.3], [0.3, 0.4], [0.0] * 50, [np.nan] * 50])
@pytest.mark.parametrize("speed", [None, 0.1])
def test_degenerate_logs_have_a_reason(mu, speed):
    result = analyse_friction(FrictionLog(time=TIME[: len(mu)], mu=np.array(mu)), FrictionOptions(5, speed))
    assert result["mu_steady"].reason
    json.dumps(result.to_json(), allow_nan=False)


def test_a_slow_drift_after_a_distinct_running_in_is_a_finding():
    result = analyse_friction(log(curve(running_in=300) + 0.05 * TIME / 4000))
    assert result.value("running_in_time") == pytest.approx(300, rel=0.3)
    assert result.value("mu_steady") == pytest.approx(0.427, rel=0.01)
    assert codes(result) == {"friction-drifts"}


def test_an_early_failure_is_a_transition_and_not_running_in():
    result = analyse_friction(log(curve(running_in=150) + 0.5 * (TIME > 1000)))
    assert result.value("running_in_time") == pytest.approx(150, rel=0.3)
    assert result.value("mu_steady") == pytest.approx(0.4, rel=0.01)
    assert codes(result) == {"friction-transition"}


def test_steps_on_new_tracks_are_separate_tests():
    step = (TIME > 2000).astype(np.int32)
    result = analyse_friction(log(np.tile(curve(running_in=300)[:2000], 2), step=step, test=step))
    assert result.value("mu_steady") is None
    assert [row["running_in_time"] for row in result.tables["steps"].rows] == pytest.approx([300, 300], rel=0.2)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("full_header_1.txt", (100, 320)),
        ("trib_c1.csv", (200, 300)),
        ("full_header_2.txt", None),
        ("trib_c5.csv", None),
    ],
)
def test_real_logs_against_model_labelled_ranges(reference, name, expected):
    result = analyse_friction(importers.read(reference / "tribometers/anton-paar-csm" / name)[0])
    time = result.value("running_in_time")
    assert time is None if expected is None else expected[0] <= time <= expected[1]


def test_two_strokes_show_no_running_in(reference):
    result = analyse_friction(importers.read(reference / "tribometers/cetr-umt/umt_005.csv")[0])
    assert result["running_in_time"].reason.startswith("not reached")
    few = analyse_friction(log(0.4 * np.sign(np.sin(TIME / 300)), reciprocating=True))
    assert "only 5 strokes" in few["running_in_time"].reason


def test_a_rotating_test_that_is_reversed_once_is_not_reciprocating():
    result = analyse_friction(log(curve() * np.sign(2000.5 - TIME)))
    assert result.value("running_in_time") == pytest.approx(600, rel=0.2)
    assert not result.method["reciprocating"]


def test_a_pause_that_only_the_friction_shows_is_no_transition():
    mu = curve()
    mu[2000:2400] = np.random.default_rng(0).normal(0, 0.004, 400)
    result = analyse_friction(log(mu))
    assert result.value("mu_steady") == pytest.approx(0.4, rel=0.006)
    assert codes(result) == {"friction-pause"}


@pytest.mark.parametrize("reciprocating", [False, True])
@pytest.mark.parametrize("failed", [3, 25])
def test_a_coatings_low_friction_is_not_taken_for_idling(reciprocating, failed):
    mu = 0.05 * curve(running_in=200) * np.where(TIME > 1600, failed, 1)
    result = analyse_friction(log(mu * (np.tanh(8 * np.sin(TIME / 3)) if reciprocating else 1)))
    assert result.value("mu_steady") == pytest.approx(0.02, rel=0.02)
    assert result.value("running_in_time") == pytest.approx(200, rel=0.3)
    assert codes(result) == {"friction-transition"}


def test_the_sheets_stroke_says_that_an_unsigned_log_has_reversals():
    mu = curve() * np.abs(np.tanh(8 * np.sin(TIME / 5)))
    assert analyse_friction(log(mu), FrictionOptions(stroke=5000)).value("mu_steady") == pytest.approx(0.4, rel=0.01)


def test_a_drifts_interval_is_about_the_range_that_it_covers():
    steady = analyse_friction(log(curve(running_in=200, noise=0.005) + 0.06 * TIME / 4000))["mu_steady"]
    assert 0.385 < steady.low < 0.41 < 0.455 < steady.high < 0.48


def test_an_early_coating_failure_does_not_pass_for_plain_running_in():
    result = analyse_friction(log(curve(running_in=1e-3) * np.where(TIME > 800, 1, 0.2)))
    assert result.value("mu_steady") == pytest.approx(0.4, rel=0.01)
    assert codes(result) == {"friction-earlier-level"}
