import json
import math
from dataclasses import replace

import numpy as np
import pytest

import importers
import labsys
from benchmarks.validation import track_scars
from benchmarks.validation.track_cases import FLAT_KINDS, flat_surface
from importers.errors import LabsysError
from importers.measurements import Profile, Surface
from labsys.analysis.track import TrackOptions, analyse_track, analyse_worn_ball, is_clear_groove
from labsys.simulate.surfaces import ground_surface

X, Y = np.arange(240) * 10.0, np.arange(200)[:, None] * 10.0
TEXTURE = ground_surface(sa=0.05, rsm1=60, aspect=0.5, nx=240, ny=200, dx=10, dy=10, seed=2)


def bowl(x, y, radius=300, depth=8):
    return -depth * np.clip(1 - ((X - x) ** 2 + (Y - y) ** 2) / radius**2, 0, None)


def paraboloid(radius=300, depth=8):
    return math.pi * radius**2 * depth / 2 * 1e-9


def surface(z):
    return Surface(z=z + TEXTURE + 0.003 * X - 0.002 * Y, dx=10.0, dy=10.0)


def codes(result):
    return {finding.code for finding in result.findings}


@pytest.mark.parametrize("kind", ["reciprocating scar", "crater", "ring", "block scar", "ball's cap"])
@pytest.mark.parametrize("seed", [1, 2, *(pytest.param(seed, marks=pytest.mark.trial) for seed in range(3, 12))])
def test_volume_from_the_scan_itself(kind, seed):
    case = track_scars.KINDS[kind](seed)
    clean, spoilt = analyse_track(case.scan), analyse_track(track_scars.spoilt(case, seed).scan)
    assert [clean.value("scanned_volume"), spoilt.value("scanned_volume")] == pytest.approx([case.volume] * 2, rel=0.05)
    assert not [finding for finding in clean.findings if finding.severity == "warning"]
    assert is_clear_groove(clean)
    seen = pytest.approx(case.ball_diameter, rel=0.03) if kind == "ball's cap" else None
    assert clean.value("ball_diameter_seen") == seen


def test_a_rim_is_gained_and_leaves_the_net_volume():
    distance = np.hypot(X - 1100, Y - 900)
    rim = 2 * np.exp(-(((distance - 380) / 30) ** 2))
    result = analyse_track(surface(bowl(1100, 900) + rim))
    gained = 2 * math.pi * 380 * 2 * 30 * math.sqrt(math.pi) * 1e-9
    assert result.value("scanned_volume") == pytest.approx(paraboloid(), rel=0.01)
    assert result.value("pileup_volume") == pytest.approx(gained, rel=0.03)
    assert result.value("net_wear_volume") == pytest.approx(paraboloid() - gained, rel=0.02)


def test_a_patch_of_transferred_material_is_a_gain():
    result = analyse_track(surface(-bowl(1100, 900, 500, 3)))
    assert result.value("net_wear_volume") == pytest.approx(-paraboloid(500, 3), rel=0.02)
    assert codes(result) == {"material-gained"}
    assert not is_clear_groove(result)


def test_a_film_along_the_whole_scan_is_a_gain():
    result = analyse_track(surface(2 * np.clip(1 - ((X - 1000) / 300) ** 4, 0, None) + 0 * Y))
    assert result.value("pileup_area") == pytest.approx(960, rel=0.03)
    assert result.value("net_wear_volume") == pytest.approx(-960 * 2000e-9, rel=0.03)


def test_a_crater_on_a_cylinder_is_no_worn_ball():
    result = analyse_track(surface(np.sqrt(4000**2 - (X - 1200) ** 2) + bowl(1100, 900)))
    assert result.value("scanned_volume") == pytest.approx(paraboloid(), rel=0.02)
    assert result.value("ball_diameter_seen") is None


def test_a_crater_ground_into_a_sphere_is_no_flat():
    result = analyse_track(surface(np.sqrt(20_000**2 - (X - 1200) ** 2 - (Y - 1000) ** 2) + bowl(1100, 900)))
    assert result.value("scanned_volume") == pytest.approx(paraboloid(), rel=0.02)
    assert result.value("ball_diameter_seen") is None


def test_two_scars_are_rivals_until_an_outline_chooses():
    scan = surface(bowl(600, 700) + bowl(1700, 1200, depth=6))
    assert codes(analyse_track(scan)) == {"track-doubtful"}
    for outline in ("x=1.3mm..2.1mm,y=0.8mm..1.6mm", "1.7mm,0.7mm; 2.2mm,1.2mm; 1.7mm,1.7mm; 1.2mm,1.2mm"):
        chosen = labsys.analyse(scan, scar_outline=outline)
        assert chosen.value("scanned_volume") == pytest.approx(paraboloid(depth=6), rel=0.02)
        assert not chosen.findings


@pytest.mark.parametrize("outline", ["1mm,1mm; 2mm,2mm", "x=1mm..2mm", "1,1; 2,2; 3,1", [(1, 2, 3)] * 3, 5])
def test_an_outline_that_cannot_be_read_is_refused(outline):
    with pytest.raises(LabsysError, match="scar_outline"):
        labsys.analyse(surface(0), scar_outline=outline)


@pytest.mark.parametrize(
    ("outline", "word"), [("x=5mm..6mm,y=0mm..1mm", "hardly any"), ("x=-1mm..3mm,y=-1mm..3mm", "too little unworn")]
)
def test_an_outline_that_cannot_be_used_gives_the_reason(outline, word):
    result = labsys.analyse(surface(bowl(1100, 900)), scar_outline=outline)
    assert word in result["track_area"].reason
    assert result.value("scanned_volume") is None


def test_a_typed_direction_chooses_between_crossing_tracks():
    def groove(degrees, depth):
        across = (Y - 1000) * math.cos(math.radians(degrees)) - (X - 1200) * math.sin(math.radians(degrees))
        return -depth * np.clip(1 - (across / 150) ** 2, 0, None)

    result = labsys.analyse(surface(groove(30, 5) + groove(110, 0.5)), track_angle="210 deg")
    assert result.method["section_angle"] == 120
    assert result.value("track_area") == pytest.approx(2 / 3 * 300 * 5, rel=0.03)


def test_typed_limits_beside_a_scar_choose_what_lies_there():
    scan = surface(bowl(600, 900) - np.clip(1 - ((X - 1800) / 60) ** 2, 0, None))
    assert analyse_track(scan, TrackOptions(1700, 1900)).value("track_area") == pytest.approx(80, rel=0.1)


def test_dimples_are_no_scar():
    dimples = -8 * np.clip(1 - ((X % 300 - 150) ** 2 + (Y % 300 - 150) ** 2) / 70**2, 0, None)
    assert not is_clear_groove(analyse_track(surface(dimples)))


@pytest.mark.parametrize("kind", FLAT_KINDS)
def test_no_scar_on_an_unworn_surface(kind):
    assert analyse_track(flat_surface(7, kind)).method.get("shape") != "whole scar"


def test_an_unworn_ball_is_texture():
    assert analyse_worn_ball(surface(np.sqrt(5000**2 - (X - 1200) ** 2 - (Y - 1000) ** 2))) is None


def test_a_trace_over_a_worn_ball_shows_its_diameter():
    x = np.linspace(-700, 700, 2000)
    z = np.minimum(np.sqrt(3000**2 - x**2), np.sqrt(3000**2 - 300**2)) + np.random.default_rng(1).normal(0, 0.02, 2000)
    result = analyse_worn_ball(Profile(z=z, dx=x[1] - x[0]))
    assert result.value("ball_diameter_seen") == pytest.approx(6000, rel=0.01)
    assert result.value("track_width") == pytest.approx(600, rel=0.02)


@pytest.mark.parametrize(("radius", "flat", "slope"), [(1500, 200, 0.01), (3000, 300, -0.03), (3000, 500, 0.02)])
def test_a_trace_that_the_instrument_levelled_gives_the_same_scar(radius, flat, slope):
    x = np.arange(3000) * 0.5 - 810
    ball = np.sqrt(radius**2 - x**2)
    worn = np.minimum(ball, math.sqrt(radius**2 - flat**2 / 4))
    result = analyse_worn_ball(Profile(z=worn + slope * x + np.random.default_rng(1).normal(0, 0.02, 3000), dx=0.5))
    assert result.value("track_area") == pytest.approx((ball - worn).sum() * 0.5, rel=0.01)


def test_a_scan_that_the_instrument_levelled_gives_the_same_cap():
    x, y = 0.6 * X - 880, 0.6 * Y - 540
    z = np.minimum(np.sqrt(1500**2 - x**2 - y**2), 1497) + 0.02 * x - 0.01 * y + 0.3 * TEXTURE
    result = analyse_worn_ball(Surface(z=z, dx=6.0, dy=6.0))
    assert result.value("scanned_volume") == pytest.approx(math.pi * 3**2 * 1499e-9, rel=0.02)


def test_a_balls_scar_is_no_texture_when_it_fills_the_scan_or_the_sphere_was_removed():
    ball, known = np.sqrt(5000**2 - (X - 1200) ** 2 - (Y - 1000) ** 2), TrackOptions(ball_diameter=10_000)
    filling = analyse_worn_ball(surface(np.minimum(ball, 4830)), known)
    assert [finding.code for finding in filling.findings] == ["no-track"]
    levelled = analyse_worn_ball(surface(np.minimum(ball, 4980) - ball), known)
    assert levelled.value("scanned_volume") == pytest.approx(math.pi * 20**2 * (5000 - 20 / 3) * 1e-9, rel=0.01)
    for texture in (ball, 0 * ball, bowl(1200, 1000, radius=150, depth=20)):
        assert analyse_worn_ball(surface(texture), known) is None


@pytest.mark.parametrize("seed", range(4))
def test_an_earlier_profile_is_aligned_and_subtracted(seed):
    case = track_scars.profiles_before_and_after(seed)
    other_place = track_scars.profiles_before_and_after(seed + 10).before
    result = analyse_track(case.scan, before=[other_place, case.before])
    assert result.value("track_area") * 2 * math.pi * 1e-5 == pytest.approx(case.volume, rel=0.01)
    assert codes(result) == {"before-subtracted"}
    json.dumps(result.to_json(), allow_nan=False)


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.trial) for seed in range(1, 8))])
def test_an_earlier_scan_is_turned_and_subtracted(seed):
    case = track_scars.scans_before_and_after(seed)
    result = analyse_track(case.scan, before=[case.before])
    assert result.value("scanned_volume") == pytest.approx(case.volume, rel=0.03)
    assert codes(result) == {"before-subtracted"}


def test_an_earlier_profile_may_have_another_spacing():
    case = track_scars.profiles_before_and_after(1)
    coarser = replace(case.before, z=case.before.z[300::2], dx=2 * case.before.dx)
    result = analyse_track(case.scan, before=[coarser])
    assert result.value("track_area") * 2 * math.pi * 1e-5 == pytest.approx(case.volume, rel=0.01)


def test_an_old_hollow_with_other_roughness_is_subtracted_with_a_warning():
    x, rng = np.arange(4000.0), np.random.default_rng(0)
    hollow, groove = (-depth * np.clip(1 - ((x - 2000) / half) ** 2, 0, None) for half, depth in ((500, 2), (200, 8)))
    before, after = (Profile(z=z + rng.normal(0, 0.05, 4000), dx=1.0) for z in (hollow, np.roll(hollow + groove, 90)))
    result = analyse_track(after, before=[before])
    assert result.value("track_area") == pytest.approx(2 / 3 * 400 * 8, rel=0.03)
    assert codes(result) == {"before-not-aligned"}


def test_a_flat_scan_of_another_place_is_left_alone():
    other = Surface(z=np.random.default_rng(0).normal(0, 0.05, (100, 100)), dx=10.0, dy=10.0)
    result = analyse_track(surface(bowl(1100, 900)), before=[other, Profile(z=np.zeros(100), dx=1.0)])
    assert "before" not in result.method
    assert result.value("scanned_volume") == pytest.approx(paraboloid(), rel=0.01)


def test_a_scar_in_two_pieces_is_one_scar():
    covered = 6 * np.exp(-(((X - 1150) / 200) ** 2) - ((Y - 1000) / 300) ** 2)
    z = bowl(700, 1000) + bowl(1600, 1000) + covered
    result = analyse_track(surface(z))
    assert result.value("scanned_volume") == pytest.approx(-z.clip(max=0).sum() * 100e-9, rel=0.02)
    assert result.value("track_depth") == pytest.approx(8, rel=0.15)
    assert "track-doubtful" not in codes(result)


def test_a_ring_inside_another_is_its_rival():
    distance = np.hypot(X - 1200, Y - 1000)
    outer, inner = (-5 * np.clip(1 - ((distance - radius) / 60) ** 2, 0, None) for radius in (800, 450))
    result = analyse_track(surface(outer + inner))
    assert result.value("scanned_volume") == pytest.approx(2 * math.pi * 800 * 400e-9, rel=0.02)
    assert codes(result) == {"track-doubtful"}


def test_a_scar_whose_floor_was_not_measured_is_doubtful():
    z = bowl(1100, 900)
    result = analyse_track(surface(np.where(z < -3, np.nan, z)))
    assert codes(result) == {"track-doubtful", "track-points-missing"}


def test_the_command_subtracts_a_file_from_before_the_test(cli, tmp_path):
    case = track_scars.profiles_before_and_after(1)
    after, before = tmp_path / "after.pro", tmp_path / "before.pro"
    importers.write(case.scan, after)
    importers.write(case.before, before)
    area = json.loads(cli("analyse", after, "--before", before, "--json").stdout)["quantities"]["track_area"]["value"]
    assert area * 2 * math.pi * 1e-5 == pytest.approx(case.volume, rel=0.01)
    assert labsys.analyse(after, before=before).value("track_area") == area
    assert "before-not-subtracted" in codes(labsys.analyse(after, before=Profile(z=np.zeros(100), dx=1.0)))
