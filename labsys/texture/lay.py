"""Which way the lay runs and whether the part is curved, judged on a few lines before anything is levelled."""

import math
from dataclasses import dataclass

import numpy as np

from labsys.texture.autocorrelation import decay_lag, line_autocorrelation
from labsys.texture.blocks import Floats, mean_of_measured, mean_square, some_lines, zero_filled
from labsys.texture.elements import mean_line_crossings
from labsys.texture.levelling import less_arcs, level_lines

_LINES = 64
_CLEARLY_ROUGHER = 2
_HARMFUL_JUMPS = 0.03
"""As a share of the variance. That much already narrows RSm1 and lowers Str by about 5 %."""


@dataclass(frozen=True, eq=False)
class _Direction:
    """What lines in one direction show: whether they all share grooves, and how the rest varies along them."""

    grooved: bool
    variance: float
    lags: Floats
    """In µm."""
    structure: Floats
    """Half the mean squared height difference at each lag."""
    decay: float


def lay_runs_along_rows(z: Floats, dx: float, dy: float) -> bool:
    """Whether the lay runs along the rows.

    Heights change least along the lay. That is judged over a short step, where waviness has little say.

    Drift from one scan line to the next looks like a lay along the lines, so the profiles that lines share are set
    aside. They decide only when they hold most of the texture, as on a turned part with perfectly straight grooves.
    """
    if min(z.shape) < 16:
        return False
    x, y = _direction(z, dx), _direction(z.T, dy)
    step = max(dx, dy, min(x.decay, y.decay, x.lags[-1] / 32, y.lags[-1] / 32))
    # Of nearly perfect grooves only a trace is left, and that must not outvote them.
    trace = 1e-6 * max(x.variance, y.variance) + 1e-12
    along_x, along_y = (trace + float(np.interp(step, way.lags, way.structure)) for way in (x, y))
    if x.grooved or along_x > _CLEARLY_ROUGHER * along_y:
        return False
    return y.grooved or along_y > _CLEARLY_ROUGHER * along_x


def is_curved(z: Floats) -> bool:
    """Whether the rows share a parabola that is about as high as their texture, and much longer."""
    lines = some_lines(z, _LINES)
    texture = level_lines(lines, 2)
    bow = zero_filled(mean_of_measured(level_lines(lines, 1) - texture, axis=0))
    if not np.mean(bow**2) > 0.5 * mean_square(texture):
        return False
    return bool(np.mean(bow**2) > 9 * mean_square(texture) or mean_line_crossings(texture) * z.shape[1] >= 20)


def is_round(z: Floats, spacing: float) -> bool:
    """Whether circles follow curved rows more closely than parabolas do."""
    lines = some_lines(z, _LINES)
    return mean_square(level_lines(less_arcs(lines, spacing), 2)) < 0.95 * mean_square(level_lines(lines, 2))


def shares_drift(levelled: Floats) -> bool:
    """Whether levelled rows share a profile that is not grooves: the drift of scan lines that cross them.

    Any rows share a little by chance, but that is as smooth as the rest of them. Drift is large, or it jumps.
    """
    lines = some_lines(levelled, _LINES)
    shared = mean_of_measured(lines, axis=0)[None]
    own = lines - shared
    by_chance = mean_square(shared) * mean_square(np.diff(own, 2)) / max(mean_square(own), 1e-30)
    jumps = (mean_square(np.diff(shared, 2)) - by_chance) / 6
    jumping, large = jumps > _HARMFUL_JUMPS * mean_square(lines), mean_square(shared) > 0.4 * mean_square(lines)
    return not _looks_like_grooves(shared) if large else jumping


def _direction(z: Floats, spacing: float) -> _Direction:
    lines = level_lines(some_lines(z, _LINES), 2)
    own = level_lines(lines.T, min(2, len(lines) // 8)).T
    shared = mean_of_measured(lines, axis=0)[None]
    lags = np.arange(z.shape[1] // 2 + 1) * spacing
    grooved = _looks_like_grooves(shared) and mean_square(shared) > mean_square(own)
    if not mean_square(own) > 1e-14:
        return _Direction(grooved, mean_square(lines), lags, np.zeros(len(lags)), math.inf)
    # A few pits or spikes, which the lines of only one direction happen to meet, must not decide.
    limit = float(np.nanquantile(np.abs(own), 0.98)) or math.inf
    own = np.clip(own, -limit, limit)
    correlation = line_autocorrelation(own)
    return _Direction(
        grooved, mean_square(lines), lags, mean_square(own) * (1 - correlation), decay_lag(correlation) * spacing
    )


def _looks_like_grooves(profile: Floats) -> bool:
    """Whether the lines' offsets are grooves, and not drift.

    Drift jumps from line to line, or wanders like a random walk. Grooves are close-set, smooth or periodic.
    """
    if not mean_square(profile) > 0:
        return False
    correlation = line_autocorrelation(profile)
    decay, points = decay_lag(correlation), profile.shape[1]
    if not correlation[1] > 0.5 or decay > points / 16:
        return False
    smooth = mean_square(profile[:, 2:] - profile[:, :-2]) > 2.7 * mean_square(np.diff(profile))
    periodic = (correlation[math.ceil(decay) : points // 3] > 0.8).any()
    return bool(decay < points / 50 or smooth or periodic)
