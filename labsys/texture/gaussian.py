"""The standard normal law of heights, and the proportions of a Gaussian surface."""

import math

ELEMENT_PER_CROSSING_PERIOD = 1.3
"""Hills and dales below 10 % of Rp or Rv do not count, so RSm is this much wider than two mean-line crossings."""
CORRELATION_PER_ELEMENT = 1 / (ELEMENT_PER_CROSSING_PERIOD * math.pi * math.sqrt(2))
"""The a of the autocorrelation exp(−(x/a)²), over RSm."""
DECAY_PER_ELEMENT = CORRELATION_PER_ELEMENT * math.sqrt(math.log(5))
"""Sal over RSm, on such a surface."""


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
