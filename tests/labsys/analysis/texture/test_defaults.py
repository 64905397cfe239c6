"""The default levelling and cut-off on surfaces that a simple rule would spoil. All are simulated."""

import numpy as np
import pytest

from benchmarks.validation.drift_cases import SURFACES, outcomes
from benchmarks.validation.texture_defaults import (
    ALONG,
    EDGE,
    STEP,
    TILT,
    X,
    Y,
    crossed,
    dimples,
    feed_marks,
    filtered_sa,
    rough,
    turned,
)
from importers.measurements import Surface
from labsys.analysis.texture import TextureOptions, prepare
from labsys.simulate.surfaces import rough_profile
from tests.labsys.analysis.texture.scans import codes, cosine, ground, of_area, of_profile


def warnings_of(result):
    return {code for code, severity in codes(result).items() if severity != "info"}


@pytest.mark.parametrize(
    ("pattern", "pitch", "degrees"),
    [(dimples, 200, 0), (dimples, 137, 45), (dimples, 290, 3), (crossed, 200, 0), (crossed, 163, 30)],
)
def test_structure_is_kept_and_drift_is_removed(pattern, pitch, degrees):
    z = pattern(pitch, degrees)
    jumps = np.random.default_rng(1).normal(size=(EDGE, 1))
    expected = filtered_sa(z)
    for drift in (0, 0.5 * jumps, 0.1 * np.cumsum(jumps)[:, None], 2 * np.sin(Y / 170)):
        result = of_area(z + TILT + drift, STEP, STEP, cutoff=800, only="Sa")
        assert result.value("Sa") == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize(("drift", "level"), [(0, "plane"), (0.5, "drift")])
def test_the_choice_is_explained(drift, level):
    z = dimples(200, 0) + TILT + np.random.default_rng(1).normal(0, drift, (EDGE, 1))
    result = of_area(z, STEP, STEP, only="Sa")
    assert (result.method["level"], codes(result)["structure-kept"]) == (level, "info")
    assert "share structure" in result.method["level_reason"]
    assert not warnings_of(result)


def pits(count, radius):
    centres = np.random.default_rng(5).uniform(-800, 800, (count, 2))
    bowls = [np.clip(1 - ((X - x) ** 2 + (Y - y) ** 2) / radius**2, 0, None) for x, y in centres]
    return -5 * np.max(bowls, axis=0) + rough(X.shape, 8, 0.1)


@pytest.mark.parametrize(("count", "radius"), [(12, 130), (1, 400)])
def test_smooth_drift_over_pits_or_a_crater_is_removed(count, radius):
    z = pits(count, radius)
    result = of_area(z + TILT + np.sin(Y / 95), STEP, STEP, cutoff=800, only="Sa")
    assert result.value("Sa") == pytest.approx(filtered_sa(z), rel=0.03)
    assert not warnings_of(result)


def test_drift_that_cannot_be_told_from_structure_is_flagged():
    jumps = np.random.default_rng(1).normal(size=(EDGE, 1))
    both_ways = rough(X.shape, (400, 15), 1, seed=5) + rough(X.shape, (15, 400), 1, seed=6)
    along_lines = rough(X.shape, (20, 300), 0.6)
    for z, drift, code in (
        (crossed(200, 0), 15 * jumps, "drift-uncertain"),
        (both_ways, 2 * jumps, "drift-uncertain"),
        (along_lines, 0.3 * np.sin(Y / 95), "drift-uncertain"),
        (along_lines, np.sin(Y / 95), "drift-not-removed"),
        (along_lines, 0.3 * jumps, "drift-not-removed"),
    ):
        assert not warnings_of(of_area(z + TILT, STEP, STEP, cutoff=800, only="Sa"))
        assert code in warnings_of(of_area(z + TILT + drift, STEP, STEP, cutoff=800, only="Sa"))


@pytest.mark.trial
@pytest.mark.parametrize("surface", [name for name in SURFACES if "along" not in name])
def test_drift_of_any_kind_is_removed_or_flagged(surface):
    for outcome in outcomes(surface, seed=1):
        assert abs(outcome.error) < 0.03 or outcome.warned
        assert outcome.size or not outcome.warned


def test_heavy_smooth_drift_is_taken_from_a_coarse_isotropic_surface():
    z = rough(X.shape, 90, 0.5)
    result = of_area(z + TILT + 2 * np.sin(Y / 140), STEP, STEP, cutoff=800, only="Sa")
    assert result.value("Sa") == pytest.approx(filtered_sa(z), rel=0.03)


def test_dimples_on_a_shaft_keep_their_depth():
    z = dimples(200, 0)
    result = of_area(z + np.sqrt(6000**2 - X**2), STEP, STEP, cutoff=800, only="Sa")
    assert result.value("Sa") == pytest.approx(filtered_sa(z), rel=0.02)


def test_a_surface_ground_both_ways_keeps_both_sets_of_grooves():
    z = rough(X.shape, (400, 15), 1, seed=1) + rough(X.shape, (15, 400), 1, seed=2)
    assert of_area(z + TILT, STEP, STEP, cutoff=800, only="Sa").value("Sa") == pytest.approx(filtered_sa(z), rel=0.03)


@pytest.mark.parametrize("drift", ["none", "jumps", "walk", "wave"])
def test_a_ground_surface_is_levelled_exactly_as_the_protocol_says(drift):
    jumps = np.random.default_rng(2).normal(size=300)
    offsets = {"none": 0 * jumps, "jumps": 2 * jumps, "walk": np.cumsum(jumps) / 4, "wave": np.sin(np.arange(300) / 9)}
    scan = Surface(z=ground() + offsets[drift][:, None], dx=3, dy=8)
    np.testing.assert_array_equal(prepare(scan).z, prepare(scan, TextureOptions(level="line")).z)


def test_a_shaft_raises_no_warning_of_steps():
    assert not warnings_of(of_area(rough(X.shape, (400, 15), 1) + np.sqrt(3000**2 - X**2), STEP, STEP, only="Sa"))


def test_dust_leaves_no_streak():
    clean = 0.01 * ground()
    speck = 5 * np.exp(-((np.arange(800) - 600) ** 2 + (np.arange(300)[:, None] - 100) ** 2) / 20)
    levelled = {
        level: prepare(Surface(z=clean + speck, dx=3, dy=8), TextureOptions(level=level)) for level in ("auto", "line")
    }
    streak = {level: np.abs(each.levelled - clean)[100, :500].mean() for level, each in levelled.items()}
    assert streak["auto"] < 0.003 < 0.02 < streak["line"]
    assert "levelled-robustly" in codes(levelled["auto"])


def test_a_cross_hatch_is_not_told_to_align_its_lay():
    grooves = rough(6000, 40, 1)
    z = sum(np.interp(turned(degrees)[0], (np.arange(6000) - 3000) * STEP, grooves) for degrees in (35, 55))
    result = of_area(z, STEP, STEP)
    assert "lay-oblique" not in codes(result)
    assert "125° and 145°" in next(each.message for each in result.findings if each.code == "lay-crossed")


@pytest.mark.parametrize(("pitch", "cutoff"), [(30, 80), (75, 250), (250, 800), (800, 2500), (1500, 8000)])
def test_feed_marks_take_their_cutoff_from_their_period(pitch, cutoff):
    result = of_profile(feed_marks(pitch) + 1e-3 * ALONG, only="Ra RSm")
    assert (result.method["cutoff"], result.method["class_from"]) == (cutoff, "period")
    assert (result.value("Ra"), result.value("RSm")) == pytest.approx((0.17, pitch), rel=0.03)


def test_the_period_is_found_under_higher_waviness_and_in_a_short_trace():
    assert of_profile(feed_marks(250) + np.sin(ALONG / 700)).method["period"] == pytest.approx(250, rel=0.01)
    assert of_profile(feed_marks(1500, ALONG[:9600])).value("Ra") == pytest.approx(0.17, rel=0.03)


def test_an_areas_feed_marks_are_not_filtered_away():
    z = np.tile(feed_marks(800)[::20], (60, 1)) + rough((60, 1250), 10, 0.01)
    assert of_area(z, 10, 10, only="Sa").value("Sa") == pytest.approx(0.17, rel=0.03)


def test_a_cutoff_that_was_asked_for_stands_but_is_doubted():
    result = of_profile(feed_marks(800), cutoff=80)
    assert result.method["cutoff"] == 80
    assert "cutoff-short" in warnings_of(result)


@pytest.mark.parametrize(("pitch", "cutoff", "lost"), [(370, "auto", 4), (370, 800, 4), (1250, "auto", 6)])
def test_a_note_says_what_the_filter_takes_from_feed_marks(pitch, cutoff, lost):
    result = of_profile(feed_marks(pitch), cutoff=cutoff, only="Ra")
    assert any(f"takes {lost} % of the height" in each.message for each in result.findings)
    assert result.value("Ra") == pytest.approx(0.17 * (1 - lost / 100), rel=0.01)


def test_a_long_sine_may_be_waviness():
    assert "class-from-period" in warnings_of(of_profile(cosine(1000, 14000)))


def test_irregular_profiles_have_no_period():
    for seed in range(40):
        z = rough_profile(ra=1, rsm=40 * (1 + seed % 20), n=2400, dx=2, seed=seed)
        assert "period" not in of_profile(z, 2, only="Ra").method


@pytest.mark.parametrize("wavelength", [6, 10, 16])
def test_iso_4287_keeps_a_fine_regular_texture(wavelength):
    result = of_profile(0.5 * cosine(wavelength), standard="iso4287", cutoff=800)
    assert result.value("RSm") == pytest.approx(wavelength, rel=0.002)


def test_the_models_spacing_does_not_follow_the_standard():
    z = rough_profile(ra=0.5, rsm=20, n=9600, dx=0.5, seed=1)
    by_4287, by_21920 = (of_profile(z, standard=standard) for standard in ("iso4287", "iso21920"))
    assert by_4287["RSm_models"] == by_21920["RSm"]
    assert by_4287.value("RSm") > 1.2 * by_21920.value("RSm")
