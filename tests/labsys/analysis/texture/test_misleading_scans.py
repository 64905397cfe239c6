"""Scans that could give a plausible wrong number, and good ones that must raise no doubt."""

import numpy as np
import pytest

from labsys.simulate.surfaces import ground_surface, rough_profile
from tests.labsys.analysis.texture.scans import codes, cosine, ground, of_area, of_profile

X = np.arange(9600) * 0.5
ROUGH = rough_profile(ra=0.05, rsm=40, n=len(X), dx=0.5, seed=1)


def warnings_of(result):
    return {code for code, severity in codes(result).items() if severity != "info"}


@pytest.mark.parametrize(("radius", "apex"), [(3000, 2400), (-5000, 1500), (25000, 0)])
def test_a_balls_or_a_bores_circle_is_removed(radius, apex):
    form = np.sign(radius) * np.sqrt(radius**2 - (X - apex) ** 2)
    curved, flat = (of_profile(z, only="Ra Rt RSm") for z in (ROUGH + form, ROUGH))
    assert curved.method["level"] == "arc"
    for name in ("Ra", "Rt", "RSm"):
        assert curved.value(name) == pytest.approx(flat.value(name), rel=0.01)


def test_a_sphere_is_removed_line_by_line_around_gaps():
    y, x = np.ogrid[0:2400:8.0, 0:2400:3.0]
    z = np.where(np.hypot(x - 900, y - 700) < 150, np.nan, 0.3 * ground())
    ball = of_area(z + np.sqrt(3000**2 - (x - 1100) ** 2 - (y - 1300) ** 2), only="Sq Str")
    flat = of_area(z, only="Sq Str")
    assert (ball.value("Sq"), ball.value("Str")) == pytest.approx((flat.value("Sq"), flat.value("Str")), rel=0.02)


def test_form_that_the_filter_takes_for_roughness_is_flagged():
    wavy = 4 * ROUGH[:8000] + 10 * np.sin(2 * np.pi * X[:8000] / 2500)
    assert "form-remains" in warnings_of(of_profile(wavy))
    bowed = ground() - (np.arange(300)[:, None] * 8 - 1200) ** 2 / 20000
    assert "form-remains" in warnings_of(of_area(bowed, level="plane", only="Sa"))
    assert not warnings_of(of_area(bowed, only="Sa"))


def test_waviness_is_taken_clear_of_the_mirrored_ends():
    result = of_profile(np.sin(2 * np.pi * X[:8000] / 400), level="none")
    passed = 0.5**4
    assert (result.value("Wt"), result.value("WSm")) == pytest.approx((2 * passed, 400), rel=0.03)
    assert "two cut-off lengths" in of_profile(ROUGH[:2000], cutoff=800, only="Wa")["Wa"].reason


def test_no_mean_spacing_rests_on_one_element():
    result = of_profile(ROUGH + np.sin(2 * np.pi * X / 2500), cutoff=250)
    assert "fewer than 3" in result["PSm"].reason


def test_a_cutoff_that_eats_the_texture_is_flagged():
    assert "cutoff-short" in warnings_of(of_profile(cosine(600), cutoff=800))
    assert "cutoff-short" not in warnings_of(of_profile(cosine(400), cutoff=800))


def test_the_core_family_of_a_two_level_surface_is_flagged():
    assert "curve-not-s-shaped" in codes(of_profile(np.sign(cosine(200))))
    assert "curve-not-s-shaped" not in codes(of_profile(np.minimum(ROUGH, 0)))


@pytest.mark.parametrize(("drift", "flagged"), [(0, False), (0.3, True)])
def test_slight_drift_along_the_lay_is_flagged(drift, flagged):
    z = ground().T + np.random.default_rng(1).normal(0, drift, (800, 1))
    assert ("drift-not-removed" in codes(of_area(z, 8, 3, only="Sa"))) == flagged


def test_straight_grooves_have_no_summits_and_no_waves_along_them():
    grooves = np.tile(np.sin(2 * np.pi * np.arange(800) * 3 / 100 + 0.3), (300, 1))
    assert of_area(grooves, only="Sds").value("Sds") == 0
    noisy = grooves + np.random.default_rng(1).normal(0, 0.02, grooves.shape)
    assert "noise" in of_area(noisy, only="RSm2_waviness")["RSm2_waviness"].reason


def test_every_other_line_missing_leaves_the_lay_as_it_is():
    z = ground().copy()
    z[::2] = np.nan
    holed, whole = (of_area(each, only="Str Std RSm1") for each in (z, ground()))
    for name in ("Str", "Std", "RSm1"):
        assert holed.value(name) == pytest.approx(whole.value(name), rel=0.03)


def test_a_plateaus_dales_are_not_spikes_but_a_spike_on_it_is():
    z = np.minimum(ground(), -0.6)
    assert "spikes" not in codes(of_area(z, cutoff=800, only="Sa"))
    z[100, 100] = 3
    assert "spikes" in codes(of_area(z, cutoff=800, only="Sa"))


def test_the_interval_of_a_skewed_profile_allows_for_its_uncertain_mean():
    profiles = (rough_profile(ra=1, rsm=20, n=1600, dx=1, seed=seed, exact=False) for seed in range(200))
    found = [of_profile(np.minimum(z, -1), 1, cutoff=None, only="Pa")["Pa"] for z in profiles]
    mean = np.mean([each.value for each in found])
    assert 0.9 <= np.mean([each.low <= mean <= each.high for each in found]) <= 0.99


@pytest.mark.parametrize("aspect", [0.03, 0.2, 1])
@pytest.mark.parametrize("turned", [False, True])
def test_a_good_scan_raises_no_warning(aspect, turned):
    z = ground_surface(sa=1, rsm1=50, aspect=aspect, nx=800, ny=400, dx=4, dy=8, seed=3, exact=False)
    result = of_area(z.T, 8, 4) if turned else of_area(z, 4, 8)
    assert not warnings_of(result)
    assert result.value("Std") is None or 0 <= result.value("Std") < 180


def test_the_waviness_route_says_when_its_filter_widens_it():
    result = of_area(ground(), only="RSm2 RSm2_waviness")
    assert result.value("RSm2_waviness") > 1.5 * result.value("RSm2")
    assert "reads high" in result["RSm2_waviness"].source
