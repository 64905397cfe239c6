"""The levelling and filter options of every command that starts from a scan."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any

import typer

from importers.errors import LabsysError
from labsys.cli.options import positive_quantity
from labsys.units import parse_quantity

if TYPE_CHECKING:
    from labsys.analysis.texture import TextureOptions

PANEL = "Texture"


def _option(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text, rich_help_panel=PANEL)


LevelOption = Annotated[
    str,
    _option(
        "--level",
        "METHOD",
        "line (across the lay), row or column, each with 0 or 2 after it for that order; "
        "arc (a circle), plane, tls (total least squares), minimum-zone, poly2 to poly6, or none.",
    ),
]
CutoffOption = Annotated[str, _option("--cutoff", "LENGTH", "The cut-off λc, such as 0.8mm, or none.")]
SFilterOption = Annotated[str, _option("--s-filter", "LENGTH", "The short cut-off λs, such as 2.5um, or none.")]
SpecifiedRaOption = Annotated[str | None, _option("--ra", "LENGTH", "The specified Ra, which sets the filters.")]
StandardOption = Annotated[
    str | None, _option("--standard", "NAME", "Rules for a profile: iso21920 or iso4287. By default the file's own.")
]
OnlyOption = Annotated[str | None, _option("--only", "NAMES", "Work out only these, such as Sa,Sq.")]
FilterOption = Annotated[str, _option("--filter", "KIND", "The cut-off's filter: gaussian, robust or double.")]
RegionOption = Annotated[
    str | None, _option("--region", "REGION", "Evaluate only this part, such as x=1mm..3mm,y=0mm..2mm.")
]
LevelExcludeOption = Annotated[
    list[str] | None, _option("--level-exclude", "REGION", "Do not fit the levelling to this part. May be repeated.")
]
TrackFloorFlag = Annotated[
    bool,
    typer.Option("--track-floor", help="Where the scan crosses a wear track, use its floor.", rich_help_panel=PANEL),
]
RemoveSpikesFlag = Annotated[
    bool, typer.Option("--remove-spikes", help="Treat spikes as missing points.", rich_help_panel=PANEL)
]
CompareLevellingFlag = Annotated[
    bool, typer.Option("--compare-levelling", help="Also compare the levelling methods.", rich_help_panel=PANEL)
]
MrDepthOption = Annotated[
    str | None, _option("--mr-depth", "LENGTH", "Read Smr and Rmr this far below the top, not at the mean line.")
]
MrReferenceOption = Annotated[
    str | None, _option("--mr-reference", "SHARE", "Take the height at this material ratio as the top, such as 5%.")
]
ErrorOption = Annotated[str, typer.Option("--error", metavar="SHARE", help="The relative error that counts aim at.")]
ConfidenceOption = Annotated[str, typer.Option("--confidence", metavar="SHARE", help="And its confidence.")]


def texture_options(
    level: str = "auto",
    cutoff: str = "auto",
    s_filter: str = "auto",
    ra: str | None = None,
    *,
    region: str | None = None,
    level_exclude: Sequence[str] | None = None,
    mr_depth: str | None = None,
    mr_reference: str | None = None,
    **others: Any,
) -> "TextureOptions":
    """From the options as typed; `others` are further fields of `TextureOptions`. A bad value is wrong usage."""
    from labsys.analysis.texture import TextureOptions

    try:
        return TextureOptions(
            level=level,
            cutoff=_nesting_index(cutoff, "--cutoff"),
            s_filter=_nesting_index(s_filter, "--s-filter"),
            specified_ra=positive_quantity(ra, "µm", "--ra"),
            region=None if region is None else _region(region, "--region"),
            level_exclude=tuple(_region(typed, "--level-exclude") for typed in level_exclude or ()),
            mr_depth=positive_quantity(mr_depth, "µm", "--mr-depth"),
            mr_reference=None if mr_reference is None else parse_quantity(mr_reference, "%"),
            **others,
        )
    except LabsysError as error:
        raise typer.BadParameter(str(error)) from None


def accuracy(error: str, confidence: str) -> dict[str, float]:
    """Each typed as 10% or as 0.1."""
    from labsys.analysis.texture.options import check_accuracy

    try:
        shares = {"relative_error": parse_quantity(error, ""), "confidence": parse_quantity(confidence, "")}
        check_accuracy(**shares)
    except LabsysError as problem:
        raise typer.BadParameter(str(problem)) from None
    return shares


def _region(typed: str, option: str) -> Any:
    """`x=1mm..3mm,y=..2mm`: either axis, and either end, may be left out."""
    start, *parts = re.split(r"[\s,;]*([xy])\s*=", typed.strip() if "=" in typed else f"x={typed}", flags=re.I)
    spans = {axis.lower(): span.split("..") for axis, span in zip(parts[::2], parts[1::2], strict=True)}
    if start or len(spans) * 2 != len(parts) or any(len(span) != 2 for span in spans.values()):
        raise typer.BadParameter(f"write {typed!r} in the form x=1mm..3mm,y=0mm..2mm", param_hint=option)
    ends = [end for axis in "xy" for end in spans.get(axis, ["", ""])]
    return tuple(parse_quantity(end, "µm") if end.strip() else None for end in ends)


def _nesting_index(typed: str, option: str) -> Any:
    word = typed.strip().casefold()
    if word in ("auto", "none", "off"):
        return "auto" if word == "auto" else None
    return positive_quantity(typed, "µm", option)
