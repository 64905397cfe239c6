"""From a wear intensity to wear, wear speed and life."""

from labsys.analysis.models.inputs import Values
from labsys.analysis.models.model import Model
from labsys.texture.undefined import Undefined
from labsys.wear.life import UM_PER_M, hours, model_life_distance

UNITS = {"wear_intensity": "", "linear_wear": "µm", "wear_speed": "µm/s", "life_distance": "m", "life": "h"}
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


def in_service(values: Values) -> Values:
    return {**values, "test.pressure": values.get("service.pressure", values["test.pressure"])}


def outcome(name: str, model: Model, values: Values, factor: float = 1) -> float:
    """Wear at the test's conditions, life at those of service. `factor` multiplies the model's wear intensity."""
    if name in ("life_distance", "life"):
        try:
            intensity = factor * model.wear(in_service(values)).intensity
        except Undefined as reason:
            raise Undefined(f"in service, {reason}" if "service.pressure" in values else str(reason)) from None
        running_in = values.get("test.running_in", 0), values.get("test.running_in_wear", 0)
        distance = model_life_distance(intensity, values["service.allowable_wear"], *running_in)
        return (
            distance
            if name == "life_distance"
            else hours(distance, values.get("service.speed") or values["test.speed"])
        )
    intensity = factor * model.wear(values).intensity
    if name == "wear_intensity":
        return intensity
    return intensity * UM_PER_M * values["test.distance" if name == "linear_wear" else "test.speed"]
