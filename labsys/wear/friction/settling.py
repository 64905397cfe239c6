"""Where friction settles, and at what value. The input is a curve of bins of about equal duration."""

from dataclasses import dataclass

import numpy as np
import scipy

from labsys.undefined import Undefined
from labsys.wear.signals import Floats, autocorrelation, correlation_span, moving_mean, rms, robust_deviation, runs

BAND = 0.05
LASTING = 0.3
"""The share of the test that a plateau must cover."""
FEWEST_POINTS = 20
MOST_CREEP = 0.18
"""The largest drift after running-in, as a share of the level."""
_SHORT_BUT_LASTING = 0.15
_WIDEST_SMOOTHING = 0.05
_BRIEF = 0.04
_MOST_DRIFT = 0.04
_EARLIER_LASTS = 0.1
_EARLIER_HOLDS = 0.65
_EARLIER_DIFFERS = 1.5
_Z_95 = 1.96


@dataclass(frozen=True)
class Plateau:
    """A steady stretch of friction: bins `start` to `stop` stay within `band` of `level`."""

    start: int
    stop: int
    level: float
    band: float
    drift: float = 0.0
    """The change from `start` to `stop`, where the band follows a slope and `level` is its middle."""


@dataclass(frozen=True, eq=False)
class Smoothed:
    values: Floats
    wobble: Floats
    """What is left of `values` without their trend."""
    noise: float
    width: int

    def band(self, level: float) -> float:
        """The band's half-width. A level far below the test's rest, as before a coating fails, has its own noise."""
        near = self.values < 1.5 * level
        own = 0 < near.mean() < 2 / 3
        return max(BAND * level, 3 * (robust_deviation(self.wobble[near]) if own else self.noise))


def smoothed(mu: Floats) -> Smoothed:
    """The curve, smoothed until the noise is well inside the band, or as far as the test's length allows."""
    count = len(mu)
    trend = scipy.ndimage.median_filter(moving_mean(mu, count / 20), 2 * (count // 10) + 1, mode="nearest")
    width = max(count // 400, 1) | 1
    while True:
        wobble = moving_mean(mu - trend, width)
        noise = robust_deviation(wobble[count // 5 :])
        if 5 * noise <= BAND * np.median(mu) or width >= _WIDEST_SMOOTHING * count:
            return Smoothed(moving_mean(mu, width), wobble, noise, width)
        width = int(1.4 * width + 2) | 1


def find_plateau(mu: Floats, curve: Smoothed) -> Plateau:
    """The plateau that ends running-in, or `Undefined` where friction never settles."""
    count = len(mu)
    if count < FEWEST_POINTS:
        raise Undefined(f"not reached: the log has fewer than {FEWEST_POINTS} rows of sliding")
    length = int(_SHORT_BUT_LASTING * count)
    seeds = np.unique(np.linspace(0, count - length, 18).astype(int))
    grown = dict.fromkeys(_grow(curve, int(seed), int(seed) + length) for seed in seeds)
    steady = [plateau for plateau in grown if plateau and _lasts(plateau, curve) and not _drifts(mu, plateau)]
    creeping = _creeping(curve)
    if steady:
        first = min(steady, key=lambda plateau: plateau.start)
        same = [plateau for plateau in steady if plateau.start < (first.start + first.stop) / 2]
        level = max(same, key=lambda plateau: (plateau.stop, plateau.start))
        # A lull in a slow drift is not where running-in ended.
        if not creeping or level.start <= 2 * creeping.start or level.stop - level.start > 0.5 * count:
            return level
    if creeping:
        return creeping
    raise Undefined(f"not reached: {_why_not(mu)}")


def earlier_level(curve: Smoothed, plateau: Plateau) -> float | None:
    """A quite different level that friction held for most of running-in, as it does before a coating fails."""
    before = curve.values[: plateau.start]
    if len(before) < _EARLIER_LASTS * len(curve.values):
        return None
    level = float(np.median(before))
    held = np.mean(np.abs(before - level) <= 2 * BAND * level) >= _EARLIER_HOLDS
    return level if held and max(level, plateau.level) > _EARLIER_DIFFERS * min(level, plateau.level) else None


def past_the_tail(curve: Smoothed, plateau: Plateau) -> slice:
    """The part to average. Friction that has just entered the band is still on its way to the steady level."""
    offset = curve.values[plateau.start : plateau.start + (plateau.stop - plateau.start) // 3] - plateau.level
    arrived = np.append(offset * np.sign(offset[:1]) <= 0.02 * plateau.band, True)
    return slice(plateau.start + (int(np.argmax(arrived)) if plateau.start and not plateau.drift else 0), plateau.stop)


def steady_mean(mu: Floats, durations: Floats) -> tuple[float, float]:
    """The mean and half its 95 % interval, counting only as many points as are independent."""
    mean = float(np.average(mu, weights=durations))
    independent = len(mu) / correlation_span(autocorrelation(mu - mean))
    freedom = max(independent / 2 - 1, 1.0)
    scatter = scipy.special.stdtrit(freedom, 0.975) * rms(mu - mean) / np.sqrt(max(independent - 2, 1.0))
    # A drift leaves hardly any independent points, but the mean is never less sure than a single one of them.
    scatter = min(scatter, _Z_95 * rms(mu - mean))
    # A tail of running-in that is still fading shows as a difference between the whole and its later half.
    return mean, float(np.hypot(scatter, mean - mu[len(mu) // 2 :].mean()))


def _grow(curve: Smoothed, start: int, stop: int) -> Plateau | None:
    """Extend a stretch for as long as the curve stays in the band about the level of its later part."""
    for _ in range(6):
        level = float(np.median(curve.values[start + (stop - start) // 3 : stop]))
        band = curve.band(level)
        stretches = _bridged(runs(np.abs(curve.values - level) <= band), len(curve.values), curve.width)
        if not stretches:
            return None
        start, stop = max(stretches, key=lambda span: min(span[1], stop) - max(span[0], start))
    inside = np.abs(curve.values[start:stop] - level) <= band
    return Plateau(start, stop, level, band) if inside.mean() >= 0.75 else None


def _lasts(plateau: Plateau, curve: Smoothed) -> bool:
    """A shorter plateau counts if a clear running-in led to it and it outlasts that, as before a coating fails."""
    length, count = plateau.stop - plateau.start, len(curve.values)
    before = np.abs(curve.values[: plateau.start] - plateau.level).max(initial=0)
    return bool(
        length >= LASTING * count
        or (length >= max(_SHORT_BUT_LASTING * count, 2 * plateau.start) and before > 3 * plateau.band)
    )


def _creeping(curve: Smoothed) -> Plateau | None:
    """A band about a gently sloping line, for a test whose distinct running-in is followed by a slow drift."""
    values, count = curve.values, len(curve.values)
    index = np.arange(count)
    start, stop = count // 4, 3 * count // 4
    for _ in range(3):
        slope, intercept = np.polyfit(index[start:stop], values[start:stop], 1)
        level = float(intercept + slope * (start + stop) / 2)
        band = curve.band(level)
        offset = np.abs(values - intercept - slope * index)
        start, stop = max(_bridged(runs(offset <= band), count, curve.width), key=_length, default=(0, 0))
        if stop - start < count / 2:
            return None
    drift = float(slope * (stop - start))
    excursion = offset[:start].max(initial=0)
    distinct = start <= count / 4 and excursion > 1.5 * band and excursion > 5 * abs(slope) * start
    return Plateau(start, stop, level, band, drift) if distinct and abs(drift) <= MOST_CREEP * level else None


def _length(span: tuple[int, int]) -> int:
    return span[1] - span[0]


def _bridged(stretches: list[tuple[int, int]], count: int, width: int) -> list[tuple[int, int]]:
    """A brief excursion after a longer calm, such as a restart or a passing particle, does not end a plateau."""
    joined: list[tuple[int, int]] = []
    for start, stop in [*stretches, (count, count)]:
        if joined and start - joined[-1][1] <= min(_BRIEF * count + width / 2, (joined[-1][1] - joined[-1][0]) / 2):
            if start < count or start - joined[-1][1] <= width:
                joined[-1] = (joined[-1][0], stop)
        elif start < count:
            joined.append((start, stop))
    return joined


def _drifts(mu: Floats, plateau: Plateau) -> bool:
    """A slow ramp stays in any band for a while. The first part is left out: it holds the tail of running-in."""
    later = mu[plateau.start + (plateau.stop - plateau.start) // 4 : plateau.stop]
    later = np.clip(later, *np.percentile(later, [2, 98]))
    slope = np.polyfit(np.linspace(0, 1, len(later)), later, 1)[0]
    return bool(abs(slope) > _MOST_DRIFT / BAND * plateau.band)


def _why_not(mu: Floats) -> str:
    before, middle, last = (float(np.median(part)) for part in np.array_split(mu[len(mu) // 2 :], 3))
    if (middle - before) * (last - middle) > 0:
        return f"friction is still {'rising' if last > middle else 'falling'} at the end of the test"
    return f"friction does not stay at one level for {100 * LASTING:.0f} % of the test"
