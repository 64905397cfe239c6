"""Life from measured wear: the prediction, the straight line's answer, and the verdict on a required life."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from statistics import geometric_mean

from importers.findings import Finding
from labsys.analysis.models.outcomes import required_life_findings
from labsys.analysis.sample.growth import Growth
from labsys.analysis.sample.notes import Notes, figure
from labsys.wear.forecast import Trend, distance_to_settle, forecast
from labsys.wear.life import Crossing, WearLine, crossing, hours
from storage.results import Quantity, Result

LIVES = ("life_distance", "life")
IF_STEADY = "_if_steady"
_NEEDED = ("test_distance_needed", "test_time_needed")
_FAR_EXTRAPOLATION = 5
_NO_SPEED = "the speed is not known"


@dataclass(frozen=True)
class Duty:
    """What a life is asked for."""

    allowable_wear: float
    speed: float | None
    wear_ratio: float = 1
    """Steady wear intensity in service over that in the test."""
    model: str | None = None
    """Which model gave that ratio."""


def life_quantities(growth: Growth, duty: Duty, no_speed: str = _NO_SPEED) -> dict[str, Quantity]:
    """`life_distance` and `life`, and both again if wear stays steady. All count from the start of sliding."""
    return lives_at(predicted(growth, duty.allowable_wear), growth, duty, no_speed) | steady_lives(
        growth, growth.steady.line, duty, no_speed
    )


def steady_lives(growth: Growth, line: WearLine, duty: Duty, no_speed: str = _NO_SPEED) -> dict[str, Quantity]:
    """From a line in the measure of `growth`, and its band."""
    reached = crossing(line, growth.amount_at(duty.allowable_wear))
    lives = lives_at(reached, replace(growth, steady=replace(growth.steady, line=line)), duty, no_speed)
    return {name + IF_STEADY: life for name, life in lives.items()}


def predicted(growth: Growth, allowable_wear: float) -> Crossing:
    """At the test's conditions."""
    return forecast(growth.steady.distances, growth.steady.wear, growth.amount_at(allowable_wear))


def lives_at(reached: Crossing, growth: Growth, duty: Duty, no_speed: str = _NO_SPEED) -> dict[str, Quantity]:
    """`reached` is at the test's conditions."""
    start, speed = growth.steady.start, duty.speed
    tested = _life_distance(reached, growth, duty.allowable_wear)
    distance = _mapped(tested, lambda at: start + (at - start) / duty.wear_ratio, "m")
    life = _mapped(distance, lambda at: hours(at, speed), "h") if speed else Quantity.undefined(no_speed, "h")
    return {"life_distance": distance, "life": life}


def mean_lives(own: Growth, members: Sequence[Growth], line: WearLine, duty: Duty) -> dict[str, Quantity]:
    """Of replicates with this mean line. The wrong law is common to them all, so their number does not narrow it."""
    limit = own.amount_at(duty.allowable_wear)
    steady = crossing(line, limit)
    each = [
        (forecast(member.steady.distances, member.steady.wear, limit), straight)
        for member in members
        if (straight := crossing(member.steady.line, limit).distance) and straight > 0
    ]

    def scaled(end: str) -> float | None:
        ratios = [(getattr(reached, end) or 0) / straight for reached, straight in each]
        return steady.distance * geometric_mean(ratios) if steady.distance and ratios and min(ratios) > 0 else None

    low, high = min(scaled("low") or 0, steady.low or 0), max(scaled("high") or math.inf, steady.high or math.inf)
    reached = Crossing(scaled("distance") or steady.distance, low or None, high if high < math.inf else None)
    mean = replace(own, steady=replace(own.steady, line=line))
    return lives_at(reached, mean, duty) | steady_lives(own, line, duty)


def with_scatter(life: Quantity, scattered: Quantity) -> Quantity:
    """Widened by the band that replicates give its straight line. The two doubts add as squares of logarithms."""

    def end(own: float | None, theirs: float | None, sign: int) -> float | None:
        if not (life.value and scattered.value and own and theirs):
            return None
        return life.value * math.exp(sign * math.hypot(math.log(own / life.value), math.log(theirs / scattered.value)))

    return replace(life, low=end(life.low, scattered.low, -1), high=end(life.high, scattered.high, 1))


def without_life(reason: str) -> dict[str, Quantity]:
    units = {"life_distance": "m", "life": "h"}
    return {name + kind: Quantity.undefined(reason, unit) for kind in ("", IF_STEADY) for name, unit in units.items()}


def with_required_life(result: Result) -> Result:
    """Judges the life against the required one. Call it again whenever the life's interval has changed."""
    others = (finding for finding in result.findings if not finding.code.startswith("required-life-"))
    quantities = {name: quantity for name, quantity in result.quantities.items() if name not in _NEEDED}
    verdict = required_life_findings(result["life"], result.value("required_life"), "measured")
    if verdict and verdict[0].code == "required-life-uncertain":
        needed, remedy = _to_settle(result)
        quantities |= needed
        verdict = [Finding(verdict[0].code, verdict[0].severity, f"{verdict[0].message} {remedy}".strip())]
    return replace(result, quantities=quantities, findings=(*others, *verdict))


def extrapolation(growth: Growth, allowable_wear: float, notes: Notes) -> dict[str, Quantity]:
    """How far past the last checkpoint the limit is reached, at the test's conditions."""
    reached = _life_distance(predicted(growth, allowable_wear), growth, allowable_wear)
    if reached.value is None:
        if _used_up(growth, allowable_wear):
            notes.add("worn-in-running-in", "warning", f"There is no steady life: {reached.reason}.")
        return {}
    last = growth.steady.distances[-1]
    ratio = reached.value / last
    if ratio > 1.05:
        far = ratio > _FAR_EXTRAPOLATION
        message = (
            f"The allowable wear is reached at {ratio:,.1f} times the tested distance of {figure(last)} m. The life's "
            "interval allows for a rate that changes as it did in real tests, but not for a new mechanism of wear."
        )
        unchecked = " It was checked only up to five times the tested distance." if far else ""
        notes.add("life-extrapolated", "warning" if far else "info", message + unchecked)
    return {"extrapolation_ratio": Quantity(ratio, source="at the test's conditions")}


def _to_settle(result: Result) -> tuple[dict[str, Quantity], str]:
    """How much longer the test must run for its interval to leave out the required life."""
    required, likely = result.value("required_life") or 0, result.value("life_distance")
    if "specimen_life" in result.quantities:
        alone = required_life_findings(result["specimen_life"], required, "measured")
        if alone and alone[0].code != "required-life-uncertain":
            return {}, "The doubt comes from the scatter between specimens, so only more specimens can settle it."
    if not (likely and result.method.get("life_line") and result.method.get("duty")):
        return {}, ""
    growth, duty = Growth.from_json(result.method["life_line"]), Duty(**result.method["duty"])
    start, trend = growth.steady.start, Trend.of(growth.steady.distances, growth.steady.wear)
    in_test = (start + (at - start) * duty.wear_ratio for at in (likely, required * 3600 * (duty.speed or 0)))
    further = distance_to_settle(trend, growth.amount_at(duty.allowable_wear), *in_test) - trend.distance
    if further <= 0:
        return {}, "Running this test further would not settle it."
    needed, time = {_NEEDED[0]: Quantity(further, "m")}, ""
    if speed := result.value("speed"):
        needed[_NEEDED[1]] = Quantity(hours(further, speed), "h")
        time = f" ({hours(further, speed):.3g} h)"
    about = figure(float(f"{further:.2g}"))
    return needed, f"If the wear goes on as it has, about {about} m{time} more of this test would settle it."


def _used_up(growth: Growth, allowable_wear: float) -> bool:
    return growth.steady.line.at(growth.steady.start) >= growth.amount_at(allowable_wear)


def _life_distance(reached: Crossing, growth: Growth, allowable_wear: float) -> Quantity:
    steady = growth.steady
    if _used_up(growth, allowable_wear):
        reason = f"the allowable wear of {allowable_wear:.3g} µm is used up before steady wear begins"
        return Quantity(None, "m", high=max(steady.start, steady.distances[0], reached.high or 0), reason=reason)
    low = None if reached.low is None else max(reached.low, steady.start)
    never = None if reached.distance else "the measured wear does not grow, so it never reaches the limit"
    return Quantity(reached.distance, "m", low, reached.high, never)


def _mapped(quantity: Quantity, rising: Callable[[float], float], unit: str) -> Quantity:
    value, low, high = (None if end is None else rising(end) for end in (quantity.value, quantity.low, quantity.high))
    return replace(quantity, value=value, unit=unit, low=low, high=high)
