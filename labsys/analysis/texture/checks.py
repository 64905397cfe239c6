"""Doubts about a scan that appear only once its parameters are known."""

from collections.abc import Iterator, Mapping

import numpy as np

from importers.findings import Finding
from labsys.analysis.texture.areal import Areal
from labsys.analysis.texture.preparation import Prepared
from labsys.analysis.texture.profile import Profiles
from labsys.analysis.texture.wording import counted, length
from labsys.texture.blocks import mean_square, some_lines
from labsys.texture.classes import SECTIONS
from labsys.texture.drift import share_of_long_waves
from labsys.texture.heights import Heights, gaussian_sa
from labsys.texture.material import MaterialCurve
from labsys.texture.sampling import Scatter
from labsys.texture.spectrum import lay_directions
from storage.results import Quantity

_PROVEN_SKEWNESS = (-0.58, 0.18)
_PROVEN_KURTOSIS = (2.7, 3.4)
_POINTS_PER_ELEMENT = 6
_FEW_ELEMENTS = 10
_FEW_ELEMENTS_IN_A_LINE = 6
_WIDEST_ELEMENT = 0.505
_KINK_REACH = 0.25
"""Both in cut-off lengths."""
_INFLATED, _FORM_LEFT = 1.1, 3
"""Ratios to the rms height away from the ends."""
_LINES = 32
_LONG_WAVES = 0.055, 0.9
"""Shares of the variance. Less does little harm, and more is the texture itself, as on a turned part."""


def areal_findings(areal: Areal, quantities: Mapping[str, Quantity]) -> Iterator[Finding]:
    prepared = areal.prepared
    yield from _size(prepared, min(areal.width, areal.depth), "The scan's shorter edge")
    yield from _spacing(prepared, areal.dx, quantities.get("RSm1"))
    yield from _ends(prepared)
    yield from drift_left(prepared)
    yield from _heights(areal.heights, areal.sq_scatter, "S")
    if (rsm1 := quantities.get("RSm1")) and rsm1.value and areal.width < _FEW_ELEMENTS_IN_A_LINE * rsm1.value:
        message = (
            f"A line is only {areal.width / rsm1.value:.1f} profile elements long. Wide elements do not fit and "
            "levelling takes some texture, so RSm1 and the heights read low."
        )
        yield Finding("elements-few", "warning", message)
    if "RSm1" in quantities and areal.obliquity:
        yield _lay(areal)
    if prepared.method["level_along"] == ("x" if prepared.turned else "y"):
        message = "The scan was levelled along its lay, if it has one. That removes the grooves together with the tilt."
        yield Finding("levelled-along-lay", "warning" if prepared.turned else "info", message)
    if quantities.keys() & {"Sk", "Spk", "Svk"}:
        yield from _core(areal.curve, "Sk")


def drift_left(prepared: Prepared) -> Iterator[Finding]:
    """Smooth drift passes for grooves along the scan lines, and levelling by columns keeps those."""
    if "level_reason" not in prepared.method or prepared.method["level_along"] != "y":
        return
    share = share_of_long_waves(prepared.z)
    if _LONG_WAVES[0] < share < _LONG_WAVES[1]:
        message = (
            f"Whole scan lines rise and fall in long waves, which may be drift or the surface's own. They were kept. "
            f"Without them Sq would be {100 * (1 - (1 - share) ** 0.5):.0f} % lower."
        )
        yield Finding("drift-uncertain", "warning", message)


def _lay(areal: Areal) -> Finding:
    prepared = areal.prepared
    directions = sorted(lay_directions(prepared.z, prepared.dx, prepared.dy))
    if len(directions) > 1:
        message = (
            f"The grooves run two ways, at about {directions[0]:.0f}° and {directions[1]:.0f}° from x. Std, Str and "
            "RSm1 describe the mean direction of this cross-hatch, and not either set of grooves."
        )
        return Finding("lay-crossed", "info", message)
    message = f"The lay is {areal.obliquity:.0f}° from square to the levelled lines. RSm1 is projected across the lay"
    if prepared.method["level_along"] is None:
        return Finding("lay-oblique", "info", f"{message}.")
    message += ", but levelling may have taken some texture with it."
    return Finding("lay-oblique", "warning", message, advice="Align the part with the scan's axes if you can.")


def profile_findings(profiles: Profiles, quantities: Mapping[str, Quantity]) -> Iterator[Finding]:
    prepared, trace = profiles.prepared, profiles.roughness
    yield from _size(prepared, profiles.length, "The evaluation length")
    yield from _spacing(prepared, prepared.dx, quantities.get("RSm"))
    yield from _ends(prepared, profiles.window)
    if any(quantities[name].value is not None for name in quantities.keys() & {"Rk", "Rpk", "Rvk"}):
        yield from _core(trace.curve, "Rk")
    if prepared.options.cutoff is None and not prepared.scan.stated.filtered:
        yield Finding("cutoff-off", "info", "No cut-off was applied, so the R parameters equal the P parameters.")
    if (ra := quantities.get("Ra")) and ra.value is not None:
        yield from _heights(trace.heights, trace.rq_scatter, "R")
    if (spacing := quantities.get("RSm")) and spacing.value:
        found = sum(part.found for part in trace.elements)
        if found < _FEW_ELEMENTS and "period" not in prepared.method:
            yield Finding("elements-few", "warning", f"RSm rests on only {counted(found, 'profile element')}.")


def _size(prepared: Prepared, extent: float, subject: str) -> Iterator[Finding]:
    if prepared.cutoff and extent < 0.99 * SECTIONS * prepared.cutoff:
        sections = extent / prepared.cutoff
        message = (
            f"{subject} is {length(extent)}, or {sections:.2g} cut-off lengths, "
            f"where the protocol asks for {SECTIONS} ({length(SECTIONS * prepared.cutoff)})."
        )
        yield Finding("scan-short", "info" if sections >= 2 else "warning", message)


def _spacing(prepared: Prepared, across: float, element: Quantity | None) -> Iterator[Finding]:
    spacing, largest = max(prepared.dx, prepared.dy), prepared.setting.largest_spacing
    if spacing > 1.01 * largest:
        message = (
            f"Points are {length(spacing)} apart, where the protocol asks for at most {length(largest)}. "
            "Finer texture is missed, which lowers slopes and widens spacings."
        )
        yield Finding("spacing-coarse", "info", message)
    if element and element.value and element.value < _POINTS_PER_ELEMENT * across:
        message = (
            f"A profile element is only {element.value / across:.1f} points wide, so spacings and slopes reflect the "
            "point spacing or noise more than the surface."
        )
        yield Finding("texture-unresolved", "warning", message, advice="Scan more finely.")
    # A periodic texture has been judged by its period, which the filter cannot hide.
    filtered = prepared.cutoff and "period" not in prepared.method
    if element and element.value and filtered and element.value > _WIDEST_ELEMENT * (prepared.cutoff or 0):
        message = (
            f"The profile elements are {length(element.value)} wide, over half the cut-off, "
            "so the filter takes part of their height."
        )
        yield Finding("cutoff-short", "warning", message, advice="If they are the texture, choose a longer cut-off.")


def _ends(prepared: Prepared, window: slice = slice(None)) -> Iterator[Finding]:
    """Form or waviness that still slopes at an edge is mirrored into a kink, which the filter takes for roughness."""
    if not prepared.cutoff or prepared.scan.stated.filtered:
        return
    z, levelled = np.atleast_2d(prepared.z)[:, window], np.atleast_2d(prepared.levelled)[:, window]
    for lines, unfiltered, spacing in ((z, levelled, prepared.dx), (z.T, levelled.T, prepared.dy)):
        reach = round(_KINK_REACH * prepared.cutoff / spacing)
        if not 0 < 4 * reach < lines.shape[1]:
            continue
        lines = some_lines(lines, _LINES)
        inner, whole = mean_square(lines[:, reach:-reach]), mean_square(lines)
        if whole > _INFLATED**2 * inner > 0 and mean_square(some_lines(unfiltered, _LINES)) > _FORM_LEFT**2 * inner:
            message = (
                f"Form or waviness is left after levelling, and at the ends the filter takes it for roughness: the rms "
                f"height is {length(whole**0.5)}, but {length(inner**0.5)} without the ends."
            )
            yield Finding("form-remains", "warning", message, advice="Level by a higher order.")
            return


def _core(curve: MaterialCurve, name: str) -> Iterator[Finding]:
    if curve.ascending[0] < curve.ascending[-1] and not curve.is_s_shaped:
        message = f"The material ratio curve is not S-shaped, so the {name} family does not describe this surface."
        yield Finding("curve-not-s-shaped", "info", message)


def _heights(heights: Heights, of_rms: Scatter | None, letter: str) -> Iterator[Finding]:
    if heights.rms == 0:
        yield Finding("surface-flat", "warning", "Nothing is left after levelling: the scan holds no texture.")
        return
    # For normal heights, skewness and kurtosis scatter 3.5 and 7 times as much as the rms does in relative terms.
    noise = 2 * min(of_rms.relative if of_rms else 1, 0.04)
    skewness, kurtosis = heights.skewness, heights.kurtosis
    if _within(skewness, _PROVEN_SKEWNESS, 3.5 * noise) and _within(kurtosis, _PROVEN_KURTOSIS, 7 * noise):
        return
    message = (
        f"The heights are not Gaussian: {letter}sk is {skewness:.2f} and {letter}ku {kurtosis:.2f}, while the wear "
        "models and measurement counts were tried only on −0.58 to 0.18 and 2.7 to 3.4."
    )
    if kurtosis < 10:
        departure = heights.mean_deviation / gaussian_sa(heights.rms, kurtosis) - 1
        message += f" {letter}a is {abs(departure) * 100:.1f} % from the value that their theory predicts."
    elif kurtosis > 30:
        message += " A few places decide these values, as dust, pits or a scratch would."
    yield Finding("heights-not-gaussian", "info", message)


def _within(value: float, bounds: tuple[float, float], margin: float) -> bool:
    return bounds[0] - margin <= value <= bounds[1] + margin
