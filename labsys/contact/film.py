"""The oil film and the asperities under a ring's face, at one instant.

x runs from the crankcase edge to the combustion edge, and the liner moves along it at U past a ring at rest. With
lengths in µm, pressures in MPa, viscosity in Pa·s and speeds in m/s no factor is needed, and loads come out in N/m.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from labsys.contact import flow_factors
from labsys.contact.asperities import Asperities
from labsys.texture.blocks import Floats

THINNEST, THICKEST = 1e-3, 1e3
"""The films, in µm, between which a balance is sought."""


@dataclass(frozen=True)
class Ring:
    """A rigid ring with a parabolic face."""

    width: float
    face_radius: float
    pressure: float
    """What its own tension puts on the liner."""
    roughness: float = 0.0
    """Sq of its face, taken as Gaussian and isotropic."""
    crown_offset: float = 0.0
    """From the middle of the face towards the combustion side."""


@dataclass(frozen=True)
class Liner:
    """The surface that the ring slides on. With no roughness and no asperities it is smooth."""

    roughness: float = 0.0
    """Sq."""
    peklenik_ratio: float = 1.0
    asperities: Asperities | None = None


class Instant(NamedTuple):
    speed: float
    """The liner's, relative to the ring: positive while the piston moves away from the head."""
    below: float = 0.0
    above: float = 0.0
    """The gas pressures at the two edges."""


class Face:
    """The averaged Reynolds equation, integrated once: φ_x·h³·p′/12μ = U·(h_T + σ·φ_s)/2 + ∫ ∂h_T/∂t dx − q."""

    def __init__(self, ring: Ring, liner: Liner, viscosity: float, modulus: float, cells: int) -> None:
        self.viscosity = viscosity
        self.roughness = math.hypot(liner.roughness, ring.roughness)
        self.x = _nodes(ring, self.roughness, cells)
        self._widths = np.diff(self.x)
        self._rise = ((self.x[1:] + self.x[:-1]) / 2) ** 2 / (2 * ring.face_radius)
        self._films = np.geomspace(THINNEST, THICKEST + self._rise.max(), 6000)
        self._pressure_factor, self._extra_gap, self._extra_carried, self._open = self._factors(ring, liner)
        self._contact = _contact_curve(ring, liner, modulus)

    def _factors(self, ring: Ring, liner: Liner) -> tuple[Floats, Floats, Floats, Floats]:
        if not self.roughness:
            ones = np.ones_like(self._films)
            return ones, 0 * ones, 0 * ones, ones
        sigma, ratio = self.roughness, self._films / self.roughness
        liner_share = (liner.roughness / sigma) ** 2
        # The moving liner's valleys bring oil in; those of the ring, which is at rest, hold it back.
        shear = liner_share * flow_factors.shear_factor(ratio, liner.peklenik_ratio)
        shear -= (1 - liner_share) * flow_factors.shear_factor(ratio, 1)
        pressure = liner_share * flow_factors.pressure_factor(ratio, liner.peklenik_ratio)
        pressure += (1 - liner_share) * flow_factors.pressure_factor(ratio, 1)
        extra_gap = sigma * flow_factors.mean_gap(ratio) - self._films
        return pressure, extra_gap, extra_gap + sigma * shear, flow_factors.open_share(ratio)

    def pressure(self, film: float, rate: float, instant: Instant) -> Floats:
        """The oil's pressure at the nodes `x`, for the least film and the rate at which it grows.

        Negative pressures are dropped.
        """
        h = film + self._rise
        resistance = 12 * self.viscosity * self._widths / (np.interp(h, self._films, self._pressure_factor) * h**3)
        filling = rate * np.interp(h, self._films, self._open) * self._widths
        drive = instant.speed / 2 * self._carried(h) + filling.cumsum() - filling / 2
        flow = (drive @ resistance - (instant.above - instant.below)) / resistance.sum()
        pressure = np.full(len(self.x), instant.below, float)
        pressure[1:] += ((drive - flow) * resistance).cumsum()
        return np.maximum(pressure, 0, out=pressure)

    def film_load(self, film: float, rate: float, instant: Instant) -> float:
        pressure = self.pressure(film, rate, instant)
        return float((pressure[1:] + pressure[:-1]) @ self._widths) / 2

    def asperity_load(self, film: float) -> float:
        if self._contact is None:
            return 0.0
        return float(np.interp(film + self._rise, *self._contact, right=0) ** 4 @ self._widths)

    def viscous_drag(self, film: float, rate: float, instant: Instant) -> float:
        """The viscous drag on the liner, against positive U.

        The pressure term acts through the oil carried, so that power balances.
        """
        h = film + self._rise
        sliding = self.viscosity * instant.speed * (self._widths / (h + np.interp(h, self._films, self._extra_gap)))
        return float(sliding.sum() + self._carried(h) @ np.diff(self.pressure(film, rate, instant)) / 2)

    def _carried(self, h: Floats) -> Floats:
        """h_T + σ·φ_s."""
        return h + np.interp(h, self._films, self._extra_carried)


def _nodes(ring: Ring, roughness: float, cells: int) -> Floats:
    """The nodes across the ring's face, counted from the crown.

    They are closest there: under a thin film the pressure peak is far narrower than the face.
    """
    scale = math.sqrt(2 * ring.face_radius * max(roughness, 0.05))
    return _crowded(-ring.width / 2 - ring.crown_offset, ring.width / 2 - ring.crown_offset, scale, cells + 1)


def _crowded(start: float, end: float, scale: float, count: int) -> Floats:
    """Evenly spaced within `scale` of zero, and ever wider apart beyond."""
    return scale * np.sinh(np.linspace(math.asinh(start / scale), math.asinh(end / scale), count))


def _contact_curve(ring: Ring, liner: Liner, modulus: float) -> tuple[Floats, Floats] | None:
    """Separations and the fourth root of the asperity pressure, which is nearly straight between them."""
    if liner.asperities is None:
        return None
    pair = replace(liner.asperities, heights=liner.asperities.heights.plus_gaussian(ring.roughness))
    mean, sigma = pair.heights.mean, pair.heights.deviation
    top = min(pair.law.support[1], mean + 50 * sigma)
    separations = mean + _crowded(-abs(mean), top - mean, sigma, 400)
    return separations, pair.pressure(separations, modulus) ** 0.25
