"""Which rows of a log show sliding friction, and those rows as a short curve."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from labsys.wear.track.series import Floats, Mask, bridge, robust_deviation

_FEWEST_ROWS_PER_STROKE = 8
_STROKE_END = 0.2


def typical(values: Floats) -> float:
    """The median magnitude while the quantity is on, however long the machine stood idle."""
    magnitude = np.abs(values[:: max(len(values) // 100_000, 1) | 1])
    magnitude = magnitude[np.isfinite(magnitude)]
    if not magnitude.any():
        return 0.0
    return float(np.median(magnitude[magnitude > 0.02 * np.percentile(magnitude, 95)]))


def row_durations(time: Floats) -> Floats:
    """The time that each row stands for. A pause in the logging counts as one ordinary interval."""
    if len(time) < 2 or time[-1] <= time[0]:
        return np.ones(len(time))
    intervals = np.diff(time, prepend=2 * time[0] - time[1])
    ticks = intervals[intervals > 0]
    pause = intervals > 20 * np.percentile(ticks, 99 if len(ticks) > 1000 else 90)
    intervals[pause] = np.median(ticks)
    # A clock coarser than the sampling gives several rows one time.
    return intervals if len(ticks) == len(time) else np.full(len(time), intervals.mean())


def advancing(distance: Floats) -> Mask:
    """False where the distance stands still for much longer than its rounding explains."""
    starts, lengths = _stretches(np.diff(distance) != 0)
    stalled = lengths > 3 * np.median(lengths) + 1
    moving = ~np.repeat(stalled, lengths)
    moving[starts] = True
    moving[0] = not stalled[0]
    return moving


def running(values: Floats, share: float) -> Mask:
    """False where a load or a speed is below `share` of its typical value."""
    return ~(np.abs(values) < share * typical(values))


def spun_up(speed: Floats) -> Mask:
    """False while the speed first climbs to its working value, and while it finally falls from it."""
    edge = max(len(speed) // 10, 1)
    mask = np.ones(len(speed), dtype=bool)
    for values, view in ((np.abs(speed), mask), (np.abs(speed[::-1]), mask[::-1])):
        view[: int(np.argmax(values >= 0.9 * typical(values[:edge])))] = False
    return mask


def in_contact(mu: Floats, share: float) -> Mask:
    """False for the rows at either end whose friction is below `share` of the typical value."""
    felt = np.abs(mu) > share * typical(mu)
    if len(mu) > 20:
        felt = median_filter(felt.view(np.uint8), 5, mode="nearest").astype(bool)
    return np.logical_or.accumulate(felt) & np.logical_or.accumulate(felt[::-1])[::-1]


def changes_direction(mu: Floats) -> bool:
    """Whether a signed coefficient spends a good part of the test on each side of zero."""
    clear = 0.5 * typical(mu)
    forward, backward = np.count_nonzero(mu > clear), np.count_nonzero(mu < -clear)
    return bool(min(forward, backward) > 0.2 * (forward + backward))


def strokes(mu: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Start and length of each stroke. A direction holds until the other is clear, so noise is no reversal."""
    clear = np.abs(mu) > 0.3 * typical(mu)
    forward = mu[np.maximum.accumulate(np.arange(len(mu)) * clear).clip(np.argmax(clear))] > 0
    return _stretches(forward[1:] != forward[:-1])


def mid_stroke(mu: Floats) -> Mask:
    """False around the reversals of a reciprocating test."""
    if changes_direction(mu):
        starts, lengths = strokes(mu)
        if np.median(lengths) >= _FEWEST_ROWS_PER_STROKE:
            phase = (np.arange(len(mu)) - np.repeat(starts, lengths) + 0.5) / np.repeat(lengths, lengths)
            return np.abs(phase - 0.5) <= 0.5 - _STROKE_END
        sides = [mu > 0, mu <= 0]
    else:
        sides = [np.ones(len(mu), dtype=bool)]
    # The strokes cannot be told apart, so a reversal is known by its dip alone.
    mask = np.zeros(len(mu), dtype=bool)
    for side in sides:
        mask[side] = _above_dips(np.abs(mu[side]))
    return mask


def spikes(mu: Floats) -> Mask:
    """Lone rows far from their neighbours, as an electrical disturbance or a knock leaves them."""
    if len(mu) < 20:
        return np.zeros(len(mu), dtype=bool)
    local = median_filter(mu, 9, mode="mirror")
    scatter = robust_deviation(np.diff(mu[-200_000:])) / np.sqrt(2)
    wild = np.abs(mu - local) > np.maximum(8 * scatter, 0.3 * local)
    # What recurs in more than a few rows of a hundred is stick-slip, and belongs in the mean.
    return wild if wild.mean() < 0.03 else np.zeros(len(mu), dtype=bool)


def bin_starts(durations: Floats, most: int) -> NDArray[np.intp]:
    """The first row of each of at most `most` bins of equal duration."""
    if len(durations) <= most:
        return np.arange(len(durations))
    elapsed = np.cumsum(durations) - durations
    starts = np.unique(np.searchsorted(elapsed, np.linspace(0, durations.sum(), most, endpoint=False)))
    return starts[starts < len(durations)]


def bin_means(values: Floats, durations: Floats, starts: NDArray[np.intp]) -> Floats:
    return np.add.reduceat(values * durations, starts) / np.add.reduceat(durations, starts)


def travelled(time: Floats, speed: Floats) -> Floats:
    """∫|speed| dt, from the clock's zero."""
    return np.cumsum(np.abs(bridge(speed)) * np.diff(time, prepend=0.0))


def _above_dips(magnitude: Floats) -> Mask:
    size = min(max(len(magnitude) // 50, 51), len(magnitude))
    blocks = magnitude[: len(magnitude) // size * size].reshape(-1, size)
    centres = (np.arange(len(blocks)) + 0.5) * size
    median, upper = (
        np.interp(np.arange(len(magnitude)), centres, level) for level in np.percentile(blocks, [50, 84], axis=1)
    )
    return magnitude >= median - np.maximum(3 * (upper - median), 0.05 * median)


def _stretches(changed: Mask) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Starts and lengths of the stretches that `changed[i]`, between rows i and i + 1, divides the rows into."""
    starts = np.append(0, np.flatnonzero(changed) + 1)
    return starts, np.diff(starts, append=len(changed) + 1)
