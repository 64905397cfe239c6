"""Options that the contact commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from labsys.cli import texture_options as texture
from labsys.cli.options import JsonFlag, LabOption, PlotOption, UnitsOption, option


class StageName(StrEnum):
    initial = "initial"
    runin = "runin"
    final = "final"


def surface_option(metavar: str, text: str) -> Any:
    return option("Typed surface", metavar, text)


FilesArgument = Annotated[
    list[Path] | None,
    typer.Argument(metavar="FILE", help="A scan or profile, a sheet with a [contact] table, or both."),
]
ModulusOption = Annotated[
    str | None, option("Materials", "STRESS", "E′, with 1/E′ = Σ(1 − ν²)/E; 115GPa for two steels.")
]
HardnessOption = Annotated[str | None, option("Materials", "STRESS", "Of the softer body, such as 2000MPa or 200HV.")]
SigmaOption = Annotated[str | None, surface_option("LENGTH", "The summit heights' deviation σ.")]
SkewnessOption = Annotated[str | None, surface_option("NUMBER", "Their skewness; 0 if left out.")]
KurtosisOption = Annotated[str | None, surface_option("NUMBER", "Their kurtosis; 3 if left out.")]
OffsetOption = Annotated[str | None, surface_option("LENGTH", "Their mean y₀ above the mean plane; 0 if left out.")]
DensityOption = Annotated[str | None, surface_option("DENSITY", "Summits per area η, such as 400mm-2.")]
RadiusOption = Annotated[str | None, surface_option("LENGTH", "Their mean radius β.")]
ProductOption = Annotated[str | None, surface_option("NUMBER", "ηβσ, in place of the density.")]
SteepnessOption = Annotated[str | None, surface_option("NUMBER", "σ/β, in place of the radius.")]

MATERIAL_KEYS = {"modulus": "modulus", "hardness": "hardness"}
SUMMIT_KEYS = {
    **{name: f"surface.summit_{name}" for name in ("sigma", "skewness", "kurtosis", "offset", "density", "radius")},
    **{name: f"surface.{name}" for name in ("eta_beta_sigma", "sigma_over_beta")},
}


def common(
    sample: Annotated[
        str | None, typer.Option(metavar="NAME", help="Take the scans and the sheet of this sample.")
    ] = None,
    stage: Annotated[
        StageName | None, typer.Option(case_sensitive=False, help="Its scans of this stage, not those in force.")
    ] = None,
    lab: LabOption = Path(),
    level: texture.LevelOption = "auto",
    cutoff: texture.CutoffOption = "auto",
    s_filter: texture.SFilterOption = "auto",
    ra: texture.SpecifiedRaOption = None,
    standard: texture.StandardOption = None,
    filter_: texture.FilterOption = "gaussian",
    region: texture.RegionOption = None,
    level_exclude: texture.LevelExcludeOption = None,
    remove_spikes: texture.RemoveSpikesFlag = False,
    units: UnitsOption = None,
    plot: PlotOption = None,
    json: JsonFlag = False,
) -> None:
    """Only the signature is used: every contact command gains these parameters."""
