import numpy as np
import pytest

from labsys.simulate.surfaces import ground_surface
from labsys.texture.lay import is_curved, lay_runs_along_rows


def patch(seed, aspect, rsm1=30):
    return ground_surface(sa=1, rsm1=rsm1, aspect=aspect, nx=300, ny=200, dx=2, dy=3, seed=seed)


@pytest.mark.parametrize("aspect", [0.005, 0.05, 0.4])
@pytest.mark.parametrize("seed", range(3))
def test_the_lay_is_found_through_noise_drift_and_crossing_waviness(aspect, seed):
    rng = np.random.default_rng(seed)
    waviness = 3 * ground_surface(sa=1, rsm1=400, aspect=0.2, nx=200, ny=300, dx=3, dy=2, seed=seed).T
    z = patch(seed, aspect) + waviness + rng.normal(0, 0.3, (200, 300)) + np.cumsum(rng.normal(size=(200, 1)), axis=0)
    assert not lay_runs_along_rows(z, 2, 3)
    assert lay_runs_along_rows(z.T, 3, 2)


@pytest.mark.parametrize(("dx", "dy"), [(1, 1), (1, 20), (20, 1)])
def test_noise_has_no_lay_whatever_the_spacings(dx, dy):
    assert not lay_runs_along_rows(np.random.default_rng(1).normal(size=(200, 200)), dx, dy)


@pytest.mark.parametrize("aspect", [0.0002, 0.002])
def test_a_lay_much_longer_than_the_scan_is_found(aspect):
    assert not lay_runs_along_rows(patch(1, aspect), 2, 3)
    assert lay_runs_along_rows(patch(1, aspect).T, 3, 2)


def test_curvature_is_told_from_texture():
    z = patch(1, 0.05)
    assert not is_curved(z)
    assert is_curved(z + 6 * np.linspace(-1, 1, 300) ** 2)
    assert not is_curved(np.cos(np.linspace(0, 2.6 * np.pi, 300))[None])
