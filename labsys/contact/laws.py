"""The Pearson law that has four given moments, for every type."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from labsys.contact.pearson import Moments, kappa, pearson_type, quadratic
from labsys.texture.blocks import Floats


@dataclass(frozen=True, eq=False)
class Law:
    """A law of heights.

    `standard` is the law of s = (x − mean)/deviation, mirrored if need be so that its long tail points up.
    """

    moments: Moments
    type: int
    standard: Any
    shapes: Mapping[str, float]
    """Where the law has a bound, its density goes as distance^(shape − 1) from it: `lower` and `upper`."""

    @property
    def _scale(self) -> float:
        return math.copysign(self.moments.deviation, self.moments.skewness)

    @property
    def support(self) -> tuple[float, float]:
        low, high = sorted(self.moments.mean + self._scale * float(end) for end in self.standard.support())
        return low, high

    def density(self, x: ArrayLike) -> Floats:
        return self.standard.pdf((np.asarray(x) - self.moments.mean) / self._scale) / self.moments.deviation

    def above(self, x: ArrayLike) -> Floats:
        """The share of the population above x."""
        s = (np.asarray(x) - self.moments.mean) / self._scale
        return self.standard.sf(s) if self._scale > 0 else self.standard.cdf(s)

    @property
    def unbounded_at_top(self) -> bool:
        """The density rises without limit at the highest level, as on a surface worn to a plateau."""
        return self.shapes.get("upper", 1) < 1

    @property
    def outline(self) -> str:
        poles = sum(self.shapes.get(end, 1) < 1 for end in ("lower", "upper"))
        return ("bell", "J", "U")[poles]


def fit_law(moments: Moments) -> Law:
    kind = pearson_type(moments)
    fit = (_normal, _beta, _beta, _gamma, _type_iv, _inverse_gamma, _beta_prime, _student)[kind]
    standard, shapes = fit(Moments(0, 1, abs(moments.skewness), moments.kurtosis))
    if math.copysign(1, moments.skewness) < 0:
        mirrored = {"lower": "upper", "upper": "lower"}
        shapes = {mirrored.get(name, name): -value if name == "nu" else value for name, value in shapes.items()}
    return Law(moments, kind, standard, shapes)


_Fit = tuple[Any, dict[str, float]]


def _r(moments: Moments) -> float:
    """r = 6(β₂ − β₁ − 1)/(3β₁ − 2β₂ + 6): the sum of type I's shapes, and negative for the unbounded types."""
    return -6 * (moments.kurtosis - moments.skewness**2 - 1) / quadratic(moments)[2]


def _normal(_: Moments) -> _Fit:
    return scipy.stats.norm(), {}


def _beta(moments: Moments) -> _Fit:
    r, k = _r(moments), kappa(moments)
    root = math.sqrt(-k / (1 - k))
    # a = (r/2)(1 − root), written so that it keeps its digits as the root nears 1.
    a, b = r / 2 / ((1 - k) * (1 + root)), r / 2 * (1 + root)
    span = 2 * math.sqrt((1 - k) * (1 + r))
    return scipy.stats.beta(a, b, loc=-span * a / r, scale=span), {"lower": a, "upper": b}


def _gamma(moments: Moments) -> _Fit:
    a = 4 / moments.skewness**2
    return scipy.stats.gamma(a, loc=-math.sqrt(a), scale=1 / math.sqrt(a)), {"lower": a}


def _inverse_gamma(moments: Moments) -> _Fit:
    beta1 = moments.skewness**2
    a = 3 + (8 + 4 * math.sqrt(4 + beta1)) / beta1
    return scipy.stats.invgamma(a, loc=-math.sqrt(a - 2), scale=(a - 1) * math.sqrt(a - 2)), {"tail": a}


def _beta_prime(moments: Moments) -> _Fit:
    r, k = _r(moments), kappa(moments)
    a, b = -r / 2 / ((k - 1) * (1 + math.sqrt(k / (k - 1)))), 1 - r
    scale = 2 * math.sqrt((1 - k) * (1 + r))
    return scipy.stats.betaprime(a, b, loc=scale * a / r, scale=scale), {"lower": a, "tail": b}


def _student(moments: Moments) -> _Fit:
    freedom = 4 + 6 / (moments.kurtosis - 3)
    return scipy.stats.t(freedom, scale=math.sqrt(1 - 2 / freedom)), {"tail": freedom}


def _type_iv(moments: Moments) -> _Fit:
    r, k = -_r(moments), kappa(moments)
    nu, scale = -r * math.sqrt(k / (1 - k)), math.sqrt((r - 1) * (1 - k))
    return _TypeIV(1 + r / 2, nu, scale * nu / r, scale), {"tail": r + 1, "nu": nu}


@dataclass(frozen=True)
class _TypeIV:
    """Density ∝ (1 + t²)^−m·exp(−ν·arctan t) with t = (s − location)/scale. scipy does not have this law."""

    m: float
    nu: float
    location: float
    scale: float

    def support(self) -> tuple[float, float]:
        return -math.inf, math.inf

    def pdf(self, s: Floats) -> Floats:
        t = (s - self.location) / self.scale
        gammas = 2 * (scipy.special.loggamma(self.m + 0.5j * self.nu).real - scipy.special.gammaln(self.m))
        constant = gammas - scipy.special.betaln(self.m - 0.5, 0.5)
        return np.exp(constant - self.m * np.log1p(t * t) - self.nu * np.arctan(t)) / self.scale

    def cdf(self, s: Floats) -> Floats:
        return np.exp(self._log_tails[0](np.arcsinh(s).clip(-_REACH, _REACH)))

    def sf(self, s: Floats) -> Floats:
        return np.exp(self._log_tails[1](np.arcsinh(s).clip(-_REACH, _REACH)))

    @cached_property
    def _log_tails(self) -> tuple[Any, Any]:
        """Each tail is summed from its own end, so that it keeps its digits however small it is."""
        y = np.linspace(-_REACH, _REACH, 40_001)
        weights = self.pdf(np.sinh(y)) * np.cosh(y)
        below, above = (
            scipy.integrate.cumulative_simpson(w, dx=y[1] - y[0], initial=0) for w in (weights, weights[::-1])
        )
        lower, upper = (
            scipy.interpolate.make_interp_spline(y, np.log(tail.clip(1e-300)), k=1) for tail in (below, above[::-1])
        )
        return lower, upper


_REACH = 16.0
"""arsinh of the farthest standardised value at which type IV's tails are summed."""
