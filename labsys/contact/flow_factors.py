"""Patir and Cheng's fits (1978, 1979) for the oil flow between Gaussian rough surfaces.

H is the distance between the mean planes over their combined deviation. Peklenik's ratio is the correlation length
along the sliding direction over that across it.
"""

import math

import numpy as np
import scipy

from labsys.texture.blocks import Floats

RATIOS = (1 / 9, 1 / 6, 1 / 3, 1, 3, 6, 9)
_C = (1.48, 1.38, 1.18, 0.90, 0.225, 0.520, 0.870)
_R = (0.42, 0.42, 0.42, 0.56, 1.5, 1.5, 1.5)
_THIN_SHEAR = (2.046, 1.962, 1.858, 1.899, 1.560, 1.290, 1.011)
_A1 = (1.12, 1.08, 1.01, 0.98, 0.85, 0.62, 0.54)
_A2 = (0.78, 0.77, 0.76, 0.92, 1.13, 1.09, 1.07)
_A3 = (0.03, 0.03, 0.03, 0.05, 0.08, 0.08, 0.08)
_THICK_SHEAR = (1.856, 1.754, 1.561, 1.126, 0.556, 0.388, 0.295)
_THINNEST = 0.5


def thinnest_fitted(ratio: float) -> float:
    """The H below which the fits do not hold. There the factors keep the value that they have at this limit."""
    return 1.0 if ratio < 1 else _THINNEST


def pressure_factor(film_ratio: Floats, ratio: float) -> Floats:
    """φ_x: the flow that a pressure gradient drives, over that between smooth surfaces."""
    h = np.maximum(film_ratio, thinnest_fitted(ratio))
    columns = zip(RATIOS, _C, _R, strict=True)
    return _between([1 - c * np.exp(-r * h) if own <= 1 else 1 + c * h**-r for own, c, r in columns], ratio)


def shear_factor(film_ratio: Floats, ratio: float) -> Floats:
    """φ_s: the extra oil that a rough surface carries along in its valleys, in units of U·σ/2."""
    h = np.maximum(film_ratio, _THINNEST)
    thin = np.minimum(h, 5)
    columns = [
        np.where(h <= 5, below * thin**a1 * np.exp(-a2 * thin + a3 * thin**2), beyond * np.exp(-h / 4))
        for below, a1, a2, a3, beyond in zip(_THIN_SHEAR, _A1, _A2, _A3, _THICK_SHEAR, strict=True)
    ]
    return _between(columns, ratio)


def open_share(film_ratio: Floats) -> Floats:
    """The share of the area where the surfaces are apart, which is also ∂h_T/∂h."""
    return scipy.special.ndtr(film_ratio)


def mean_gap(film_ratio: Floats) -> Floats:
    """h_T/σ: the mean of the local gap, which is zero and not negative where the surfaces touch."""
    return film_ratio * open_share(film_ratio) + np.exp(-(film_ratio**2) / 2) / math.sqrt(2 * math.pi)


def _between(columns: list[Floats], ratio: float) -> Floats:
    """A value between the table's columns, linear in the logarithm of the ratio. Beyond the table, its last column."""
    weights = [np.interp(math.log(ratio), np.log(RATIOS), unit) for unit in np.eye(len(RATIOS))]
    return np.tensordot(weights, columns, axes=1)
