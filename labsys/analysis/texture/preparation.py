"""From a scan as measured to the levelled and filtered heights that every texture and contact statistic starts from."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from importers.findings import Finding
from importers.measurements import Profile, Scan, Surface
from labsys.analysis.texture.automatic import level_automatically
from labsys.analysis.texture.filtering import Spacings, filter_scan
from labsys.analysis.texture.form import Levelled, level_scan
from labsys.analysis.texture.options import TextureOptions
from labsys.analysis.texture.regions import Window, is_profile, mask, masked_points, window, with_mask
from labsys.analysis.texture.wording import counted, rounded
from labsys.options.table import STANDARDS
from labsys.texture.blocks import Floats, Mask, has_missing
from labsys.texture.classes import SettingClass
from labsys.texture.lay import lay_runs_along_rows
from labsys.texture.spikes import find_spikes
from labsys.undefined import Undefined

_FEWEST_POINTS = 8
_FEW_POINTS = 400
_MANY_MISSING = 0.1
_RECORDED = ("region", "level_exclude", "remove_spikes", "mr_reference", "mr_depth", "mask", "dc_ratios")


@dataclass(frozen=True, eq=False)
class Prepared:
    """Heights in µm about their mean, laid out as in the file: one dimension for a profile, NaN where missing.

    An area's heights are float32, so sum them with `dtype=np.float64`.
    """

    z: Floats
    """Levelled and filtered."""
    levelled: Floats
    """Levelled, not filtered."""
    primary: Floats
    """Levelled and S-filtered. An area keeps none, and has `z` here."""
    raw: Floats
    """The same part as it was measured, always with rows and columns."""
    dx: float
    dy: float
    """Equal to `dx` for a profile."""
    origin: tuple[float, float]
    """The x and y of the first point."""
    turned: bool
    """The lay runs along x, so it is the columns that cross it."""
    cutoff: float | None
    setting: SettingClass
    standard: str | None
    """The rules for a profile; None for an area."""
    findings: tuple[Finding, ...]
    method: Mapping[str, Any]
    scan: Scan
    options: TextureOptions


@dataclass(frozen=True, eq=False)
class _Part:
    """The levelled part of the scan that is evaluated."""

    levelled: Levelled
    window: Window
    turned: bool
    spacings: Spacings


def prepare(scan: Scan, options: TextureOptions = TextureOptions()) -> Prepared:  # noqa: B008 - frozen
    """Raises `Undefined` where there are too few points to call a texture."""
    if not options.mask:
        return _without_spikes(scan, options, scan)
    masked, finding = with_mask(scan, options.mask)
    prepared = _without_spikes(masked, options, scan)
    return replace(prepared, findings=(finding, *prepared.findings))


def _without_spikes(masked: Scan, options: TextureOptions, scan: Scan) -> Prepared:
    """Spikes are removed if that was asked for, and otherwise flagged."""
    z, dx, dy = _grid(masked)
    prepared, (rows, columns) = _prepare(z, dx, dy, scan, options)
    if not rows.size:
        return prepared
    found = f"{counted(rows.size, 'spike')}, standing alone over six deviations from the mean,"
    if options.remove_spikes:
        z = z.copy()
        z[rows, columns] = np.nan
        prepared, _ = _prepare(z, dx, dy, scan, options)
        finding = Finding("spikes-removed", "info", f"As asked, {found} went to the missing points.")
    else:
        message = (
            f"The scan has {found} which may be dust or a sensor fault. Spikes are kept, and weigh on peak heights, "
            "skewness, kurtosis and slopes."
        )
        finding = Finding("spikes", "warning", message)
    return replace(prepared, findings=(*prepared.findings, finding))


def _prepare(
    z: Floats, dx: float, dy: float, scan: Scan, options: TextureOptions
) -> tuple[Prepared, tuple[NDArray[np.intp], NDArray[np.intp]]]:
    """Also gives the spikes' rows and columns in the whole scan."""
    profile = is_profile(scan)
    stated_standard = scan.stated.standard if scan.stated.standard in STANDARDS else None
    standard = (options.standard or stated_standard or "iso21920") if profile else None
    x0 = scan.x0 if isinstance(scan, Profile) else 0.0
    part = _levelled_part(z, dx, dy, x0, scan, options)
    levelled, (rows, columns) = part.levelled, part.window
    hidden = int(np.count_nonzero(masked_points(scan, options.mask)[part.window])) if options.mask else 0
    point_findings = _point_findings(levelled.lines, hidden)
    filtered = filter_scan(levelled.lines, part.spacings, options, scan.stated, standard)

    def as_in_file(array: Floats) -> Floats:
        array.flags.writeable = False
        return array[0] if profile else array.T if part.turned else array

    method = {
        "level": levelled.level,
        "level_along": levelled.along,
        **({"level_reason": levelled.reason} if levelled.reason else {}),
        "filter": options.filter if filtered.cutoff and not scan.stated.filtered else None,
        "cutoff": filtered.cutoff,
        "s_filter": filtered.s_filter,
        "filtered_by_instrument": scan.stated.filtered,
        "class": filtered.setting.number,
        "class_from": filtered.class_from,
        **({"period": filtered.period} if filtered.period else {}),
        "standard": standard or "iso25178",
        "dx": dx,
        "dy": None if profile else dy,
        **{name: value for name in _RECORDED if (value := json.loads(json.dumps(getattr(options, name))))},
    }
    prepared = Prepared(
        z=as_in_file(filtered.roughness),
        levelled=as_in_file(levelled.lines),
        primary=as_in_file(filtered.primary if profile else filtered.roughness),
        raw=z[part.window],
        dx=dx,
        dy=dy,
        origin=(x0 + columns.start * dx, rows.start * dy),
        turned=part.turned,
        cutoff=filtered.cutoff,
        setting=filtered.setting,
        standard=standard,
        findings=(*point_findings, *levelled.findings, *filtered.findings),
        method=method,
        scan=scan,
        options=options,
    )
    spikes = find_spikes(filtered.roughness, levelled.lines)
    row, column = spikes[::-1] if part.turned else spikes
    return prepared, (row + rows.start, column + columns.start)


def _levelled_part(z: Floats, dx: float, dy: float, x0: float, scan: Scan, options: TextureOptions) -> _Part:
    whole = slice(0, len(z)), slice(0, z.shape[1])
    inside = window(options.region, z.shape, dx, dy, x0) if options.region else whole
    excluded = mask([window(region, z.shape, dx, dy, x0) for region in options.level_exclude], z.shape)
    lines = z[inside]
    _check_size(lines, len(z) > 1)
    turned = lay_runs_along_rows(lines, dx, dy)
    spacings = (None, dx) if len(z) == 1 else (dx, dy) if turned else (dy, dx)
    if scan.stated.filtered and options.level in ("auto", "none") and _about_zero(lines):
        levelled = Levelled(np.array(lines.T if turned else lines, np.float64, order="C"), "none")
    elif excluded is None:
        levelled = _level(lines.T if turned else lines, spacings, options.level, turned, scan)
    else:
        z_lines, excluded = (z.T, excluded.T) if turned else (z, excluded)
        levelled = _level(z_lines, spacings, options.level, turned, scan, excluded)
        lines = np.ascontiguousarray(levelled.lines[inside[::-1] if turned else inside])
        levelled = replace(levelled, lines=lines - lines.dtype.type(np.nanmean(lines, dtype=np.float64)))
    if levelled.reason and levelled.along != ("y" if turned else "x"):
        # The drift may have passed for a lay.
        as_in_file = levelled.lines.T if turned else levelled.lines
        turned = lay_runs_along_rows(as_in_file, dx, dy)
        spacings = (dx, dy) if turned else (dy, dx)
        levelled = replace(levelled, lines=np.ascontiguousarray(as_in_file.T if turned else as_in_file))
    return _Part(levelled, inside, turned, spacings)


def _level(
    lines: Floats, spacings: Spacings, level: str, turned: bool, scan: Scan, excluded: Mask | None = None
) -> Levelled:
    if excluded is not None and np.isnan(lines[~excluded]).all():
        raise Undefined("the excluded regions leave no measured point to level on")
    if level == "auto":
        return level_automatically(lines, spacings, turned, excluded, scan.instrument)
    return level_scan(lines, spacings, level, turned, excluded)


def _grid(scan: Scan) -> tuple[Floats, float, float]:
    z = scan.z if scan.z.dtype in (np.float32, np.float64) else scan.z.astype(np.float64)
    if z.size < _FEWEST_POINTS:
        raise Undefined(f"the scan has only {counted(z.size, 'point')}")
    dx, dy = float(scan.dx), float(scan.dy if isinstance(scan, Surface) else scan.dx)
    if is_profile(scan):
        dx = dy = dy if z.shape[-1] == 1 else dx
        z = z.reshape(1, -1)
    if not (0 < dx < np.inf and 0 < dy < np.inf):
        raise Undefined("the scan's point spacing is not a length above zero")
    # No instrument reads a thousand kilometres: such values stand for points that were not measured.
    if max(np.fmax.reduce(z, axis=None), -np.fmin.reduce(z, axis=None)) > 1e12:
        z = np.where(np.abs(z) > 1e12, np.nan, z)
    return z, dx, dy


def _count_missing(z: Floats) -> int:
    return int(np.count_nonzero(np.isnan(z))) if has_missing(z) else 0


def _check_size(z: Floats, areal: bool) -> None:
    measured = z.size - _count_missing(z)
    if measured < _FEWEST_POINTS:
        raise Undefined(f"only {measured} of the {z.size} points to evaluate were measured")
    if areal and min(z.shape) < 2:
        raise Undefined("the part to evaluate is a single line of an areal scan")


def _point_findings(z: Floats, masked: int) -> list[Finding]:
    missing = _count_missing(z) - masked
    measured = z.size - missing - masked
    if not measured:
        raise Undefined("no line of the part to evaluate could be levelled")
    findings = []
    if missing:
        many = missing > _MANY_MISSING * z.size
        message = f"{missing} of {z.size} points ({rounded(100 * missing / z.size)} %) are missing and carry no weight."
        if many:
            message += " Instruments lose steep and deep places first, so the values may be biased."
        findings.append(Finding("points-missing", "warning" if many else "info", message))
    if measured < _FEW_POINTS:
        message = f"With only {measured} points the values describe this scan, and not the surface."
        findings.append(Finding("points-few", "warning", message))
    return findings


def _about_zero(z: Floats) -> bool:
    """An instrument measures its roughness profile from z = 0, unless the export has shifted it."""
    return bool(abs(np.nanmean(z)) < 0.5 * np.nanstd(z))
