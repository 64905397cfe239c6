"""From a wear intensity to wear, wear speed and life."""

from importers.findings import Finding
from labsys.analysis.models.inputs import Values, varied
from labsys.analysis.models.model import Model
from labsys.undefined import Undefined
from labsys.wear.life import UM_PER_M, hours, model_life_distance
from storage.results import Quantity
from storage.vocabulary.quantities import units_of

UNITS = units_of(("wear_intensity", "linear_wear", "wear_speed", "life_distance", "life"))
KEYS = (
    *("test.speed", "test.distance", "test.running_in", "test.running_in_wear"),
    *("service.pressure", "service.speed", "service.allowable_wear"),
)
"""What the outcomes read besides the model's own inputs."""


def lacking(name: str, values: Values) -> list[str]:
    """The keys that an outcome still needs."""
    speed = "service.speed" if "service.speed" in values else "test.speed"
    needs = {
        "linear_wear": ["test.distance"],
        "wear_speed": ["test.speed"],
        "life_distance": ["service.allowable_wear"],
        "life": ["service.allowable_wear", speed],
    }
    return [key for key in needs.get(name, []) if key not in values]


def intensities(model: Model, values: Values) -> tuple[float, float | Undefined]:
    """At the test's pressure and at that of service, where the model may not apply."""
    tested = model.wear(values).intensity
    if "service.pressure" not in values:
        return tested, tested
    try:
        return tested, model.wear(varied(values, "test.pressure", values["service.pressure"])).intensity
    except Undefined as reason:
        return tested, Undefined(f"in service, {reason}")


def outcome(name: str, both: tuple[float, float | Undefined], values: Values, error: float = 1) -> float:
    """Wear at the test's conditions, life at those of service. `error` multiplies the wear intensity."""
    tested, in_service = both
    if name == "wear_intensity":
        return error * tested
    if name in ("linear_wear", "wear_speed"):
        return error * tested * UM_PER_M * values["test.distance" if name == "linear_wear" else "test.speed"]
    if isinstance(in_service, Undefined):
        raise in_service
    running_in = values.get("test.running_in", 0), values.get("test.running_in_wear", 0)
    distance = model_life_distance(error * in_service, values["service.allowable_wear"], *running_in)
    return distance if name == "life_distance" else hours(distance, values.get("service.speed") or values["test.speed"])


def required_life_findings(life: Quantity, required: float | None, whose: str) -> list[Finding]:
    """`whose` completes "The ... life"."""
    if required is None or (life.value is None and life.low is None and life.high is None):
        return []
    target = f"the required {required:.4g} h"
    if life.high is not None and life.high < required:
        return [Finding("required-life-not-met", "warning", f"The {whose} life falls short of {target}.")]
    if life.low is not None and life.low >= required:
        return [Finding("required-life-met", "info", f"The {whose} life exceeds {target} over its whole interval.")]
    if life.low is not None or life.high is not None or life.value is None:
        message = f"The interval of the {whose} life includes {target}, so it may or may not be met."
        return [Finding("required-life-uncertain", "warning", message)]
    if life.value < required:
        return [Finding("required-life-not-met", "warning", f"The {whose} life falls short of {target}.")]
    return [Finding("required-life-met", "info", f"The {whose} life exceeds {target}, but has no interval.")]
