"""Every analysis option: how it is typed, and what it sets."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from importers.errors import LabsysError
from labsys.options import kinds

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


@dataclass(frozen=True)
class Option:
    parse: kinds.Parser
    recipe: str
    """Whose options it belongs to: `texture`, `track` or `friction`."""
    field: str = ""
    """Its name in that recipe's options, where the two differ."""
    can_be_off: bool = False
    """None turns it off. For every other option, None means that it was not given."""


_SHARE = kinds.number("", "a share such as 0.1 (10 %)", lambda share: 1e-4 <= share < 1)
_CONFIDENCE = kinds.number("", "from 0.5 to below 1, such as 0.9 (90 %)", lambda share: 0.5 <= share < 1)
_MATERIAL_RATIO = kinds.number("%", "a material ratio from 0 to 100 %", lambda ratio: 0 <= ratio < 100)

OPTIONS = {
    "level": Option(kinds.one_of(LEVELS), "texture", can_be_off=True),
    "cutoff": Option(kinds.nesting_index, "texture", can_be_off=True),
    "s_filter": Option(kinds.nesting_index, "texture", can_be_off=True),
    "ra": Option(kinds.length, "texture", "specified_ra"),
    "standard": Option(kinds.one_of(STANDARDS), "texture"),
    "only": Option(kinds.words, "texture"),
    "filter": Option(kinds.one_of(FILTERS), "texture"),
    "region": Option(kinds.unless_none(kinds.region), "texture"),
    "mask": Option(kinds.several(kinds.mask_shape), "texture"),
    "level_exclude": Option(kinds.several(kinds.region), "texture"),
    "remove_spikes": Option(kinds.switch, "texture"),
    "compare_levelling": Option(kinds.switch, "texture"),
    "mr_depth": Option(kinds.length, "texture"),
    "mr_reference": Option(_MATERIAL_RATIO, "texture"),
    # A comma parts two levels where it follows a unit, and is a decimal mark elsewhere.
    "mr_levels": Option(kinds.several(kinds.depth, r"[|;\n]|(?<![\d,]),"), "texture"),
    "dc_ratios": Option(kinds.two_ratios, "texture"),
    "error": Option(_SHARE, "texture", "relative_error"),
    "confidence": Option(_CONFIDENCE, "texture"),
    "track_start": Option(kinds.position, "track", "start"),
    "track_end": Option(kinds.position, "track", "end"),
    "track_angle": Option(kinds.number("deg", "an angle"), "track", "angle"),
    "scar_outline": Option(kinds.polygon, "track", "outline"),
    "flat_diameter": Option(kinds.length, "track"),
    "load": Option(kinds.positive("N"), "friction"),
    "speed": Option(kinds.positive("m/s"), "friction"),
    "track_radius": Option(kinds.length, "friction"),
    "stroke": Option(kinds.length, "friction"),
    "running_in": Option(kinds.number("m", "a distance of zero or more", lambda value: value >= 0), "friction"),
    "running_in_time": Option(kinds.number("s", "a time of zero or more", lambda value: value >= 0), "friction"),
}
"""By the name in Python. The command's flag is the same, with hyphens."""


class OptionError(LabsysError, ValueError):
    """An option's value cannot be used. Each front end names the option in its own way."""

    def __init__(self, option: str, cause: str) -> None:
        super().__init__(option, cause)
        self.option, self.cause = option, cause

    def __str__(self) -> str:
        return f"{self.option}: {self.cause}"


def parse_option(name: str, typed: Any) -> Any:
    """The value in labsys's unit. Text needs a unit; a number is taken to be in labsys's."""
    option = OPTIONS[name]
    try:
        return None if typed is None and not option.can_be_off else option.parse(typed)
    except LabsysError as error:
        raise OptionError(name, str(error)) from None


def parse_options(typed: Mapping[str, Any]) -> dict[str, Any]:
    """The options that were given, each checked alone and then together. Other keys of `typed` are passed over."""
    given = {
        name: parse_option(name, typed[name])
        for name, option in OPTIONS.items()
        if name in typed and (typed[name] is not None or option.can_be_off)
    }
    check_together(given)
    return given


def check_together(values: Mapping[str, Any]) -> None:
    def in_order(first: str, second: str) -> bool:
        low, high = values.get(first), values.get(second)
        return not (isinstance(low, float) and isinstance(high, float)) or low < high

    if not in_order("s_filter", "cutoff"):
        short, long = values["s_filter"], values["cutoff"]
        raise OptionError("s_filter", f"the S-filter ({short:g} µm) must be shorter than the cut-off ({long:g} µm)")
    if values.get("running_in") is not None and values.get("running_in_time") is not None:
        raise OptionError("running_in_time", "give the end of running-in as a distance or as a time, not as both")
    if not in_order("track_start", "track_end"):
        raise OptionError("track_start", "the track must start before it ends")


def fields_of(recipe: str, values: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the parsed `values` that belong to a recipe, as keyword arguments for its options class."""
    return {OPTIONS[name].field or name: value for name, value in values.items() if OPTIONS[name].recipe == recipe}
