import math

import numpy as np
import pytest
from scipy import integrate

from labsys.contact.fractal import fit_fractal, structure, structure_function
from labsys.contact.stiffness import (
    FractalLayer,
    Wave,
    half_interval,
    published_crests,
    simulated_crests,
    waves_approach,
)
from labsys.simulate.fractal import self_affine_profile
from labsys.simulate.surfaces import rough_profile
from labsys.undefined import Undefined

WAVE = Wave(radius=50e3, length=3e3, modulus=1e5)


@pytest.mark.parametrize(("load", "expected"), [(10, 0.7046), (100, 1.3250), (290, 1.8334)])
def test_the_published_rough_layer(load, expected):
    approach = FractalLayer(1.531, 7.285e-3, 1e5, 2000).approach(load)
    assert approach == pytest.approx(expected, abs=1e-4)
    assert approach == pytest.approx(0.337 * load**0.305, rel=0.04)


@pytest.mark.parametrize("dimension", [1, 2, 1.01])
def test_a_layer_outside_the_model_gives_a_reason(dimension):
    with pytest.raises(Undefined):
        FractalLayer(dimension, 7e-3, 1e5, 2000).approach(10)


def test_one_wave_sinks_as_boussinesq_says():
    half_width, compliance = WAVE.contact_width(100) / 2, 1 / (math.pi * 0.1)

    def strip(x):
        pressure = 2 * 100 / (math.pi * half_width * 3e3) * math.sqrt(1 - (x / half_width) ** 2)
        return compliance * pressure * 2 * math.asinh(1.5e3 / x)

    assert WAVE.approach(100) == pytest.approx(2 * integrate.quad(strip, 0, half_width)[0], rel=1e-3)


def test_equal_waves_share_the_load_and_low_ones_carry_none():
    crests = np.array([[5, 5, 5, 5], [5, 5, -20, np.nan]])
    assert waves_approach(crests, WAVE, 200) == pytest.approx([WAVE.approach(50), WAVE.approach(100)])


def test_uneven_waves_add_up_to_the_load():
    crests = np.array([[0, WAVE.approach(30) - WAVE.approach(70)]])
    assert waves_approach(crests, WAVE, 100) == pytest.approx([WAVE.approach(70)])


def test_a_flattened_wave_is_no_cylinder():
    with pytest.raises(Undefined, match="wider than its length"):
        waves_approach(np.zeros((1, 2)), WAVE, 1e6)


def test_monte_carlo_is_seeded_and_runs_until_its_interval_is_narrow():
    crests = simulated_crests(published_crests, 12, WAVE, 2000, seed=1)
    approaches = waves_approach(crests, WAVE, 2000)
    assert len(crests) > 20
    assert half_interval(approaches) < 0.05 * approaches.mean()
    assert np.array_equal(crests, simulated_crests(published_crests, 12, WAVE, 2000, seed=1))
    assert published_crests(np.array([0, 1])) == pytest.approx([3.5308, 17.67], rel=1e-3)


@pytest.mark.parametrize("dimension", [1.1, 1.3, 1.5, 1.7, 1.9])
def test_dimension_and_scale_are_recovered(dimension):
    z = self_affine_profile(dimension=dimension, scale=0.01, n=16_000, dx=0.5, seed=3)
    z[::97] = np.nan
    fit = fit_fractal(structure_function(z[None] + 0.01 * np.arange(len(z)), 0.5))
    assert fit.dimension == pytest.approx(dimension, abs=0.05)
    assert structure(fit.dimension, fit.scale, 10.0) == pytest.approx(
        0.01 ** (2 * dimension - 2) * 10 ** (4 - 2 * dimension), rel=0.25
    )


@pytest.mark.parametrize(
    "z",
    [
        np.sin(np.arange(8000) / 30),
        np.random.default_rng(0).normal(size=8000),
        rough_profile(ra=1, rsm=50, n=8000, dx=0.5, seed=1),
        rough_profile(ra=1, rsm=500, n=8000, dx=0.5, seed=1),
    ],
    ids=["sine", "noise", "one fine scale", "one coarse scale"],
)
def test_other_profiles_are_not_fractal(z):
    with pytest.raises(Undefined, match="not fractal"):
        fit_fractal(structure_function(z[None], 0.5))


def test_a_short_profile_gives_a_reason():
    with pytest.raises(Undefined, match="tenfold range"):
        structure_function(np.zeros((1, 100)), 1)


@pytest.mark.parametrize("dimension", [1.5, 1.7, 1.8])
def test_the_shortfall_makes_up_for_detail_finer_than_the_points(dimension):
    phases = np.exp(2j * np.pi * np.random.default_rng(1).random(8000))
    z = np.fft.irfft(np.r_[0, phases * np.arange(1, 8001) ** (dimension - 2.5)])
    fit = fit_fractal(structure_function(z[None], 0.5))
    assert fit.dimension < dimension
    assert fit.dimension + fit.dimension_shortfall == pytest.approx(dimension, abs=0.015)
