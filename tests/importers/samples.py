"""Simulated measurements, and a way to read bytes."""

from datetime import datetime

import numpy as np

import importers
from importers.measurements import Profile, Surface

WHEN = datetime(2026, 3, 14, 9, 26, 53)


def surface(ny=9, nx=12, **fields):
    z = np.random.default_rng(1).normal(40, 2, (ny, nx)).round(4)
    z[2, 3] = np.nan
    return Surface(z=z, dx=1.5, dy=2.5, **fields)


def profile(n=60, **fields):
    z = np.random.default_rng(2).normal(0, 1, n).round(4)
    z[7] = np.nan
    return Profile(z=z, dx=0.5, **fields)


def written(measurement, folder, extension):
    path = folder / f"written{extension}"
    importers.write(measurement, path)
    return path.read_bytes()


def codes(measurement):
    return {finding.code for finding in measurement.findings}
