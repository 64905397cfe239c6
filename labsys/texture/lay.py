"""Which way the lay runs and whether the part is curved, judged on a few lines before anything is levelled."""

import math
from dataclasses import dataclass

import numpy as np

from labsys.texture.autocorrelation import decay_lag, line_autocorrelation, typical_decay_lag
from labsys.texture.blocks import Floats, mean_of_measured, some_lines, zero_filled
from labsys.texture.elements import mean_line_crossings
from labsys.texture.levelling import level_lines

_LINES = 64
_CLEARLY_LONGER = 1.5


@dataclass(frozen=True)
class _Direction:
    """What lines in one direction show: the profile that they all share, and the rest."""

    shared_variance: float
    shared_is_texture: bool
    own_variance: float
    own_decay: float
    """In points."""


def lay_runs_along_rows(z: Floats, dx: float, dy: float) -> bool:
    """Drift from one scan line to the next looks like a lay along the lines, so the shared profiles are set aside.

    They decide only when they hold most of the texture, as on a turned part with perfectly straight grooves.
    """
    if min(z.shape) < 16:
        return False
    x, y = _direction(z), _direction(z.T)
    if x.own_decay > 2 and x.own_decay * dx > _CLEARLY_LONGER * y.own_decay * dy and not _grooved(x):
        return True
    lay_along_columns = y.own_decay > 2 and y.own_decay * dy > _CLEARLY_LONGER * x.own_decay * dx
    return _grooved(y) and not _grooved(x) and not lay_along_columns


def is_curved(z: Floats) -> bool:
    """Whether the rows share a parabola that is about as high as their texture, and much longer."""
    lines = some_lines(z, _LINES)
    texture = level_lines(lines, 2)
    bow = zero_filled(mean_of_measured(level_lines(lines, 1) - texture, axis=0))
    if not np.mean(bow**2) > 0.5 * _variance(texture):
        return False
    return bool(np.mean(bow**2) > 9 * _variance(texture) or mean_line_crossings(texture) * z.shape[1] >= 20)


def _grooved(direction: _Direction) -> bool:
    return direction.shared_is_texture and direction.shared_variance > direction.own_variance


def _direction(z: Floats) -> _Direction:
    lines = level_lines(some_lines(z, _LINES), 2)
    own = level_lines(lines.T, min(2, len(lines) // 8)).T
    shared = mean_of_measured(lines, axis=0)[None]
    negligible = _variance(own) <= 1e-8 * _variance(lines) + 1e-12
    return _Direction(
        _variance(shared), _looks_like_grooves(shared), _variance(own), 0.0 if negligible else typical_decay_lag(own)
    )


def _looks_like_grooves(profile: Floats) -> bool:
    """Drift jumps from line to line, or wanders like a random walk. Grooves are close-set, smooth or periodic."""
    if not _variance(profile) > 0:
        return False
    correlation = line_autocorrelation(profile)
    decay, points = decay_lag(correlation), profile.shape[1]
    if not correlation[1] > 0.5 or decay > points / 16:
        return False
    smooth = _variance(profile[:, 2:] - profile[:, :-2]) > 2.7 * _variance(np.diff(profile))
    periodic = (correlation[math.ceil(decay) : points // 3] > 0.8).any()
    return bool(decay < points / 50 or smooth or periodic)


def _variance(z: Floats) -> float:
    measured = z[~np.isnan(z)]
    return float(np.mean(measured**2)) if measured.size else math.nan
