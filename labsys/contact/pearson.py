"""Four moments, and Pearson's classification of the law that has them."""

import math
from dataclasses import dataclass

import numpy as np

from labsys.texture.blocks import Floats, has_missing, map_blocks
from labsys.undefined import Undefined

NUMERALS = ("normal", "I", "II", "III", "IV", "V", "VI", "VII")

# How close to a boundary counts as on it. Any closer, and the neighbouring type's shapes drown in rounding.
_SYMMETRIC = 1e-4
_ON_BOUNDARY = 1e-6
_LEAST_DEVIATION = 1e-7
"""In µm. Levelling a perfect plane leaves less than this."""


@dataclass(frozen=True)
class Moments:
    """The first four moments of heights. `kurtosis` is β₂, which is 3 for a Gaussian."""

    mean: float
    deviation: float
    skewness: float = 0.0
    kurtosis: float = 3.0

    def __post_init__(self) -> None:
        if not self.deviation > 0:
            raise Undefined("the values do not vary")
        least = self.skewness**2 + 1
        if not self.kurtosis > least * (1 + _ON_BOUNDARY):
            raise Undefined(
                f"no continuous distribution has skewness {self.skewness:.4g} and kurtosis {self.kurtosis:.4g}: "
                f"the kurtosis (3 for a Gaussian) must exceed skewness² + 1 = {least:.4g}"
            )

    def gaussian(self) -> "Moments":
        return Moments(self.mean, self.deviation)

    def plus_gaussian(self, deviation: float) -> "Moments":
        """The moments of the sum with an independent Gaussian: cumulants add."""
        total = math.hypot(self.deviation, deviation)
        share = self.deviation / total
        return Moments(self.mean, total, self.skewness * share**3, 3 + (self.kurtosis - 3) * share**4)


def moments_of(values: Floats, weights: Floats | None = None) -> Moments:
    """The moments of a list, a profile or an area, without its missing points. `weights` go with a list."""
    rows = np.atleast_2d(values)
    # Powers about a rough mean lose no digits to a large common offset.
    middle = rows[len(rows) // 2]
    origin = float(np.average(middle, weights=weights)) if middle.size and not has_missing(middle) else 0.0

    def power_sums(block: slice) -> list[float]:
        d = np.subtract(rows[block], origin, dtype=np.float64).ravel()
        d = d[~np.isnan(d)] if d.size and has_missing(d) else d
        sums, term = [d.size if weights is None else weights.sum()], d.copy() if weights is None else weights * d
        for _ in range(4):
            sums.append(term.sum())
            term *= d
        return sums

    count, *sums = np.sum(map_blocks(power_sums, rows.shape), axis=0)
    m1, m2, m3, m4 = (float(total / max(count, 1e-300)) for total in sums)
    variance = m2 - m1**2
    if not variance > max(1e-6 * abs(origin + m1), _LEAST_DEVIATION) ** 2:
        raise Undefined("the values do not vary")
    third = m3 - 3 * m1 * m2 + 2 * m1**3
    fourth = m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4
    return Moments(origin + m1, math.sqrt(variance), third / variance**1.5, fourth / variance**2)


def quadratic(moments: Moments) -> tuple[float, float, float]:
    """c₀, c₁ and c₂ of Pearson's equation p′/p = −(c₁ + (c₀ + 3c₂)·s)/(c₀ + c₁s + c₂s²), for the standardised s."""
    beta1, beta2 = moments.skewness**2, moments.kurtosis
    return 4 * beta2 - 3 * beta1, moments.skewness * (beta2 + 3), 2 * beta2 - 3 * beta1 - 6


def kappa(moments: Moments) -> float:
    """κ = β₁(β₂ + 3)² / (4(4β₂ − 3β₁)(2β₂ − 3β₁ − 6))."""
    c0, c1, c2 = quadratic(moments)
    if abs(c2) >= _ON_BOUNDARY:
        return c1**2 / (4 * c0 * c2) + 0.0
    if abs(moments.skewness) < _SYMMETRIC:
        return 0.0
    raise Undefined("κ is infinite for type III, where 2β₂ − 3β₁ − 6 is zero")


def pearson_type(moments: Moments) -> int:
    """1 to 7, or 0 for the normal law."""
    c2 = quadratic(moments)[2]
    symmetric = abs(moments.skewness) < _SYMMETRIC
    if abs(c2) < _ON_BOUNDARY:
        return 0 if symmetric else 3
    if symmetric:
        return 2 if c2 < 0 else 7
    criterion = kappa(moments)
    if abs(criterion - 1) < _ON_BOUNDARY:
        return 5
    return 1 if criterion < 0 else 4 if criterion < 1 else 6
