"""Wear grooves of known area. Lengths in µm."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from importers.measurements import Floats

# Depth as a share of the greatest, against the distance from the middle as a share of half the width.
SHAPES: dict[str, Callable[[Floats], Floats]] = {
    "parabolic": lambda u: 1 - u**2,
    "elliptic": lambda u: np.sqrt(1 - u**2),
    "flat": lambda u: np.minimum((1 - u) / 0.04, 1),
    "cosine": lambda u: np.cos(np.pi * u / 2) ** 2,
    "gaussian": lambda u: (np.exp(-4.5 * u**2) - np.exp(-4.5)) / (1 - np.exp(-4.5)),
    "vee": lambda u: 1 - u,
}


@dataclass(frozen=True, kw_only=True)
class SimulatedGroove:
    """`shape` is a key of `SHAPES`, or `circular` for a ball's arc. `pileup` is the ridges' height over the depth."""

    width: float
    depth: float
    shape: str = "circular"
    pileup: float = 0.0

    @property
    def ridge_width(self) -> float:
        return 0.15 * self.width

    @property
    def area(self) -> float:
        across = (np.arange(20_000) + 0.5) / 20_000 * self.width / 2
        return -float(self.heights(across).mean()) * self.width

    @property
    def pileup_area(self) -> float:
        return self.pileup * self.depth * self.ridge_width

    def heights(self, across: Floats) -> Floats:
        """At the distance `across` from the groove's middle."""
        half = self.width / 2
        u = np.minimum(np.abs(across) / half, 1)
        hollow: Floats
        if self.shape == "circular":
            radius = (half**2 + self.depth**2) / (2 * self.depth)
            hollow = np.sqrt(radius**2 - (u * half) ** 2) - (radius - self.depth)
        else:
            hollow = self.depth * SHAPES[self.shape](u)
        beyond = np.clip((np.abs(across) - half) / self.ridge_width, 0, 1)
        return self.pileup * self.depth * np.sin(np.pi * beyond) ** 2 - hollow
