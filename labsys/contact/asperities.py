"""Elastic contact of two rough surfaces (Greenwood and Tripp, 1970), for any law of summit heights. µm and MPa."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import ArrayLike

from labsys.contact.laws import Law, fit_law
from labsys.contact.pearson import Moments
from labsys.texture.blocks import Floats
from labsys.undefined import Undefined

_LOG_STEP = 0.08
_DEPTHS = np.exp(np.arange(-20, 14, _LOG_STEP))


def contact_modulus(*bodies: tuple[float, float]) -> float:
    """E′ from each body's (E, ν): 1/E′ = Σ(1 − ν²)/E."""
    return 1 / sum((1 - poisson**2) / modulus for modulus, poisson in bodies)


def tail_moment(law: Law, order: float, u: ArrayLike) -> Floats:
    """F_n(u) = ∫ (s − u)ⁿ p(s) ds above u, over the standardised law.

    Integrated by parts, since the share above s stays finite where a worn surface's density does not. The nodes crowd
    towards both ends of the range, which makes the trapezoid rule converge fast for bounded and long tails alike.
    """
    mean, deviation = law.moments.mean, law.moments.deviation
    low, high = ((end - mean) / deviation for end in law.support)
    level = np.minimum(np.asarray(u, float), high)[..., None]
    # Below the law's range every summit is in contact, and the integral has a closed form.
    start = np.maximum(level, low)
    shrink = 1 / (1 + _DEPTHS / np.maximum(high - start, 1e-100))
    beyond = _DEPTHS * shrink
    integrand = order * (start - level + beyond) ** (order - 1) * law.above(mean + deviation * (start + beyond))
    total = (start - level)[..., 0] ** order + _LOG_STEP * (integrand * beyond * shrink).sum(axis=-1)
    return np.where(level[..., 0] < high, total, 0.0)


@dataclass(frozen=True, eq=False)
class Asperities:
    """The summits of a rough surface.

    `heights` are the summits', from the mean plane, so their mean is the offset y₀ and their deviation σ.

    A separation h is the distance between the two mean planes.
    """

    heights: Moments
    density: float
    """η, per µm²."""
    radius: float
    """β."""

    @cached_property
    def law(self) -> Law:
        return fit_law(self.heights)

    @property
    def roughness_parameter(self) -> float:
        """ηβσ."""
        return self.density * self.radius * self.heights.deviation

    @property
    def steepness(self) -> float:
        """σ/β."""
        return self.heights.deviation / self.radius

    def pressure(self, separation: ArrayLike, modulus: float) -> Floats:
        """The load over the nominal area."""
        constant = 16 * math.sqrt(2) / 15 * math.pi * self.roughness_parameter**2
        return constant * modulus * math.sqrt(self.steepness) * self._f(2.5, separation)

    def area_fraction(self, separation: ArrayLike) -> Floats:
        return (math.pi * self.roughness_parameter) ** 2 * self._f(2, separation)

    def contacts(self, separation: ArrayLike) -> Floats:
        """The number of contacts per µm² of nominal area."""
        return 4 * math.pi * self.roughness_parameter * self.density * self._f(1, separation)

    def separation(self, pressure: float, modulus: float) -> float:
        """Where the summits carry the nominal pressure."""
        if (most := float(self.pressure(0, modulus))) < pressure:
            raise Undefined(
                f"the summits carry only {most:.3g} MPa when the mean planes meet, so {pressure:.4g} MPa lies beyond "
                "a model of separate asperities"
            )
        far = abs(self.heights.mean) + self.heights.deviation
        while self.pressure(far, modulus) > pressure:
            far *= 2
            if far > 1e3 * self.heights.deviation + 2 * abs(self.heights.mean):
                raise Undefined("so light a load would rest on the law's far tail, beyond any real summit")
        return float(scipy.optimize.brentq(lambda h: self.pressure(h, modulus) - pressure, 0, far, xtol=1e-12 * far))

    def _f(self, order: float, separation: ArrayLike) -> Floats:
        return tail_moment(self.law, order, (np.asarray(separation) - self.heights.mean) / self.heights.deviation)
