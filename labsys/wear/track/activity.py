"""Wear that shows by how the surface behaves, where no line through the whole trace would show it.

A deep track on a wavy specimen has walls far steeper than any wave. Mild wear is far rougher than the ground beside it.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from labsys.wear.signals import Floats, autocorrelation, correlation_span, median, moving_mean, rms
from labsys.wear.track.grooves import Span, outside

_WINDOW_STEPS = 100
_SHORTEST_SIDE = 0.03
_LEAST_BESIDE = 0.2
_NARROWEST = 0.025
_GENTLE = 0.06
"""A slope under this share of the walls' belongs to the specimen, however smooth the rest of that is."""
_FOOT = 0.03
_STEEPER = 4.0
_CHANCE = 1e-7
_FEWEST_TURNS = 10
"""One sharp wave is no roughness."""
_ROUGHER = 2.5
_ROUGHER_THAN_ANY = 1.5


@dataclass(frozen=True)
class Activity:
    zone: Span
    ratio: float
    """The slope or the roughness inside the zone, over that outside it."""


def steep_zone(z: Floats) -> Activity | None:
    """The stretch whose slopes are far steeper than all others. `z` has no gaps and no scratches."""
    slope = np.gradient(moving_mean(z, len(z) / 200))
    index = np.linspace(-1, 1, len(z))
    beside = np.abs(slope - median(slope)) <= np.percentile(np.abs(slope - median(slope)), 70)
    for _ in range(2):
        # A bow makes the slope change steadily.
        left = slope - np.polyval(np.polyfit(index[beside], slope[beside], 1), index)
        zone = _liveliest(left**2 + (_GENTLE * np.percentile(np.abs(left), 98)) ** 2)
        beside = outside([zone], len(z))
    ratio = rms(left[~beside]) / max(rms(left[beside]), 1e-12)
    if ratio < _STEEPER or beside.mean() < _LEAST_BESIDE or not _has_sides(zone, len(z)):
        return None
    span = correlation_span(autocorrelation(np.where(beside, left, 0)) ** 2)
    chance = scipy.special.fdtrc(max((zone[1] - zone[0]) / span, 1), max(beside.sum() / span - 2, 1), ratio**2)
    # A ridge is flat on top and at its foot, so a low one lies just outside the steep part.
    foot = round(_FOOT * (zone[1] - zone[0]))
    zone = max(zone[0] - foot, zone[0] // 2), min(zone[1] + foot, (zone[1] + len(z)) // 2)
    return Activity(zone, ratio) if chance < _CHANCE else None


def rough_zone(z: Floats) -> Activity | None:
    """The stretch that is far rougher than the rest, from end to end. `z` has no gaps."""
    found = [activity for lag in (1, 3) if len(z) >= 100 * lag and (activity := _rough_at(z, lag))]
    return max(found, key=lambda activity: activity.ratio, default=None)


def _rough_at(z: Floats, lag: int) -> Activity | None:
    smooth = moving_mean(z, lag)
    inner = smooth[2 * lag :] - 2 * smooth[lag:-lag] + smooth[: -2 * lag]
    signed = np.concatenate((inner[lag:0:-1], inner, inner[-2 : -2 - lag : -1]))
    bends = np.abs(signed)
    usual = max(median(bends), 1e-3 * float(bends.mean()), 1e-6)
    # Each point votes, and none by much, so that a few scratches cannot outvote the smooth ground between them.
    votes = np.append(0, np.cumsum(np.clip(np.log(moving_mean(bends, 3 * lag) / (_ROUGHER * usual) + 1e-9), -1, 1)))
    stop = int(np.argmax(votes - np.minimum.accumulate(votes)))
    start = int(np.argmin(votes[: stop + 1]))
    width = stop - start
    if width < max(_NARROWEST * len(z), 12 * lag) or not _has_sides((start, stop), len(z)):
        return None
    if np.count_nonzero(np.diff(signed[start:stop] > 0)) < _FEWEST_TURNS:
        return None
    typical = median(bends[start:stop])
    others = [side for side in (bends[:start], bends[stop:]) if len(side) >= width // 2]
    roughest = max(
        (median(part) for side in others for part in np.array_split(side, max(len(side) // width, 1))),
        default=np.inf,
    )
    if typical < max(_ROUGHER * usual, _ROUGHER_THAN_ANY * roughest):
        return None
    return Activity((start, stop), typical / usual)


def _liveliest(energy: Floats) -> Span:
    """The window that is likeliest to have a greater variance of its own."""
    count, total = len(energy), np.append(0, np.cumsum(energy))
    least = 1e-8 * total[-1] / count + 1e-300

    def best(starts: np.ndarray, stops: np.ndarray) -> Span:
        first, last = starts.clip(1, count - 2)[:, None], stops.clip(2, count - 1)
        inside, points = total[last] - total[first], np.maximum(last - first, 1)
        within, without = np.maximum(inside / points, least), np.maximum((total[-1] - inside) / (count - points), least)
        cost = points * np.log(within) + (count - points) * np.log(without)
        row, column = np.unravel_index(np.argmin(np.where(within > without, cost, np.inf)), cost.shape)
        return int(first[row, 0]), max(int(last[column]), int(first[row, 0]) + 1)

    step = max(count // _WINDOW_STEPS, 1)
    start, stop = best(np.arange(0, count, step), np.arange(0, count, step))
    return best(np.arange(start - step, start + step + 1), np.arange(stop - step, stop + step + 1))


def _has_sides(zone: Span, count: int) -> bool:
    return min(zone[0], count - zone[1]) >= _SHORTEST_SIDE * count
