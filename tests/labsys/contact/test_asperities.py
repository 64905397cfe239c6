import math

import numpy as np
import pytest

from labsys.contact.asperities import Asperities, contact_modulus, tail_moment
from labsys.contact.laws import fit_law
from labsys.contact.pearson import Moments
from labsys.undefined import Undefined

SUMMITS = Asperities(Moments(0.6, 0.4), density=0.004, radius=100)


@pytest.mark.parametrize(("u", "expected"), [(0, (0.398942, 0.5, 0.616634)), (2, (0.008491, 0.005769, 0.005424))])
def test_the_gaussian_integrals(u, expected):
    law = fit_law(Moments(5, 2))
    assert [tail_moment(law, n, u) for n in (1, 2, 2.5)] == pytest.approx(expected, abs=6e-7)


@pytest.mark.parametrize("order", [1, 2, 2.5])
def test_the_integrals_of_even_and_exponential_laws(order):
    u, edge = np.array([-3, -1, 0, 1.5, 2, 6]), math.sqrt(3)
    even = ((edge - u).clip(0) ** (order + 1) - (-edge - u).clip(0) ** (order + 1)) / (2 * edge * (order + 1))
    assert tail_moment(fit_law(Moments(0, 1, 0, 1.8)), order, u) == pytest.approx(even, rel=1e-6)
    exponential = math.gamma(order + 1) * np.exp(-1 - u[1:])
    assert tail_moment(fit_law(Moments(0, 1, 2, 9)), order, u[1:]) == pytest.approx(exponential, rel=1e-6)


def test_the_closed_forms_equal_a_sum_of_hertz_contacts():
    """Pairs of paraboloids, offset sideways at random: the situation that the formulas describe."""
    rng, count, reach, separation, modulus = np.random.default_rng(0), 1_000_000, 30.0, 0.9, 1e5
    offsets_squared = reach**2 * rng.random(count)
    overlap = (rng.normal(0.6, 0.4, count) - separation - offsets_squared / (4 * 100)).clip(0)
    pairs = 0.004**2 * math.pi * reach**2
    assert SUMMITS.contacts(separation) == pytest.approx(pairs * np.mean(overlap > 0), rel=0.02)
    assert SUMMITS.area_fraction(separation) == pytest.approx(pairs * np.mean(math.pi * 50 * overlap), rel=0.02)
    hertz = 4 / 3 * modulus * math.sqrt(50) * overlap**1.5
    assert SUMMITS.pressure(separation, modulus) == pytest.approx(pairs * hertz.mean(), rel=0.02)


@pytest.mark.parametrize("shape", [(0, 3), (-1.33, 4.47), (0.5, 5)])
def test_the_separation_carries_the_load(shape):
    summits = Asperities(Moments(0.6, 0.4, *shape), 0.004, 100)
    assert summits.pressure(summits.separation(1.5, 1e5), 1e5) == pytest.approx(1.5, rel=1e-6)


def test_a_load_beyond_the_model_has_no_separation():
    with pytest.raises(Undefined, match="mean planes meet"):
        SUMMITS.separation(1e5, 1e5)


def test_the_contact_modulus_of_two_steels():
    assert contact_modulus((2.1e5, 0.3), (2.1e5, 0.3)) == pytest.approx(2.1e5 / 1.82)
