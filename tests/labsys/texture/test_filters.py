from functools import partial

import numpy as np
import pytest
from scipy import ndimage

from labsys.texture.filters import double_low_pass, low_pass
from labsys.texture.robust import robust_low_pass


def amplitude(z):
    middle = z[tuple(slice(n // 4, n - n // 4) for n in z.shape)]
    return np.sqrt(2 * np.nanmean(middle**2))


@pytest.mark.parametrize("smooth", [low_pass, partial(robust_low_pass, iterations=0)])
@pytest.mark.parametrize(("cutoff", "spacing"), [(800, 0.5), (800, 8), (2.5, 0.25)])
def test_a_profile_filter_passes_half_at_its_cutoff(smooth, cutoff, spacing):
    x = np.arange(round(12 * cutoff / spacing)) * spacing
    assert amplitude(smooth(np.sin(2 * np.pi * x / cutoff + 1), cutoff, (spacing,))) == pytest.approx(0.5, abs=0.005)


@pytest.mark.parametrize("smooth", [low_pass, partial(robust_low_pass, iterations=0)])
@pytest.mark.parametrize("degrees", [0, 30, 90])
def test_an_areal_filter_passes_half_in_every_direction_on_an_uneven_grid(smooth, degrees):
    y, x = np.ogrid[0:800:10.0, 0:800:5.0]
    z = np.sin(2 * np.pi * (x * np.cos(np.radians(degrees)) + y * np.sin(np.radians(degrees))) / 100 + 1)
    assert amplitude(smooth(z, 100, (10, 5))) == pytest.approx(0.5, abs=0.005)


@pytest.mark.parametrize("cutoff", [12, 300])
def test_the_filter_is_a_gaussian_convolution_with_mirrored_edges(cutoff):
    z = np.random.default_rng(1).normal(size=(211, 307))
    sigma = 0.4697 * cutoff / np.sqrt(2 * np.pi)
    expected = ndimage.gaussian_filter(z, (sigma / 1.5, sigma), mode="reflect", truncate=8)
    assert low_pass(z, cutoff, (1.5, 1)) == pytest.approx(expected, abs=2e-4)


def test_missing_points_carry_no_weight_and_stay_missing():
    z = np.full((60, 90), 7.0)
    z[np.random.default_rng(2).random(z.shape) < 0.3] = np.nan
    z[20:30] = np.nan
    roughness = z - low_pass(z, 20, (1, 1))
    assert np.array_equal(np.isnan(roughness), np.isnan(z))
    assert np.nanmax(np.abs(roughness)) < 1e-9


def test_an_axis_without_a_spacing_is_left_alone():
    z = np.random.default_rng(3).normal(size=(5, 400))
    assert low_pass(z, 30, (None, 1))[2] == pytest.approx(low_pass(z[2], 30, (1,)))


@pytest.mark.parametrize("shape", [(4000,), (90, 120)])
def test_the_robust_filter_follows_a_parabola_to_the_edge_and_ignores_a_scratch(shape):
    grid = np.indices(shape) / shape[-1]
    form = 8 * sum((axis - 0.3) ** 2 for axis in grid)
    z = form + np.random.default_rng(4).normal(0, 0.02, shape)
    z[..., shape[-1] // 2 : shape[-1] // 2 + shape[-1] // 50] -= 5
    z[..., 7::31] = np.nan
    cutoff, spacings = shape[-1] / 3, (1,) * len(shape)
    assert np.nanmax(np.abs(robust_low_pass(z, cutoff, spacings) - form)) < 0.02
    assert np.nanmax(np.abs(low_pass(z, cutoff, spacings) - form)) > 0.3


def test_the_double_filter_keeps_closer_to_the_plateau():
    z = np.zeros(4000)
    z[1990:2010] = -10
    once = low_pass(z, 800, (1,)).min()
    assert once == pytest.approx(-200 / (0.4697 * 800), rel=0.002)
    assert double_low_pass(z, 800, (1,)).min() == pytest.approx(once * 20 / (0.4697 * 800), rel=0.01)
