"""Cutting a levelled trace into grooves, each with the ridges beside it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from labsys.wear.signals import Floats, Mask, bridge, moving_mean, rms, run_edges, runs
from labsys.wear.track.reference import Reference

_GROOVE_SIGNIFICANCE = 3.5
_RIDGE_SIGNIFICANCE = 2.5
_MOST_GROOVES = 30
_LOWEST_RIDGE = 0.005
_LOWEST_BROAD_RIDGE = 0.08
_FINEST_HEIGHT = 1e-4
"""µm. Anything smaller is rounding, whatever the instrument."""

Span = tuple[int, int]


@dataclass(frozen=True)
class Groove:
    """A groove in a trace. Positions are indices, areas are sums of heights. `zone` is the `hollow` with its ridges."""

    hollow: Span
    zone: Span
    width: int
    """Without the tails that are lost in the roughness."""
    area: float
    depth: float
    paired_ridges: float
    """Twice the lesser ridge: material pushed to both sides is the mark of a sliding contact."""

    @property
    def likeness(self) -> float:
        """How much it looks like a wear track. Breadth counts for more than depth, which favours scratches."""
        return (self.area + self.paired_ridges) * float(np.sqrt(self.area / self.depth))


@dataclass(frozen=True, eq=False)
class Relief:
    """Heights about the reference line, smoothed just enough for the track to stand clear of the roughness."""

    heights: Floats
    smooth: Floats
    level: float
    """Smoothed heights closer to the line than this count as on it."""
    reference: Reference

    def noise_of_sum(self, count: int) -> float:
        """What the roughness adds to a sum of `count` neighbouring heights."""
        return self._least_noise * math.sqrt(min(self.reference.span, count) * count)

    def within(self, zone: Span) -> "Relief":
        """The same, as if everything outside `zone` lay on the line."""
        inside = ~outside([zone], len(self.heights))
        return replace(self, heights=self.heights * inside, smooth=self.smooth * inside)

    def lobes(self, sign: int, significance: float) -> list[Span]:
        """Stretches on one side of the line whose area is more than roughness would give."""
        edges = run_edges(self.smooth > self.level if sign > 0 else self.smooth < -self.level)
        starts, stops = edges[::2], edges[1::2]
        counts = stops - starts
        noise = self._least_noise * np.sqrt(np.minimum(self.reference.span, counts) * counts)
        clear = sign * (self._running_sum[stops] - self._running_sum[starts]) > significance * noise
        return list(zip(starts[clear].tolist(), stops[clear].tolist(), strict=True))

    @cached_property
    def _running_sum(self) -> Floats:
        return np.concatenate(([0.0], self.heights)).cumsum()

    @property
    def _least_noise(self) -> float:
        return max(self.reference.roughness, self.level)


def relief_of(z: Floats, reference: Reference, zone: Span) -> Relief:
    """The relief of a trace. `zone` is where the track is thought to be, which sets the smoothing."""
    heights = bridge(z - reference.line)
    amplitude = rms(heights[slice(*zone)])
    width, smooth = 1.0, heights
    while (noise := rms(smooth[reference.unworn])) > amplitude / 5 and width < (zone[1] - zone[0]) / 24:
        width = 2 * width + 1
        smooth = moving_mean(heights, width)
    level = max(0.25 * noise, 1e-3 * amplitude, _FINEST_HEIGHT)
    return Relief(heights, smooth, level, reference)


def find_grooves(relief: Relief) -> list[Groove]:
    """The likeliest track first."""
    hollows = _merged(relief.lobes(-1, _GROOVE_SIGNIFICANCE), relief.lobes(+1, _RIDGE_SIGNIFICANCE), relief.heights)
    hollows.sort(key=lambda hollow: relief.heights[slice(*hollow)].sum())
    grooves: list[Groove] = []
    for hollow in hollows[:_MOST_GROOVES]:
        if not any(overlap(hollow, groove.hollow) for groove in grooves):
            grooves.append(_groove(hollow, relief))
    return sorted(grooves, key=lambda groove: -groove.likeness)


def overlap(one: Span, other: Span) -> bool:
    return one[0] < other[1] and other[0] < one[1]


def soft_edge(depths: Floats) -> int:
    """How many points a groove, entered from its edge, takes to reach a quarter of its depth."""
    smooth = moving_mean(depths, len(depths) / 25)
    return int((smooth >= 0.25 * smooth.max()).argmax())


def outside(spans: Sequence[Span], count: int, margin: float = 0.0) -> Mask:
    """True away from all `spans`, each widened by `margin` times its length on both sides."""
    clear = np.ones(count, dtype=bool)
    for start, stop in spans:
        extra = round(margin * (stop - start))
        clear[max(start - extra, 0) : stop + extra] = False
    return clear


def _merged(hollows: list[Span], ridges: list[Span], heights: Floats) -> list[Span]:
    """A ploughed or shallow floor touches the line here and there, and is still one track."""
    on_ridge = ~outside(ridges, len(heights))
    merged: list[Span] = []
    for hollow in hollows:
        while merged and _one_track(merged[-1], hollow, on_ridge, heights):
            hollow = (merged.pop()[0], hollow[1])
        merged.append(hollow)
    return merged


def _one_track(left: Span, right: Span, on_ridge: Mask, heights: Floats) -> bool:
    lesser, greater = sorted((left, right), key=lambda span: -heights[slice(*span)].sum())
    gap = slice(left[1], right[0])
    narrowest, widest = sorted((left[1] - left[0], right[1] - right[0]))
    # A scratch's lobe may trail off into the roughness, so it counts only as wide as its area makes it.
    breadth = min(narrowest, heights[slice(*lesser)].sum() / heights[slice(*lesser)].min() * 2)
    close = (~on_ridge[gap]).sum() <= min(0.1 * widest, breadth) + 1 and right[0] - left[1] <= widest
    rest = np.concatenate([heights[slice(*greater)], heights[gap]])
    return bool(close and rms(heights[slice(*lesser)]) >= 0.6 * rms(rest))


def _groove(lobe: Span, relief: Relief) -> Groove:
    heights, count = relief.heights, len(relief.heights)
    depths = np.maximum(-relief.smooth[slice(*lobe)], 0)
    left, right = _furthest_edge(depths), _furthest_edge(depths[::-1])
    core = lobe[0] + max(left, 0), lobe[1] - max(right, 0)
    depth = float(depths.max())
    left_tail, left_ridge = _outskirts(heights[::-1], (count - core[1], count - core[0]), -left, depth, relief)
    right_tail, right_ridge = _outskirts(heights, core, -right, depth, relief)
    start, stop = core[0] - left_tail, core[1] + right_tail
    first, last = start - left_ridge, stop + right_ridge
    lesser_ridge = max(min(heights[first:start].sum(), heights[stop:last].sum()), 0.0)
    area = -float(np.minimum(heights[slice(*core)], 0).sum())
    return Groove((start, stop), (first, last), core[1] - core[0], area, depth, 2 * float(lesser_ridge))


def _furthest_edge(depths: Floats) -> int:
    """How far out the groove can reach, judged by its wall; negative is beyond `depths`.

    A deep groove may open into a shallow trough of the waviness, which is not wear.
    """
    typical = float(depths @ depths / depths.sum())
    lip, wall = (int((depths >= share * typical).argmax()) for share in (0.07, 0.5))
    return lip - round(1.2 * (wall - lip)) - 2


def _outskirts(heights: Floats, core: Span, longest_tail: int, depth: float, relief: Relief) -> tuple[int, int]:
    """The lengths of the tail and then the ridge beyond `core`. Both fade into the roughness, so means are taken."""
    width = core[1] - core[0]
    # Pile-up lies against the groove. A rise that goes on and on is the surface's own form.
    beyond = heights[core[1] : core[1] + 2 * width + 1]
    if len(beyond) < 3:
        return 0, 0
    window = max(width // 12, 1)
    ahead = np.convolve(beyond, np.full(window, 1 / window))[window - 1 :]
    level = max(0.5 * relief.noise_of_sum(window) / window, 1e-3 * depth)
    before_scratch = _leading(beyond > -0.25 * depth - 4 * relief.reference.roughness) - 1
    tail = max(min(_leading((ahead < -level) & (ahead > -0.5 * depth)), longest_tail, before_scratch), 0)
    reach = 0.15 * width + soft_edge(-heights[core[0] : core[1] + tail][::-1]) + 1
    ridge = _ridge_length(beyond[tail:], window, reach, depth, relief)
    is_wave = ridge > width and beyond[tail : tail + ridge].mean() < _LOWEST_BROAD_RIDGE * depth
    return tail, 0 if is_wave else ridge


def _ridge_length(beyond: Floats, window: int, reach: float, depth: float, relief: Relief) -> int:
    smooth = moving_mean(beyond, window)
    crest = float(smooth[: round(2 * reach)].max())
    if crest < _LOWEST_RIDGE * depth:
        return 0
    level = max(0.5 * relief.noise_of_sum(window) / window, 0.12 * crest)
    end = 0
    for start, stop in runs(smooth > level):
        if start - end > (window if end else reach):
            break
        if beyond[start:stop].sum() > _RIDGE_SIGNIFICANCE * relief.noise_of_sum(stop - start):
            end = start + int(np.argmax(np.cumsum(beyond[start : stop + window] - level / 5))) + 1
    return end


def _leading(mask: Mask) -> int:
    first_false = int(mask.argmin())
    return len(mask) if mask[first_false] else first_false
