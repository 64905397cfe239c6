"""The straight line through the checkpoints after running-in, and what it rests on."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from labsys.analysis.sample.checkpoints import same_distance
from labsys.analysis.sample.notes import Notes, figure
from labsys.undefined import Undefined
from labsys.wear.forecast import grows
from labsys.wear.life import UM_PER_M, WearLine, bend, fit_line
from storage.results import Quantity

Wear = Mapping[float, float]
"""Mean linear wear in µm by total distance in m."""


@dataclass(frozen=True)
class SteadyWear:
    line: WearLine
    distances: tuple[float, ...]
    """Those that the line was fitted to."""
    start: float
    """From where the line holds."""
    includes_running_in: bool = False
    wear: tuple[float, ...] = ()
    """At those distances."""

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {"distances": list(self.distances), "wear": list(self.wear)}

    @classmethod
    def from_json(cls, document: Mapping[str, Any]) -> "SteadyWear":
        lists = {name: tuple(document.get(name, ())) for name in ("distances", "wear")}
        return cls(**{**document, "line": WearLine(**document["line"]), **lists})


def steady_wear(wear: Wear, running_in: float | None) -> SteadyWear:
    """With one checkpoint after running-in, the line starts at the one before it, or at the origin."""
    start = running_in or 0
    distances = sorted(d for d in wear if d >= start or same_distance(d, start))
    if running_in is None:
        distances = [distance for distance in distances if distance > 0]
    if not distances or same_distance(distances[-1], start):
        raise Undefined("no wear has been measured after running-in")
    points = {distance: wear[distance] for distance in distances}
    single = len(points) == 1
    if single:
        earlier = max((distance for distance in wear if distance < distances[0]), default=0.0)
        points = {earlier: wear.get(earlier, 0.0), **points}
    first = min(points)
    line = fit_line(list(points), list(points.values()))
    holds_from = first if single else min(start, first)
    return SteadyWear(line, tuple(points), holds_from, single and running_in != 0, tuple(points.values()))


def note_basis(steady: SteadyWear, notes: Notes, *, for_life: bool) -> None:
    """What the line assumes, and where the checkpoints speak against it."""
    line, first, last = steady.line, steady.distances[0], steady.distances[-1]
    if steady.includes_running_in:
        message = (
            f"Only one checkpoint lies after running-in, so the wear rate is the mean from {figure(first)} to "
            f"{figure(last)} m. It assumes constant wear and includes running-in, which is usually faster"
        )
        effect = (
            ": a life beyond the tested distance is then too short, and one within it too long." if for_life else "."
        )
        notes.add("single-checkpoint", "warning" if for_life else "info", message + effect)
    elif not line.degrees_of_freedom:
        message = (
            "The wear line goes through only two points, so constant wear is assumed. It takes a third "
            "checkpoint, or replicate specimens, to give the line an interval."
        )
        notes.add("two-checkpoints", "info", message)
    else:
        _note_curvature(steady, notes, for_life)
    if not grows(line):
        message = "The checkpoints show no significant growth of wear after running-in, so the life has no upper bound."
        notes.add("wear-not-significant", "warning", message)
    elif line.slope <= (line.slope_margin or 0):
        message = (
            f"The wear grows, but {len(steady.distances)} checkpoints are too few to fix the slope of the line, so the "
            "interval of the steady rate reaches down to zero."
        )
        notes.add("few-checkpoints", "info", message)


def wear_intensity(line: WearLine) -> Quantity:
    intensity = line.slope / UM_PER_M
    if (margin := line.slope_margin) is None:
        low = high = None
    else:
        low, high = (max(line.slope + sign * margin, 0) / UM_PER_M for sign in (-1, 1))
    if intensity <= 0:
        return Quantity(None, high=high or None, reason="the measured wear does not grow after running-in")
    return Quantity(intensity, low=low, high=high)


def running_in_wear(wear: Wear, steady: SteadyWear | None, running_in: float | None) -> Quantity:
    """Measured where there is a checkpoint at the end of running-in, else read from the line."""
    if running_in is None:
        return Quantity.undefined("the end of running-in is not known", "µm")
    if at_end := [distance for distance in wear if same_distance(distance, running_in)]:
        return Quantity(wear[min(at_end, key=lambda distance: abs(distance - running_in))], "µm")
    if steady is None or steady.includes_running_in:
        return Quantity.undefined("no wear was measured at the end of running-in", "µm")
    value, margin = steady.line.at(running_in), steady.line.margin_at(running_in)
    if value < 0:
        return Quantity.undefined("the wear line lies below zero at the end of running-in", "µm")
    low, high = (None, None) if margin is None else (max(value - margin, 0), value + margin)
    return Quantity(value, "µm", low, high, source="the wear line at the end of running-in")


def _note_curvature(steady: SteadyWear, notes: Notes, for_life: bool) -> None:
    if not (curved := bend(steady.distances, steady.wear)):
        return
    faster = curved.last_slope > curved.first_slope
    rates = (f"{100 * max(slope, 0) / steady.line.slope:.0f}" for slope in (curved.first_slope, curved.last_slope))
    message = (
        f"Wear is {'speeding up' if faster else 'slowing down, so running-in may have lasted longer'}: the rate goes "
        f"from about {' to '.join(rates)} % of the line's."
    )
    if for_life:
        message += (
            f" The straight line {'overstates' if faster else 'understates'} the life, so the most likely life follows "
            "the later half of the checkpoints."
        )
    notes.add("wear-curved", "warning", message)
