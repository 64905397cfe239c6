"""What a person can choose about a texture analysis. Lengths in µm."""

import difflib
from dataclasses import dataclass
from typing import Literal

from labsys.options import OPTIONS, OptionError, parse_options
from labsys.options.kinds import Depth, MaskShape, Region
from storage.vocabulary.quantities.texture import COMPUTED, canonical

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
    mask: tuple[MaskShape, ...] = ()
    """Parts that count as not measured."""
    mr_levels: tuple[Depth, ...] = ()
    """Depths for a table of material ratios."""
    dc_ratios: tuple[float, float] | None = None
    """The material ratios, in %, between which Sdc and Rdc are read."""

    def __post_init__(self) -> None:
        fields = {name: option.field or name for name, option in OPTIONS.items() if option.recipe == "texture"}
        for name, value in parse_options({name: getattr(self, field) for name, field in fields.items()}).items():
            object.__setattr__(self, fields[name], _known_names(value) if name == "only" else value)


def check_accuracy(relative_error: float, confidence: float) -> None:
    parse_options({"error": relative_error, "confidence": confidence})


def _known_names(words: tuple[str, ...]) -> tuple[str, ...]:
    names = []
    for word in words:
        name = canonical(word)
        if name is None:
            close = difflib.get_close_matches(word, COMPUTED, n=3)
            hint = f"; did you mean {' or '.join(close)}?" if close else ""
            raise OptionError("only", f"{word!r} is not a texture parameter{hint}")
        names.append(name)
    if not names:
        raise OptionError("only", "it must name at least one parameter, such as Sa")
    return tuple(dict.fromkeys(names))
