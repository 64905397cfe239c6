"""`labsys contact stiffness`"""

from typing import Annotated

from importers.errors import LabsysError
from labsys.cli.commands.contact import options
from labsys.cli.commands.contact.options import surface_option
from labsys.cli.commands.contact.request import Request, contact_command
from labsys.cli.options import option

_KEYS = {
    **{name: f"joint.{name}" for name in ("load", "waves", "wave_radius", "crest_length", "seed")},
    **{name: f"surface.{name}" for name in ("fractal_dimension", "fractal_scale")},
    **options.MATERIAL_KEYS,
}


@contact_command(_KEYS)
def command(
    request: Request,
    files: options.FilesArgument = None,
    load: Annotated[str | None, option("Joint", "FORCE", "The normal force on the joint.")] = None,
    waves: Annotated[str | None, option("Joint", "COUNT", "Waves in the joint; by default those in the scan.")] = None,
    crest_length: Annotated[
        str | None, option("Joint", "LENGTH", "The length of a wave's crest; by default the scan's breadth.")
    ] = None,
    wave_radius: Annotated[
        str | None, option("Joint", "LENGTH", "A crest's radius. With it the waves are simulated, not measured.")
    ] = None,
    seed: Annotated[str | None, option("Joint", "NUMBER", "Of the Monte Carlo draws; 0 if left out.")] = None,
    modulus: options.ModulusOption = None,
    hardness: options.HardnessOption = None,
    fractal_dimension: Annotated[str | None, surface_option("NUMBER", "The profile's D, between 1 and 2.")] = None,
    fractal_scale: Annotated[str | None, surface_option("LENGTH", "The scale G of its structure function.")] = None,
) -> None:
    """Normal stiffness of a flat joint, from its waves and its fractal roughness.

    Example: `labsys contact stiffness --load 290N --waves 12 --wave-radius 50mm --crest-length 3mm
    --fractal-dimension 1.531 --fractal-scale 7.285nm --modulus 100GPa --hardness 2GPa`
    """
    from labsys.analysis.contact.stiffness import analyse_stiffness

    surface, setup, inputs = request.one_surface()
    result = analyse_stiffness(surface, setup)
    if not (inputs.chosen or result.value("wave_approach") or result.value("roughness_approach")):
        raise LabsysError(f"There is no stiffness: {result['stiffness'].reason}")
    request.deliver(result, "Joint stiffness")
