import math

import numpy as np
import pytest
from scipy import special

from labsys.simulate.surfaces import ground_surface
from labsys.texture import counts
from labsys.texture.classes import class_for_cutoff, class_for_ra, smaller_cutoff
from labsys.texture.elements import mean_line_crossings
from labsys.texture.gaussian import density, expected_volume, tail, tail_volume


@pytest.mark.parametrize(
    ("length", "crossings", "expected"),
    [(1.25, 150, 1.13), (1.25, 5, 33.8), (4, 136, 1.24), (4, 4, 42.3), (12.5, 185, 0.91), (12.5, 6, 28.2)],
)
def test_profiles_for_rsm_follow_bulahas_table(length, crossings, expected):
    assert counts.profiles_for_rsm(length, counts.alpha(crossings, length)) == pytest.approx(expected, rel=0.005)


def test_scans_for_sa():
    assert counts.scans_for_sa(0.0625, 0.025, 91181.6) == pytest.approx(1.488, abs=0.0005)


@pytest.mark.parametrize(("gamma", "expected"), [(1, 57.8), (2, 194.7), (3, 1134)])
def test_scans_for_vm(gamma, expected):
    assert counts.scans_for_vm(0.0625, 0.025, 91181.6, gamma) == pytest.approx(expected, rel=0.001)


def test_the_series_equals_its_plain_form():
    terms = (
        (special.eval_hermitenorm(i - 2, 2.5) * density(2.5)) ** 2 / (i**2 * math.factorial(i)) for i in range(2, 120)
    )
    plain = 2 * math.pi * 1.643**2 * (tail(2.5) ** 2 + sum(terms)) / (0.01 * tail_volume(2.5) ** 2)
    assert counts.scans_for_vm(1, 1, 1, 2.5) == pytest.approx(plain, rel=1e-4)


def test_other_confidences_use_the_normal_quantile():
    assert counts.t_value(0.95) == pytest.approx(1.95996, abs=1e-5)


def test_expected_material_volume():
    assert expected_volume(2.15e-3, 3.46, 2.5) == pytest.approx(1.491e-5, rel=5e-4)


def test_a_scan_is_worth_its_width_over_the_correlation_length():
    assert counts.independent_profiles(4000, 250, lines=1000) == 16
    assert counts.independent_profiles(4000, math.inf, lines=1000) == 1
    assert counts.independent_profiles(4000, 10, lines=20) == 20


@pytest.mark.parametrize(
    ("ra", "settings"),
    [
        (0.02, (80, 2.5, 0.5)),
        (0.021, (250, 2.5, 0.5)),
        (2, (800, 2.5, 0.5)),
        (10, (2500, 8, 1.5)),
        (11, (8000, 25, 5)),
    ],
)
def test_classes(ra, settings):
    setting = class_for_ra(ra)
    assert (setting.cutoff, setting.s_filter, setting.largest_spacing) == settings
    assert class_for_cutoff(1.05 * setting.cutoff) == setting


def test_the_waviness_cutoff_is_one_class_smaller():
    assert [smaller_cutoff(class_for_cutoff(cutoff)) for cutoff in (80, 800, 8000)] == [25, 250, 2500]


def test_the_count_for_sa_implies_the_scatter_of_simulated_scans():
    shape = {"nx": 300, "ny": 100, "dx": 3, "dy": 12}
    scans = [ground_surface(sa=1, rsm1=35, aspect=0.05, seed=seed, exact=False, **shape) for seed in range(100)]
    alpha = counts.alpha(np.mean([mean_line_crossings(z) for z in scans]), 3)
    implied = 0.1 * math.sqrt(counts.scans_for_sa(900 * 1200, 0.05, alpha)) / counts.t_value(0.9)
    assert np.std([np.abs(z).mean() for z in scans]) == pytest.approx(implied, rel=0.25)
