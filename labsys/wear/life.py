"""The steady wear line, its 95 % band, and where they reach a limit. Distances in m, wear in µm."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from labsys.texture.sampling import student
from labsys.undefined import Undefined

UM_PER_M = 1e6
"""Wear intensity is dimensionless, so a slope in µm/m is this many times the intensity."""
# Curvature counts once it is both significant and large enough to matter.
_CURVATURE_P = 0.05
_CURVATURE_SHARE = 0.2


@dataclass(frozen=True)
class WearLine:
    """The wear line U = intercept + slope·L.

    Without degrees of freedom the variances are unknown and there is no band.
    """

    intercept: float
    slope: float
    intercept_variance: float = 0.0
    covariance: float = 0.0
    slope_variance: float = 0.0
    degrees_of_freedom: int = 0

    def at(self, distance: float) -> float:
        return self.intercept + self.slope * distance

    def margin_at(self, distance: float) -> float | None:
        """Half the width of the band."""
        return self._margin(
            self.intercept_variance + 2 * distance * self.covariance + distance**2 * self.slope_variance
        )

    @property
    def slope_margin(self) -> float | None:
        return self._margin(self.slope_variance)

    def _margin(self, variance: float) -> float | None:
        return student(self.degrees_of_freedom) * math.sqrt(max(variance, 0)) if self.degrees_of_freedom else None


@dataclass(frozen=True)
class Crossing:
    """Where the wear line reaches a limit.

    `distance` is None where the line does not rise, and an end is None where the band does not bound it.
    """

    distance: float | None
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Curvature:
    """How the checkpoints bend: a parabola's slope at both ends, and the p-value of its square term."""

    first_slope: float
    last_slope: float
    p_value: float


def fit_line(distance: ArrayLike, wear: ArrayLike) -> WearLine:
    """Least squares with an intercept. Pass checkpoint means: a checkpoint's positions are not independent."""
    x, y = np.asarray(distance, float), np.asarray(wear, float)
    if np.unique(x).size < 2:
        raise Undefined("a wear line needs checkpoints at two distances")
    centre = float(x.mean())
    spread = float(np.sum((x - centre) ** 2))
    slope = float(np.sum((x - centre) * (y - y[0]))) / spread
    intercept = float(y.mean()) - slope * centre
    freedom = x.size - 2
    variance = float(np.sum((y - intercept - slope * x) ** 2)) / freedom if freedom else 0.0
    slope_variance = variance / spread
    intercept_variance = variance / x.size + centre**2 * slope_variance
    return WearLine(intercept, slope, intercept_variance, -centre * slope_variance, slope_variance, freedom)


def crossing(line: WearLine, limit: float) -> Crossing:
    """Where the line reaches `limit`, with the interval from inverting its band (Fieller's theorem)."""
    gap = limit - line.intercept
    estimate = gap / line.slope if line.slope > 0 else None
    if not line.degrees_of_freedom:
        return Crossing(estimate)
    # The band holds the limit wherever a·L² − 2b·L + c ≤ 0.
    t2 = student(line.degrees_of_freedom) ** 2
    a = line.slope**2 - t2 * line.slope_variance
    b = line.slope * gap + t2 * line.covariance
    c = gap**2 - t2 * line.intercept_variance
    root = math.sqrt(max(b**2 - a * c, 0))
    if a > 0 and estimate is not None:
        return Crossing(estimate, min((b - root) / a, estimate), max((b + root) / a, estimate))
    if a < 0 and root > 0 and line.at(low := (b - root) / a) < limit:
        return Crossing(estimate, low)
    return Crossing(estimate)


def curvature(distance: ArrayLike, wear: ArrayLike) -> Curvature:
    x, y = np.asarray(distance, float), np.asarray(wear, float)
    if np.unique(x).size < 4:
        raise Undefined("curvature cannot be told from scatter with fewer than four checkpoints")
    half_span = float(np.ptp(x)) / 2
    design = np.vander((x - x.min()) / half_span - 1, 3)
    inverse = np.linalg.pinv(design)
    square, linear, _ = coefficients = inverse @ y
    freedom = x.size - 3
    error = math.sqrt(np.sum((y - design @ coefficients) ** 2) / freedom * np.sum(inverse[0] ** 2))
    p_value = 2 * scipy.special.stdtr(freedom, -abs(square) / error) if error else float(square == 0)
    return Curvature(float(linear - 2 * square) / half_span, float(linear + 2 * square) / half_span, float(p_value))


def bend(distance: ArrayLike, wear: ArrayLike) -> Curvature | None:
    """The curvature of rising wear, where it speaks against the straight line."""
    try:
        found, slope = curvature(distance, wear), fit_line(distance, wear).slope
    except Undefined:
        return None
    matters = abs(found.last_slope - found.first_slope) > _CURVATURE_SHARE * slope > 0
    return found if matters and found.p_value < _CURVATURE_P else None


def mean_line(lines: Sequence[WearLine]) -> WearLine:
    """The mean of replicate specimens. Their scatter, which includes each one's own noise, gives the band."""
    intercept, slope = _coefficients(lines).mean(axis=1)
    return _with_scatter(float(intercept), float(slope), lines, 1 / len(lines))


def widened_line(line: WearLine, lines: Sequence[WearLine]) -> WearLine:
    """One specimen's line, with the band that the scatter between specimens gives it."""
    return _with_scatter(line.intercept, line.slope, lines, 1)


def model_life_distance(intensity: float, allowable: float, running_in: float, running_in_wear: float) -> float:
    """The distance to the allowable wear: L_p + (allowable − U_p)/I."""
    if allowable <= running_in_wear:
        raise Undefined(f"running-in alone wears {running_in_wear:.3g} µm, and only {allowable:.3g} µm is allowed")
    return running_in + (allowable - running_in_wear) / (intensity * UM_PER_M)


def hours(distance: float, speed: float) -> float:
    return distance / speed / 3600


def _coefficients(lines: Sequence[WearLine]) -> NDArray[np.float64]:
    return np.array([[line.intercept for line in lines], [line.slope for line in lines]])


def _with_scatter(intercept: float, slope: float, lines: Sequence[WearLine], share: float) -> WearLine:
    if len(lines) < 2:
        raise Undefined("the scatter between specimens needs two of them")
    (intercept_variance, covariance), (_, slope_variance) = (share * np.cov(_coefficients(lines))).tolist()
    return WearLine(intercept, slope, intercept_variance, covariance, slope_variance, len(lines) - 1)
