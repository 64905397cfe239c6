"""Life from a measured wear line."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from labsys.analysis.models.outcomes import required_life_findings
from labsys.analysis.sample.notes import Notes, figure
from labsys.analysis.sample.steady import SteadyWear
from labsys.wear.life import crossing, hours
from storage.results import Quantity, Result

_FAR_EXTRAPOLATION = 5


@dataclass(frozen=True)
class Duty:
    """What a life is asked for."""

    allowable_wear: float
    speed: float | None
    wear_ratio: float = 1
    """Steady wear intensity in service over that in the test."""
    model: str | None = None
    """Which model gave that ratio."""


def life_quantities(steady: SteadyWear, duty: Duty, no_speed: str = "the speed is not known") -> dict[str, Quantity]:
    """`life_distance` and `life`, both counted from the start of sliding."""
    start, speed = steady.start, duty.speed
    distance = _mapped(
        _life_distance(steady, duty.allowable_wear), lambda at: start + (at - start) / duty.wear_ratio, "m"
    )
    life = _mapped(distance, lambda at: hours(at, speed), "h") if speed else Quantity.undefined(no_speed, "h")
    return {"life_distance": distance, "life": life}


def without_life(reason: str) -> dict[str, Quantity]:
    return {"life_distance": Quantity.undefined(reason, "m"), "life": Quantity.undefined(reason, "h")}


def with_required_life(result: Result) -> Result:
    """Judges the life against the required one. Call it again whenever the life's interval has been widened."""
    others = (finding for finding in result.findings if not finding.code.startswith("required-life-"))
    verdict = required_life_findings(result["life"], result.value("required_life"), "measured")
    return replace(result, findings=(*others, *verdict))


def extrapolation(steady: SteadyWear, allowable_wear: float, notes: Notes) -> dict[str, Quantity]:
    """How far past the last checkpoint the limit is reached, at the test's conditions."""
    reached, last = _life_distance(steady, allowable_wear), steady.distances[-1]
    if reached.value is None:
        if reached.high is not None:
            notes.add("worn-in-running-in", "warning", f"There is no steady life: {reached.reason}.")
        return {}
    ratio = reached.value / last
    if ratio > 1.05:
        message = (
            f"The allowable wear is reached at {ratio:,.1f} times the tested distance of {figure(last)} m. "
            "The life and its interval assume that the rate and the mechanism of wear do not change on the way."
        )
        notes.add("life-extrapolated", "warning" if ratio > _FAR_EXTRAPOLATION else "info", message)
    return {"extrapolation_ratio": Quantity(ratio, source="at the test's conditions")}


def _life_distance(steady: SteadyWear, allowable_wear: float) -> Quantity:
    if steady.line.at(steady.start) >= allowable_wear:
        reason = f"the allowable wear of {allowable_wear:.3g} µm is used up before steady wear begins"
        return Quantity(None, "m", high=max(steady.start, steady.distances[0]), reason=reason)
    reached = crossing(steady.line, allowable_wear)
    low = None if reached.low is None else max(reached.low, steady.start)
    never = None if reached.distance else "the measured wear does not grow, so it never reaches the limit"
    return Quantity(reached.distance, "m", low, reached.high, never)


def _mapped(quantity: Quantity, rising: Callable[[float], float], unit: str) -> Quantity:
    value, low, high = (None if end is None else rising(end) for end in (quantity.value, quantity.low, quantity.high))
    return replace(quantity, value=value, unit=unit, low=low, high=high)
