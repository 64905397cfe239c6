"""Fatigue wear from areal texture. G. Spriņģis, doctoral thesis, Riga Technical University, equations 2.29 to 2.31.

Stresses in MPa and lengths in µm.
"""

import math
from collections.abc import Callable
from functools import cache, lru_cache

import numpy as np
import scipy

from labsys.undefined import Undefined

# The thesis's table, for Str from 0 to 1 in steps of 0.05.
_KQ = (
    *(0, 0.2303, 0.3344, 0.4034, 0.4562, 0.4866, 0.5157, 0.5429, 0.5689, 0.5942, 0.6186),
    *(0.6425, 0.6657, 0.6889, 0.7116, 0.7335, 0.7557, 0.7743, 0.7989, 0.8204, 0.8414),
)


@lru_cache(maxsize=16)
def anisotropy_factor(Str: float) -> float:
    """k_q, the factor for the surface's anisotropy."""
    if not 0 < Str <= 1:
        raise Undefined(f"Str must lie above 0 and up to 1, and is {Str:.3g}")
    return float(_through_the_table()(Str))


@cache
def _through_the_table() -> Callable[[float], float]:
    return scipy.interpolate.PchipInterpolator(np.linspace(0, 1, len(_KQ)), _KQ)


def wear_intensity(
    *,
    pressure: float,
    Sa: float,
    RSm1: float,
    counterbody_RSm2: float,
    elastic_modulus: float,
    fatigue_limit: float,
    fatigue_cycles: float,
    fatigue_exponent: float,
    kq: float,
    stress_factor: float,
) -> float:
    """I = 32·m!/(N₀·k_q²) · E^(m−2)/σ₀^m · Sa^(m−1)/RSm1^(m−2) · c^m · q²/RSm2ᵃ, grouped into pure numbers."""
    stress_ratio = stress_factor * elastic_modulus * Sa / (fatigue_limit * RSm1)
    damage = 32 * math.gamma(fatigue_exponent + 1) * math.pow(stress_ratio, fatigue_exponent) / fatigue_cycles
    return damage * (pressure * RSm1 / (kq * elastic_modulus * Sa)) ** 2 * Sa / counterbody_RSm2


def contact_level(pressure: float, Sa: float, RSm1: float, elastic_modulus: float, kq: float) -> float:
    """The γ that the model's own contact equation gives. Its derivation assumes 2."""
    return kq * math.pi * elastic_modulus * Sa / (40 * RSm1 * pressure)
