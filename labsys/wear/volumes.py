"""Wear volumes and the rates that follow from them. Lengths in µm, areas in µm², volumes in mm³."""

import math

import scipy

from labsys.undefined import Undefined

MM3_PER_UM3 = 1e-9


def track_volume(area: float, track_length: float) -> float:
    """Mean cross-section times the track's length: 2πR, or the stroke."""
    return area * track_length * MM3_PER_UM3


def round_volume(area: float, width: float, depth: float | None = None) -> float:
    """A section turned about its middle: a crater, a ball's cap, or both ends of a reciprocating scar together.

    The section is taken as depth·(1 − |u|ᵖ), with the p that gives its area. Without a depth it is a ball's, p = 2.
    """
    fill = min(max(area / (width * depth), 0.3), 1.0) if depth else 2 / 3
    return math.pi / 4 * area * width / (2 - fill) * MM3_PER_UM3


def groove_area(width: float, ball_radius: float) -> float:
    """The circular segment that an unworn ball cuts: r²·asin(d/2r) − (d/4)·√(4r² − d²)."""
    angle = 2 * math.asin(_half_chord(width, ball_radius, "track") / ball_radius)
    return ball_radius**2 * (angle - math.sin(angle)) / 2


def groove_width(area: float, ball_radius: float) -> float:
    """The inverse of `groove_area`."""
    if area > groove_area(2 * ball_radius, ball_radius):
        raise Undefined(f"a track of {area:.4g} µm² is more than a ball of {ball_radius / 500:.4g} mm can cut")
    return float(scipy.optimize.brentq(lambda width: groove_area(width, ball_radius) - area, 0, 2 * ball_radius))


def cap_height(scar_diameter: float, ball_radius: float) -> float:
    """What a ball has lost in height under a flat scar."""
    half = _half_chord(scar_diameter, ball_radius, "scar")
    return half**2 / (ball_radius + math.sqrt(ball_radius**2 - half**2))


def cap_volume(height: float, ball_radius: float) -> float:
    if height > ball_radius:
        raise Undefined(f"a loss of {height / 1e3:.4g} mm is more than half the ball of {ball_radius / 500:.4g} mm")
    return math.pi * height**2 * (ball_radius - height / 3) * MM3_PER_UM3


def pin_volume(length_loss: float, diameter: float) -> float:
    return length_loss * math.pi * diameter**2 / 4 * MM3_PER_UM3


def mass_volume(mass_loss: float, density: float) -> float:
    """The volume of a mass in g, with the density in g/cm³."""
    return 1e3 * mass_loss / density


def flat_pressure(load: float, diameter: float) -> float:
    """Nominal pressure in MPa under a round flat, with the load in N."""
    return load / (math.pi * (diameter / 2000) ** 2)


def specific_wear_rate(volume: float, load: float, distance: float) -> float:
    """The volume per load and distance, in mm³/(N·m), with the load in N and the distance in m."""
    if load <= 0 or distance <= 0:
        raise Undefined("a wear rate needs a load and a sliding distance above zero")
    return volume / (load * distance)


def archard_coefficient(specific_rate: float, hardness: float) -> float:
    """Archard's dimensionless coefficient, from a specific wear rate in mm³/(N·m) and a hardness in MPa."""
    return specific_rate * hardness * 1e-3


def energy_coefficient(volume: float, friction_work: float) -> float:
    """The volume worn per friction work, in mm³/J."""
    if friction_work <= 0:
        raise Undefined("the log shows no friction work")
    return volume / friction_work


def _half_chord(chord: float, ball_radius: float, what: str) -> float:
    if chord > 2 * ball_radius:
        raise Undefined(f"a {what} of {chord / 1e3:.4g} mm is wider than the ball of {ball_radius / 500:.4g} mm")
    return chord / 2
