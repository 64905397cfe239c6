"""The filtering step: find the setting class, and apply the filters that the scan can carry."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from importers.findings import Finding
from importers.measurements import StatedSettings
from labsys.analysis.texture.options import TextureOptions
from labsys.analysis.texture.wording import length, rounded
from labsys.texture.blocks import Floats, some_lines, zero_filled
from labsys.texture.classes import SettingClass, class_for_cutoff, class_for_period, class_for_ra
from labsys.texture.filters import double_low_pass, low_pass, transmission
from labsys.texture.heights import height_sums
from labsys.texture.robust import robust_low_pass
from labsys.texture.spectrum import Period, find_period
from labsys.undefined import Undefined

_USUAL_CUTOFF = 800.0
_SMALL_FIELD = 250.0
_POINTS_PER_S_FILTER = 2.4
_POINTS_PER_CUTOFF = 5
_S_FILTERS_PER_SCAN = 30
"""The least ratio of cut-off to S-filter in any class."""

Spacings = tuple[float | None, float]
"""Between the lines and along them. A profile has no spacing between lines."""
_LOW_PASSES: dict[str, Callable[[Floats, float, Spacings], Floats]] = {
    "gaussian": low_pass,
    "robust": robust_low_pass,
    "double": double_low_pass,
}


@dataclass(frozen=True, eq=False)
class Filtered:
    primary: Floats
    """After the S-filter alone."""
    roughness: Floats
    setting: SettingClass
    class_from: str
    cutoff: float | None
    s_filter: float | None
    """Each as applied, by labsys or by the instrument."""
    findings: tuple[Finding, ...]
    period: float | None = None
    """Of a periodic texture, found before any filter."""


def filter_scan(
    lines: Floats, spacings: Spacings, options: TextureOptions, stated: StatedSettings, standard: str | None
) -> Filtered:
    if stated.filtered:
        return _filtered_by_instrument(lines, options, stated)
    chosen = _chosen_class(options, stated)
    period = None if options.cutoff is None else find_period(lines, spacings[1])

    def apply(setting: SettingClass, class_from: str, earlier: Filtered | None = None) -> Filtered:
        return _apply(lines, spacings, options, stated, standard, setting, class_from, earlier)

    if chosen:
        filtered = apply(*chosen)
    elif period and len(lines) == 1:
        filtered = apply(class_for_period(period.length), "period")
    else:
        filtered = _by_roughness(apply)
        # ISO 4288's rule is for profiles. An area takes it only to save a pattern that the filter would remove.
        if period and class_for_period(period.length).number > filtered.setting.number:
            filtered = apply(class_for_period(period.length), "period", filtered)
    return _with_period(filtered, period) if period else filtered


def _by_roughness(apply: Callable[[SettingClass, str, Filtered | None], Filtered]) -> Filtered:
    setting, tried = class_for_cutoff(_USUAL_CUTOFF), set()
    filtered = None
    while True:
        filtered = apply(setting, "measured", filtered)
        tried.add(setting)
        following = _class_of(filtered.roughness)
        # A value on a boundary can send two classes to each other; the longer cut-off then stands.
        if following in tried and following.number <= setting.number:
            return filtered
        setting = following


def _class_of(roughness: Floats) -> SettingClass:
    """Some of the lines will do, unless they come near a boundary."""
    with suppress(Undefined):
        estimate = height_sums(some_lines(roughness, 499)).mean_deviation
        if class_for_ra(estimate / 1.5) == class_for_ra(estimate * 1.5):
            return class_for_ra(estimate)
    return class_for_ra(height_sums(roughness).mean_deviation)


def _with_period(filtered: Filtered, period: Period) -> Filtered:
    findings, cutoff = list(filtered.findings), filtered.cutoff
    repeats = f"The surface repeats every {length(period.length)}"
    lost = float(transmission(period.length, cutoff)) if cutoff else 0.0
    loss = f" The filter takes {100 * lost:.0f} % of the height of a wave so long." * (lost > 0.03)
    if cutoff and filtered.class_from == "period":
        message = f"{repeats}, so the cut-off of {length(cutoff)} follows from that period.{loss}"
        # A long sine is as likely the wave of a chattering machine as the mark of a tool.
        doubtful = period.sinusoidal and cutoff > _USUAL_CUTOFF
        message += " These waves may be waviness, and not the tool's marks." * doubtful
        advice = "If they are, specify Ra or the cut-off." * doubtful
        findings.insert(0, Finding("class-from-period", "warning" if doubtful else "info", message, advice=advice))
    elif cutoff and period.length > 0.55 * cutoff:
        message = f"{repeats}, so the {length(cutoff)} cut-off takes much of that pattern for waviness."
        advice = f"If it is the texture, choose a cut-off of {length(class_for_period(period.length).cutoff)}."
        findings.append(
            Finding(
                "cutoff-short",
                "info" if period.sinusoidal and period.length > cutoff else "warning",
                message,
                advice=advice,
            )
        )
    elif loss:
        findings.append(Finding("cutoff-short", "info", f"{repeats}.{loss}"))
    return replace(filtered, findings=tuple(findings), period=period.length)


def _chosen_class(options: TextureOptions, stated: StatedSettings) -> tuple[SettingClass, str] | None:
    if isinstance(options.cutoff, float):
        return class_for_cutoff(options.cutoff), "cutoff"
    if options.specified_ra is not None:
        return class_for_ra(options.specified_ra), "specified_ra"
    if stated.cutoff:
        return class_for_cutoff(stated.cutoff), "file"
    return None


def _apply(
    lines: Floats,
    spacings: Spacings,
    options: TextureOptions,
    stated: StatedSettings,
    standard: str | None,
    setting: SettingClass,
    class_from: str,
    earlier: Filtered | None = None,
) -> Filtered:
    findings: list[Finding] = []
    cutoff, s_filter = options.cutoff, options.s_filter
    if cutoff == "auto":
        cutoff = stated.cutoff if class_from == "file" else setting.cutoff
    if s_filter == "auto":
        # Instruments that work by ISO 4287 state their λs if they use one.
        s_filter = stated.s_filter or (None if standard == "iso4287" else setting.s_filter)
    if class_from == "measured" and cutoff:
        message = (
            f"No Ra or cut-off was specified, so the cut-off of {length(cutoff)} follows from the measured roughness."
        )
        findings.append(Finding("class-from-measurement", "info", message))

    if cutoff and (problem := _why_no_cutoff(cutoff, lines.shape, spacings)):
        message = f"The {length(cutoff)} cut-off was not applied: {problem}. The values include any waviness."
        # A microscope's field holds no waviness, so nothing is in doubt unless this cut-off was asked for.
        harmless = class_from in ("measured", "period") and _extent(lines.shape, spacings) < _SMALL_FIELD
        findings, cutoff = [Finding("cutoff-skipped", "info" if harmless else "warning", message)], None
    if s_filter and options.s_filter == "auto" and _extent(lines.shape, spacings) < _S_FILTERS_PER_SCAN * s_filter:
        message = f"The {rounded(s_filter)} µm S-filter was not applied: on so small a scan it would erase the texture."
        findings, s_filter = [*findings, Finding("s-filter-skipped", "info", message)], None
    s_spacings = [d if s_filter and d and s_filter >= _POINTS_PER_S_FILTER * d else None for d in spacings]
    if s_filter and (finding := _s_filter_finding(s_filter, cutoff, spacings, s_spacings, options.s_filter == "auto")):
        findings.append(finding)
        s_filter = None if finding.code == "s-filter-skipped" else s_filter

    if earlier is not None and earlier.s_filter == s_filter:
        primary = earlier.primary
    else:
        primary = low_pass(lines, s_filter, s_spacings) if s_filter else lines
    roughness = _roughness(primary, cutoff, spacings, options.filter) if cutoff else primary
    if s_filter:
        findings += _loss_to_s_filter(lines, primary, roughness)
    return Filtered(primary, roughness, setting, class_from, cutoff, s_filter, tuple(findings))


def _roughness(primary: Floats, cutoff: float, spacings: Spacings, kind: str) -> Floats:
    mean = _LOW_PASSES[kind](primary, cutoff, spacings)
    roughness = np.subtract(primary, mean, out=mean)
    # These two filters follow the plateaus, not the mean, and an area's parameters refer to its mean plane.
    if kind != "gaussian" and len(roughness) > 1:
        roughness -= np.nanmean(roughness, dtype=np.float64)
    return roughness


def _loss_to_s_filter(lines: Floats, primary: Floats, roughness: Floats) -> list[Finding]:
    removed, kept = (
        math.sqrt(np.mean(zero_filled(part) ** 2))
        for part in (some_lines(lines, 32) - some_lines(primary, 32), some_lines(roughness, 32))
    )
    if removed <= 0.5 * kept:
        return []
    message = f"The S-filter removed {length(removed)} rms and left {length(kept)}."
    advice = "If that fine detail is texture and not noise, choose a shorter S-filter or none."
    return [Finding("s-filter-removed-much", "warning", message, advice=advice)]


def _extent(shape: tuple[int, ...], spacings: Spacings) -> float:
    return max(count * spacing for count, spacing in zip(shape, spacings, strict=True) if spacing)


def _why_no_cutoff(cutoff: float, shape: tuple[int, ...], spacings: Spacings) -> str | None:
    extent = _extent(shape, spacings)
    finest = min(spacing for spacing in spacings if spacing)
    if extent < 0.99 * cutoff:
        return f"the scan is only {length(extent)} long"
    if cutoff < _POINTS_PER_CUTOFF * finest:
        return f"points {length(finest)} apart are too coarse for it"
    return None


def _s_filter_finding(
    s_filter: float, cutoff: float | None, spacings: Spacings, carried: list[float | None], automatic: bool
) -> Finding | None:
    name = f"The {rounded(s_filter)} µm S-filter"
    if cutoff and s_filter >= cutoff:
        return Finding("s-filter-skipped", "warning", f"{name} was not applied: it is no shorter than the cut-off.")
    if list(spacings) == carried:
        return None
    coarse = min(spacing for spacing, kept in zip(spacings, carried, strict=True) if spacing and not kept)
    cause = f"points {length(coarse)} apart are too coarse for it."
    if any(carried):
        return Finding("s-filter-one-way", "info", f"{name} was applied in one direction only: in the other, {cause}")
    return Finding("s-filter-skipped", "info" if automatic else "warning", f"{name} was not applied: {cause}")


def _filtered_by_instrument(lines: Floats, options: TextureOptions, stated: StatedSettings) -> Filtered:
    message = "The instrument has already filtered these heights, so they were not filtered again."
    asked = ((options.cutoff, stated.cutoff), (options.s_filter, stated.s_filter))
    overruled = any(wanted not in ("auto", applied) for wanted, applied in asked)
    if overruled:
        message += " The filter settings that were asked for could not be followed."
    finding = Finding("already-filtered", "warning" if overruled else "info", message)
    setting = class_for_cutoff(stated.cutoff) if stated.cutoff else class_for_ra(height_sums(lines).mean_deviation)
    class_from = "file" if stated.cutoff else "measured"
    return Filtered(lines, lines, setting, class_from, stated.cutoff, stated.s_filter, (finding,))
