"""The setting classes that tie filters and spacing to the roughness, following ISO 21920-3. Lengths in µm."""

import math
from dataclasses import dataclass

SECTIONS = 5
"""Cut-off lengths in an evaluation length, and along each edge of an areal scan."""


@dataclass(frozen=True)
class SettingClass:
    number: int
    largest_ra: float
    cutoff: float
    s_filter: float
    largest_spacing: float
    largest_period: float
    """The RSm up to which a periodic profile is of this class, following ISO 4288."""


CLASSES = (
    SettingClass(1, 0.02, 80.0, 2.5, 0.5, 40.0),
    SettingClass(2, 0.1, 250.0, 2.5, 0.5, 130.0),
    SettingClass(3, 2.0, 800.0, 2.5, 0.5, 400.0),
    SettingClass(4, 10.0, 2500.0, 8.0, 1.5, 1300.0),
    SettingClass(5, math.inf, 8000.0, 25.0, 5.0, 4000.0),
)


def class_for_ra(ra: float) -> SettingClass:
    return next(setting for setting in CLASSES if ra <= setting.largest_ra)


def class_for_period(period: float) -> SettingClass:
    """A feed of 0.4 mm must not change class because it was measured as 0.401."""
    return next((setting for setting in CLASSES if period <= 1.01 * setting.largest_period), CLASSES[-1])


def class_for_cutoff(cutoff: float) -> SettingClass:
    """The class with the nearest cut-off."""
    return min(CLASSES, key=lambda setting: abs(math.log(setting.cutoff / cutoff)))


def smaller_cutoff(setting: SettingClass) -> float:
    """The cut-off one class down. Below the first class the series goes on to 25 µm."""
    return CLASSES[setting.number - 2].cutoff if setting.number > 1 else 25.0
