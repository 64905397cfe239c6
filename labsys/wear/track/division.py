"""Dividing a trace into unworn surface and grooves, against one line or arc through all of it."""

from dataclasses import dataclass

import numpy as np
import scipy

from labsys.wear.signals import Floats
from labsys.wear.track.grooves import Groove, Relief, Span, find_grooves, outside, overlap, relief_of
from labsys.wear.track.reference import Reference, candidate_windows, fit_reference

FEWEST_POINTS = 24
CLEAR_CONTRAST = 12.0
_LEAST_UNWORN = 0.08
_CHANCE = 1e-5
_DWARFS = 15
_LEAST_BLEMISH = 0.15
_AS_QUIET = 1.5
_PLAIN_CONTRAST = 40.0
_RIDGE_REACH, _RAISED = 0.12, 0.5
"""In widths of the groove, and in deviations of the roughness."""

_Guess = tuple[Span, tuple[Span, ...], bool | None]
"""The track's zone, the blemishes, and whether the line is known to be bowed."""


@dataclass(frozen=True, eq=False)
class Division:
    """One way to divide the trace into unworn surface and grooves."""

    reference: Reference
    relief: Relief
    grooves: list[Groove]
    blemishes: tuple[Span, ...]
    contrast: float

    @property
    def significant(self) -> bool:
        """Whether the groove is significant.

        It takes Student's test, as a few independent unworn points say little about the roughness.

        A smooth, slightly wavy surface has hardly any, so a groove that dwarfs its waves passes too.
        """
        chance = scipy.special.stdtr(self.reference.freedom / 2, -self.contrast)
        dwarfs = self.grooves[0].depth > _DWARFS * self.reference.roughness and self.reference.unworn.mean() > 0.25
        return bool(chance < _CHANCE or (dwarfs and self.contrast > CLEAR_CONTRAST / 2))

    @property
    def unworn(self) -> int:
        return self.reference.points

    @property
    def plain(self) -> bool:
        """A strong groove, with no long waves left beside it: no other division can be better."""
        track, count = self.grooves[0], len(self.reference.unworn)
        sides = min(self.reference.unworn[: track.zone[0]].sum(), self.reference.unworn[track.zone[1] :].sum())
        short = self.reference.span < min(track.width, sides) / 12
        compact = track.zone[1] - track.zone[0] < 1.6 * track.width
        strong = self.contrast > _PLAIN_CONTRAST and self.unworn > 0.35 * count
        return bool(short and compact and strong and not self._rises_beside)

    @property
    def _rises_beside(self) -> bool:
        """Ridges that count as unworn surface make that seem so rough that they no longer stand out from it."""
        (start, stop), reach = self.grooves[0].zone, max(round(_RIDGE_REACH * self.grooves[0].width), 1)
        beside = self.relief.heights[max(start - reach, 0) : start], self.relief.heights[stop : stop + reach]
        least = _RAISED * max(self.reference.roughness, self.relief.level)
        return any(side.sum() > least * len(side) for side in beside)


def best_division(z: Floats, dx: float, unscratched: Floats) -> Division | None:
    """The best division of a trace into grooves and unworn surface.

    None where no groove stands out. `unscratched` is the trace less its narrow features.
    """
    count = len(z)
    steps: dict[_Guess, Division | None] = {}
    divisions = []
    for window in dict.fromkeys([*candidate_windows(unscratched, dx), (count // 11, count - count // 11)]):
        if division := _settle(z, dx, (window, (), None), steps):
            if division.plain:
                return division
            divisions.append(division)
    # Unnoticed ridges hide a bow, and the bow hides them: try again as if there were both.
    for start, stop in sorted(each.grooves[0].hollow for each in divisions if not each.reference.bowed)[:1]:
        room = min((stop - start) // 4, start // 2, (count - stop) // 2)
        divisions += filter(None, [_settle(z, dx, ((start - room, stop + room), (), True), steps)])
    divisions = [division for division in divisions if division.significant]
    if not divisions:
        # A flat floor that fills nearly all of the trace passes for the unworn surface, unless only the ends are tried.
        widest = _settle(z, dx, ((count // 22, count - count // 22), (), False), steps)
        deep = widest and widest.significant and widest.grooves[0].depth > 2 * _DWARFS * widest.reference.roughness
        return widest if deep else None
    # A line that has climbed onto a ridge or sunk into a tail leaves long waves in what it calls unworn.
    # Short ends are always quiet, so they do not set the standard.
    most = max(division.unworn for division in divisions)
    noises = {each: each.relief.noise_of_sum(count) for each in divisions if each.unworn > 0.55 * most}
    fitting = [division for division, noise in noises.items() if noise <= _AS_QUIET * min(noises.values())]
    return max(fitting, key=lambda division: division.unworn)


def contrast_of(relief: Relief, span: Span) -> float:
    """The area below the line in `span`, over the area that roughness alone would give there."""
    inside = ~outside([span], len(relief.heights))
    noise = max(relief.reference.deviation_of_area(inside), relief.level * np.sqrt(inside.sum()))
    return -float(relief.heights[inside].sum()) / noise


def _settle(z: Floats, dx: float, guess: _Guess, steps: dict[_Guess, Division | None]) -> Division | None:
    """Fit the line outside the grooves and find the grooves below the line, in turn, until they agree.

    Different first guesses soon meet, so `steps` remembers what followed from each.
    """
    for _ in range(6):
        if guess not in steps:
            steps[guess] = _divide(z, dx, guess)
        if (division := steps[guess]) is None:
            return None
        before, guess = guess, (division.grooves[0].zone, division.blemishes, None)
        if _alike(before, guess):
            break
    return division


def _alike(one: _Guess, other: _Guess) -> bool:
    """Whether two divisions agree. Limits that move by a hundredth of the width no longer move the line."""
    slack = (one[0][1] - one[0][0]) // 100
    moved = max(abs(one[0][0] - other[0][0]), abs(one[0][1] - other[0][1]))
    return moved <= slack and one[1:] == other[1:]


def _divide(z: Floats, dx: float, guess: _Guess) -> Division | None:
    zone, blemishes, bowed = guess
    known = np.isfinite(z)
    unworn = outside([zone, *blemishes], len(z)) & known
    if np.count_nonzero(unworn) < max(_LEAST_UNWORN * np.count_nonzero(known), FEWEST_POINTS / 3):
        return None
    reference = fit_reference(z, dx, unworn, bowed)
    relief = relief_of(z, reference, zone)
    grooves = find_grooves(relief)
    if not grooves:
        return None
    # Lesser features are the unworn surface's own waviness, which the line and its uncertainty must include.
    least = _LEAST_BLEMISH * grooves[0].depth
    raised = [
        span
        for span in relief.lobes(+1, 5.0)
        if not overlap(span, grooves[0].zone) and relief.smooth[slice(*span)].max() > least
    ]
    others = tuple([groove.zone for groove in grooves[1:] if groove.depth > least] + raised)
    return Division(reference, relief, grooves, others, contrast_of(relief, grooves[0].hollow))
