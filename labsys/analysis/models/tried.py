"""Whether a model's inputs lie among those that it was tried on."""

import math
from collections.abc import Mapping

from labsys.analysis.models.inputs import Case, completed, short_name
from labsys.analysis.models.model import Assumption, Model
from labsys.wear.published import SERIES

Ranges = Mapping[str, tuple[float, float]]

_PUBLISHED = {
    "test.pressure": [series.pressure for series in SERIES],
    "surface.Sa": [series.Sa for series in SERIES],
    "surface.RSm1": [series.RSm1 for series in SERIES],
    "surface.RSm2": [series.RSm1 / series.Str for series in SERIES],
    "counterbody.RSm2": [series.counterbody_RSm2 for series in SERIES],
    "specimen.fatigue_exponent": [4.0],
}
KEYS = tuple(_PUBLISHED)
FAR_OUTSIDE = "model-out-of-range"
_SLACK = 1.1
_FAR_ALONE, _FAR_TOGETHER = 3, 10
"""Factors beyond the range: of one input, and of all of them multiplied."""


def within_tried_inputs(model: Model, case: Case) -> Assumption:
    """The lab's own tests of the pair set the range once it has calibrated, and the published ones until then."""
    statement, pair = "The inputs lie among those that it was tried on", case.factors.get(model.factor)
    if pair and pair.samples and not pair.ranges:
        return Assumption(statement, None, "The calibration did not record its inputs.", "model-extrapolated")
    ranges = pair.ranges if pair and pair.ranges else {key: (min(at), max(at)) for key, at in _PUBLISHED.items()}
    values = completed(case.values)
    checked = [(key, key) for key in model.needs(values) if key in ranges]
    if "service.pressure" in values and values["service.pressure"] != values["test.pressure"]:
        checked.append(("service.pressure", "test.pressure"))
    beyond: dict[str, float] = {}
    details = []
    for key, kind in checked:
        (least, most), value = ranges[kind], values[key]
        if (factor := max(least / value, value / most)) > _SLACK:
            beyond[kind] = max(factor, beyond.get(kind, 1))
            details.append(_against(key, value, least, most))
    if not beyond:
        return Assumption(statement, True, "Pressure and texture all do.", "model-extrapolated")
    detail = f"Here {'; '.join(details)}."
    if max(beyond.values()) > _FAR_ALONE or math.prod(beyond.values()) > _FAR_TOGETHER:
        return Assumption(statement, False, f"{detail} So far outside, its error is unknown.", FAR_OUTSIDE)
    return Assumption(statement, False, detail, "model-extrapolated", "info")


def _against(key: str, value: float, least: float, most: float) -> str:
    name = "the pressure in service" if key == "service.pressure" else short_name(key).replace("_", " ")
    unit = " MPa" if key.endswith("pressure") else "" if key.startswith("specimen.") else " µm"
    tried = f"{least:.4g}" if least == most else f"{least:.4g} to {most:.4g}"
    return f"{name} is {value:.4g}{unit}, against {tried}"
