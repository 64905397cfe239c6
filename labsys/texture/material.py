"""The material ratio curve and what is read from it. Ratios are fractions; volumes are per unit area."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from labsys.texture.blocks import Floats
from labsys.texture.heights import FLAT
from labsys.undefined import Undefined

_CORE_SPAN = 0.4
_STEPS = 5000
_TABLE_LEVELS = 100


@dataclass(frozen=True, eq=False)
class MaterialCurve:
    ascending: Floats
    """Every measured height, so the curve is exact however far a spike stands out."""

    @classmethod
    def of(cls, z: Floats) -> "MaterialCurve":
        ordered = np.sort(z, axis=None)
        measured = ordered[: np.searchsorted(ordered, ordered.dtype.type(np.nan))]
        if not measured.size:
            raise Undefined("no point was measured")
        return cls(measured)

    def heights_at(self, ratios: Floats) -> Floats:
        count = len(self.ascending)
        position = np.clip((1 - ratios) * count - 0.5, 0, count - 1)
        below = position.astype(np.intp)
        low, high = self.ascending[below].astype(np.float64), self.ascending[np.minimum(below + 1, count - 1)]
        return low + (position - below) * (high - low)

    def volumes_above(self, levels: Floats) -> Floats:
        """The material above each of several rising levels."""
        first = np.searchsorted(self.ascending, levels.astype(self.ascending.dtype))
        slices = [part.sum(dtype=np.float64) for part in np.split(self.ascending, first)[1:]]
        count = len(self.ascending)
        return np.maximum(np.cumsum(slices[::-1])[::-1] - (count - first) * levels, 0) / count

    def height_at(self, ratio: float) -> float:
        """Smc: the height at that material ratio."""
        return float(self.heights_at(np.array([ratio]))[0])

    def ratio_at(self, height: float) -> float:
        """Smr or Rmr: the share of the points above that height."""
        below = np.searchsorted(self.ascending, self.ascending.dtype.type(height), side="right")
        return 1 - int(below) / len(self.ascending)

    def material_above(self, height: float) -> float:
        return float(self.volumes_above(np.array([height]))[0])

    def void_below(self, height: float) -> float:
        lower = self.ascending[: np.searchsorted(self.ascending, self.ascending.dtype.type(height))]
        return max(0.0, (len(lower) * height - float(lower.sum(dtype=np.float64))) / len(self.ascending))

    def material_volume(self, ratio: float) -> float:
        """Vm: the volume of material per unit area at that material ratio."""
        return self.material_above(self.height_at(ratio))

    def void_volume(self, ratio: float) -> float:
        """Vv: the volume of the voids per unit area at that material ratio."""
        return self.void_below(self.height_at(ratio))

    @property
    def is_s_shaped(self) -> bool:
        """Whether the material ratio curve has the shape of an S.

        Heights that gather at two levels, as a sine's do, make a reduced height exceed the real one.
        """
        core, lowest, highest = self.core, float(self.ascending[0]), float(self.ascending[-1])
        excess = max(core.reduced_peak - max(highest - core.top, 0), core.reduced_dale - max(core.bottom - lowest, 0))
        return excess <= 0.01 * (highest - lowest)

    @cached_property
    def core(self) -> "Core":
        """The equivalent straight line is the least-squares line of the flattest stretch of 40 % material ratio."""
        if self.ascending[0] == self.ascending[-1]:
            raise Undefined(FLAT)
        heights = self.heights_at(np.linspace(0, 1, _STEPS + 1))
        span = round(_CORE_SPAN * _STEPS)
        drops = heights[:-span] - heights[span:]
        # Where the curve is straight, or the heights are rounded, many stretches tie: take the middle one.
        flattest = np.flatnonzero(drops <= drops.min() * (1 + 1e-9))
        start = flattest[len(flattest) // 2]
        slope, top = map(
            float, np.polyfit((start + np.arange(span + 1)) / _STEPS, heights[start : start + span + 1], 1)
        )
        if not drops[start]:
            slope, top = 0.0, float(heights[start])
        bottom = top + slope
        below = np.searchsorted(self.ascending, self.ascending.dtype.type(bottom)) / len(self.ascending)
        return Core(
            top, bottom, self.ratio_at(top), 1 - float(below), self.material_above(top), self.void_below(bottom)
        )

    @cached_property
    def tabled_core(self) -> "Core":
        """The core as a Mitutoyo Surftest finds it, in a table of 100 levels. The rule is inferred from one file.

        The line is the flattest secant of 40 %. Its top and its depth are rounded down to whole levels for the ratios
        and the areas, which are the table's own entries and sums.
        """
        highest = float(self.ascending[-1])
        step = (highest - float(self.ascending[0])) / _TABLE_LEVELS
        if not step:
            raise Undefined(FLAT)
        table = np.array([0.0, *(self.ratio_at(highest - level * step) for level in range(1, _TABLE_LEVELS)), 1.0])
        starts = np.flatnonzero(table <= 1 - _CORE_SPAN)
        ends = np.minimum(np.searchsorted(table, table[starts] + _CORE_SPAN), _TABLE_LEVELS)
        depths = (ends - starts) / (table[ends] - table[starts])
        start, depth = int(starts[np.argmin(depths)]), float(depths.min())
        top = start - float(table[start]) * depth
        first = max(int(top), 0)
        last = min(first + int(depth), _TABLE_LEVELS)
        peaks, dales = float(table[: first + 1].sum()) * step, float((1 - table[last:]).sum()) * step
        upper, lower = float(table[first]), float(table[last])
        return Core(highest - top * step, highest - (top + depth) * step, upper, lower, peaks, dales)


@dataclass(frozen=True)
class Core:
    """The Rk and Sk family, following ISO 13565-2 and ISO 25178-2."""

    top: float
    bottom: float
    upper_ratio: float
    lower_ratio: float
    peak_volume: float
    dale_volume: float

    @property
    def depth(self) -> float:
        return self.top - self.bottom

    @property
    def reduced_peak(self) -> float:
        """The height of the triangle with the peaks' area."""
        return 2 * self.peak_volume / self.upper_ratio if self.upper_ratio else 0.0

    @property
    def reduced_dale(self) -> float:
        return 2 * self.dale_volume / (1 - self.lower_ratio) if self.lower_ratio < 1 else 0.0
