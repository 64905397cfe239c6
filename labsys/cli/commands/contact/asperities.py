"""`labsys contact asperities`"""

from typing import Annotated

from importers.errors import LabsysError
from labsys.cli.commands.contact import options
from labsys.cli.commands.contact.request import Request, contact_command
from labsys.cli.options import option

_KEYS = {"pressure": "pressure", "load": "load", "area": "area", **options.MATERIAL_KEYS, **options.SUMMIT_KEYS}


@contact_command(_KEYS)
def command(
    request: Request,
    files: options.FilesArgument = None,
    pressure: Annotated[str | None, option("Load", "STRESS", "The nominal pressure to find the separation at.")] = None,
    load: Annotated[str | None, option("Load", "FORCE", "The load, in place of the pressure; needs --area.")] = None,
    area: Annotated[str | None, option("Load", "AREA", "The nominal area, such as 100mm2.")] = None,
    modulus: options.ModulusOption = None,
    hardness: options.HardnessOption = None,
    sigma: options.SigmaOption = None,
    density: options.DensityOption = None,
    radius: options.RadiusOption = None,
    eta_beta_sigma: options.ProductOption = None,
    sigma_over_beta: options.SteepnessOption = None,
    offset: options.OffsetOption = None,
    skewness: options.SkewnessOption = None,
    kurtosis: options.KurtosisOption = None,
) -> None:
    """Greenwood–Tripp load, real area and contacts against separation, for the fitted law and the Gaussian.

    Example: `labsys contact asperities --sigma 0.4um --density 400mm-2 --radius 100um --modulus 115GPa --pressure 1MPa`
    """
    from labsys.analysis.contact.asperities import analyse_asperities

    surface, setup, _ = request.one_surface()
    if absent := [
        name for name in ("summit_sigma", "summit_density", "summit_radius") if name not in surface.quantities
    ]:
        raise LabsysError(f"Without a scan {setup.missing(*(f'surface.{name}' for name in absent))}")
    request.deliver(analyse_asperities(surface, setup), "Asperity contact")
