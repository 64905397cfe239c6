"""`labsys plan`"""

import math
from typing import Annotated, Any

import typer

from labsys.cli.options import JsonFlag, positive_quantity
from labsys.cli.output import print_findings, print_json, print_rows
from labsys.cli.texture_options import ConfidenceOption, ErrorOption, as_usage
from labsys.options import fields_of, parse_options

_MEANINGS = {
    "scans": "Scans for Sa, RSm1 and RSm2",
    "length_x": "Length across the lay",
    "length_y": "Length along the lay",
    "dx": "Point spacing",
    "dy": "Line spacing",
    "nx": "Points in a line",
    "ny": "Lines",
    "cutoff": "Cut-off",
    "s_filter": "S-filter",
    "n_Sa": "Scans for Sa alone",
    "n_RSm1": "With profiles alone: traces across the lay for RSm1",
    "n_RSm2": "With profiles alone: traces along the lay for RSm2",
    "n_Vm": "Scans for a measured material volume",
}


def command(
    ra: Annotated[
        str | None, typer.Option("--ra", "--sa", metavar="LENGTH", help="Expected Ra, such as 0.8um.")
    ] = None,
    rsm1: Annotated[str | None, typer.Option(metavar="LENGTH", help="Expected spacing across the lay.")] = None,
    aspect: Annotated[
        float | None, typer.Option("--str", min=0.001, max=1, help="Expected Str: 0.03 if ground, 1 with no lay.")
    ] = None,
    error: ErrorOption = "10%",
    confidence: ConfidenceOption = "90%",
    max_points: Annotated[
        str | None,
        typer.Option(metavar="COUNT", help="The instrument's limit: 4e6 in all, or 2000x1000 as points by lines."),
    ] = None,
    max_size: Annotated[
        str | None, typer.Option(metavar="LENGTH", help="The longest edge that can be scanned.")
    ] = None,
    gamma: Annotated[float, typer.Option(min=0, max=4, help="The material volume's level, in Sq.")] = 2.0,
    json: JsonFlag = False,
) -> None:
    """Scan size, spacing and number of measurements, before measuring."""
    from labsys.analysis.texture.planning import plan_texture

    if math.isnan(gamma) or math.isnan(aspect or 0):
        raise typer.BadParameter("nan is not a number")
    with as_usage():
        accuracy = fields_of("texture", parse_options({"error": error, "confidence": confidence}))
    limits = _point_limit(max_points) | accuracy
    result = plan_texture(
        ra=positive_quantity(ra, "µm", "--ra"),
        rsm1=positive_quantity(rsm1, "µm", "--rsm1"),
        aspect=aspect,
        max_size=positive_quantity(max_size, "µm", "--max-size"),
        gamma=gamma,
        **limits,
    )
    if json:
        print_json(result.to_json())
        return
    rows = ((_MEANINGS[name], quantity.value, quantity.unit) for name, quantity in result.quantities.items())
    print_rows("", ("Setting", "Value", "Unit"), rows)
    print_findings(result.findings)


def _point_limit(typed: str | None) -> dict[str, Any]:
    if typed is None:
        return {}
    parts = typed.casefold().replace("×", "x").split("x", 1)
    counts = tuple(math.ceil(positive_quantity(part, "", "--max-points") or 1) for part in parts)
    return {"max_points": counts[0]} if len(counts) == 1 else {"max_grid": counts}
