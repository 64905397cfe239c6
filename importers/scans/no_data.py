"""Numbers that stand for a point that was not measured."""

import re
from dataclasses import replace

import numpy as np

from importers import units
from importers.findings import Finding
from importers.measurements import Floats, Scan

_USUAL_MARK = re.compile(r"9{3,}(?:\.9+)?|3276[78]|214748364[78]")
_MARKS_AT_EACH_END = 2
_FEWEST_LEVELS = 8
"""With fewer other heights, the repeated one is just a level of a step."""
_BEYOND_DOUBT = 50
_SAMPLE = 997


def without_marks(scan: Scan, written: Floats | None = None) -> Scan:
    """A mark is a height far from all others that is repeated exactly, or is among the `written` as -9999 or the like.

    Heights that were measured scatter, so neither a wear scar nor a spike is both far off and the same each time.
    A confocal sensor that loses its signal writes zero, which may happen only once.
    """
    suspects, low, high = _suspects(scan.z, written)
    z, findings = scan.z, []
    for value, (count, is_usual) in suspects.items():
        distance = max(low - value, value - high)
        if is_usual:
            is_mark = distance > (10 if count == 1 else 3) * (high - low)
        else:
            least = 10 if count <= 2 else 1 if value == 0 else 3
            is_mark = distance > least * (high - low) and _has_levels(scan.z, low, high)
        if is_mark:
            z = np.where(z == value, np.nan, z)
            message = (
                f"{count} heights of exactly {value:.8g} µm, far from all others, count as not measured."
                if count > 1
                else f"One height of exactly {value:.8g} µm, far from all others, counts as not measured."
            )
            is_sure = is_usual or distance > _BEYOND_DOUBT * (high - low)
            findings.append(Finding("placeholder-heights", "info" if is_sure else "warning", message))
    return replace(scan, z=z, findings=(*scan.findings, *findings)) if findings else scan


def _suspects(z: Floats, written: Floats | None) -> tuple[dict[float, tuple[int, bool]], float, float]:
    """The outermost heights that could be marks, each with its count, and the range of the others."""
    suspects: dict[float, tuple[int, bool]] = {}
    low, high = float(np.fmin.reduce(z, axis=None)), float(np.fmax.reduce(z, axis=None))
    # These of a sample are no marks in any case. If they reach far enough, nothing is far from them.
    inner = np.unique(z.flat[:: 1 + z.size // _SAMPLE])
    inner = inner[~np.isnan(inner)][_MARKS_AT_EACH_END:-_MARKS_AT_EACH_END]
    if inner.size and max(inner[0] - low, high - inner[-1]) <= inner[-1] - inner[0]:
        return suspects, low, high
    for _ in range(_MARKS_AT_EACH_END):
        found = {value: (int(np.count_nonzero(z == value)), _is_usual(value, written)) for value in (low, high)}
        found = {value: own for value, own in found.items() if own[0] > 1 or own[1] or value == 0}
        if not found:
            break
        rest = z[(z > low if low in found else z >= low) & (z < high if high in found else z <= high)]
        if not rest.size:
            break
        suspects |= found
        low, high = float(rest.min()), float(rest.max())
    return suspects, low, high


def _is_usual(value: float, written: Floats | None) -> bool:
    spellings = (f"{abs(value) / factor:.10g}" for factor in set(units.LENGTH.values()))
    marks = [float(spelling) for spelling in spellings if _USUAL_MARK.fullmatch(spelling)]
    return bool(marks) and written is not None and bool(np.isin(np.abs(written), marks).any())


def _has_levels(z: Floats, low: float, high: float) -> bool:
    others = z[(z >= low) & (z <= high)]
    return np.unique(others[:: 1 + others.size // 10_000]).size >= _FEWEST_LEVELS
