"""The standard normal law of heights."""

import math


def density(gamma: float) -> float:
    """φ(γ)."""
    return math.exp(-(gamma**2) / 2) / math.sqrt(2 * math.pi)


def tail(gamma: float) -> float:
    """Q(γ), the share of the surface above the level γ·Sq."""
    return math.erfc(gamma / math.sqrt(2)) / 2


def tail_volume(gamma: float) -> float:
    """ψ(γ) = φ(γ) − γ·Q(γ), the material above that level per unit area, in units of Sq."""
    return density(gamma) - gamma * tail(gamma)


def expected_volume(sq: float, area: float, gamma: float) -> float:
    """The material above the level γ·Sq, in the units of Sq times those of the area."""
    return sq * area * tail_volume(gamma)
