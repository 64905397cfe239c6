import json

import numpy as np
import pytest

import importers
from importers.measurements import Profile, Surface
from labsys.analysis.track import TrackOptions, analyse_track, track_floor
from labsys.simulate.surfaces import ground_surface, rough_profile
from labsys.simulate.tracks import SimulatedGroove
from labsys.wear.track.floor import largest_rectangle

X, Y = np.arange(400) * 10.0, np.arange(200)[:, None] * 15.0
GROOVE = SimulatedGroove(width=600, depth=8, shape="parabolic", pileup=0.15)
AREA = 2 / 3 * 600 * 8
FORM = 25 + 0.004 * X - 0.007 * Y + 2e-6 * (Y - 900) ** 2
TEXTURE = ground_surface(sa=0.2, rsm1=60, aspect=0.3, nx=400, ny=200, dx=10, dy=15, seed=2)
ACROSS = {
    "along y": X - 1500 + 0 * Y,
    "along x": Y - 1300 + 0 * X,
    "oblique": (X - 2000) * np.cos(0.5) + (Y - 1400) * np.sin(0.5),
    "curved": np.hypot(X + 3000, Y - 500) - 5000,
    "ring": np.hypot(X - 2000, Y - 1500) - 900,
}


def surface(z, texture=TEXTURE):
    return Surface(z=z + FORM + texture, dx=10.0, dy=15.0)


def codes(result):
    return {finding.code for finding in result.findings}


@pytest.mark.parametrize("course", ACROSS)
def test_area_is_taken_square_to_the_track(course):
    result = analyse_track(surface(GROOVE.heights(ACROSS[course])))
    assert result.value("track_area") == pytest.approx(AREA, rel=0.02)
    assert result.value("track_width") == pytest.approx(600, rel=0.05)
    assert result.value("track_area_scatter") < 0.05 * AREA
    assert result.method.get("bend_radius", 0) == pytest.approx({"curved": 5000, "ring": 900}.get(course, 0), rel=0.03)
    assert not result.findings


def test_a_ring_has_the_volume_of_pappus():
    result = analyse_track(surface(GROOVE.heights(ACROSS["ring"])))
    assert result.value("scanned_volume") == pytest.approx(2 * np.pi * 900 * AREA * 1e-9, rel=0.02)


@pytest.mark.parametrize(("course", "middle"), [("along y", 1500), ("along x", 1300)])
def test_limits_are_on_the_scans_own_axis(course, middle):
    scan = surface(GROOVE.heights(ACROSS[course]))
    found = analyse_track(scan)
    assert (found.value("track_start") + found.value("track_end")) / 2 == pytest.approx(middle, abs=45)
    typed = analyse_track(scan, TrackOptions(middle - 400, middle + 400))
    assert typed.value("track_area") == pytest.approx(AREA, rel=0.02)


def test_the_ends_of_a_reciprocating_scar_do_not_dilute_its_section():
    beyond = np.maximum(np.abs(X - 2000) - 900, 0)
    result = analyse_track(surface(GROOVE.heights(np.hypot(beyond, Y - 1400))))
    assert result.value("track_area") == pytest.approx(AREA, rel=0.02)
    assert result.value("scanned_volume") == pytest.approx((1800 * AREA + np.pi * 300**2 * 8 / 2) * 1e-9, rel=0.03)
    assert result.value("scar_length") == pytest.approx(2400, rel=0.03)
    assert not result.findings


def test_a_crater_has_a_volume_but_no_floor():
    scan = surface(GROOVE.heights(np.hypot(X - 1700, Y - 1400)))
    assert analyse_track(scan).value("scanned_volume") == pytest.approx(np.pi * 300**2 * 8 / 2 * 1e-9, rel=0.03)
    assert track_floor(scan) is None


def test_scatter_along_an_uneven_track():
    result = analyse_track(surface(GROOVE.heights(ACROSS["along y"]) * (1 + 0.6 * np.sin(2 * np.pi * Y / 3000))))
    assert result.value("track_area") == pytest.approx(AREA, rel=0.02)
    assert result.value("track_area_scatter") == pytest.approx(AREA * 0.6 / np.sqrt(2), rel=0.06)
    assert codes(result) == {"track-uneven"}


@pytest.mark.parametrize("course", ["along y", "along x", "oblique", "curved"])
@pytest.mark.parametrize("shape", ["flat", "circular"])
def test_floor_has_the_worn_texture_alone(course, shape):
    across = ACROSS[course]
    groove = SimulatedGroove(width=1200, depth=8, shape=shape)
    floor = track_floor(surface(groove.heights(across), TEXTURE * np.where(np.abs(across) < 600, 0.25, 1)))
    assert np.abs(floor.z).mean() == pytest.approx(0.05, rel=0.12)
    assert floor.z.size > 2000
    assert codes(floor) == {"track-floor"}


def test_floor_of_a_profile_keeps_its_place():
    x = np.arange(4000.0)
    rough = rough_profile(ra=0.1, rsm=15, n=4000, dx=1, seed=4) * np.where(np.abs(x - 2200) < 700, 1, 3)
    floor = track_floor(Profile(z=SimulatedGroove(width=1400, depth=6).heights(x - 2200) + rough + 0.01 * x, dx=1.0))
    assert 1500 < floor.x0 < floor.x0 + len(floor.z) < 2900
    assert np.abs(floor.z).mean() == pytest.approx(0.1, rel=0.1)


@pytest.mark.parametrize(
    "z",
    [
        0,
        3 * np.sin(X / 200),
        3 * np.sin(ACROSS["oblique"] / 300),
        -9.0 * (np.abs(ACROSS["oblique"]) < 20),
        5.0 * (X > 2500),
    ],
    ids=["ground", "wavy", "obliquely wavy", "scratched", "stepped"],
)
def test_no_floor_on_an_unworn_surface(z):
    assert track_floor(surface(z)) is None


def test_no_floor_in_real_unworn_scans(reference):
    for name in ("digitalsurf/sur-2.sur", "digitalsurf/WS_8-4.pro", "mitutoyo-xlsx/surftest_with_results.xlsx"):
        for scan in importers.read(reference / "surfaces" / name):
            assert not isinstance(scan, Surface | Profile) or track_floor(scan) is None, name


@pytest.mark.parametrize("rows", [1, 3, 9])
def test_a_strip_of_a_few_lines(rows):
    scan = Surface(z=surface(GROOVE.heights(ACROSS["along y"])).z[:rows], dx=10.0, dy=15.0)
    assert analyse_track(scan).value("track_area") == pytest.approx(AREA, rel=0.03)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "z", [np.zeros((1, 1)), np.eye(2), np.zeros((40, 1)), np.zeros((50, 50)), np.full((50, 50), np.nan)]
)
def test_degenerate_surfaces_have_a_reason(z):
    scan = Surface(z=z, dx=1.0, dy=1.0)
    result = analyse_track(scan)
    assert result["track_area"].reason
    assert track_floor(scan) is None
    json.dumps(result.to_json(), allow_nan=False)


def test_largest_rectangle_under_a_diagonal():
    assert largest_rectangle(np.tri(9, dtype=bool)) == (slice(4, 9), slice(0, 5))
