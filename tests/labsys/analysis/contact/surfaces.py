import numpy as np

from importers.measurements import Surface
from labsys.simulate.surfaces import ground_surface


def liner(cut=np.inf, seed=1, dx=2.0):
    """A small ground surface, flattened above `cut`."""
    z = ground_surface(sa=0.8, rsm1=40, aspect=0.5, nx=300, ny=200, dx=dx, dy=dx, seed=seed)
    return Surface(z=np.minimum(z, cut) + 0.15 * (z - cut).clip(0), dx=dx, dy=dx)
