"""Evenly spaced heights, in the shapes and directions that binary and exchange formats allow."""

from dataclasses import replace
from typing import Any

import numpy as np

from importers import limits
from importers.findings import Finding
from importers.measurements import Floats, Profile, Scan, Surface

_COARSEST_SPACING = 10_000
_STEEPEST = 1000
"""The range of heights over the length of the scan."""


def raster_scans(z: Floats, dx: float, dy: float, x0: float = 0.0, *, is_series: bool, **common: Any) -> list[Scan]:
    """A surface, or a profile for each row of a series. A single row or column is a profile."""
    if z.shape[1] == 1:
        z, dx, x0 = z.T, dy or dx, 0.0
    if dx < 0:
        z, dx, x0 = z[:, ::-1], -dx, x0 + dx * (z.shape[1] - 1)
    if len(z) > 1 and not is_series:
        return [Surface(z=z[:: -1 if dy < 0 else 1], dx=dx, dy=abs(dy), **common)]
    limits.check(len(z), limits.PARTS, "profiles")
    return [Profile(z=row, dx=dx, x0=x0, **common) for row in z]


def doubted_if_not_in_metres(scan: Scan) -> Scan:
    """X3P and SDF have no field for a unit. They prescribe metres, yet some programs write µm or mm."""
    height = float(np.fmax.reduce(scan.z, axis=None) - np.fmin.reduce(scan.z, axis=None))
    if scan.dx < _COARSEST_SPACING and not height > _STEEPEST * scan.dx * max(scan.z.shape):
        return scan
    message = (
        f"The format prescribes metres, which makes the points {scan.dx / 1e3:.3g} mm apart and the heights span "
        f"{height / 1e3:.3g} mm. The program that wrote the file may have used another unit."
    )
    return replace(scan, findings=(*scan.findings, Finding("units-assumed", "warning", message)))
