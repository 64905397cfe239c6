import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from labsys.contact.asperities import tail_moment
from labsys.contact.laws import fit_law
from labsys.contact.pearson import Moments, kappa, moments_of, pearson_type
from labsys.undefined import Undefined


def kurtosis_for(kind, skewness, place):
    """A kurtosis within the type's own region. `place` runs from 0 to 1 across it."""
    beta1 = skewness**2
    third = 3 + 1.5 * beta1
    if kind in (0, 3):
        return third
    if kind in (1, 2):
        return beta1 + 1 + place * (third - beta1 - 1)
    if kind == 7:
        return 3 + 10 * place
    fifth = optimize.brentq(lambda b2: kappa(Moments(0, 1, skewness, b2)) - 1, third + 1e-5, 1e3, xtol=1e-13)
    return {4: fifth + 10 * place, 5: fifth, 6: third + place * (fifth - third)}[kind]


def integrated_moments(law):
    """Mean, variance, skewness and kurtosis, from the density alone."""
    from scipy.integrate import quad

    mean, deviation = law.moments.mean, law.moments.deviation
    low, high = ((end - mean) / deviation for end in law.support)
    cuts = [low, *(cut for cut in (-8, 0, 8) if low + 1e-3 < cut < high - 1e-3), high]
    return [
        sum(
            quad(lambda s, n=n: s**n * deviation * law.density(mean + deviation * s), *ends, epsabs=1e-7)[0]
            for ends in zip(cuts, cuts[1:], strict=False)  # noqa: RUF007
        )
        for n in range(5)
    ]


@pytest.mark.parametrize("kind", range(8))
@given(size=st.floats(0.05, 3), sign=st.sampled_from([-1, 1]), place=st.floats(0.02, 0.98))
def test_a_fitted_law_returns_its_four_moments(kind, size, sign, place):
    skewness = 0.0 if kind in (0, 2, 7) else sign * size
    kurtosis = kurtosis_for(kind, skewness, place)
    law = fit_law(Moments(0.3, 1.7, skewness, kurtosis))
    assert law.type == kind
    if kind == 4:
        y, step = np.linspace(-60, 60, 6001, retstep=True)
        weights = 1.7 * law.density(0.3 + 1.7 * np.sinh(y)) * np.cosh(y) * step
        found = [weights @ np.sinh(y) ** n for n in range(5)]
    else:
        mean, variance, skew, excess = law.standard.stats("mvsk")
        found = [1, mean, variance, math.copysign(skew, skewness), excess + 3]
    assert found == pytest.approx([1, 0, 1, skewness, kurtosis], abs=2e-4, rel=1e-4)


@pytest.mark.parametrize(("skewness", "kurtosis"), [(-0.5, 2.9), (-1, 4.5), (-0.7, 5), (-1.73531, 8.672547), (0.7, 5)])
def test_the_density_itself_has_the_moments_and_the_sign_of_the_skew(skewness, kurtosis):
    law = fit_law(Moments(0.3, 1.7, skewness, kurtosis))
    assert integrated_moments(law) == pytest.approx([1, 0, 1, skewness, kurtosis], abs=1e-4)
    # The mean of the part above a very low level is the mean itself, which checks the share above x as well.
    assert tail_moment(law, 2, -12.0) == pytest.approx(145, rel=1e-4)


def test_the_published_turned_surface():
    law = fit_law(Moments(0, 0.511, -0.0093, 2.69))
    assert kappa(law.moments) == pytest.approx(-1.049e-4, rel=1e-3)
    assert (law.shapes["upper"], law.shapes["lower"]) == pytest.approx((8.090, 8.257), abs=1e-3)
    assert sum(law.shapes.values()) == pytest.approx(16.347, abs=1e-3)
    assert np.ptp(law.support) == pytest.approx(4.257, abs=1e-3)
    assert (law.type, law.outline) == (1, "bell")


@pytest.mark.parametrize(
    ("skewness", "kurtosis", "expected", "kind"), [(-1.330431, 4.469384, -0.82842, 1), (-1.73531, 8.672547, 1.7298, 6)]
)
def test_the_published_criteria(skewness, kurtosis, expected, kind):
    moments = Moments(0, 1, skewness, kurtosis)
    assert kappa(moments) == pytest.approx(expected, rel=2e-5)
    assert pearson_type(moments) == kind


def test_a_worn_surface_has_its_pole_at_the_top():
    law = fit_law(Moments(0, 1, -1.330431, 4.469384))
    # The thesis prints these from r = 4.326, where its own moments give 4.300.
    assert law.shapes == pytest.approx(
        {"upper": 0.70713 * 4.2996 / 4.3264, "lower": 3.61928 * 4.2996 / 4.3264}, abs=1e-4
    )
    assert law.unbounded_at_top
    assert law.outline == "J"
    assert not fit_law(Moments(0, 1, 1.330431, 4.469384)).unbounded_at_top


@pytest.mark.parametrize("skewness", [2e-4, 1e-3, -0.01])
@pytest.mark.parametrize("excess", [-1e-3, -2e-6, 0, 2e-6, 1e-3])
def test_laws_next_to_the_normal_are_nearly_normal(skewness, excess):
    law = fit_law(Moments(0, 1, skewness, 3 + 1.5 * skewness**2 + excess))
    x = np.linspace(-3, 3, 13)
    assert law.density(x) == pytest.approx(stats.norm.pdf(x), abs=2e-3)
    assert tail_moment(law, 2.5, 0) == pytest.approx(0.616634, rel=0.01)


@pytest.mark.parametrize("moments", [(1, 2, 4), (1, 0, 1), (1, 0, 0), (0, 0, 3), (1, math.nan, 3)])
def test_impossible_moments_are_refused(moments):
    with pytest.raises(Undefined):
        Moments(0, *moments)


def test_kappa_of_type_three_is_no_number():
    with pytest.raises(Undefined, match="infinite"):
        kappa(Moments(0, 1, 2, 9))


def test_moments_of_an_even_spread():
    moments = moments_of(np.linspace(1000, 1001, 100_001))
    assert (moments.mean, moments.deviation, moments.kurtosis) == pytest.approx((1000.5, 12**-0.5, 1.8), rel=1e-4)
    assert pearson_type(moments) == 2


def test_adding_a_gaussian_adds_cumulants():
    rng = np.random.default_rng(1)
    summed = moments_of(rng.gamma(4, size=400_000) + rng.normal(0, 1.5, 400_000))
    expected = Moments(4, 2, 1, 4.5).plus_gaussian(1.5)
    assert vars(summed) == pytest.approx(vars(expected), rel=0.03)
