"""The fractal dimension D and scale G of profiles whose structure function is S(τ) = G^(2(D−1))·τ^(2(2−D)).

The fit is made on second differences, whose mean square is 4S(τ) − S(2τ) and so follows the same power law. S itself
changes with levelling, and on a smooth surface it has the slope 2, which passes for a D just above 1. Second
differences ignore any tilt, and give a smooth surface the slope 4.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from labsys.texture.blocks import Floats, mean_of_measured, mean_square
from labsys.undefined import Undefined

PARTS = 8
_LAGS_PER_DECADE = 8
_SHORTEST_LAG = 3
"""In points. Instruments smooth over a point or two."""
_LAGS_IN_LENGTH = 40
_LEAST_SPAN, _AMPLE_SPAN = 10.0, 30.0
_MOST_SCATTER = 0.15
"""Root mean square of ln(measured/fitted)."""
_LEAST_R2 = 0.9
_RESTORING_ROUNDS = 8
_DIMENSIONS = (1.02, 1.98)


@dataclass(frozen=True, eq=False)
class StructureFunction:
    lags: Floats
    first: Floats
    """S(τ), the mean square of z(x + τ) − z(x)."""
    second: Floats
    """The mean square of z(x + τ) − 2z(x) + z(x − τ): a row for each of `PARTS` stretches along the lines."""
    spacing: float

    @property
    def pooled_second(self) -> Floats:
        return mean_of_measured(self.second, axis=0)


@dataclass(frozen=True)
class FractalFit:
    dimension: float
    dimension_error: float
    """Half of the 95 % interval, from leaving out one stretch at a time."""
    dimension_shortfall: float
    """How much too low D is if the instrument passed no detail finer than its points; the lags cannot tell."""
    scale: float
    shortest: float
    longest: float
    r_squared: float


def structure(dimension: float, scale: float, lags: Floats) -> Floats:
    return scale ** (2 * dimension - 2) * lags ** (4 - 2 * dimension)


def second_over_first(dimension: float) -> float:
    """(4S(τ) − S(2τ))/S(τ)."""
    return 4 - 2 ** (4 - 2 * dimension)


def structure_function(
    lines: Floats, spacing: float, shortest: float = 0, longest: float = math.inf
) -> StructureFunction:
    """The structure function along the rows, without the gaps.

    Its lags run from `shortest` to `longest`, or on to a thirtyfold range.
    """
    first = max(_SHORTEST_LAG, shortest / spacing)
    last = min(lines.shape[1] / _LAGS_IN_LENGTH, max(longest / spacing, _AMPLE_SPAN * first))
    if last < _LEAST_SPAN * math.ceil(first):
        raise Undefined(
            f"a fractal fit needs a tenfold range of lags, and this scan is so short that it offers only "
            f"{first * spacing:.3g} to {last * spacing:.3g} µm"
        )
    count = math.ceil(_LAGS_PER_DECADE * math.log10(last / first)) + 1
    lags = np.unique(np.geomspace(math.ceil(first), math.floor(last), count).round().astype(int))
    firsts, seconds = [], []
    for lag in lags:
        rise = lines[:, lag:] - lines[:, :-lag]
        firsts.append(mean_square(rise))
        seconds.append([mean_square(part) for part in np.array_split(rise[:, lag:] - rise[:, :-lag], PARTS, axis=1)])
    return StructureFunction(lags * spacing, np.array(firsts), np.array(seconds).T, spacing)


def fit_fractal(measured: StructureFunction) -> FractalFit:
    """The fractal fitted over the widest range of lags, at least tenfold, in which a power law with 1 < D < 2 holds."""
    parts = measured.second[(measured.second > 0).all(axis=1)]
    if len(parts) < PARTS / 2:
        raise Undefined("too much of the scan is flat or missing for a fractal fit")
    x, y = np.log(measured.lags), np.log(parts.mean(axis=0))
    ranges = [
        slice(i, j + 1) for i in range(len(x)) for j in range(i, len(x)) if x[j] - x[i] > math.log(_LEAST_SPAN) - 1e-9
    ]
    for lags in sorted(ranges, key=lambda lags: x[lags][0] - x[lags][-1]):
        slope, intercept = _line(x[lags], y[lags])
        scatter = float(np.mean((y[lags] - intercept - slope * x[lags]) ** 2))
        dimension, r_squared = 2 - slope / 2, 1 - scatter / max(float(y[lags].var()), 1e-30)
        if _DIMENSIONS[0] < dimension < _DIMENSIONS[1] and scatter < _MOST_SCATTER**2 and r_squared > _LEAST_R2:
            scale = math.exp((intercept - math.log(second_over_first(dimension))) / (2 * dimension - 2))
            shortest, longest = measured.lags[lags][[0, -1]]
            errors = _jackknife(x[lags], parts[:, lags]), _shortfall(x[lags], y[lags], measured.spacing)
            return FractalFit(dimension, *errors, scale, shortest, longest, r_squared)
    raise Undefined(
        f"the surface is not fractal: between {measured.lags[0]:.3g} and {measured.lags[-1]:.3g} µm its structure "
        "function follows no power law with 1 < D < 2 over a tenfold range of lags"
    )


def _shortfall(x: Floats, y: Floats, spacing: float) -> float:
    """The rise of D once the wavelengths under two spacings are put back, from the power spectrum of the law."""
    power, intercept = fitted = _line(x, y)
    for _ in range(_RESTORING_ROUNDS):
        at_unit_lag = math.exp(intercept) / second_over_first(2 - power / 2)
        lost = at_unit_lag * math.gamma(power) * math.sin(math.pi * power / 2) / math.pi * (spacing / math.pi) ** power
        power, intercept = _line(x, np.log(np.exp(y) + 6 * lost))
    return (fitted[0] - power) / 2


def _line(x: Floats, y: Floats) -> tuple[float, float]:
    """A weighted straight line through the structure function.

    Long lags count for less, since fewer independent differences lie behind them.
    """
    slope, intercept = np.polyfit(x, y, 1, w=np.exp(-x / 6))
    return float(slope), float(intercept)


def _jackknife(x: Floats, parts: Floats) -> float:
    count = len(parts)
    slopes = [_line(x, np.log(np.delete(parts, left_out, axis=0).mean(axis=0)))[0] for left_out in range(count)]
    return float(scipy.special.stdtrit(count - 1, 0.975) * math.sqrt(count - 1) * np.std(slopes) / 2)
