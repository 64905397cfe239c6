"""The levelling step: choose the method, apply it, and say what was done."""

import re
from dataclasses import dataclass, replace

import numpy as np

from importers.findings import Finding
from labsys.analysis.texture.filtering import Spacings
from labsys.analysis.texture.wording import length
from labsys.texture import levelling
from labsys.texture.blocks import Floats, Mask, some_lines, zero_filled
from labsys.texture.lay import is_curved, is_round, shares_drift
from labsys.texture.planes import fit_minimum_zone, fit_total_least_squares
from labsys.undefined import Undefined

_FORM_ORDERS = {"none": 0, "plane": 1} | {f"poly{order}": order for order in range(2, 7)}
# Below a picometre, what levelling leaves of a plane is rounding.
_LEAST_HEIGHT = 1e-6


@dataclass(frozen=True, eq=False)
class Levelled:
    lines: Floats
    level: str
    along: str | None = None
    """The axis of the lines that were levelled one by one, if any were."""
    findings: tuple[Finding, ...] = ()


def level_scan(lines: Floats, spacings: Spacings, level: str, turned: bool, excluded: Mask | None = None) -> Levelled:
    """`lines` cross the lay: they are the scan's columns if it is `turned`. A profile is one line."""
    if excluded is not None and np.isnan(lines[~excluded]).all():
        raise Undefined("the excluded regions leave no measured point to level on")
    if level == "auto":
        return _by_shape(lines, spacings, turned, excluded)
    if level == "arc":
        levelled = level_scan(levelling.less_arcs(lines, spacings[1], excluded), spacings, "line2", turned, excluded)
        return replace(levelled, level=level)
    match = re.fullmatch(r"(line|row|column)(\d?)", level)
    if match and len(lines) > 1:
        return _line_by_line(lines, spacings, match[1], int(match[2] or 1), turned, excluded)
    if level == "tls":
        fit, cosine = fit_total_least_squares(lines, spacings[1], spacings[0] or 1.0, excluded)
        return Levelled(_remainder(lines, fit) * cosine, level)
    if level == "minimum-zone":
        # The zone sets the tilt; heights are still measured from the mean.
        fit = fit_minimum_zone(lines, excluded)
        fit[:, :1] += levelling.fit_form(levelling.subtract(lines, fit), 0, excluded)
        return Levelled(_remainder(lines, fit), level)
    order = int(match[2] or 1) if match else _FORM_ORDERS[level]
    return Levelled(_remainder(lines, levelling.fit_form(lines, order, excluded)), level)


def _by_shape(lines: Floats, spacings: Spacings, turned: bool, excluded: Mask | None) -> Levelled:
    fitted = lines if excluded is None else np.where(excluded, np.nan, lines)
    if not is_curved(fitted):
        return level_scan(lines, spacings, "line", turned, excluded)
    level, shape = ("arc", "circle") if is_round(fitted, spacings[1]) else ("line2", "parabola")
    levelled = level_scan(lines, spacings, level, turned, excluded)
    finding = Finding("form-curved", "info", f"The part is curved, so a {shape} was removed in place of a line.")
    return replace(levelled, findings=(finding, *levelled.findings))


def _line_by_line(
    lines: Floats, spacings: Spacings, which: str, order: int, turned: bool, excluded: Mask | None
) -> Levelled:
    crosses_lay = which == "line" or (which == "column") == turned
    fitted, left_out = (lines, excluded) if crosses_lay else (lines.T, None if excluded is None else excluded.T)
    fit = levelling.fit_lines(fitted, order, left_out)
    if _loses_points(fitted, fit):
        whole = level_scan(lines, spacings, "poly2" if order == 2 else "plane", turned, excluded)
        message = "Too many lines have too few points to be levelled one by one, so the scan was levelled as a whole."
        return replace(whole, findings=(Finding("levelled-whole", "warning", message),))
    remainder = _remainder(fitted, fit)
    findings = _line_offsets(remainder, fit)
    if turned and which == "line":
        message = (
            "The lay runs along the scan lines, so the scan was levelled column by column, across the lay. "
            "Drift between scan lines cannot be told from texture this way round."
        )
        findings.append(Finding("levelled-by-columns", "info", message))
        if shares_drift(remainder):
            message = (
                "The scan lines seem to drift, which raises Sa and lowers Str and RSm1. Scan again across the lay."
            )
            findings.append(Finding("drift-not-removed", "warning", message))
    return Levelled(
        remainder if crosses_lay else np.ascontiguousarray(remainder.T),
        which if order == 1 else f"{which}{order}",
        "y" if crosses_lay == turned else "x",
        tuple(findings),
    )


def _remainder(lines: Floats, fit: Floats) -> Floats:
    remainder = levelling.subtract(lines, fit, np.float32 if len(lines) > 1 else np.float64)
    rounding = max(_LEAST_HEIGHT, float(np.finfo(lines.dtype).eps * np.abs(zero_filled(fit)).sum(axis=1).max()))
    # The look at a few lines spares nearly every scan the full pass.
    if not any((np.abs(part) > rounding).any() for part in (some_lines(remainder, 8), remainder)):
        remainder *= 0
    return remainder


def _loses_points(lines: Floats, fit: Floats) -> bool:
    lost = np.count_nonzero(~np.isnan(lines[np.isnan(fit[:, 0])]))
    return bool(lost and lost > 0.05 * np.count_nonzero(~np.isnan(lines)))


def _line_offsets(remainder: Floats, fit: Floats) -> list[Finding]:
    """Levelling line by line removes grooves along the lines just as it removes drift."""
    offsets = fit[None, :, 0]
    if np.count_nonzero(~np.isnan(offsets)) < 8:
        return []
    removed = float(np.nanstd(levelling.level_lines(offsets, 2)))
    left = float(np.sqrt(np.mean(zero_filled(some_lines(remainder, 64)) ** 2)))
    if removed <= max(left, 1e-4):
        return []
    message = (
        f"Levelling removed steps of {length(removed)} rms between the lines, more than the texture that is left. "
        "They were taken for instrument drift; if they are grooves, level by a plane instead."
    )
    return [Finding("line-offsets-large", "warning", message)]
