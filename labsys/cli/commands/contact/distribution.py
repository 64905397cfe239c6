"""`labsys contact distribution`"""

from typing import Annotated

import typer

from importers.errors import LabsysError
from labsys.cli.commands.contact import options
from labsys.cli.commands.contact.options import surface_option
from labsys.cli.commands.contact.request import Request, contact_command
from labsys.units import UnitError, parse_quantity

_KEYS = {name: f"surface.height_{name}" for name in ("sigma", "skewness", "kurtosis")}


@contact_command(_KEYS)
def command(
    request: Request,
    files: options.FilesArgument = None,
    sigma: Annotated[str | None, surface_option("LENGTH", "The heights' deviation, Sq.")] = None,
    skewness: options.SkewnessOption = None,
    kurtosis: options.KurtosisOption = None,
    truncate: Annotated[
        list[str] | None,
        typer.Option(metavar="LENGTH", help="Simulate wear down to this height above the mean plane; may be repeated."),
    ] = None,
) -> None:
    """Pearson laws of the heights, summit heights and summit radii, and how wear moves them.

    Example: `labsys contact distribution --sigma 0.511um --skewness -0.0093 --kurtosis 2.69`
    """
    from labsys.analysis.contact.distribution import analyse_distribution
    from labsys.analysis.contact.wear import with_simulated_wear

    try:
        levels = [parse_quantity(typed, "µm") for typed in truncate or ()]
    except UnitError as error:
        raise typer.BadParameter(str(error), param_hint="--truncate") from None
    surface, setup, inputs = request.one_surface()
    if not surface.quantities.keys() & {"height_sigma", "summit_sigma"}:
        raise LabsysError("There is no surface. Give a scan, a sample that has one, or --sigma with the moments")
    typed = any(name.startswith("height_") for name in setup.contact.surface.model_fields_set)
    scan = inputs.chosen.first if inputs.chosen and not typed else None
    request.deliver(with_simulated_wear(analyse_distribution(surface), scan, levels), "Height distribution")
