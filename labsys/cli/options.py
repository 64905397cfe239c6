"""Options that several commands share."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from labsys.units import UnitError, parse_quantity

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
LabOption = Annotated[Path, typer.Option("--lab", envvar="LABSYS_LAB", metavar="DIR", help="The lab's folder.")]
SampleArgument = Annotated[str, typer.Argument(metavar="SAMPLE", help="The sample's name.")]
SampleOrJob = Annotated[str | None, typer.Argument(metavar="[SAMPLE]", help="The sample, unless --job is given.")]
JobOption = Annotated[
    str | None, typer.Option("--job", metavar="NAME", help="All the samples whose sheets name this job.")
]
PlotOption = Annotated[Path | None, typer.Option("--plot", metavar="OUT.png", help="Also draw the plots.")]
UnitsOption = Annotated[str | None, typer.Option("--units", help="Units of bare columns, such as mm,um.")]
LoadOption = Annotated[str | None, typer.Option("--load", help="Normal load for a log of force alone, such as 50N.")]


def option(panel: str, metavar: str, text: str) -> Any:
    """An option that the help lists in a panel."""
    return typer.Option(help=text, metavar=metavar, rich_help_panel=panel)


def check_outputs(inputs: Sequence[Path], outputs: Mapping[str, Path | None]) -> None:
    """`outputs` are by flag. Before the work, so that a slip costs neither the wait nor a measurement."""
    if (plot := outputs.get("--plot")) and plot.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise typer.BadParameter("end the name with .png, .svg or .pdf", param_hint="--plot")
    for flag, path in outputs.items():
        if path and not path.parent.is_dir():
            raise typer.BadParameter(f"there is no folder {path.parent}", param_hint=flag)
        if path and path.exists() and any(file.exists() and path.samefile(file) for file in inputs):
            raise typer.BadParameter(f"{path} is one of the files to analyse", param_hint=flag)


def sample_or_job(sample: str | None, job: str | None) -> str:
    """The name of whichever was given. Both, or neither, is wrong usage."""
    if (sample is None) == (job is None):
        raise typer.BadParameter("name either a sample or, with --job, a job", param_hint="SAMPLE")
    return sample or job or ""


def positive_quantity(typed: str | None, unit: str, flag: str) -> float | None:
    """An option's value in `unit`. A bad one is wrong usage."""
    if typed is None:
        return None
    try:
        number = parse_quantity(typed, unit)
    except UnitError as error:
        raise typer.BadParameter(str(error), param_hint=flag) from None
    if number <= 0:
        raise typer.BadParameter(f"{typed!r} must be above zero", param_hint=flag)
    return number
