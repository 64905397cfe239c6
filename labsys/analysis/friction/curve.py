"""The thinned friction curve that is judged, drawn, stored and joined."""

from collections.abc import Mapping
from dataclasses import dataclass, fields

import numpy as np

from importers.measurements import Floats
from labsys.wear.friction.rows import bin_means, bin_starts
from labsys.wear.signals import Mask

POINTS = 2000


@dataclass(frozen=True, eq=False)
class Curve:
    """Sliding rows only. Each point stands for `seconds` of sliding; `distance` is NaN where unknown."""

    time: Floats
    distance: Floats
    mu: Floats
    seconds: Floats

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Floats]) -> "Curve":
        return cls(*(np.asarray(arrays[item.name], dtype=float) for item in fields(cls)))

    def arrays(self) -> dict[str, Floats]:
        return {item.name: getattr(self, item.name) for item in fields(self)}

    def part(self, which: Mask | slice) -> "Curve":
        return Curve(*(values[which] for values in self.arrays().values()))

    def thinned(self, points: int = POINTS) -> "Curve":
        if len(self.mu) <= points:
            return self
        starts = bin_starts(self.seconds, points)
        time, distance, mu = (bin_means(values, self.seconds, starts) for values in (self.time, self.distance, self.mu))
        return Curve(time, distance, mu, np.add.reduceat(self.seconds, starts))

    @property
    def has_distance(self) -> bool:
        return bool(len(self.distance) and np.isfinite(self.distance).all())

    def mean(self) -> float:
        return float(np.average(self.mu, weights=self.seconds))
