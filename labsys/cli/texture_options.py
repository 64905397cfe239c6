"""The levelling and filter options of every command that starts from a scan."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from importers.errors import LabsysError
from labsys.cli.options import positive_quantity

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
        "plane, poly2 to poly6, or none.",
    ),
]
CutoffOption = Annotated[str, _option("--cutoff", "LENGTH", "The cut-off λc, such as 0.8mm, or none.")]
SFilterOption = Annotated[str, _option("--s-filter", "LENGTH", "The short cut-off λs, such as 2.5um, or none.")]
SpecifiedRaOption = Annotated[str | None, _option("--ra", "LENGTH", "The specified Ra, which sets the filters.")]
StandardOption = Annotated[
    str | None, _option("--standard", "NAME", "Rules for a profile: iso21920 or iso4287. By default the file's own.")
]
OnlyOption = Annotated[str | None, _option("--only", "NAMES", "Work out only these, such as Sa,Sq.")]


def texture_options(
    level: str = "auto", cutoff: str = "auto", s_filter: str = "auto", ra: str | None = None, **others: Any
) -> "TextureOptions":
    """From the options as typed; `others` are further fields of `TextureOptions`. A bad value is wrong usage."""
    from labsys.analysis.texture import TextureOptions

    try:
        return TextureOptions(
            level=level,
            cutoff=_nesting_index(cutoff, "--cutoff"),
            s_filter=_nesting_index(s_filter, "--s-filter"),
            specified_ra=positive_quantity(ra, "µm", "--ra"),
            **others,
        )
    except LabsysError as error:
        raise typer.BadParameter(str(error)) from None


def _nesting_index(typed: str, option: str) -> Any:
    word = typed.strip().casefold()
    if word in ("auto", "none", "off"):
        return "auto" if word == "auto" else None
    return positive_quantity(typed, "µm", option)
