"""A sample's repeat scans as one result, from their stored results alone."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from importers.findings import Finding
from labsys.analysis.texture.options import check_accuracy
from labsys.analysis.texture.verdict import DEFAULT_GAMMA, GAMMAS, Coverage, judge
from labsys.analysis.texture.wording import length
from labsys.texture.counts import t_value
from labsys.texture.gaussian import expected_volume
from labsys.texture.sampling import pooled
from storage.results import Quantity, Result
from storage.vocabulary.quantities import QUANTITIES, Row, unit_of
from storage.vocabulary.quantities.row import mean_direction

_MM3 = 1e-9
_INTERVAL_NOISE = 1.5
"""An interval is itself an estimate, and may come out this much too wide by chance."""
_SETTINGS = ("level", "cutoff", "s_filter", "standard")
_WATCHED = ("Sa", "RSm1", "Ra", "RSm")


def pool_texture(
    results: Sequence[Result], *, gamma: float | None = None, relative_error: float = 0.1, confidence: float = 0.9
) -> Result:
    """Means with 95 % intervals, the material volume at the model's `gamma`, and the verdict on the counts.

    The scans' own findings and plots stay with them. `method["enough_for_Vm"]` says whether the measured `Vm_gamma`
    may be used in place of `Vm_gamma_expected`.
    """
    check_accuracy(relative_error, confidence)
    gamma = gamma if gamma is not None and GAMMAS[0] <= gamma <= GAMMAS[-1] else DEFAULT_GAMMA
    coverages = [Coverage(**result.method["coverage"]) for result in results if "coverage" in result.method]
    verdict = judge(coverages, gamma, relative_error, confidence)

    areas = [result.method["area"] for result in results if "volume_above" in result.arrays]
    scans = [_restated(result, gamma, float(np.mean(areas or [0]))) for result in results]
    quantities, differing = {}, []
    for name in dict.fromkeys(name for scan in scans for name in scan if QUANTITIES[name].averaging != "count"):
        quantities[name], consistent = _pooled(QUANTITIES[name], [scan[name] for scan in scans if name in scan])
        if not consistent and name in _WATCHED:
            differing.append(name)
    for count in verdict.counts:
        quantities[f"n_{count.parameter}"] = Quantity(count.needs, reason=count.reason)

    method: dict[str, Any] = {key: _common(results, key) for key in _SETTINGS}
    method |= {"scans": len(results), "gamma": gamma, "relative_error": relative_error, "confidence": confidence}
    method["enough_measurements"] = verdict.enough
    method["enough_for_Vm"] = any(count.parameter == "Vm" and count.enough for count in verdict.counts)
    findings = (verdict.finding, *_doubts(results, differing))
    if verdict.enough:
        findings += tuple(_wider_than_promised(quantities, relative_error, confidence))
    return Result(quantities, findings, method, {"counts": verdict.table} if verdict.counts else {})


def _restated(result: Result, gamma: float, area: float) -> dict[str, Quantity]:
    """A volume belongs to an area, so each scan's is scaled to the mean area."""
    quantities = dict(result.quantities)
    if "volume_above" in result.arrays:
        volume = float(np.interp(gamma, GAMMAS, result.arrays["volume_above"]))
        quantities["Vm_gamma"] = Quantity(volume * area * _MM3, unit_of("Vm_gamma"))
        if (sq := result.value("Sq")) is not None:
            quantities["Vm_gamma_expected"] = Quantity(expected_volume(sq, area, gamma) * _MM3, unit_of("Vm_gamma"))
    return quantities


def _pooled(row: Row, repeats: Sequence[Quantity]) -> tuple[Quantity, bool]:
    """Also says whether the repeats agree as well as their own intervals lead one to expect."""
    defined = [repeat for repeat in repeats if repeat.value is not None]
    if len(defined) < 2:
        return (defined or repeats)[0], True
    values = [repeat.value or 0.0 for repeat in defined]
    if row.averaging == "direction":
        if (direction := mean_direction(values)) is None:
            return Quantity.undefined("the lay runs in different directions in the scans", row.unit), True
        return Quantity(direction, row.unit), True
    half_widths = [(r.high - r.low) / 2 for r in defined if r.low is not None and r.high is not None]
    mean, half_width, consistent = pooled(values, half_widths if len(half_widths) == len(values) else None)
    low = max(0.0, mean - half_width) if min(values) >= 0 and not row.is_signed else mean - half_width
    high = min(mean + half_width, row.greatest)
    source = defined[0].source if len({repeat.source for repeat in defined}) == 1 else None
    return replace(defined[0], value=mean, low=low, high=high, source=source), consistent


def _common(results: Sequence[Result], key: str) -> Any:
    values = list(dict.fromkeys(result.method[key] for result in results if key in result.method))
    return values[0] if len(values) == 1 else values or None


def _wider_than_promised(quantities: Mapping[str, Quantity], error: float, confidence: float) -> Iterator[Finding]:
    """The counts assume an even, Gaussian texture. The intervals do not, so they are the check on that."""
    allowed = _INTERVAL_NOISE * error * t_value(0.95) / t_value(confidence)
    wide = [
        f"{name} (±{100 * share:.0f} %)"
        for name in (*_WATCHED, "RSm2")
        if (known := quantities.get(name)) and known.value and known.low is not None and known.high is not None
        if (share := (known.high - known.low) / 2 / known.value) > allowed
    ]
    if wide:
        message = f"The counts are met, yet the 95 % interval is wider than they promise for {', '.join(wide)}."
        advice = "Trust the interval; more scans at other places will narrow it."
        yield Finding("interval-wide", "warning", message, advice=advice)


def _doubts(results: Sequence[Result], differing: Sequence[str]) -> Iterator[Finding]:
    if differing:
        message = (
            f"The repeat scans differ in {' and '.join(differing)} by more than sampling explains, so the texture "
            "varies over the sample. The intervals come from the scatter between the scans."
        )
        yield Finding("scans-differ", "warning", message)
    cutoffs = _common(results, "cutoff")
    if isinstance(cutoffs, list):
        listed = " and ".join(length(cutoff) if cutoff else "none" for cutoff in cutoffs)
        message = (
            f"The scans were filtered with different cut-offs ({listed}), so their mean mixes two definitions of "
            "roughness."
        )
        advice = "Specify the Ra or the cut-off to evaluate them alike."
        yield Finding("cutoffs-differ", "warning", message, advice=advice)
