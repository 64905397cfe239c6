"""A forecast narrowed by tests of the same kind that ran further. Distances in m, wear in any one measure."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from labsys.texture.sampling import student
from labsys.wear.forecast import FURTHEST, Trend, forecast
from labsys.wear.life import Crossing, bend

Curve = tuple[Sequence[float], Sequence[float]]
"""The distances and the wear of a test's checkpoints after running-in."""

FEWEST_TESTS = 2
FURTHER = 1.25
"""A test tells how another goes on if it ran this many times as far."""
_USUAL_SCATTER = 0.25
"""Between like tests, in the logarithm of the distance left. Without it, two that agree by chance would seem exact."""
_WEIGHT_OF_USUAL = 4
"""In tests."""


@dataclass(frozen=True)
class _Lesson:
    """What one test says of the distance left, in its logarithm."""

    left: float
    slower: float
    """How much slower the new test has been wearing so far, for the wear that it has."""
    below: float
    above: float
    """How much less or more it may be, where that test too ended before it got there."""

    @property
    def estimate(self) -> float:
        """A difference in pace may last or may be noise, so half of it is counted, and the rest is doubt."""
        return self.left + self.slower / 2


def narrowed(own: Curve, limit: float, alone: Crossing, others: Sequence[Curve]) -> tuple[Crossing, int] | None:
    """The forecast with the number of tests behind it; None if they add nothing to the forecast `alone`.

    Each of the others is asked how far it slid, from where this test stands, until its wear grew by the same factor.
    """
    trend = Trend.of(*own)
    if not (0 < trend.wear < limit and own[1][-1] < limit and trend.rate > 0 and alone.distance):
        return None
    lessons = [lesson for other in others if (lesson := _lesson(own[0], trend, limit / trend.wear, other))]
    if len(lessons) < FEWEST_TESTS:
        return None
    centre, count = fmean(lesson.estimate for lesson in lessons), len(lessons)
    freedom = _WEIGHT_OF_USUAL + count - 1
    squares = _WEIGHT_OF_USUAL * _USUAL_SCATTER**2 + sum((lesson.estimate - centre) ** 2 for lesson in lessons)
    deviation = math.hypot(
        math.sqrt(squares / freedom * (1 + 1 / count)),
        fmean(lesson.slower for lesson in lessons) / 2,
        trend.noise / (limit - trend.wear),
    )
    margin = student(freedom) * deviation

    def at(left: float) -> float:
        return trend.distance + math.exp(left) if left < math.log(FURTHEST * trend.distance) else math.inf

    low = at(centre - math.hypot(margin, fmean(lesson.below for lesson in lessons)))
    high = at(centre + math.hypot(margin, fmean(lesson.above for lesson in lessons)))
    own_low, own_high = alone.low or 0, alone.high or math.inf
    # Where like tests left the usual range, they are believed, even though that narrows nothing.
    if own_low <= at(min(centre - deviation, *(lesson.estimate for lesson in lessons))):
        low = max(low, own_low)
    if at(centre) <= own_high:
        high = min(high, own_high)
    agrees = not bend(*own) and at(centre - deviation) <= alone.distance <= at(centre + deviation)
    likely = alone.distance if agrees else at(centre)
    if likely == math.inf or (low, high) == (own_low, own_high):
        return None
    return Crossing(likely, min(low, likely), None if high == math.inf else max(high, likely)), count


def _lesson(distances: Sequence[float], trend: Trend, factor: float, other: Curve) -> _Lesson | None:
    x, y = other
    if distances[0] == 0 < x[0]:
        x, y = [0.0, *x], [0.0, *y]
    shared = [distance for distance in distances if distance >= x[0]]
    if len(shared) < 2 or x[-1] < FURTHER * trend.distance:
        return None
    then = Trend.of(shared, np.interp(shared, x, y).tolist())
    if then.wear <= 0 or then.rate <= 0:
        return None
    reached, below, above = _reached(x, y, then, factor * then.wear)
    if reached is None or reached <= trend.distance:
        return None
    slower = math.log(then.rate / then.wear / (trend.rate / trend.wear))
    return _Lesson(math.log(reached - trend.distance), slower, below, above)


def _reached(x: Sequence[float], y: Sequence[float], then: Trend, level: float) -> tuple[float | None, float, float]:
    before = (then.distance, then.wear)
    for distance, wear in zip(x, y, strict=True):
        if distance > then.distance:
            if wear >= level:
                return float(np.interp(level, (before[1], wear), (before[0], distance))), 0, 0
            before = (distance, wear)
    later = forecast(x, y, level)
    if later.distance is None or later.distance <= then.distance:
        return None, 0, 0
    likely = max(later.distance, x[-1])
    soonest, latest = min(max(later.low or 0, x[-1]), likely), max(later.high or math.inf, likely)
    left = likely - then.distance
    return likely, math.log(left / (soonest - then.distance)), math.log((latest - then.distance) / left)
