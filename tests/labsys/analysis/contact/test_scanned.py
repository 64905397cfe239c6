import numpy as np
import pytest

from importers.measurements import Surface
from labsys.analysis.contact.asperities import asperities_of, tail_misfit
from labsys.analysis.contact.description import with_typed
from labsys.analysis.contact.distribution import analyse_distribution
from labsys.analysis.contact.scanned import describe_scan
from labsys.analysis.texture import prepare
from tests.labsys.analysis.texture.scans import ground


def described(z):
    return describe_scan(prepare(Surface(z=z, dx=3, dy=8)))


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_gaussian_scan_is_normal_whichever_way_chance_skews_it(seed):
    surface = described(ground(seed))
    assert surface.value("pearson_type") == 0
    assert analyse_distribution(surface).tables["laws"].rows[0]["type"].endswith("(≈ normal)")


def test_a_worn_scan_and_typed_moments_keep_their_type():
    assert described(np.minimum(ground(), 1.5)).value("pearson_type") == 1
    typed = with_typed(None, {"height_sigma": 1, "height_skewness": 0.01, "height_kurtosis": 2.95}, "typed")
    assert typed.value("pearson_type") == 1


def test_dust_does_not_decide_pekleniks_ratio():
    z = ground().copy()
    z[100:104, 300:307] = 200
    assert described(z).value("peklenik_ratio") == pytest.approx(0.1, rel=0.15)


def test_noise_has_no_peklenik_ratio():
    noise = np.random.default_rng(1).standard_normal((300, 800))
    assert "too far apart" in described(noise)["peklenik_ratio"].reason


def test_straight_grooves_have_no_summits():
    grooves = np.tile(np.sin(2 * np.pi * np.arange(800) * 3 / 100 + 0.3), (300, 1))
    assert "too few summits" in described(grooves)["summit_radius"].reason


def test_a_law_that_ends_below_the_highest_summits_is_flagged():
    plateau = described(-np.logaddexp(-8 * ground(), -4) / 8)
    model = asperities_of(plateau)
    assert plateau.value("summit_highest") > model.law.support[1]
    assert "too small" in next(tail_misfit(plateau, model, model.law.support[1])).message
    gaussian = described(ground())
    assert not [doubt for h in (2, 3, 4) for doubt in tail_misfit(gaussian, asperities_of(gaussian), h)]
