"""What a measurement is for, and when in the test it was taken."""

from enum import StrEnum
from typing import Literal

Stage = Literal["initial", "runin", "final"]


class Role(StrEnum):
    TEXTURE = "texture"
    COUNTERBODY = "counterbody"
    TRACK = "track"
    FRICTION = "friction"
    RESULTS = "results"

    @property
    def label(self) -> str:
        """What a page calls such a file."""
        return _ROWS[self][0]

    @property
    def noun(self) -> str:
        """What a sentence calls it."""
        return _ROWS[self][1]

    @property
    def purpose(self) -> str:
        """What its instrument was used for."""
        return _ROWS[self][2]

    @property
    def telling(self) -> tuple[str, ...]:
        """The quantities that best sum up its result, the best first."""
        return _ROWS[self][3]


_ROWS = {
    Role.TEXTURE: ("Surface", "texture", "texture", ("Sa", "Ra")),
    Role.COUNTERBODY: ("Counterbody", "counterbody", "the counterbody", ("Sa", "Ra")),
    Role.TRACK: ("Wear track", "track", "wear tracks", ("track_area",)),
    Role.FRICTION: ("Friction log", "friction log", "friction", ("mu_steady", "mu_mean")),
    Role.RESULTS: ("Instrument's results", "reported values", "reported values", ("Sa", "Ra")),
}
