import math

import numpy as np
import pytest

from labsys.contact.crests import find_crests
from labsys.contact.laws import fit_law
from labsys.contact.pearson import Moments
from labsys.contact.summits import find_summits, peklenik_ratio
from labsys.contact.truncation import Spread, cut_summits
from labsys.simulate.surfaces import correlation_length, ground_surface
from labsys.texture.gaussian import density, tail
from labsys.undefined import Undefined


def egg_box(dx=1.0, dy=2.0, phase=0.3):
    """Wavelengths of 40 µm along x and 100 µm along y."""
    x, y = dx * (np.arange(802) + phase), dy * (np.arange(1002)[:, None] + phase)
    return -np.cos(2 * math.pi * x / 40) - np.cos(2 * math.pi * y / 100)


def gaussian_surface(aspect=1.0):
    return ground_surface(sa=1, rsm1=32, aspect=aspect, nx=900, ny=900, dx=1, dy=1, seed=2)


@pytest.mark.parametrize("layout", [np.ascontiguousarray, np.asfortranarray])
@pytest.mark.parametrize("phase", [0.3, 0.5], ids=["plain", "tops between two points"])
def test_an_egg_box_has_one_summit_a_cell_with_the_hertz_radius(layout, phase):
    summits = find_summits(layout(egg_box(phase=phase).round(12)), 1, 2)
    assert summits.density(len(summits.heights)) == pytest.approx(1 / 4000)
    assert summits.heights == pytest.approx(2, abs=0.01)
    assert summits.radii == pytest.approx(40 * 100 / (2 * math.pi) ** 2, rel=0.01)


def test_a_gaussian_surface_has_nayaks_density_from_the_area_and_from_a_profile():
    z, expected = gaussian_surface(), 1 / (math.pi * math.sqrt(3) * correlation_length(32) ** 2)
    for summits in (find_summits(z, 1, 1), find_summits(np.c_[z, np.full(len(z), np.nan)].ravel(), 1, 1)):
        assert summits.density(len(summits.heights)) == pytest.approx(expected, rel=0.06)
        assert summits.obliquity < 0.3


def test_missing_points_do_not_lower_the_density():
    z = gaussian_surface()
    whole = find_summits(z, 1, 1)
    z[np.random.default_rng(0).random(z.shape) < 0.08] = np.nan
    holed = find_summits(z, 1, 1)
    assert len(holed.heights) < 0.6 * len(whole.heights)
    assert holed.density(len(holed.heights)) == pytest.approx(whole.density(len(whole.heights)), rel=0.05)


def test_ridges_have_no_summits_and_oblique_ones_are_told():
    x = np.arange(400.0)
    assert not find_summits(np.tile(np.sin(x / 5), (50, 1)), 1, 1).heights.size
    askew = np.sin((x + 0.4 * x[:, None]) / 5) + 0.3 * np.sin((x[:, None] - 0.4 * x) / 20)
    assert find_summits(askew, 1, 1).obliquity > 0.8


def test_pekleniks_ratio_is_x_over_y():
    z = gaussian_surface(aspect=1 / 3)
    assert peklenik_ratio(z, 1, 1) == pytest.approx(1 / 3, rel=0.08)
    assert peklenik_ratio(z.T, 2, 1) == pytest.approx(6, rel=0.08)
    with pytest.raises(Undefined, match="along y"):
        peklenik_ratio(np.tile(z[0], (50, 1)), 1, 1)


def test_a_cut_gaussian_has_the_closed_forms_moments():
    spread, level = Spread.of_law(fit_law(Moments(0, 1))), 0.5
    mean = level * tail(level) - density(level)
    variance = 1 - tail(level) - level * density(level) + level**2 * tail(level) - mean**2
    assert (spread.cut(level).mean, spread.cut(level).deviation ** 2) == pytest.approx((mean, variance), abs=1e-5)
    assert spread.worn_depth(level) == pytest.approx(-mean, abs=1e-5)
    assert spread.level(tail(level)) == pytest.approx(level, abs=2e-3)


def test_the_law_turns_from_a_bell_into_a_j_at_the_smooth_level():
    spread = Spread.of_scan(gaussian_surface())
    level = spread.smooth_level()
    assert [fit_law(spread.cut(level + step)).outline for step in (0.02, -0.02)] == ["bell", "J"]


def test_a_plateau_is_one_summit():
    z = np.array([0, 3, 2, 3, 0, 1, 0.0])
    assert sorted(cut_summits(z, find_summits(z, 1, 1), 1.5)) == [1, 1.5]


def test_crests_of_a_sine_have_its_radius():
    x = np.arange(0, 20_000, 2.0)
    crests = find_crests((-2 * np.cos(2 * math.pi * x / 4000) + np.cos(2 * math.pi * x / 20))[None], 2, 250)
    assert crests.heights == pytest.approx(np.full((1, 5), 2), rel=0.01)
    assert crests.radius == pytest.approx(4000**2 / (8 * math.pi**2), rel=0.01)
    with pytest.raises(Undefined, match="wave crests"):
        find_crests(np.zeros((1, 5000)), 2, 250)
