"""The size of a table's units: as the file states them, else as typed, else as is usual."""

import re

from importers import units
from importers.errors import UnsupportedContent
from importers.findings import Finding
from importers.options import ReadOptions
from importers.text.statements import Header, StatedUnit, length_unit, stated_spacing, stated_unit

_WHAT = {"x": "positions", "y": "positions", "z": "heights"}
_USUAL_UNITS = ("m", "mm", "µm", "nm", "in")
_COARSEST_COUNTED = 1000
"""µm. Rows that are numbered 1, 2, 3 are never this far apart."""


def axis_factors(
    stated: dict[str, str],
    header: Header,
    options: ReadOptions,
    steps: dict[str, float] | None = None,
    in_metres: bool = False,
) -> tuple[dict[str, float], tuple[Finding, ...]]:
    """µm per unit for each axis in `stated`, which holds the columns' own units, with a finding for each doubt.

    `steps` are between neighbouring positions, as written. A stated or typed spacing says how long they are.
    """
    typed = options.units or options.usual_units
    given = units.parse_axis_units(typed) if typed else None
    steps = steps or {}
    factors: dict[str, float] = {}
    assumed, overruled, findings = [], [], []
    for axis in stated:
        unit = _own_unit(axis, stated, header, steps.get(axis))
        if unit and re.fullmatch(r"k?[?\ufffd]+", unit.text):
            if not options.units:
                raise UnsupportedContent(
                    f"the unit of its {_WHAT[axis]} was lost when the file was saved, and may have been Å. "
                    "Give its units, as in --units um,angstrom"
                )
            unit = None
        if unit and not unit.size:
            raise UnsupportedContent(f"its {axis} values are in {unit.text!r}, so they are not {_WHAT[axis]}")
        own = unit.size if unit else None
        # A lab's usual spacing is for files without positions, and says nothing about the unit of a column.
        wanted = (
            getattr(given, axis, None) if options.units or axis == "z" or not (given and given.is_spacing) else None
        )
        if wanted and given and given.is_spacing:
            wanted /= steps.get(axis, 1)
        elif wanted and not own and axis == "x" and steps.get(axis) == 1 and wanted >= _COARSEST_COUNTED:
            message = f"The positions may only number the points 1, 2, 3. They were taken as {wanted:g} µm apart."
            advice = "Give the true spacing, as in --units 0.5um,um."
            findings.append(Finding("spacing-assumed", "warning", message, advice=advice))
        default = "m" if in_metres else "µm" if axis == "z" else "mm"
        factors[axis] = own or wanted or units.factor(default, units.LENGTH) or 1
        assumed += [] if own or wanted else [f"{axis} in {default}"]
        if unit and own and wanted and options.units and abs(own / wanted - 1) > 0.01:
            overruled.append(f"{axis} in {unit.text}")
    if assumed:
        message = f"The file does not state its units. It was read with {', '.join(assumed)}."
        advice = "If that is wrong, give them with --units or in labsys.toml."
        findings.append(Finding("units-assumed", "warning", message, advice=advice))
    if overruled:
        message = f"The units were given as {typed}, but the file states {' and '.join(overruled)}, which was used."
        findings.append(Finding("units-mismatch", "warning", message))
    return factors, tuple(findings)


def usual_factors(
    usual: dict[str, str], options: ReadOptions, steps: dict[str, float], is_fixed: bool = True
) -> tuple[dict[str, float], tuple[Finding, ...]]:
    """µm per unit in a maker's file that states none: as typed for this file, else as the maker's `usual` units.

    Unless they are fixed, a person can choose others in the instrument's software.
    """
    given = units.parse_axis_units(options.units) if options.units else None
    factors, assumed, findings = {}, [], []
    for axis, unit in usual.items():
        own, wanted = units.factor(unit, units.LENGTH) or 1, getattr(given, axis, None)
        if wanted and given and given.is_spacing:
            wanted /= steps.get(axis, 1)
        factors[axis] = wanted or own
        assumed += [] if wanted else [f"{axis} in {unit}"]
        if is_fixed and wanted and abs(wanted / own - 1) > 0.01:
            message = f"The units were given as {options.units} and used, but this instrument writes {axis} in {unit}."
            findings.append(Finding("units-mismatch", "warning", message))
    if assumed:
        message = f"The file states no units. It was read with {', '.join(assumed)}, as is usual for this instrument."
        findings.append(Finding("units-assumed", "info" if is_fixed else "warning", message))
    return factors, tuple(findings)


def _own_unit(axis: str, stated: dict[str, str], header: Header, step: float | None) -> StatedUnit | None:
    if stated[axis]:
        return length_unit(stated[axis])
    spacing = stated_spacing(header, axis) if step else None
    # Positions one apart, under a stated spacing, number the points.
    if spacing and step == 1:
        return StatedUnit(f"steps of {spacing:g} µm", spacing)
    if unit := stated_unit(header, axis):
        return unit
    if spacing and step:
        for usual in map(length_unit, _USUAL_UNITS):
            if abs(step * (usual.size or 0) / spacing - 1) < 0.05:
                return usual
    return _own_unit("x", stated, header, step) if axis == "y" else None
