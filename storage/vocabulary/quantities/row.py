"""One row of the table of quantities: all that is known of a quantity but its formula."""

import cmath
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

Topic = Literal["conditions", "texture", "summits", "friction", "wear", "life", "service", "model", "contact", "plan"]
Scale = Literal["height", "lateral", "friction", "load", "distance"]
Powers = Mapping[Scale, float]
Averaging = Literal["mean", "direction", "commonest", "count"]

HEIGHT: Powers = {"height": 1}
LATERAL: Powers = {"lateral": 1}
HEIGHT_AND_LATERAL: Powers = {"height": 1, "lateral": 1}
VOLUME: Powers = {"height": 1, "lateral": 2}

_LEAST_AGREEMENT_OF_DIRECTIONS = 0.9


@dataclass(frozen=True)
class Row:
    name: str
    unit: str
    label: str
    definition: str
    topic: Topic
    powers: Powers = field(default_factory=dict)
    """The size of the power to which each instrument's scale enters it."""
    averaging: Averaging = "mean"
    """Of repeats. A direction repeats every 180°, and a count of needed scans is worked out anew for all of them."""
    is_symbol: bool = False
    """The name is a standard's symbol, which readers know, so it is printed after the label or in its place."""
    is_signed: bool = False
    """Its interval may reach below zero though every repeat is above."""
    greatest: float = math.inf
    of_counterbody: bool = False

    @property
    def title(self) -> str:
        """As in "Arithmetic mean height Sa"."""
        return f"{self.label} {self.name}" if self.is_symbol else self.label


@dataclass(frozen=True)
class Life(Row):
    """A life from measured wear. Height and width scale only the part of it that is spent on steady wear."""

    distance: str = "life_distance"
    """The quantity that gives the same life as a distance."""
    in_service: bool = True


def mean_direction(angles: Sequence[float]) -> float | None:
    """Of directions in degrees, between 0 and 180. None if they point too many ways to have one."""
    doubled = sum(cmath.rect(1, math.radians(2 * angle)) for angle in angles) / len(angles)
    if abs(doubled) < _LEAST_AGREEMENT_OF_DIRECTIONS:
        return None
    return round(math.degrees(cmath.phase(doubled)) / 2, 6) % 180
