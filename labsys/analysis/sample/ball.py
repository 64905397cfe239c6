"""What a ball's widening groove does to a life that rests on a straight line in depth."""

from collections.abc import Sequence

from labsys.analysis.sample.checkpoints import Checkpoint
from labsys.analysis.sample.notes import Notes, figure
from labsys.analysis.sample.steady import SteadyWear, steady_wear
from labsys.undefined import Undefined
from labsys.wear.life import crossing

_AREA_POWER = 1.5
"""A shallow circular groove's area goes with this power of its mean depth."""
_MATTERS = 0.25


def note_ball_groove(
    checkpoints: Sequence[Checkpoint], steady: SteadyWear, running_in: float | None, notes: Notes
) -> None:
    message = (
        "Under a ball, linear wear is the groove's mean depth. The groove widens as it deepens, so depth grows "
        "ever more slowly, and the specific wear rate is the better figure for comparing materials."
    )
    allowable = notes.case.values.get("service.allowable_wear")
    by_depth = crossing(steady.line, allowable).distance if allowable else None
    by_volume = _reached_by_volume(checkpoints, running_in, allowable) if allowable else None
    if not (by_depth and by_volume) or min(by_depth, by_volume) <= 0 or abs(by_volume / by_depth - 1) <= _MATTERS:
        notes.add("ball-groove", "info", message)
        return
    message += (
        f" At the test's conditions, the straight line in depth that gives the life reaches the allowable wear at "
        f"{figure(by_depth)} m. If the volume grows steadily instead, that takes {figure(by_volume)} m."
    )
    notes.add("ball-groove", "warning", message)


def _reached_by_volume(checkpoints: Sequence[Checkpoint], running_in: float | None, allowable: float) -> float | None:
    areas = {point.distance: area for point in checkpoints if (area := point.mean("area"))}
    depth, area = checkpoints[-1].mean("wear"), checkpoints[-1].mean("area")
    if not (depth and area):
        return None
    try:
        return crossing(steady_wear(areas, running_in).line, area * (allowable / depth) ** _AREA_POWER).distance
    except (Undefined, OverflowError):
        return None
