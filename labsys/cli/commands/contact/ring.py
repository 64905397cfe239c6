"""`labsys contact ring`"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from importers.errors import LabsysError
from importers.findings import Finding
from labsys.cli.commands.contact import options
from labsys.cli.commands.contact.options import surface_option
from labsys.cli.commands.contact.request import Request, contact_command
from labsys.cli.options import option

_KEYS = {
    **{name: f"engine.{name}" for name in ("bore", "stroke", "rod", "speed", "viscosity")},
    **{name: f"engine.{name}" for name in ("boundary_friction", "crankcase_pressure")},
    **{name: f"rings.1.{name}" for name in ("width", "face_radius", "tension")},
    "ring_pressure": "rings.1.pressure",
    "ring_roughness": "rings.1.roughness",
    "peklenik_ratio": "surface.peklenik_ratio",
    "sliding": "sliding",
    **options.MATERIAL_KEYS,
    **options.SUMMIT_KEYS,
}


_EXAMPLE_USED = Finding("example-used", "info", "Whatever was not given is that of the manual's example engine.")


@contact_command(_KEYS, several_scans=True)
def command(
    request: Request,
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="FILE", help="Scans of the liner, one per stage of wear, and a sheet."),
    ] = None,
    example: Annotated[
        bool, typer.Option("--example", help="Start from the manual's example engine, ring and liners.")
    ] = False,
    bore: Annotated[str | None, option("Engine", "LENGTH", "The cylinder's diameter.")] = None,
    stroke: Annotated[str | None, option("Engine", "LENGTH", "The piston's stroke.")] = None,
    rod: Annotated[str | None, option("Engine", "LENGTH", "The connecting rod, centre to centre.")] = None,
    speed: Annotated[str | None, option("Engine", "SPEED", "Such as 510rpm.")] = None,
    viscosity: Annotated[str | None, option("Engine", "VISCOSITY", "The oil's, such as 0.02Pa.s or 20cP.")] = None,
    gas: Annotated[Path | None, option("Engine", "FILE", "Columns of crank angle and cylinder pressure.")] = None,
    crankcase_pressure: Annotated[str | None, option("Engine", "STRESS", "1bar where that trace is absolute.")] = None,
    boundary_friction: Annotated[str | None, option("Engine", "NUMBER", "Of the asperities; 0.16 if left out.")] = None,
    width: Annotated[str | None, option("Top ring", "LENGTH", "The face's axial width.")] = None,
    face_radius: Annotated[str | None, option("Top ring", "LENGTH", "The radius of its crown.")] = None,
    ring_pressure: Annotated[str | None, option("Top ring", "STRESS", "What its tension puts on the liner.")] = None,
    tension: Annotated[str | None, option("Top ring", "FORCE", "Its tangential force, in place of that.")] = None,
    ring_roughness: Annotated[str | None, option("Top ring", "LENGTH", "Sq of the face; smooth if left out.")] = None,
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
    peklenik_ratio: Annotated[str | None, surface_option("NUMBER", "Along the stroke over across it.")] = None,
    sliding: Annotated[str | None, typer.Option(metavar="x|y", help="The scan's axis along the stroke.")] = None,
    csv: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write the curves against crank angle.")] = None,
) -> None:
    """Film, friction and power loss of a ring or a pack over an engine cycle: isothermal, fully flooded, rigid.

    Example: `labsys contact ring --example --speed 1500rpm --plot ring.png`
    """
    from labsys.analysis.contact.ring import analyse_ring
    from labsys.analysis.contact.ring_inputs import example_contact
    from labsys.operations.contact import overlaid, read_gas_trace
    from labsys.sheet.contact import Contact
    from labsys.undefined import Undefined
    from reports.spreadsheets import to_csv

    typed, inputs = request.typed(), request.inputs()
    if example:
        start = example_contact()
        if request.setup(inputs).known.value("contact_modulus"):
            start = start.model_copy(update={"modulus": None})
        start = overlaid(start, inputs.sheet.contact or Contact())
        inputs = replace(inputs, sheet=inputs.sheet.model_copy(update={"contact": start}))
    setup = request.setup(inputs, typed, *([Contact(engine=read_gas_trace(gas))] if gas else []))
    try:
        result = analyse_ring({scans.name: scans.surface() for scans in inputs.stages}, setup)
    except Undefined as error:
        hint = "" if example else ". --example fills in whatever is not given"
        raise LabsysError(f"The ring cannot be run: {error}{hint}") from None
    if example:
        result = replace(result, findings=(*result.findings, _EXAMPLE_USED))
    if csv and result.arrays:
        csv.write_bytes(
            to_csv(list(result.arrays), zip(*(curve.tolist() for curve in result.arrays.values()), strict=True))
        )
    request.deliver(result, "Ring on liner")
