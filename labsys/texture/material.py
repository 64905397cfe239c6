"""The material ratio curve and what is read from it. Ratios are fractions; volumes are per unit area."""

from dataclasses import dataclass

import numpy as np

from labsys.texture.blocks import Floats
from labsys.texture.undefined import Undefined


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
