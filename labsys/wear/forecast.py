"""When wear will reach a limit, allowing for the wrong law and for a rate that wanders.

Distances are in m. Wear is in any one measure that would grow steadily: a depth, or a volume.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy

from labsys.texture.blocks import Floats
from labsys.wear.life import Crossing, WearLine, bend, crossing, fit_line

FURTHEST = 1e6
"""Beyond this many times the tested distance, an end is open."""
_AS_GOOD_AS_OPEN = 1000
"""Times the most likely distance."""
_LEAST_EXPONENT = 0.2
_AFTER_A_GAIN = 0.5
_FEWEST_FOR_A_BAND = 5
"""With fewer checkpoints, Student's factor makes the line's band wider than real curves ever need."""
_REPRODUCIBILITY = 0.05
"""Of a reading of wear, however smooth the checkpoints look."""


@dataclass(frozen=True)
class Allowance:
    """How far the coming rate may depart from the measured one. `benchmarks/validation/life.py` tests both."""

    faster: float = 1.3
    """Up to a distance H times the tested one, the mean rate may be exp(faster·√ln H) times the line's."""
    slower: float = 1.8
    """Or it may be this many times less than that of a power law."""


ALLOWANCE = Allowance()


@dataclass(frozen=True)
class Trend:
    """Where a test stands at its last checkpoint, and how it is going on."""

    distance: float
    wear: float
    rate: float
    """The slope of the line through all checkpoints."""
    recent_rate: float
    """That through their later half."""
    fastest_rate: float
    """The greatest of those two and, where the checkpoints bend, a parabola's at the last of them."""
    exponent: float
    """Of the power law through them, from 0.2 to 1."""
    noise: float
    """The standard deviation of a checkpoint."""

    @classmethod
    def of(cls, distances: Sequence[float], wear: Sequence[float]) -> "Trend":
        """From two checkpoints or more, in order."""
        x, y = np.asarray(distances, float), np.asarray(wear, float)
        later = max(math.ceil(len(x) / 2), 3)
        recent, end = fit_line(x[-later:], y[-later:]), float(x[-1])
        rate, curved = fit_line(x, y).slope, bend(x, y)
        fastest = max(rate, recent.slope, curved.last_slope if curved else rate)
        noise = _noise(x, y)
        # After a gain of mass, the readings mix two processes and show no law of wear.
        exponent = min(_exponent(x, y), _AFTER_A_GAIN if y.min() < -2 * noise else 1)
        return cls(end, recent.at(end), rate, recent.slope, fastest, exponent, noise)

    def most_at(self, distance: float, allowance: Allowance = ALLOWANCE) -> float:
        """The upper end of the wear at a later distance."""
        faster = math.exp(allowance.faster * math.sqrt(math.log(distance / self.distance)))
        rate = max(self.fastest_rate, self.noise / self.distance) * faster
        return self.wear + self.noise + rate * (distance - self.distance)

    def least_at(self, distance: float, allowance: Allowance = ALLOWANCE) -> float:
        """Its lower end."""
        rate = max(min(self.rate, self.exponent * self.wear / self.distance), 0) / allowance.slower
        grown = rate * self.distance * (math.pow(distance / self.distance, self.exponent) - 1) / self.exponent
        return self.wear - 2 * max(self.noise, _REPRODUCIBILITY * self.wear) + grown

    def soonest(self, limit: float, allowance: Allowance = ALLOWANCE) -> float | None:
        """None where nothing at all has changed so far."""
        if max(self.fastest_rate, self.noise) <= 0:
            return None
        return self._reach(lambda distance: self.most_at(distance, allowance) - limit) or FURTHEST * self.distance

    def latest(self, limit: float, allowance: Allowance = ALLOWANCE) -> float | None:
        return self._reach(lambda distance: self.least_at(distance, allowance) - limit)

    def continued(self, distance: float, rate: float) -> "Trend":
        """As it would stand at a later distance, had it worn at `rate` until then."""
        wear = self.wear + rate * (distance - self.distance)
        exponent = min(max(rate * distance / wear, self.exponent), 1) if wear > 0 else self.exponent
        return replace(self, distance=distance, wear=wear, exponent=exponent)

    def _reach(self, excess: Callable[[float], float]) -> float | None:
        if excess(self.distance) >= 0:
            return self.distance
        if excess(FURTHEST * self.distance) < 0:
            return None
        return self.distance * float(
            scipy.optimize.brentq(lambda horizon: excess(horizon * self.distance), 1, FURTHEST)
        )


def forecast(
    distances: Sequence[float], wear: Sequence[float], limit: float, allowance: Allowance = ALLOWANCE
) -> Crossing:
    """The most likely distance and its prediction interval, from two checkpoints or more after running-in."""
    x, y = np.asarray(distances, float), np.asarray(wear, float)
    trend, line = Trend.of(distances, wear), fit_line(x, y)
    steady = crossing(line, limit)
    likely = steady.distance if bend(x, y) is None else _following_the_bend(x, y, trend, limit) or steady.distance
    if y[-1] >= limit and (likely or 0) > x[-1]:
        likely = _passed(x, y, limit)
    if beyond := limit > min(trend.wear, y[-1]):
        low = _passed(x, y, limit - trend.noise) or trend.soonest(limit, allowance)
        high = trend.latest(limit, allowance) if grows(line) else None
    else:
        low, high = _bracket(x, y, limit, trend, allowance)
    if len(x) >= (_FEWEST_FOR_A_BAND if beyond else 3):
        # It is never narrower than the line's own band, except where the checkpoints themselves rule that out.
        level = limit - 2 * trend.noise
        surely_before = 0 if y[0] >= level else _passed(x, y, level) or trend.distance
        surely_after = _passed(x, y, limit + 2 * trend.noise) or math.inf
        low = min(low or math.inf, max(steady.low or 0, surely_before))
        high = max(high or math.inf, min(steady.high or math.inf, surely_after))
    if likely is not None:
        low, high = min(low or likely, likely), max(high or math.inf, likely)
    return Crossing(likely, low, high if high and high < _AS_GOOD_AS_OPEN * (likely or high) else None)


def grows(line: WearLine) -> bool:
    """Whether the slope stands out from the scatter."""
    few = line.degrees_of_freedom + 2 < _FEWEST_FOR_A_BAND
    return line.slope > (2 * math.sqrt(line.slope_variance) if few else line.slope_margin or 0)


def distance_to_settle(trend: Trend, limit: float, likely: float, required: float) -> float:
    """How far a test must have run for its interval to leave out `required`, if it heads for `likely` meanwhile."""
    end = min(likely, required)
    if end <= trend.distance or limit <= trend.wear:
        return max(end, trend.distance)
    rate = (limit - trend.wear) / (likely - trend.distance)
    for distance in np.geomspace(trend.distance, end, 200)[1:].tolist():
        then = trend.continued(distance, rate)
        if (then.soonest(limit) or 0) >= required or (then.latest(limit) or math.inf) < required:
            return float(distance)
    return end


def _following_the_bend(x: Floats, y: Floats, trend: Trend, limit: float) -> float | None:
    if passed := _passed(x, y, limit):
        return passed
    return trend.distance + max(limit - trend.wear, 0) / trend.recent_rate if trend.recent_rate > 0 else None


def _passed(x: Floats, y: Floats, level: float) -> float | None:
    """Where the checkpoints first pass a level, between the two on either side."""
    reached = np.flatnonzero(y >= level)
    if not reached.size:
        return None
    after = int(reached[0])
    return float(np.interp(level, y[after - 1 : after + 1], x[after - 1 : after + 1]) if after else x[0])


def _bracket(x: Floats, y: Floats, limit: float, trend: Trend, allowance: Allowance) -> tuple[float, float | None]:
    """The life for a limit that the test has reached. Two checkpoints say nothing of the curve between them."""
    if len(x) == 2:
        return float(x[0]), float(x[1])
    latest = _passed(x, y, limit + 2 * trend.noise) or trend.latest(limit, allowance)
    return _passed(x, y, limit - 2 * trend.noise) or float(x[0]), latest


def _exponent(x: Floats, y: Floats) -> float:
    """The logarithm of little wear is mostly noise, so it weighs less."""
    usable = (x > 0) & (y > 0)
    if usable.sum() < 2:
        return _LEAST_EXPONENT
    exponent = np.polyfit(np.log(x[usable]), np.log(y[usable]), 1, w=np.sqrt(y[usable] / y.max()))[0]
    return float(np.clip(exponent, _LEAST_EXPONENT, 1))


def _noise(x: Floats, y: Floats) -> float:
    """The checkpoints' noise, from how far each lies off the chord between its neighbours. That assumes no law."""
    if len(x) < 3:
        return 0.0
    share = (x[2:] - x[1:-1]) / (x[2:] - x[:-2])
    off = share * y[:-2] + (1 - share) * y[2:] - y[1:-1]
    return float(np.sqrt(np.mean(off**2 / (share**2 + (1 - share) ** 2 + 1))))
