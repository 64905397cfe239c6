"""From listed positions and heights to an evenly spaced profile."""

from dataclasses import dataclass, replace

import numpy as np

from importers import units
from importers.errors import UnsupportedContent
from importers.findings import Finding
from importers.measurements import Floats
from importers.text.rounding import Lattice, even_lattice, gapped_lattice, last_digit

_MOST_POINTS_ADDED = 4
"""Times the number listed."""


@dataclass(frozen=True)
class EvenTrace:
    z: Floats
    dx: float
    x0: float
    findings: tuple[Finding, ...] = ()


def runs_one_way(x: Floats) -> bool:
    """Whether a column can be the position along a trace. Rounding may repeat a value."""
    steps = np.diff(x[~np.isnan(x)])
    return bool(
        steps.size >= x.size / 2 > 0 and ((steps >= 0).all() or (steps <= 0).all()) and np.mean(steps != 0) > 0.2
    )


def even_trace(x: Floats, z: Floats, unit: float = 1, is_exact: bool = False) -> EvenTrace:
    """`x` is as printed, in steps of `unit` µm. Unless it `is_exact`, rounding may have made single steps uneven."""
    if not runs_one_way(x):
        raise UnsupportedContent("its positions do not run in one direction, so it is not one trace")
    if (unplaced := np.isnan(x)).any():
        trace = even_trace(x[~unplaced], z[~unplaced], unit, is_exact)
        skipped = Finding("rows-skipped", "info", f"{unplaced.sum()} rows have no position and were left out.")
        return replace(trace, findings=(*trace.findings, skipped))
    if x[0] > x[-1]:
        x, z = x[::-1], z[::-1]
    printed, x = x, x * unit
    x0, steps = units.tidy(x[0]), np.diff(x)
    dx = units.tidy((x[-1] - x[0]) / (x.size - 1))
    stray = float(np.abs(x - x[0] - dx * np.arange(x.size)).max())
    if stray < 0.1 * dx:
        return EvenTrace(np.ascontiguousarray(z), dx, x0)
    # A position that repeats was rounded, whatever zeros follow it.
    lattice = even_lattice(printed) if not is_exact or steps.min() == 0 else None
    if lattice := lattice or _with_gaps(printed, is_exact):
        return _placed(z, lattice, unit)
    if steps.min() == 0 and stray <= 1.01 * steps[steps > 0].min():
        return EvenTrace(np.ascontiguousarray(z), dx, x0)
    if stray <= 0.51 * dx:
        message = f"Points lie up to {stray:.2g} µm off an even spacing of {dx:.4g} µm. They were taken as even."
        return EvenTrace(np.ascontiguousarray(z), dx, x0, (Finding("uneven-spacing", "info", message),))
    return _resampled(x, z, steps)


def _with_gaps(x: Floats, is_exact: bool) -> Lattice | None:
    """Some programs leave out the rows of points that were not measured."""
    steps = np.diff(x)
    usual = np.percentile(steps, 50, method="lower")
    plain = _multiples(x, float(steps[np.abs(steps - usual) <= 0.501 * usual].mean())) or _multiples(x, steps.min())
    # Any rounded positions are multiples of their last digit, with gaps that were never there.
    if not is_exact and (not plain or plain.step < 2 * (last_digit(x) or 0)):
        rounded = gapped_lattice(x)
        return rounded if rounded and rounded.size <= _MOST_POINTS_ADDED * x.size else plain
    return plain


def _multiples(x: Floats, usual: float) -> Lattice | None:
    if usual <= 0:
        return None
    counts = np.rint(np.diff(x) / usual)
    if not (counts.min() >= 1 and x.size <= counts.sum() <= _MOST_POINTS_ADDED * x.size):
        return None
    index = np.concatenate(([0], np.cumsum(counts))).astype(np.intp)
    step = float((x[-1] - x[0]) / index[-1])
    return Lattice(index, step, float(x[0])) if np.abs(x - x[0] - step * index).max() <= 0.25 * step else None


def _placed(z: Floats, lattice: Lattice, unit: float) -> EvenTrace:
    filled = np.full(lattice.size, np.nan)
    filled[lattice.index] = z
    omitted = Finding(
        "points-omitted", "info", f"{filled.size - z.size} positions have no row. They count as not measured."
    )
    findings = (omitted,) if filled.size > z.size else ()
    return EvenTrace(filled, units.tidy(lattice.step * unit), units.tidy(lattice.origin * unit), findings)


def _resampled(x: Floats, z: Floats, steps: Floats) -> EvenTrace:
    usual = float(np.median(steps[steps > 0]))
    intervals = round((x[-1] - x[0]) / usual)
    if intervals > _MOST_POINTS_ADDED * x.size:
        raise UnsupportedContent("its positions are too unevenly spaced to be one trace")
    even = np.linspace(x[0], x[-1], intervals + 1)
    heights = np.interp(even, x, z)
    # No heights are invented across a gap.
    heights[steps[np.searchsorted(x, even).clip(1, steps.size) - 1] > 5 * usual] = np.nan
    dx = units.tidy(even[1] - even[0])
    message = (
        f"The spacing varies from {steps.min():.3g} to {steps.max():.3g} µm. "
        f"The heights were interpolated at {dx:.4g} µm, which smooths them slightly."
    )
    return EvenTrace(heights, dx, units.tidy(x[0]), (Finding("uneven-spacing", "warning", message),))
