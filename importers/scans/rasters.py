"""Evenly spaced heights, in the shapes and directions that binary and exchange formats allow."""

from dataclasses import replace
from typing import Any

import numpy as np

from importers import limits, units
from importers.errors import UnsupportedContent
from importers.findings import Finding
from importers.measurements import Floats, Profile, Scan, Surface
from importers.options import ReadOptions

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


def settled_spacing(
    dx: float | None, dy: float | None, options: ReadOptions
) -> tuple[float, float, tuple[Finding, ...]]:
    """dx and dy in µm for a file that knows its heights: its own spacing, or else the typed one."""
    if dx and dy:
        return dx, dy, spacing_findings(dx, dy, options)
    typed = options.units or options.usual_units
    given = units.parse_axis_units(typed) if typed else None
    if given and given.is_spacing and given.x and given.y:
        return given.x, given.y, ()
    raise UnsupportedContent(
        "the instrument had no lateral calibration, so the file does not say how far apart its points are. "
        "Give their spacing, as in --units 0.5um,um"
    )


def spacing_findings(dx: float, dy: float, options: ReadOptions) -> tuple[Finding, ...]:
    """A spacing that the file states, against one that was typed for it."""
    given = units.parse_axis_units(options.units) if options.units else None
    if not (given and given.is_spacing) or np.allclose([given.x or dx, given.y or dy], [dx, dy], rtol=0.01, atol=0):
        return ()
    own = f"{dx:.6g}" if dx == dy else f"{dx:.6g} × {dy:.6g}"
    message = f"The units were given as {options.units}, but the file states a spacing of {own} µm, which was used."
    return (Finding("units-mismatch", "warning", message),)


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
