import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.validation import track_scars
from importers.measurements import Profile, StatedSettings, Surface
from labsys.analysis.track import analyse_track
from labsys.wear.volumes import cap_volume, round_volume
from tests.labsys.analysis.sample.records import analyse, message, record

X, Y = np.arange(200) * 20.0, np.arange(150)[:, None] * 20.0
NOISE = np.random.default_rng(0).normal(0, 0.05, (150, 200))


def scanned(scan, name="track_100m.sur", role="track", distance=100):
    return record(name, role, analyse_track(scan), scan.kind, distance=distance)


def sample(measurements, case=None, *, counterbody=None, specimen=None, **test):
    ball = {"shape": "ball", "diameter": f"{case.ball_diameter if case else 6000} um"}
    lengths = {key: f"{value} um" for key, value in ((case.test if case else {}) | test).items() if value}
    base = {"counterbody": counterbody or ball, "specimen": specimen or {}, "test": {"load": "5 N", **lengths}}
    return analyse(measurements, base=base)


def warnings(result):
    return {finding.code for finding in result.findings if finding.severity != "info"}


def groove(across):
    return Surface(z=-5 * np.clip(1 - (across / 200) ** 2, 0, None) + NOISE, dx=20.0, dy=20.0)


def test_a_turned_section_is_a_cap_a_cylinder_or_a_cone():
    height = 3000 - math.sqrt(3000**2 - 300**2)
    assert round_volume(2 / 3 * 600 * height, 600) == pytest.approx(cap_volume(height, 3000), rel=0.002)
    assert round_volume(600 * 10, 600, 10) == pytest.approx(math.pi * 0.3**2 * 0.01)
    assert round_volume(300 * 10, 600, 10) == pytest.approx(math.pi * 0.3**2 * 0.01 / 3)


@pytest.mark.parametrize("kind", ["reciprocating scar", "crater", "ring", "one section of a scar"])
@pytest.mark.parametrize("seed", [11, *(pytest.param(seed, marks=pytest.mark.trial) for seed in range(8))])
def test_wear_volume_and_rate(kind, seed):
    case = track_scars.KINDS[kind](seed)
    result = sample([scanned(case.scan)], case)
    assert result.value("wear_volume") == pytest.approx(case.volume, rel=0.05)
    assert result.value("specific_wear_rate") == pytest.approx(case.volume / 500, rel=0.05)
    assert not warnings(result)


@pytest.mark.parametrize(
    ("kind", "test", "seen"),
    [
        ("ring", {"track_radius": 30_000}, "a ring with a radius"),
        ("ring", {"track_radius": None, "stroke": 5000}, "a ring with a radius"),
        ("reciprocating scar", {"stroke": 30_000}, "the stroke is given as 30 mm"),
        ("crater", {"track_radius": 5000}, "a round scar"),
    ],
)
def test_the_scan_outranks_a_sheet_that_disagrees(kind, test, seen):
    case = track_scars.KINDS[kind](0)
    result = sample([scanned(case.scan)], case, **test)
    assert result.value("wear_volume") == pytest.approx(case.volume, rel=0.05)
    assert seen in message(result, "geometry-disagrees")


@pytest.mark.parametrize(
    ("across", "test", "seen"),
    [
        (np.hypot(X + 3000, Y - 1500) - 5000, {"track_radius": 5000}, ""),
        (np.hypot(X + 3000, Y - 1500) - 5000, {"track_radius": 10_000}, "an arc with a radius of about 5 mm"),
        (X - 2000 + 0 * Y, {"track_radius": 4000}, "a straight track"),
        (X - 2000 + 0 * Y, {"track_radius": 50_000}, ""),
        (X - 2000 + 0 * Y, {"stroke": 1000}, "at least"),
        (X - 2000 + 0 * Y, {"stroke": 5000}, ""),
    ],
)
def test_a_part_of_a_track_is_checked_as_far_as_it_shows(across, test, seen):
    said = message(sample([scanned(groove(across))], **test), "geometry-disagrees")
    assert seen in said
    assert bool(said) == bool(seen)


def test_a_blocks_scar_is_as_long_as_the_block_is_wide():
    scan, area = [scanned(groove(X - 2000 + 0 * Y))], 2 / 3 * 400 * 5
    ring = {"counterbody": {"shape": "ring"}, "track_radius": 17_500}
    assert sample(scan, **ring).value("wear_volume") == pytest.approx(area * 3000e-9, rel=0.02)
    assert message(sample(scan, **ring), "block-width-assumed")
    wider = sample(scan, specimen={"width": "6.35 mm"}, **ring)
    assert wider.value("wear_volume") == pytest.approx(area * 6350e-9, rel=0.02)
    trace = [scanned(Profile(z=groove(X - 2000).z[0], dx=20.0))]
    assert "specimen.width" in sample(trace, **ring)["wear_volume"].reason


def test_a_transfer_film_is_a_net_gain():
    x = np.arange(4000.0)
    film = Profile(z=2 * np.clip(1 - ((x - 2000) / 300) ** 4, 0, None) + NOISE.ravel()[:4000], dx=1.0)
    result = sample([scanned(film)], track_radius=10_000)
    gained = 960 * 2 * math.pi * 1e-5
    assert result.value("net_wear_volume") == pytest.approx(-gained, rel=0.03)
    assert result.value("wear_volume") < 0.01 * gained
    assert "material-gained" in warnings(result)


def test_a_ball_of_another_size_is_named():
    case = track_scars.ball_cap(3)
    result = sample([scanned(case.scan, role="counterbody")], replace(case, ball_diameter=1.5 * case.ball_diameter))
    assert result.value("counterbody_wear_volume") == pytest.approx(case.volume, rel=0.03)
    assert "a ball of" in message(result, "geometry-disagrees")


def test_a_worn_ball_that_is_the_specimen_gives_the_headline():
    case = track_scars.ball_cap(3)
    result = sample([scanned(case.scan)], case, counterbody={"shape": "disc"}, specimen={"shape": "ball"})
    assert result.value("wear_volume") == pytest.approx(case.volume, rel=0.03)


def test_a_trace_over_a_worn_ball_is_turned_into_its_cap():
    x = np.linspace(-700, 700, 2000)
    z = np.minimum(np.sqrt(3000**2 - x**2), np.sqrt(3000**2 - 300**2)) + NOISE.ravel()[:2000]
    result = sample([scanned(Profile(z=z, dx=x[1] - x[0]), role="counterbody")], track_radius=10_000)
    assert result.value("counterbody_wear_volume") == pytest.approx(cap_volume(15.04, 3000), rel=0.03)


def test_a_filtered_copy_of_a_trace_is_not_counted():
    case = track_scars.one_section(1)
    copy = replace(case.scan, z=case.scan.z / 3, stated=StatedSettings(filtered=True))
    result = sample([scanned(case.scan, "track.tx1"), scanned(copy, "track.tx2")], case)
    assert result.value("wear_volume") == pytest.approx(case.volume, rel=0.03)


def test_an_old_hollow_that_was_not_subtracted_is_named():
    case = track_scars.one_section(1)
    before = scanned(replace(case.scan, z=case.scan.z / 3), "track_before.pro", distance=0)
    assert "before-not-subtracted" in warnings(sample([before, scanned(case.scan)], case))
