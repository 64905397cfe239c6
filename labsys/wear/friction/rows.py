"""Which rows of a log show sliding friction, and those rows as a short curve."""

import numpy as np
import scipy
from numpy.typing import NDArray

from labsys.wear.signals import Floats, Mask, bridge, moving_mean, robust_deviation, runs

_FEWEST_ROWS_PER_STROKE = 8
_STROKE_END = 0.2
_LOWEST_FRICTION = 0.002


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
    """The rows that advance: False where the distance stands still for much longer than its rounding explains."""
    starts, lengths = _stretches(np.diff(distance) != 0)
    stalled = lengths > 3 * np.median(lengths) + 1
    moving = ~np.repeat(stalled, lengths)
    moving[starts] = True
    moving[0] = not stalled[0]
    return moving


def running(values: Floats, share: float) -> Mask:
    """The rows in which the rig runs: False where a load or a speed is below `share` of its typical value."""
    return ~(np.abs(values) < share * typical(values))


def spun_up(speed: Floats) -> Mask:
    """The rows at speed: False while it first climbs to its working value, and while it finally falls from it."""
    edge = max(len(speed) // 10, 1)
    mask = np.ones(len(speed), dtype=bool)
    for values, view in ((np.abs(speed), mask), (np.abs(speed[::-1]), mask[::-1])):
        view[: int(np.argmax(values >= 0.9 * typical(values[:edge])))] = False
    return mask


def in_contact(mu: Floats, share: float) -> Mask:
    """The rows in contact: False for idle rows, whose friction is below `share` of the typical value.

    So is a good coating's before it fails. Only a short stretch at either end is idle on that evidence alone.
    """
    felt = np.abs(mu) > share * typical(mu)
    if len(mu) > 20:
        felt = scipy.ndimage.median_filter(felt.view(np.uint8), 5, mode="nearest").astype(bool)
    contact = np.full(len(mu), felt.any())
    for start, stop in runs(~felt):
        at_an_end, length = start == 0 or stop == len(mu), stop - start
        if at_an_end or length >= max(len(mu) / 100, 20):
            contact[start:stop] = not ((at_an_end and length < len(mu) / 10) or _reads_zero(mu[start:stop]))
    return contact


def changes_direction(mu: Floats) -> bool:
    """Whether a signed coefficient spends a good part of the test on each side of zero."""
    clear = 0.5 * typical(mu)
    forward, backward = np.count_nonzero(mu > clear), np.count_nonzero(mu < -clear)
    return bool(min(forward, backward) > 0.2 * (forward + backward))


def strokes(mu: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Start and length of each stroke. A direction holds until the other is clear, so noise is no reversal."""
    magnitude = np.abs(np.nan_to_num(mu))
    # The level is local, since friction may change tenfold when a coating fails.
    clear = magnitude > 0.3 * np.maximum(moving_mean(magnitude, max(len(mu) / 50, 500)), 0.05 * typical(mu))
    forward = mu[np.maximum.accumulate(np.arange(len(mu)) * clear).clip(np.argmax(clear))] > 0
    return _stretches(forward[1:] != forward[:-1])


def mid_stroke(mu: Floats) -> Mask:
    """The rows in mid-stroke: False around the reversals of a reciprocating test."""
    if changes_direction(mu):
        starts, lengths = strokes(mu)
        if np.median(lengths) >= _FEWEST_ROWS_PER_STROKE:
            done, length = np.arange(len(mu)) - np.repeat(starts, lengths) + 0.5, np.repeat(lengths, lengths)
            # Where reversals were missed, several strokes pass for one, and it must not lose a fifth of them.
            return np.minimum(done, length - done) >= _STROKE_END * np.minimum(length, 5 * np.median(lengths))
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
    local = scipy.ndimage.median_filter(mu, 9, mode="mirror")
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


def _reads_zero(mu: Floats) -> bool:
    """Whether the friction is too low for sliding, or no further from zero than its own noise."""
    magnitude = np.abs(mu)
    return bool(np.median(magnitude) < max(_LOWEST_FRICTION, 2 * robust_deviation(magnitude)))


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
