"""From a scan as measured to the levelled and filtered heights that every texture and contact statistic starts from."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from importers.findings import Finding
from importers.measurements import Scan, Surface
from labsys.analysis.texture.filtering import filter_scan
from labsys.analysis.texture.form import Levelled, level_scan
from labsys.analysis.texture.names import is_profile
from labsys.analysis.texture.options import STANDARDS, TextureOptions
from labsys.analysis.texture.wording import counted, rounded
from labsys.texture.blocks import Floats, has_missing
from labsys.texture.classes import SettingClass
from labsys.texture.lay import lay_runs_along_rows
from labsys.texture.undefined import Undefined

_FEWEST_POINTS = 8
_FEW_POINTS = 400
_MANY_MISSING = 0.1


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
    dx: float
    dy: float
    """Equal to `dx` for a profile."""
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


def prepare(scan: Scan, options: TextureOptions = TextureOptions()) -> Prepared:  # noqa: B008 - frozen
    """Raises `Undefined` where there are too few points to call a texture."""
    lines, dx, dy = _grid(scan)
    profile = is_profile(scan)
    findings = _point_findings(lines)
    turned = not profile and lay_runs_along_rows(lines, dx, dy)
    lines = lines.T if turned else lines
    spacings = (None, dx) if profile else (dx, dy) if turned else (dy, dx)
    stated_standard = scan.stated.standard if scan.stated.standard in STANDARDS else None
    standard = (options.standard or stated_standard or "iso21920") if profile else None

    if scan.stated.filtered and options.level in ("auto", "none") and _about_zero(lines):
        levelled = Levelled(np.array(lines, np.float64, order="C"), "none", None, ())
    else:
        levelled = level_scan(lines, options.level, turned)
    filtered = filter_scan(levelled.lines, spacings, options, scan.stated, standard)

    def as_in_file(array: Floats) -> Floats:
        array.flags.writeable = False
        return array[0] if profile else array.T if turned else array

    method = {
        "level": levelled.level,
        "level_along": levelled.along,
        "cutoff": filtered.cutoff,
        "s_filter": filtered.s_filter,
        "filtered_by_instrument": scan.stated.filtered,
        "class": filtered.setting.number,
        "class_from": filtered.class_from,
        "standard": standard or "iso25178",
    }
    return Prepared(
        z=as_in_file(filtered.roughness),
        levelled=as_in_file(levelled.lines),
        primary=as_in_file(filtered.primary if profile else filtered.roughness),
        dx=dx,
        dy=dy,
        turned=turned,
        cutoff=filtered.cutoff,
        setting=filtered.setting,
        standard=standard,
        findings=(*findings, *levelled.findings, *filtered.findings),
        method=method,
        scan=scan,
        options=options,
    )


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


def _point_findings(z: Floats) -> list[Finding]:
    missing = int(np.count_nonzero(np.isnan(z))) if has_missing(z) else 0
    measured = z.size - missing
    if measured < _FEWEST_POINTS:
        raise Undefined(f"only {measured} of the scan's {z.size} points were measured")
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
