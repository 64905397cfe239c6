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
    "arc",
    "plane",
    "tls",
    "minimum-zone",
    *(f"poly{order}" for order in range(2, 7)),
    "none",
)
STANDARDS = ("iso21920", "iso4287")

FILTERS = ("gaussian", "robust", "double")

Region = tuple[float | None, float | None, float | None, float | None]
"""x from, x to, y from, y to, as on the height map's axes. None leaves that side open."""
Cutoff = float | Literal["auto"] | None


@dataclass(frozen=True)
class TextureOptions:
    level: str = "auto"
    """One of `LEVELS`. `line` crosses the lay whichever way it runs; `auto` follows the curve of a curved part."""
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
    filter: str = "gaussian"
    """The kind of L-filter, one of `FILTERS`."""
    region: Region | None = None
    """The part to evaluate."""
    level_exclude: tuple[Region, ...] = ()
    """Parts that the levelling is not fitted to. They are still evaluated."""
    remove_spikes: bool = False
    mr_reference: float | None = None
    mr_depth: float | None = None
    """Smr and Rmr are read this far below the height where the material ratio is `mr_reference` %, by default the
    highest point. With neither they are read at the mean line."""
    compare_levelling: bool = False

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
        self._set("filter", _choice("filter", self.filter, FILTERS))
        self._check_parts()

    def _check_parts(self) -> None:
        if self.region is not None:
            self._set("region", _limits("region", self.region, 4))
        self._set("level_exclude", tuple(_limits("level_exclude", part, 4) for part in self.level_exclude))
        if self.mr_depth is not None:
            self._set("mr_depth", _length("mr_depth", self.mr_depth))
        if self.mr_reference is not None and not (_is_number(self.mr_reference) and 0 <= self.mr_reference < 100):
            raise LabsysError(f"mr_reference must be a material ratio from 0 to 100 %, not {self.mr_reference!r}")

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


def _limits(name: str, values: Any, count: int) -> tuple[float | None, ...]:
    listed = isinstance(values, tuple | list) and len(values) == count
    if not listed or not all(value is None or _is_number(value) for value in values):
        raise LabsysError(f"{name} must be {count} positions in µm, not {values!r}")
    if any(None not in pair and pair[0] >= pair[1] for pair in zip(values[::2], values[1::2], strict=True)):
        raise LabsysError(f"{name} must start before it ends")
    return tuple(None if value is None else float(value) for value in values)


def _choice(name: str, value: object, choices: tuple[str, ...]) -> str:
    def plain(text: object) -> str:
        return "".join(letter for letter in str(text).casefold() if letter.isalnum())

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
