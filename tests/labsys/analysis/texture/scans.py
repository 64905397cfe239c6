from functools import cache

import numpy as np

from importers.measurements import Profile, Surface
from labsys.analysis.texture import TextureOptions, analyse_texture
from labsys.simulate.surfaces import ground_surface


@cache
def ground(seed=1, sa=1.0):
    """2.4 × 2.4 mm, with the lay along y."""
    z = ground_surface(sa=sa, rsm1=40, aspect=0.1, nx=800, ny=300, dx=3, dy=8, seed=seed, exact=False)
    z.flags.writeable = False
    return z


def worn_across():
    """A track from x = 0.5 to 1.9 mm, whose floor has Sa 0.2 µm and RSm1 30 µm, between far rougher sides."""
    floor = ground_surface(sa=0.2, rsm1=30, aspect=0.1, nx=800, ny=300, dx=3, dy=8, seed=9)
    across = (np.arange(800) * 3 - 1200) / 700
    return Surface(z=np.where(np.abs(across) < 1, floor - 15 * (1 - across**2), 2 * ground()), dx=3, dy=8)


def of_area(z, dx=3.0, dy=8.0, **options):
    return analyse_texture(Surface(z=np.asarray(z), dx=dx, dy=dy), TextureOptions(**options))


def of_profile(z, dx=0.5, **options):
    return analyse_texture(Profile(z=np.asarray(z), dx=dx), TextureOptions(**options))


def cosine(wavelength=100.0, length=4800.0, dx=0.5):
    """Even about both ends, so that neither levelling nor mirroring changes it."""
    return np.cos(2 * np.pi * (np.arange(round(length / dx)) + 0.5) * dx / wavelength)


def codes(result):
    return {finding.code: finding.severity for finding in result.findings}
