import json
import math
from dataclasses import replace

import numpy as np
import pytest

import importers
from importers.measurements import Profile, StatedSettings
from labsys.analysis.track import TrackOptions, analyse_track
from labsys.simulate.surfaces import rough_profile
from labsys.simulate.tracks import SHAPES, SimulatedGroove
from labsys.wear.track.section import linear_wear
from storage.plots import Line, Mark

X = np.arange(4000.0)
PARABOLA = SimulatedGroove(width=900, depth=6, shape="parabolic")


def trace(z, rq=0.0, seed=1, rsm=12):
    rough = rough_profile(ra=rq * math.sqrt(2 / math.pi), rsm=rsm, n=len(X), dx=1, seed=seed)
    return Profile(z=z + rough + 40 + 0.004 * X, dx=1.0)


def codes(result):
    return {finding.code for finding in result.findings}


def test_published_linear_wear():
    assert linear_wear(14048, 2100) - 2.86 == pytest.approx(3.83, abs=0.005)


def test_linear_wear_uses_the_flat_or_else_the_width():
    scan = trace(SimulatedGroove(width=2000, depth=1.5 * 14048 / 2000, shape="parabolic").heights(X - 2000))
    assert analyse_track(scan, TrackOptions(flat_diameter=2100)).value("linear_wear") == pytest.approx(6.69, abs=0.005)
    assert analyse_track(scan).value("linear_wear") == pytest.approx(14048 / 2000, rel=0.003)


def test_ball_groove_against_the_circular_segment():
    radius, width = 3000, 800
    depth = radius - math.sqrt(radius**2 - width**2 / 4)
    groove = SimulatedGroove(width=width, depth=depth, pileup=0.2)
    result = analyse_track(trace(groove.heights(X - 1300)))
    segment = radius**2 * math.asin(width / 2 / radius) - width / 4 * math.sqrt(4 * radius**2 - width**2)
    assert result.value("track_area") == pytest.approx(segment, rel=0.002)
    assert result.value("pileup_area") == pytest.approx(0.2 * depth * 120, rel=0.01)
    assert result.value("track_width") == pytest.approx(width, abs=3)
    assert result.value("track_depth") == pytest.approx(depth, rel=0.005)
    assert (result.value("track_start"), result.value("track_end")) == pytest.approx((780, 1820), abs=12)
    assert not result.findings


@pytest.mark.parametrize("shape", ["circular", *SHAPES])
@pytest.mark.parametrize(("depth", "width", "centre", "bow"), [(0.5, 600, 900, 0), (50, 1200, 2400, 30)])
def test_area_within_three_percent_at_ten_times_rq(shape, depth, width, centre, bow):
    groove = SimulatedGroove(width=width, depth=depth, shape=shape, pileup=0.15)
    result = analyse_track(trace(groove.heights(X - centre) + bow * (X / 2000 - 1) ** 2, depth / 10, rsm=6))
    assert result.value("track_area") == pytest.approx(groove.area, rel=0.03)
    assert "track-doubtful" not in codes(result)


def test_a_track_that_is_most_of_the_trace():
    groove = SimulatedGroove(width=2800, depth=3, shape="flat")
    result = analyse_track(trace(groove.heights(X - 2100), 0.3))
    assert result.value("track_area") == pytest.approx(groove.area, rel=0.03)


def test_a_wide_track_no_deeper_than_the_roughness_peaks():
    groove = SimulatedGroove(width=2100, depth=1.7, shape="flat")
    area = analyse_track(trace(groove.heights(X - 2000), 1.0))["track_area"]
    assert area.low < groove.area < area.high < 1.25 * groove.area


def test_a_track_on_a_cylinder():
    result = analyse_track(Profile(z=np.sqrt(8000**2 - (X - 2000) ** 2) + PARABOLA.heights(X - 1800), dx=1.0))
    assert result.value("track_area") == pytest.approx(3600, rel=0.005)
    assert result.method["reference"] == "arc"


@pytest.mark.parametrize(
    "z",
    [0 * X, 20 * (X / 2000 - 1) ** 2, np.sin(X / 90), SimulatedGroove(width=25, depth=5, shape="vee").heights(X - 900)],
    ids=["flat", "bowed", "wavy", "scratched"],
)
@pytest.mark.parametrize("rq", [0, 0.2])
def test_no_track_on_an_unworn_surface(z, rq):
    result = analyse_track(trace(z, rq))
    assert codes(result) == {"no-track"}
    assert all(quantity.value is None and quantity.reason for quantity in result.quantities.values())
    assert isinstance(result.plots["cross_section"].layers[0], Line)


def test_a_deeper_scratch_is_not_the_track():
    scratch = SimulatedGroove(width=30, depth=20, shape="vee").heights(X - 3000)
    result = analyse_track(trace(PARABOLA.heights(X - 1500) + scratch, 0.1))
    assert result.value("track_area") == pytest.approx(3600, rel=0.01)
    assert not result.findings


def test_two_tracks_are_rivals_until_the_sheet_chooses():
    scan = replace(trace(PARABOLA.heights(X - 1000) + 0.8 * PARABOLA.heights(X - 2600), 0.1), x0=500.0)
    found = analyse_track(scan)
    assert codes(found) == {"track-doubtful"}
    assert found.value("track_area") == pytest.approx(3600, rel=0.01)
    chosen = analyse_track(scan, TrackOptions(start=2600, end=3600))
    assert not chosen.findings
    assert chosen.value("track_area") == pytest.approx(2880, rel=0.01)
    assert chosen.value("track_start") == 2600
    assert [mark.at for mark in chosen.plots["cross_section"].layers if isinstance(mark, Mark)] == [2.6, 3.6]


@pytest.mark.parametrize(("start", "end", "word"), [(3000, 1000, "order"), (1000, 9000, "outside"), (5, 5.4, "fewer")])
def test_unusable_limits_give_the_reason(start, end, word):
    result = analyse_track(trace(PARABOLA.heights(X - 2000)), TrackOptions(start, end))
    assert word in result["track_area"].reason


def test_limits_at_the_end_of_the_scan_are_one_sided():
    result = analyse_track(trace(PARABOLA.heights(X - 3550), 0.01), TrackOptions(3050, 4000))
    assert codes(result) == {"track-one-sided"}
    assert result.value("track_area") == pytest.approx(3600, rel=0.01)


def test_missing_points_are_bridged_and_reported():
    z = PARABOLA.heights(X - 2000)
    z[::7] = z[1700:1760] = np.nan
    result = analyse_track(trace(z, 0.05))
    assert result.value("track_area") == pytest.approx(3600, rel=0.01)
    assert codes(result) == {"track-points-missing"}


def test_a_filtered_scan_is_flagged():
    scan = replace(trace(PARABOLA.heights(X - 2000)), stated=StatedSettings(filtered=True))
    assert codes(analyse_track(scan)) == {"track-filtered"}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("z", [np.zeros(0), np.zeros(1), np.arange(5.0), np.zeros(500), np.full(500, np.nan)])
def test_degenerate_traces_have_a_reason(z):
    result = analyse_track(Profile(z=z, dx=1.0))
    assert result["track_area"].reason
    json.dumps(result.to_json(), allow_nan=False)


def test_a_deep_track_does_not_spread_into_slight_waviness():
    result = analyse_track(trace(PARABOLA.heights(X - 1800) + 0.06 * np.sin(X / 250), 0.005))
    assert result.value("track_area") == pytest.approx(3600, rel=0.03)
    assert result.value("track_width") == pytest.approx(900, rel=0.05)


@pytest.mark.parametrize(("name", "start", "end"), [("C1", 660, 860), ("C5", 350, 500)])
def test_real_tracks(reference, name, start, end):
    result = analyse_track(importers.read(reference / f"surfaces/wear-track-csv/{name}.csv")[0])
    assert (result.value("track_start"), result.value("track_end")) == pytest.approx((start, end), abs=20)


def test_real_weak_track_is_doubtful(reference):
    result = analyse_track(importers.read(reference / "surfaces/wear-track-csv/C3.csv")[0])
    assert codes(result) == {"track-doubtful"}


def test_a_scratch_just_beside_the_track_is_not_added_to_it():
    scratch = SimulatedGroove(width=30, depth=15, shape="vee").heights(X - 2530)
    assert analyse_track(trace(PARABOLA.heights(X - 2000) + scratch, 0.05)).value("track_area") == pytest.approx(
        3600, rel=0.01
    )


def test_a_flat_track_with_very_short_sides():
    groove = SimulatedGroove(width=3500, depth=5, shape="flat")
    assert analyse_track(trace(groove.heights(X - 2000), 0.1)).value("track_area") == pytest.approx(
        groove.area, rel=0.01
    )


@pytest.mark.parametrize("seed", range(4))
def test_roughness_narrows_a_sloping_groove_by_under_a_tenth(seed):
    groove = SimulatedGroove(width=1200, depth=3, shape="vee")
    turned = 0.42 * np.sin(X / 4 + seed)
    result = analyse_track(trace(groove.heights(X - 2000) + turned, 0.1, seed))
    assert result.value("track_width") == pytest.approx(1200, rel=0.1)


def test_low_ridges_beside_a_deep_track_are_found():
    x = np.arange(3000) * 1.68 - 2520
    worn = SimulatedGroove(width=2100, depth=26, shape="flat", pileup=0.09).heights(x)
    for seed in range(12):
        z = worn + rough_profile(ra=0.8, rsm=35, n=len(x), dx=1.68, seed=seed)
        found = analyse_track(Profile(z=z, dx=1.68)).value("pileup_area")
        assert found == pytest.approx(1.68 * worn.clip(min=0).sum(), rel=0.5)


def test_ridges_lost_in_the_roughness_lie_within_the_pileups_interval():
    groove = SimulatedGroove(width=2000, depth=10, shape="flat", pileup=0.03)
    pileup = analyse_track(trace(groove.heights(X - 2000), 2.0, rsm=35))["pileup_area"]
    assert pileup.low < groove.pileup_area < pileup.high < 0.05 * groove.area


def test_a_trough_beside_the_groove_does_not_pass_for_wear():
    groove = SimulatedGroove(width=250, depth=18, shape="vee")
    trough = SimulatedGroove(width=1700, depth=1.1, shape="flat").heights(X - 2400)
    result = analyse_track(trace(groove.heights(X - 1550) + trough, 0.1))
    assert result["track_area"].low < 1.05 * groove.area
    assert "track-doubtful" in codes(result)


def test_ridge_tails_that_look_like_a_bow_raise_a_doubt():
    groove = SimulatedGroove(width=2640, depth=3.5, shape="parabolic")
    beyond = np.maximum(np.abs(X - 2000) - 1320, 0) / 130
    result = analyse_track(trace(groove.heights(X - 2000) + 0.3 * beyond * np.exp(1 - beyond), 0.15))
    assert "track-doubtful" in codes(result)


def test_typed_limits_on_an_unworn_surface_say_that_the_area_may_be_zero():
    assert "track-faint" in codes(analyse_track(trace(0 * X, 0.5), TrackOptions(1500, 2500)))
