"""How many measurements reach a relative error ε at a confidence (N. Bulaha, doctoral thesis, 2026, chapter 4).

Lengths may be in any one unit. The counts are not rounded.
"""

import math
from statistics import NormalDist

from labsys.texture.gaussian import density, tail, tail_volume

_TABULATED_T = {0.9: 1.643}
_SERIES_TERMS = 2000


def t_value(confidence: float) -> float:
    """The two-sided normal quantile, or the thesis's own figure where it gives one."""
    return _TABULATED_T.get(confidence) or NormalDist().inv_cdf((1 + confidence) / 2)


def alpha(crossings: float, length: float) -> float:
    """The correlation function's parameter, from the plain mean-line crossings in a length."""
    return (math.pi * crossings / length) ** 2 / 2


def scans_for_sa(area: float, aspect: float, alpha1: float, error: float = 0.1, confidence: float = 0.9) -> float:
    return t_value(confidence) ** 2 * math.pi / (4 * error**2 * aspect * alpha1 * area)


def profiles_for_rsm(length: float, alpha_along: float, error: float = 0.1, confidence: float = 0.9) -> float:
    """How many independent profiles of that length RSm needs."""
    return t_value(confidence) ** 2 * math.pi**1.5 / (4 * error**2 * length * math.sqrt(alpha_along))


def scans_for_vm(
    area: float, aspect: float, alpha1: float, gamma: float, error: float = 0.1, confidence: float = 0.9
) -> float:
    scatter = (tail(gamma) ** 2 + _hermite_series(gamma)) / tail_volume(gamma) ** 2
    return 2 * math.pi * t_value(confidence) ** 2 * scatter / (error**2 * area * aspect * alpha1)


def independent_profiles(width: float, correlation_length: float, lines: int) -> float:
    """How many independent profiles an areal scan is worth.

    That is far fewer than it has lines, since neighbouring lines repeat each other.
    """
    return min(max(1.0, width / correlation_length), lines)


def _hermite_series(gamma: float) -> float:
    """Σ (He_{i−2}(γ)·φ(γ))² / (i²·i!) from i = 2, on He_n/√n! so that nothing overflows."""
    total, previous, current = 0.0, 0.0, density(gamma)
    for n in range(_SERIES_TERMS):
        total += current**2 / ((n + 2) ** 3 * (n + 1))
        previous, current = current, (gamma * current - math.sqrt(n) * previous) / math.sqrt(n + 1)
    return total
