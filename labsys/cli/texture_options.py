"""The levelling and filter options of every command that starts from a scan."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any

import typer

from labsys.options import OptionError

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
MaskOption = Annotated[
    list[str] | None, _option("--mask", "REGION", "Count this part as not measured, such as dust. May be repeated.")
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
MrLevelsOption = Annotated[
    list[str] | None, _option("--mr-levels", "DEPTHS", "A table of Smr or Rmr at these depths, such as 0.5um,1um,25%.")
]
DcRatiosOption = Annotated[
    str | None, _option("--dc-ratios", "SHARES", "Read Sdc and Rdc between these material ratios, such as 20%..80%.")
]
ErrorOption = Annotated[str, typer.Option("--error", metavar="SHARE", help="The relative error that counts aim at.")]
ConfidenceOption = Annotated[str, typer.Option("--confidence", metavar="SHARE", help="And its confidence.")]


@contextmanager
def as_usage() -> Iterator[None]:
    """A bad option is wrong usage, and is named by its flag."""
    try:
        yield
    except OptionError as error:
        raise typer.BadParameter(error.cause, param_hint="--" + error.option.replace("_", "-")) from None
