"""Doubts about a scan that appear only once its parameters are known."""

from collections.abc import Iterator, Mapping

from importers.findings import Finding
from labsys.analysis.texture.areal import Areal
from labsys.analysis.texture.preparation import Prepared
from labsys.analysis.texture.profile import Profiles
from labsys.analysis.texture.wording import counted, length
from labsys.texture.classes import SECTIONS, smaller_cutoff
from labsys.texture.heights import Heights, gaussian_sa
from labsys.texture.sampling import Scatter
from storage.results import Quantity

_PROVEN_SKEWNESS = (-0.58, 0.18)
_PROVEN_KURTOSIS = (2.7, 3.4)
_POINTS_PER_ELEMENT = 6
_FEW_ELEMENTS = 10
_FEW_ELEMENTS_IN_A_LINE = 6


def areal_findings(areal: Areal, quantities: Mapping[str, Quantity]) -> Iterator[Finding]:
    prepared = areal.prepared
    yield from _size(prepared, min(areal.width, areal.depth), "The scan's shorter edge")
    yield from _spacing(prepared, areal.dx, quantities.get("RSm1"))
    yield from _heights(areal.heights, areal.sq_scatter, "S")
    if (rsm1 := quantities.get("RSm1")) and rsm1.value and areal.width < _FEW_ELEMENTS_IN_A_LINE * rsm1.value:
        message = (
            f"A line is only {areal.width / rsm1.value:.1f} profile elements long. Wide elements do not fit and "
            "levelling takes some texture, so RSm1 and the heights read low."
        )
        yield Finding("elements-few", "warning", message)
    if "RSm1" in quantities and areal.obliquity:
        message = (
            f"The lay is {areal.obliquity:.0f}° from square to the levelled lines. RSm1 is projected across the lay, "
            "but levelling may have taken some texture with it: align the part with the scan's axes if you can."
        )
        yield Finding("lay-oblique", "warning", message)
    if prepared.method["level_along"] == ("x" if prepared.turned else "y"):
        message = "The scan was levelled along its lay, if it has one. That removes the grooves together with the tilt."
        yield Finding("levelled-along-lay", "warning" if prepared.turned else "info", message)
    if (waviness := quantities.get("RSm2_waviness")) and waviness.value:
        message = (
            f"RSm2_waviness rests on {counted(areal.found['RSm2_waviness'], 'element')}. It reads low where a line "
            f"holds few of them, and high where they are not much wider than its "
            f"{length(smaller_cutoff(prepared.setting))} filter, so RSm2 = RSm1/Str is the value in force."
        )
        yield Finding("rsm2-two-routes", "info", message)


def profile_findings(profiles: Profiles, quantities: Mapping[str, Quantity]) -> Iterator[Finding]:
    prepared, trace = profiles.prepared, profiles.roughness
    yield from _size(prepared, profiles.length, "The evaluation length")
    yield from _spacing(prepared, prepared.dx, quantities.get("RSm"))
    if prepared.options.cutoff is None and not prepared.scan.stated.filtered:
        yield Finding("cutoff-off", "info", "No cut-off was applied, so the R parameters equal the P parameters.")
    if (ra := quantities.get("Ra")) and ra.value is not None:
        yield from _heights(trace.heights, trace.rq_scatter, "R")
    if (spacing := quantities.get("RSm")) and spacing.value:
        found = sum(part.found for part in trace.elements)
        if found < _FEW_ELEMENTS:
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
            "point spacing or noise more than the surface. Scan more finely."
        )
        yield Finding("texture-unresolved", "warning", message)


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
    yield Finding("heights-not-gaussian", "warning" if letter == "S" else "info", message)


def _within(value: float, bounds: tuple[float, float], margin: float) -> bool:
    return bounds[0] - margin <= value <= bounds[1] + margin
