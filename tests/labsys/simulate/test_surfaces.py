import numpy as np
import pytest

from labsys.simulate.surfaces import correlation_length, ground_surface, rough_profile


def test_a_patch_has_the_sa_asked_for_and_repeats_with_its_seed():
    z, again = (ground_surface(sa=0.7, rsm1=30, aspect=0.1, nx=90, ny=40, dx=2, dy=5, seed=3) for _ in range(2))
    assert z.shape == (40, 90) and np.array_equal(z, again)
    assert np.abs(z).mean() == pytest.approx(0.7)


def test_a_long_profile_has_the_law_asked_for():
    z = rough_profile(ra=2, rsm=58, n=400_000, dx=1, seed=1, exact=False)
    assert np.abs(z).mean() == pytest.approx(2, rel=0.02)
    assert np.mean(z[10:] * z[:-10]) / z.var() == pytest.approx(np.exp(-((10 / correlation_length(58)) ** 2)), abs=0.01)
