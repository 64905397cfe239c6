"""What a person can choose about a texture analysis. Lengths in µm."""

import difflib
import math
from dataclasses import dataclass
from typing import Any, Literal

from importers.errors import LabsysError
from labsys.analysis.texture.names import UNITS, canonical

LEVELS = (
    "auto",
    *(f"{lines}{order}" for lines in ("line", "row", "column") for order in ("", "0", "2")),
    "plane",
    *(f"poly{order}" for order in range(2, 7)),
    "none",
)
STANDARDS = ("iso21920", "iso4287")

Cutoff = float | Literal["auto"] | None


@dataclass(frozen=True)
class TextureOptions:
    level: str = "auto"
    """One of `LEVELS`. `line` crosses the lay whichever way it runs; `auto` adds order 2 where the part is curved."""
    cutoff: Cutoff = "auto"
    """The L-filter, λc. `auto` takes the file's, else the class's; None turns it off."""
    s_filter: Cutoff = "auto"
    standard: str | None = None
    """The rules for a profile. None takes the file's, else `iso21920`."""
    only: tuple[str, ...] | None = None
    specified_ra: float | None = None
    """The drawing's Ra, which sets the class."""
    relative_error: float = 0.1
    confidence: float = 0.9

    def __post_init__(self) -> None:
        self._set("level", _choice("level", "none" if self.level is None else self.level, LEVELS))
        if self.standard is not None:
            self._set("standard", _choice("standard", self.standard, STANDARDS))
        for name in ("cutoff", "s_filter"):
            if getattr(self, name) not in ("auto", None):
                self._set(name, _length(name, getattr(self, name)))
        if isinstance(self.cutoff, float) and isinstance(self.s_filter, float) and self.s_filter >= self.cutoff:
            raise LabsysError(
                f"the S-filter ({self.s_filter:g} µm) must be shorter than the cut-off ({self.cutoff:g} µm)"
            )
        if self.specified_ra is not None:
            self._set("specified_ra", _length("specified_ra", self.specified_ra))
        if self.only is not None:
            self._set("only", _names(self.only))
        check_accuracy(self.relative_error, self.confidence)

    def _set(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)


def check_accuracy(relative_error: float, confidence: float) -> None:
    if not (_is_number(relative_error) and 1e-4 <= relative_error < 1):
        raise LabsysError(f"the relative error must be a share such as 0.1 (10 %), not {relative_error!r}")
    if not (_is_number(confidence) and 0.5 <= confidence < 1):
        raise LabsysError(f"the confidence must be from 0.5 to below 1, such as 0.9 (90 %), not {confidence!r}")


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)


def _length(name: str, value: Any) -> float:
    if not (_is_number(value) and value > 0):
        raise LabsysError(f"{name} must be a length above zero, in µm, not {value!r}")
    return float(value)


def _choice(name: str, value: object, choices: tuple[str, ...]) -> str:
    def plain(text: object) -> str:
        return "".join(filter(str.isalnum, str(text).casefold()))

    for choice in choices:
        if plain(choice) == plain(value):
            return choice
    raise LabsysError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def _names(typed: Any) -> tuple[str, ...]:
    names = []
    for word in typed.replace(",", " ").split() if isinstance(typed, str) else map(str, typed):
        name = canonical(word)
        if name is None:
            close = difflib.get_close_matches(word, UNITS, n=3)
            hint = f"; did you mean {' or '.join(close)}?" if close else ""
            raise LabsysError(f"{word!r} is not a texture parameter{hint}")
        names.append(name)
    if not names:
        raise LabsysError("only must name at least one parameter, such as Sa")
    return tuple(dict.fromkeys(names))
