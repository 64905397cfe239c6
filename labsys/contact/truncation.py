"""Wear simulated by cutting off everything above a level (Kalampoukas, 2010). Levels are from the unworn mean."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from labsys.contact.laws import Law, fit_law
from labsys.contact.pearson import Moments, moments_of
from labsys.contact.summits import Summits
from labsys.texture.blocks import Floats
from labsys.undefined import Undefined

_CLASSES = 20_000
_MOST_WORN = 0.9


@dataclass(frozen=True, eq=False)
class Spread:
    """Heights in narrow classes, rising, with the share of the surface in each."""

    heights: Floats
    shares: Floats

    @classmethod
    def of_scan(cls, z: Floats) -> Self:
        ends = float(np.fmin.reduce(z, axis=None)), float(np.fmax.reduce(z, axis=None))
        counts, edges = np.histogram(z, _CLASSES, ends)
        return cls((edges[1:] + edges[:-1]).astype(np.float64) / 2, counts / counts.sum())

    @classmethod
    def of_law(cls, law: Law) -> Self:
        edges = law.moments.mean + law.moments.deviation * np.sinh(np.linspace(-9, 9, _CLASSES + 1))
        return cls((edges[1:] + edges[:-1]) / 2, (-np.diff(law.above(edges))).clip(0))

    def level(self, worn_share: float) -> float:
        """The level whose plateau covers this share of the area."""
        return float(np.interp(1 - worn_share, self.shares.cumsum(), self.heights))

    def worn_share(self, level: float) -> float:
        return float(self.shares[self.heights > level].sum())

    def worn_depth(self, level: float) -> float:
        """The volume removed, per unit area."""
        return float(self.shares @ (self.heights - level).clip(0))

    def cut(self, level: float) -> Moments:
        return moments_of(np.minimum(self.heights, level), self.shares)

    def smooth_level(self) -> float:
        """The level below which the surface may be treated as smooth.

        There the fitted density is unbounded at the top.
        """

        def smooth(worn_share: float) -> bool:
            return fit_law(self.cut(self.level(worn_share))).unbounded_at_top

        if fit_law(self.cut(np.inf)).unbounded_at_top:
            raise Undefined("the fitted density is unbounded at the top already, without further wear")
        enough = next((share for share in np.linspace(0.1, _MOST_WORN, 9) if smooth(share)), None)
        if enough is None:
            raise Undefined("the fitted density stays bounded at the top however far the surface is cut")
        too_little = enough - 0.1
        for _ in range(12):
            middle = (too_little + enough) / 2
            too_little, enough = (too_little, middle) if smooth(middle) else (middle, enough)
        return self.level(enough)


def cut_summits(z: Floats, summits: Summits, level: float) -> Floats:
    """The heights of the summits that are left. Each plateau counts as one, however many it has swallowed."""
    plateaus = scipy.ndimage.label(z > level, structure=np.ones((3,) * z.ndim))[1]
    return np.r_[summits.heights[summits.heights <= level], np.full(plateaus, level)]
