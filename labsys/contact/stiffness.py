"""The two levels of a flat joint, waves and fractal roughness (Tikhomirov and Izmerov, 2019). µm, MPa and N."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from labsys.texture.blocks import Floats
from labsys.undefined import Undefined

_MPA = 1e-6
"""In N/µm²."""
_LINE_CONTACT = 2.38629
_FEWEST_RUNS, _MOST_RUNS = 20, 5120
_RELATIVE_ERROR = 0.05


@dataclass(frozen=True)
class Wave:
    """A cylinder of this radius and length, pressed on a flat. `modulus` is E′."""

    radius: float
    length: float
    modulus: float

    @property
    def _compliance(self) -> float:
        """λ = Σ(1 − ν²)/(πE)."""
        return 1 / (math.pi * self.modulus * _MPA)

    @property
    def _reference_force(self) -> float:
        return self.length**3 * math.exp(_LINE_CONTACT) / (4 * self._compliance * self.radius)

    @property
    def greatest_force(self) -> float:
        """The force at which the contact is as wide as it is long, and no longer a line."""
        return self.length**3 / (16 * self._compliance * self.radius)

    def contact_width(self, force: float) -> float:
        return 2 * math.sqrt(4 * self._compliance * force * self.radius / self.length)

    def approach(self, force: float) -> float:
        """δ = (F·λ/L)·(ln(L³/(4λFr)) + 2.38629)."""
        return force * self._compliance / self.length * math.log(self._reference_force / force)

    def reaction(self, approach: Floats) -> tuple[Floats, Floats]:
        """The inverse, by Lambert's W, and its slope dF/dδ. Both are zero for a wave that is not reached."""
        force, slope = np.zeros((2, *approach.shape))
        touching = approach > 0
        scaled = approach[touching] * self.length / (self._compliance * self._reference_force)
        logarithm = -scipy.special.lambertw(-scaled, -1).real
        force[touching] = self._reference_force * np.exp(-logarithm)
        slope[touching] = self.length / (self._compliance * (logarithm - 1))
        return force, slope


def waves_approach(crests: Floats, wave: Wave, load: float) -> Floats:
    """δ_W from the highest crest, for each row of crest heights. NaN pads a row that has fewer."""
    gaps = np.nan_to_num(np.nanmax(crests, axis=1, keepdims=True) - crests, nan=np.inf)
    approach = np.full(len(crests), wave.approach(min(load, wave.greatest_force)))
    # The summed reaction is convex, so Newton's steps come down on the root from the highest wave's own approach.
    for _ in range(100):
        force, slope = (part.sum(axis=1) for part in wave.reaction(approach[:, None] - gaps))
        if (force < load * (1 - 1e-6)).any():
            raise Undefined(
                f"at {load:.4g} N a wave's contact would be wider than its length of {wave.length / 1e3:.3g} mm, "
                "so the waves cannot be treated as cylinders"
            )
        if (force < load * (1 + 1e-9)).all():
            return approach
        approach -= (force - load) / slope
    raise Undefined("the solver for the waves' approach did not converge")


def published_crests(uniform: Floats) -> Floats:
    """Half of the wave height 1.6e-3·exp(9.78·u) + 7.06 µm, the authors' fit to the waves of face seals."""
    return (1.6e-3 * np.exp(9.78 * uniform) + 7.06) / 2


def drawn_from(measured: Floats, uniform: Floats) -> Floats:
    """Crests picked at random among measured ones."""
    heights = measured[~np.isnan(measured)]
    return heights[(uniform * len(heights)).astype(int)]


def half_interval(approaches: Floats) -> float:
    """Half the interval of their mean, by Student's t at 95 %."""
    runs = len(approaches)
    return float(scipy.special.stdtrit(runs - 1, 0.975) * approaches.std(ddof=1) / math.sqrt(runs))


def simulated_crests(law: Callable[[Floats], Floats], count: int, wave: Wave, load: float, seed: int) -> Floats:
    """Joints of `count` waves, a row each, drawn until their mean approach at the load is known within 5 %."""
    generator = np.random.default_rng(seed)
    crests = law(generator.random((_FEWEST_RUNS, count)))
    while True:
        approaches = waves_approach(crests, wave, load)
        if half_interval(approaches) < approaches.mean() * _RELATIVE_ERROR / (1 + _RELATIVE_ERROR):
            return crests
        if len(crests) >= _MOST_RUNS:
            raise Undefined(f"the waves' mean approach did not converge within {_MOST_RUNS} simulated joints")
        crests = np.vstack([crests, law(generator.random(crests.shape))])


@dataclass(frozen=True)
class FractalLayer:
    """Roughness of profile dimension D and scale G, with the contact modulus E′ and the softer body's hardness."""

    dimension: float
    scale: float
    modulus: float
    hardness: float

    def __post_init__(self) -> None:
        if not 1 < self.dimension < 2:
            raise Undefined(f"a profile's fractal dimension lies between 1 and 2, which {self.dimension:g} does not")
        if self.hardness >= 2 * self.modulus:
            raise Undefined("the hardness is more than twice the contact modulus; check their units")

    @property
    def _log_critical_size(self) -> float:
        """ln √a_c, with a_c = G²/(H/2E)^(2/(D−1)). As D nears 1 the area itself overflows."""
        return math.log(self.scale) - math.log(self.hardness / (2 * self.modulus)) / (self.dimension - 1)

    @property
    def critical_area(self) -> float:
        """a_c: smaller spots are plastic."""
        return math.exp(2 * self._checked(self._log_critical_size))

    def largest_spot(self, approach: float) -> float:
        """√a_L = (δ/G^(D−1))^(1/(2−D))."""
        return self.scale * (approach / self.scale) ** (1 / (2 - self.dimension))

    def load(self, approach: float) -> float:
        """F = (2ED/√π)·δ·(√a_L − √a_c)."""
        stiffness = 2 * self.modulus * _MPA * self.dimension / math.sqrt(math.pi)
        return stiffness * approach * (self.largest_spot(approach) - math.sqrt(self.critical_area))

    def approach(self, load: float) -> float:
        """δ_R."""
        low = high = self.scale * (math.sqrt(self.critical_area) / self.scale) ** (2 - self.dimension)
        while self.load(high) < load:
            low, high = high, 1.5 * high
        return float(
            scipy.optimize.brentq(lambda approach: self.load(approach) - load, low / 1.5, high, xtol=1e-12 * high)
        )

    @staticmethod
    def _checked(log_size: float) -> float:
        if log_size > math.log(1e6):
            raise Undefined(
                "with this D and G every contact spot up to a metre across is plastic, and the model covers only "
                "elastic spots"
            )
        return log_size


def joint_stiffness(load: float, waves: float, roughness: float) -> float:
    """K = F/(δ_W + δ_R), in N/µm: the two levels carry the same force in series."""
    return load / (waves + roughness)
