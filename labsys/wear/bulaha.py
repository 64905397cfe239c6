"""Fatigue wear of a Gaussian surface. N. Bulaha, doctoral thesis, Riga Technical University, 2026, chapter 5.

Stresses in MPa and lengths in µm. γ is the level of contact above the mean plane, in units of Sq.
"""

import math

import scipy

from labsys.texture.gaussian import tail, tail_volume
from labsys.undefined import Undefined

PLASTIC_UP_TO = 0.7
ELASTIC_FROM = 1.74
SQ_PER_SA = math.sqrt(math.pi / 2)
_SUMMIT_LEVEL = 4


def compliance(elastic_modulus: float, poisson: float) -> float:
    """The elastic compliance θ = (1 − ν²)/(πE)."""
    return (1 - poisson**2) / (math.pi * elastic_modulus)


def contact_criterion(RSm1: float, Sa: float, theta: float, hardness: float) -> float:
    """KK, the criterion that tells plastic contact from elastic."""
    return RSm1 * theta * hardness / Sa


def plastic_level(pressure: float, hardness: float, k_plastic: float) -> float:
    """γ from Q(γ) = q/(H·k_plastic)."""
    return _level(pressure, hardness * k_plastic, "plastic")


def elastic_level(pressure: float, theta_sum: float, RSm1: float, Sa: float, kq: float) -> float:
    """γ from F₁(γ) = q·θ_sum·RSm1/(k_q·Sa). F₁ = Q(γ)/(80·Q(2)) is reconstructed from its one published value."""
    return _level(pressure, kq * Sa / (theta_sum * RSm1 * 80 * tail(2)), "elastic")


def plastic_cycles(
    *,
    gamma: float,
    RSm2: float,
    Sa: float,
    friction: float,
    hardness: float,
    yield_strength: float,
    rupture_strain: float,
    exponent: float,
) -> float:
    """Cycles to failure, bracketed as follows from Kragelsky's formula with the Gaussian summit radius."""
    traction = 2 * friction * hardness
    if yield_strength <= traction:
        raise Undefined(
            f"the yield strength ({yield_strength:.4g} MPa) must exceed 2 × friction × hardness ({traction:.4g} MPa) "
            "for the plastic fatigue formula to hold"
        )
    ductility = (yield_strength - traction) / (yield_strength + traction)
    return math.pow(
        rupture_strain / (2 * math.pi) * math.sqrt(ductility / (math.pi * _overlap(gamma))) * RSm2 / Sa, exponent
    )


def elastic_cycles(
    *,
    gamma: float,
    RSm2: float,
    Sa: float,
    friction: float,
    theta: float,
    fatigue_limit: float,
    stress_constant: float,
    exponent: float,
) -> float:
    stress = 4 * stress_constant * friction * math.sqrt(2 * math.pi * _overlap(gamma))
    return math.pow(3 * theta * fatigue_limit / stress * RSm2 / Sa, exponent)


def contact_length(RSm2: float, gamma: float) -> float:
    """d, the mean length of a contact spot along the sliding direction."""
    return RSm2 * tail(gamma) * math.exp(gamma**2 / 2)


def deformed_depth(Sq: float, gamma: float) -> float:
    """The expected material volume above γ·Sq, per unit area: Sq·ψ(γ)."""
    return Sq * tail_volume(gamma)


def wear_intensity(depth: float, cycles: float, length: float, cycles_factor: float) -> float:
    return depth / (cycles_factor * cycles * length)


def spacing_with_roughness(Sa: float) -> float:
    """RSm ≈ 35·exp(Sa), the thesis's equation 5.17 for machined surfaces."""
    if not 0.1 <= Sa <= 2.5:
        raise Undefined("the link between Sa and spacing is known only for Sa from 0.1 to 2.5 µm")
    return 35 * math.exp(Sa)


def _overlap(gamma: float) -> float:
    return gamma * (_SUMMIT_LEVEL - gamma)


def _level(pressure: float, full_contact_pressure: float, contact: str) -> float:
    least, most = full_contact_pressure * tail(_SUMMIT_LEVEL), full_contact_pressure / 2
    if not least < pressure < most:
        raise Undefined(
            f"a pressure of {pressure:.4g} MPa puts the contact level γ outside 0 to 4; for this surface and material "
            f"the {contact} formula holds between {least:.3g} and {most:.3g} MPa"
        )
    return -float(scipy.special.ndtri(pressure / full_contact_pressure))
