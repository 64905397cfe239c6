"""The levelling step: apply a named method, and say what was done."""

import re
from dataclasses import dataclass, replace

import numpy as np

from importers.findings import Finding
from labsys.analysis.texture.filtering import Spacings
from labsys.analysis.texture.wording import length
from labsys.texture import drift, levelling
from labsys.texture.blocks import Floats, Mask, some_lines, zero_filled
from labsys.texture.lay import shares_drift
from labsys.texture.planes import fit_minimum_zone, fit_total_least_squares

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
    reason: str | None = None
    """Why the method was chosen, where nobody named one."""


def level_scan(lines: Floats, spacings: Spacings, level: str, turned: bool, excluded: Mask | None = None) -> Levelled:
    """`lines` cross the lay: they are the scan's columns if it is `turned`. A profile is one line."""
    if level == "arc":
        levelled = level_scan(levelling.less_arcs(lines, spacings[1], excluded), spacings, "line2", turned, excluded)
        return replace(levelled, level=level)
    match = re.fullmatch(r"(line|row|column)(\d?)", level)
    if match and len(lines) > 1:
        return _line_by_line(lines, spacings, match[1], int(match[2] or 1), turned, excluded)
    if level == "tls":
        fit, cosine = fit_total_least_squares(lines, spacings[1], spacings[0] or 1.0, excluded)
        return Levelled(remainder_of(lines, fit) * cosine, level)
    if level == "minimum-zone":
        # The zone sets the tilt; heights are still measured from the mean.
        fit = fit_minimum_zone(lines, excluded)
        fit[:, :1] += levelling.fit_form(levelling.subtract(lines, fit), 0, excluded)
        return Levelled(remainder_of(lines, fit), level)
    order = int(match[2] or 1) if match else _FORM_ORDERS[level]
    return Levelled(remainder_of(lines, levelling.fit_form(lines, order, excluded)), level)


def _line_by_line(
    lines: Floats, spacings: Spacings, which: str, order: int, turned: bool, excluded: Mask | None
) -> Levelled:
    crosses_lay = which == "line" or (which == "column") == turned
    fitted, left_out = (lines, excluded) if crosses_lay else (lines.T, None if excluded is None else excluded.T)
    fit = levelling.fit_lines(fitted, order, left_out)
    if loses_points(fitted, fit):
        whole = level_scan(lines, spacings, "poly2" if order == 2 else "plane", turned, excluded)
        message = "Too many lines have too few points to be levelled one by one, so the scan was levelled as a whole."
        return replace(whole, findings=(Finding("levelled-whole", "warning", message),))
    remainder = remainder_of(fitted, fit)
    findings = line_findings(remainder, fit, turned and which == "line")
    if turned and which == "line" and shares_drift(remainder):
        message = "The scan lines seem to drift, which raises Sa and lowers Str and RSm1."
        findings.append(Finding("drift-not-removed", "warning", message, advice="Scan again across the lay."))
    return Levelled(
        remainder if crosses_lay else np.ascontiguousarray(remainder.T),
        which if order == 1 else f"{which}{order}",
        "y" if crosses_lay == turned else "x",
        tuple(findings),
    )


def line_findings(remainder: Floats, fit: Floats, by_columns: bool) -> list[Finding]:
    """What there is to say of levelling line by line. `by_columns` means that the lay made it go that way."""
    findings = _line_offsets(remainder, fit)
    if by_columns:
        message = (
            "The lay runs along the scan lines, so the scan was levelled column by column, across the lay. "
            "Drift between scan lines cannot be told from texture this way round."
        )
        findings.append(Finding("levelled-by-columns", "info", message))
    return findings


def remainder_of(lines: Floats, fit: Floats) -> Floats:
    remainder = levelling.subtract(lines, fit, np.float32 if len(lines) > 1 else np.float64)
    rounding = max(_LEAST_HEIGHT, float(np.finfo(lines.dtype).eps * np.abs(zero_filled(fit)).sum(axis=1).max()))
    # The look at a few lines spares nearly every scan the full pass.
    if not any((np.abs(part) > rounding).any() for part in (some_lines(remainder, 8), remainder)):
        remainder *= 0
    return remainder


def loses_points(lines: Floats, fit: Floats) -> bool:
    lost = np.count_nonzero(~np.isnan(lines[np.isnan(fit[:, 0])]))
    return bool(lost and lost > 0.05 * np.count_nonzero(~np.isnan(lines)))


def _line_offsets(remainder: Floats, fit: Floats) -> list[Finding]:
    """Levelling line by line removes grooves along the lines just as it removes drift."""
    if np.count_nonzero(~np.isnan(fit[:, 0])) < 8:
        return []
    width = remainder.shape[1]
    offsets = drift.as_heights(fit, width)[:, :1]
    removed = drift.variation(offsets, width, 4) ** 0.5
    left = float(np.sqrt(np.mean(zero_filled(some_lines(remainder, 64)) ** 2)))
    if removed <= max(left, 1e-4):
        return []
    message = (
        f"Levelling removed steps of {length(removed)} rms between the lines, more than the texture that is left. "
    )
    if drift.is_restless(offsets[:, 0]):
        return [Finding("line-offsets-large", "info", f"{message}They change with every line, as drift does.")]
    message += "They were taken for instrument drift."
    return [Finding("line-offsets-large", "warning", message, advice="If they are grooves, level by a plane instead.")]
