"""Before measuring: the area, spacing and number of scans that reach an accuracy within an instrument's limits."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from importers.errors import LabsysError
from importers.findings import Finding
from labsys.analysis.texture.options import check_accuracy
from labsys.analysis.texture.verdict import DEFAULT_GAMMA, Coverage, judge, scans_needed
from labsys.analysis.texture.wording import counted, length, rounded
from labsys.texture.classes import SECTIONS, SettingClass, class_for_ra
from labsys.texture.counts import independent_profiles
from labsys.texture.gaussian import DECAY_PER_ELEMENT, ELEMENT_PER_CROSSING_PERIOD
from storage.results import Quantity, Result

_USUAL_RA = 0.8
_GROUND_STR = 0.03
_POINTS_PER_ELEMENT = 10
_LINES_PER_ELEMENT = 20
_FEWEST_LINES = 32
_ELEMENTS_ACROSS = 10
_ELEMENTS_ALONG = 1.5
"""Str needs the autocorrelation to decay within half the scan, with room for its scatter."""


@dataclass(frozen=True)
class _Grid:
    """x crosses the lay."""

    nx: int
    ny: int
    dx: float
    dy: float

    @property
    def across(self) -> float:
        return self.nx * self.dx

    @property
    def along(self) -> float:
        return self.ny * self.dy


def plan_texture(
    *,
    ra: float | None = None,
    rsm1: float | None = None,
    aspect: float | None = None,
    max_points: int | None = None,
    max_grid: tuple[int, int] | None = None,
    max_size: float | None = None,
    gamma: float = DEFAULT_GAMMA,
    relative_error: float = 0.1,
    confidence: float = 0.9,
) -> Result:
    """Lengths in µm. What is not known of the texture is taken from ground surfaces, and named in a finding.

    An instrument limits the points in all (`max_points`), or those in a line and the lines (`max_grid`).
    """
    check_accuracy(relative_error, confidence)
    assumed = [name for name, given in (("Ra", ra), ("RSm1", rsm1), ("Str", aspect)) if given is None]
    ra, aspect = ra or _USUAL_RA, aspect or _GROUND_STR
    setting = class_for_ra(ra)
    rsm1 = rsm1 or _usual_spacing(ra, setting)
    grid = _grid(
        setting, rsm1, rsm1 / aspect, max_points or math.inf, max_grid or (math.inf, math.inf), max_size or math.inf
    )

    crossings, decay = 2 * ELEMENT_PER_CROSSING_PERIOD / rsm1, DECAY_PER_ELEMENT * rsm1
    coverage = Coverage(
        grid.across * grid.along,
        grid.across,
        grid.along,
        aspect=aspect,
        crossings_across=crossings,
        crossings_along=crossings * aspect,
        profiles_across=independent_profiles(grid.along, decay / aspect, grid.ny),
        profiles_along=independent_profiles(grid.across, decay, grid.nx),
    )
    verdict = judge([coverage], gamma, relative_error, confidence)
    scans = 1 + max(count.scans_short for count in verdict.counts if count.parameter != "Vm")
    lengths = {"length_x": grid.across, "length_y": grid.along, "dx": grid.dx, "dy": grid.dy}
    quantities = {
        "scans": Quantity(scans),
        **{name: Quantity(value, "µm") for name, value in lengths.items()},
        "nx": Quantity(grid.nx),
        "ny": Quantity(grid.ny),
        "cutoff": Quantity(setting.cutoff, "µm"),
        "s_filter": Quantity(setting.s_filter, "µm"),
        **{
            name: Quantity(scans_needed(name, coverage, gamma, relative_error, confidence))
            for name in ("n_Sa", "n_RSm1", "n_RSm2", "n_Vm")
        },
    }
    advice = (
        f"For Sa, RSm1 and RSm2 to ±{rounded(100 * relative_error)} % at {rounded(100 * confidence)} % confidence, "
        f"take {counted(scans, 'scan')} of {length(grid.across)} across the lay (x) by {length(grid.along)} along it "
        f"(y), with points {length(grid.dx)} and lines {length(grid.dy)} apart: {grid.nx} × {grid.ny} points. "
        f"A measured material volume above {rounded(gamma)}·Sq would need {quantities['n_Vm'].value}."
    )
    findings = [Finding("plan", "info", advice), *_departures(grid, setting, rsm1 / aspect)]
    if assumed:
        values = {"Ra": length(ra), "RSm1": length(rsm1), "Str": rounded(aspect)}
        listed = ", ".join(f"{name} {values[name]}" for name in assumed)
        message = f"Assumed, as for a ground surface: {listed}. Give what you know, from a drawing or a trial scan."
        findings.append(Finding("texture-assumed", "info", message))
    method = {"Ra": ra, "RSm1": rsm1, "Str": aspect, "class": setting.number, "gamma": gamma}
    method |= {"relative_error": relative_error, "confidence": confidence}
    limits = {"max_points": max_points, "max_grid": max_grid and list(max_grid), "max_size": max_size}
    return Result(quantities, tuple(findings), {**method, **limits})


def _usual_spacing(ra: float, setting: SettingClass) -> float:
    """Bulaha's fit for ground surfaces, which holds for Sa from 0.1 to 2.5 µm."""
    return max(35 * math.exp(min(max(ra, 0.1), 2.5)), setting.cutoff / 10 if ra > 2.5 else 0)


def _grid(
    setting: SettingClass, rsm1: float, rsm2: float, points: float, counts: tuple[float, float], largest: float
) -> _Grid:
    """To meet a point limit, give up what costs least: line spacing, then point spacing, and only then area."""
    across = min(largest, max(SECTIONS * setting.cutoff, _ELEMENTS_ACROSS * rsm1))
    along = min(largest, max(SECTIONS * setting.cutoff, _ELEMENTS_ALONG * rsm2))
    widest_dx = _round_step(rsm1 / _POINTS_PER_ELEMENT, math.floor)
    finest = min(setting.largest_spacing, widest_dx)
    widest_dy = max(widest_dx, _round_step(min(rsm2 / _LINES_PER_ELEMENT, along / _FEWEST_LINES), math.floor))
    across, along = min(across, counts[0] * widest_dx), min(along, counts[1] * widest_dy)
    cell = across * along / points
    dy = min(_round_step(max(finest, cell / finest, along / counts[1]), math.ceil), widest_dy)
    dx = min(_round_step(max(finest, cell / dy, across / counts[0]), math.ceil), widest_dx)
    if (shrink := dx * dy / cell if cell else 1) < 1:
        shorter = max(along * math.sqrt(shrink), min(along, max(_ELEMENTS_ALONG * rsm2, _FEWEST_LINES * dy)))
        across, along = across * shrink * along / shorter, shorter
    grid = _Grid(math.floor(across / dx + 1e-9), math.floor(along / dy + 1e-9), dx, dy)
    if grid.across < 3 * rsm1 or min(grid.nx, grid.ny) < _FEWEST_LINES // 2:
        raise LabsysError(
            f"no useful scan fits these limits: it would hold fewer than three profile elements of {length(rsm1)} "
            f"or fewer than {_FEWEST_LINES // 2} lines. Allow more points or a larger size"
        )
    return grid


def _round_step(step: float, towards: Callable[[float], int]) -> float:
    """Two significant digits, which an operator can type."""
    unit = 10.0 ** (math.floor(math.log10(step)) - 1)
    return float(f"{towards(round(step / unit, 9)) * unit:.2g}")


def _departures(grid: _Grid, setting: SettingClass, rsm2: float) -> Iterator[Finding]:
    if max(grid.dx, grid.dy) > setting.largest_spacing:
        message = (
            f"To fit the instrument, the spacing is wider than the protocol's {length(setting.largest_spacing)}. "
            "Heights and element widths are still resolved; slopes and summits will read low."
        )
        yield Finding("spacing-coarse", "info", message)
    if (edge := min(grid.across, grid.along)) < 0.99 * SECTIONS * setting.cutoff:
        message = f"The limits make the scan smaller than the protocol's {length(SECTIONS * setting.cutoff)} square."
        yield Finding("scan-short", "warning" if edge < setting.cutoff else "info", message)
    if grid.along < 0.95 * _ELEMENTS_ALONG * rsm2:
        message = f"Str and RSm2 may come out undefined: they need {length(_ELEMENTS_ALONG * rsm2)} along the lay."
        yield Finding("lay-longer-than-scan", "warning", message)
