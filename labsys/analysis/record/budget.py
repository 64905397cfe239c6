"""A sample's intervals with the instruments' uncertainty added, and the budget of each headline result."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, replace

from labsys.analysis.record.components import Calibrations, Component, combined
from labsys.texture.sampling import student
from storage.results import Cell, Column, Quantity, Result, Table
from storage.vocabulary.quantities import row_of, topic_of

_MEASURED_PARTS = ("texture", "counterbody", "counterbody_wear", "friction", "series")
_HEADLINES = (
    *("specific_wear_rate", "wear_volume", "wear_intensity", "counterbody_specific_wear_rate"),
    *("mu_steady", "life", "life_distance", "Sa", "Ra"),
)
_COLUMNS = (
    Column("component", "Component"),
    Column("relative", "Expanded uncertainty", "%"),
    Column("share", "Share of the variance", "%"),
)
_SCALE_NAMES = {
    "height": "Height",
    "lateral": "Lateral length",
    "mass": "Mass",
    "friction": "Friction coefficient",
    "friction_force": "Friction force",
    "load": "Load",
    "distance": "Sliding distance",
    "displacement": "Depth channel",
}
_SCATTER_NAMES = {
    "texture": "Sampling of the surface",
    "friction": "Variation in time",
    "wear": "Scatter of the readings",
    "life": "Scatter and extrapolation",
}


def with_instrument_uncertainty(result: Result, calibrations: Calibrations) -> Result:
    """Adds `parts["budget"]`, and three entries to `method`.

    `calibration` gives each scale that bears on an interval: its uncertainty in %, or None if left out.
    `repeatability` names the quantities whose interval leaves out a scale. `components` keeps what the instruments add
    to each headline result, for means over several samples.
    """
    used: list[Component] = []

    def widened(member: Result, with_budgets: bool) -> Result:
        components = {name: calibrations.components(name, each, result) for name, each in member.quantities.items()}
        used.extend(each for name, listed in components.items() if _has_interval(member[name]) for each in listed)
        return _with_components(member, components, with_budgets)

    parts = {
        name: widened(part, name == "series") if name in _MEASURED_PARTS else part
        for name, part in result.parts.items()
    }
    whole = widened(replace(result, parts=parts), True)
    scales = {each.scale: round(100 * each.uncertainty.relative, 10) for each in used if each.uncertainty}
    left_out = {each.scale: None for each in used if each.uncertainty is None}
    kept = {
        name: [asdict(each) for each in calibrations.components(name, result[name], result)]
        for name in _HEADLINES
        if name in result.quantities
    }
    return replace(whole, method={**whole.method, "calibration": scales | left_out, "components": kept})


def with_budget(means: Result, members: Sequence[Result]) -> Result:
    """The means of several samples, widened by their instruments. For each scale, the least certain sample counts."""
    components = {}
    for name in means.quantities:
        stored = (each for member in members for each in member.method.get("components", {}).get(name, ()))
        by_size = sorted(map(Component.from_json, stored), key=lambda each: (not each.uncertainty, combined([each])))
        components[name] = list({each.scale: each for each in by_size}.values())
    return _with_components(means, components, True)


def with_calibration(name: str, quantity: Quantity, sample: Result, calibrations: Calibrations) -> Quantity:
    """Unchanged where no calibrated scale bears on it."""
    return _widened(quantity, combined(calibrations.components(name, quantity, sample)))


def _with_components(member: Result, components: Mapping[str, list[Component]], with_budgets: bool) -> Result:
    """A value without an interval gets none, since the calibration alone would pass for its whole uncertainty."""
    bounded = [name for name, quantity in member.quantities.items() if _has_interval(quantity)]
    widened = {name: _widened(member[name], combined(components[name])) for name in bounded}
    incomplete = [name for name in bounded if any(each.uncertainty is None for each in components[name])]
    budgets = {
        name: _budget(name, components[name], member)
        for name in _HEADLINES
        if with_budgets and any(each.uncertainty for each in components.get(name, ()))
    }
    return replace(
        member,
        quantities={**member.quantities, **widened},
        parts={**member.parts, **({"budget": Result(tables=budgets)} if budgets else {})},
        method={**member.method, "repeatability": incomplete},
    )


def _has_interval(quantity: Quantity) -> bool:
    return quantity.value is not None and (quantity.low is not None or quantity.high is not None)


def _widened(quantity: Quantity, relative: float) -> Quantity:
    value, low, high = quantity.value, quantity.low, quantity.high
    if not (value and relative):
        return quantity
    if low is None and high is None:
        low = high = value
    extra = relative * abs(value)
    return replace(
        quantity,
        low=None if low is None else max(value - math.hypot(value - low, extra), 0 if low >= 0 else -math.inf),
        high=None if high is None else value + math.hypot(high - value, extra),
    )


def _budget(name: str, components: list[Component], member: Result) -> Table:
    scatter, instruments = _scatter(name, member[name]), combined(components)
    total = math.hypot(scatter or 0, instruments)
    own = (
        "Scatter between specimens"
        if member.value("specimens")
        else _SCATTER_NAMES.get(topic_of(name) or "", "Scatter")
    )
    lines = [(own, scatter), *(line for each in components for line in _lines(each)), ("Combined", total)]
    rows: list[dict[str, Cell]] = [
        {
            "component": label if relative is not None else f"{label} (not evaluated)",
            "relative": None if relative is None else 100 * relative,
            "share": 100 * (relative / total) ** 2 if relative is not None and total else None,
        }
        for label, relative in lines
    ]
    if scatter is None:
        note = "The instruments alone, with a coverage factor of 2. This is not the result's whole uncertainty."
    elif topic_of(name) == "life":
        note = "For the lower end of the 95 % prediction interval. The instruments enter with a coverage factor of 2."
    else:
        standard = math.hypot(scatter / _student_factor(name, member), instruments / 2)
        note = f"At 95 %, the coverage factor is {total / standard if standard else 2:.1f}."
    row = row_of(name)
    return Table(row.title if row else name, _COLUMNS, tuple(rows), note)


def _scatter(name: str, quantity: Quantity) -> float | None:
    """Half the width of the interval before the instruments are added, as a fraction of the value."""
    value = quantity.value or 0.0
    # An interval may be cut off at zero, so the upper side tells its width. Of a life, the lower side is what counts.
    ends = (quantity.low, quantity.high) if topic_of(name) == "life" else (quantity.high, quantity.low)
    return next((abs(end / value - 1) for end in ends if end is not None), None)


def _lines(component: Component) -> Iterator[tuple[str, float | None]]:
    name, known, (of_scale, fixed) = _SCALE_NAMES[component.scale], component.uncertainty, component.parts
    if known is None:
        yield name, None
        return
    if known.relative or not known.fixed:
        yield f"{name}, scale", of_scale
    if known.fixed:
        yield f"{name}, fixed part", fixed if component.reading else None


def _student_factor(name: str, sample: Result) -> float:
    """The factor that the scatter's own interval was made with."""
    row, freedom = row_of(name), 0
    if specimens := sample.value("specimens"):
        freedom = int(specimens) - 1
    elif name == "wear_intensity":
        freedom = sample.method["wear_line"]["line"]["degrees_of_freedom"]
    elif row and row.topic == "wear":
        body = "counterbody" if row.of_counterbody else "specimen"
        freedom = (sample.method.get("wear_scales") or {}).get(body, {}).get("readings", 1) - 1
    return student(freedom) if freedom else 2.0
