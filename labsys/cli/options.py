"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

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


def sample_or_job(sample: str | None, job: str | None) -> str:
    """The name of whichever was given. Both, or neither, is wrong usage."""
    if (sample is None) == (job is None):
        raise typer.BadParameter("name either a sample or, with --job, a job", param_hint="SAMPLE")
    return sample or job or ""


def positive_quantity(typed: str | None, unit: str, option: str) -> float | None:
    """An option's value in `unit`. A bad one is wrong usage."""
    if typed is None:
        return None
    try:
        number = parse_quantity(typed, unit)
    except UnitError as error:
        raise typer.BadParameter(str(error), param_hint=option) from None
    if number <= 0:
        raise typer.BadParameter(f"{typed!r} must be above zero", param_hint=option)
    return number
