"""Hertz's elastic contact of a ball on a flat, in N, mm and MPa."""

import math


def hertz_radius(load: float, ball_radius: float, modulus: float) -> float:
    """The radius of the contact circle. `modulus` is E′, with 1/E′ = Σ(1 − ν²)/E."""
    return math.cbrt(3 * load * ball_radius / (4 * modulus))


def hertz_pressure(load: float, contact_radius: float) -> float:
    """The greatest pressure, at the circle's centre. The mean is two thirds of it."""
    return 1.5 * load / (math.pi * contact_radius**2)
