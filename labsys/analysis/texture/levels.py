"""What is read from the material ratio curve at levels that a person, or a Surftest, states."""

import re
from collections.abc import Sequence

from importers.errors import LabsysError
from importers.measurements import Scan
from labsys.analysis.texture.options import TextureOptions
from labsys.options import parse_option
from labsys.options.kinds import Depth
from labsys.texture.heights import FLAT
from labsys.texture.material import MaterialCurve
from labsys.undefined import Undefined
from storage.results import Cell, Column, Quantity, Table

AREAL_SPAN, PROFILE_SPAN, SURFTEST_SPAN = (10.0, 80.0), (20.0, 80.0), (10.0, 25.0)
"""The material ratios, in %, between which Sdc and Rdc are read unless others are asked for."""
_SURFTEST_LEVELS = ((10.0, "%"), (15.0, "%"))


def follows_surftest(scan: Scan, standard: str | None) -> bool:
    """Whether the profile is a Surftest's own roughness profile, evaluated by the standard that it works to."""
    return (
        bool(re.search("surftest|sj-", scan.instrument or "", re.I)) and scan.stated.filtered and standard == "iso4287"
    )


def material_ratio(curve: MaterialCurve, options: TextureOptions) -> float:
    """Smr or Rmr in %, at the height that the options name."""
    _require_height(curve)
    if options.mr_reference is None and options.mr_depth is None:
        return 100 * curve.ratio_at(0)
    return 100 * curve.ratio_at(_top(curve, options) - (options.mr_depth or 0))


def height_between(curve: MaterialCurve, ratios: tuple[float, float]) -> Quantity:
    """Sdc or Rdc: the drop in height from one material ratio to another."""
    _require_height(curve)
    drop = curve.height_at(ratios[0] / 100) - curve.height_at(ratios[1] / 100)
    return Quantity(drop, "µm", source=f"from {ratios[0]:g} to {ratios[1]:g} %")


def stated_span(scan: Scan) -> tuple[float, float]:
    """A Surftest's text file states its span, as in `10,0%:25,0%`. Its workbook does not."""
    stated = next((each.condition for each in scan.reported if each.name == "Rdc"), "")
    try:
        return parse_option("dc_ratios", stated.replace(":", "..")) or SURFTEST_SPAN
    except LabsysError:
        return SURFTEST_SPAN


def ratios_at_levels(curve: MaterialCurve, options: TextureOptions, symbol: str, surftest: bool) -> dict[str, Table]:
    """The table of material ratios, where levels are stated."""
    levels: Sequence[Depth] = options.mr_levels or (_SURFTEST_LEVELS if surftest else ())
    total = float(curve.ascending[-1] - curve.ascending[0])
    if not levels or not total:
        return {}
    rows: list[dict[str, Cell]] = []
    for number, unit in levels:
        depth = number * total / 100 if unit == "%" else number
        ratio = 100 * curve.ratio_at(_top(curve, options) - depth)
        rows.append({"depth": depth, "share": 100 * depth / total, "ratio": ratio})
    height = "Sz" if symbol == "Smr" else "Rt"
    columns = (
        Column("depth", "Depth c", "µm"),
        Column("share", "Depth c", f"% of {height}"),
        Column("ratio", symbol, "%"),
    )
    top = (
        f"the height at a material ratio of {options.mr_reference:g} %" if options.mr_reference else "the highest point"
    )
    return {
        "material_ratios": Table("Material ratio at stated levels", columns, tuple(rows), f"Depths are from {top}.")
    }


def _top(curve: MaterialCurve, options: TextureOptions) -> float:
    return curve.height_at((options.mr_reference or 0) / 100)


def _require_height(curve: MaterialCurve) -> None:
    if curve.ascending[0] == curve.ascending[-1]:
        raise Undefined(FLAT)
