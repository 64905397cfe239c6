"""The instrument's own results beside ours."""

import re
from collections.abc import Mapping, Sequence

from importers.findings import Finding
from importers.measurements import ReportedValue
from labsys.analysis.texture.levels import follows_surftest
from labsys.analysis.texture.preparation import Prepared
from storage.results import Cell, Column, Quantity, Table
from storage.vocabulary.quantities.texture import canonical

_COLUMNS = (
    Column("parameter", "Parameter"),
    Column("unit", "Unit"),
    Column("instrument", "Instrument"),
    Column("labsys", "labsys"),
    Column("difference", "Difference", "%"),
    Column("agrees", "Agrees"),
)
_FIRMLY_DEFINED = re.compile(r"[PRWS](a|q|p|v|z|t|sk|ku|z1max)")
_SET_ON_THE_INSTRUMENT = re.compile(r"[PRWS](mr|mc)")
_FIRM_TOLERANCE = 0.02
_LOOSE_TOLERANCE = 0.05


def compare_with_instrument(
    prepared: Prepared, quantities: Mapping[str, Quantity]
) -> tuple[dict[str, Table], list[Finding]]:
    if not follows_surftest(prepared.scan, prepared.standard) or prepared.options.dc_ratios:
        # The instrument's levels for these are not known.
        quantities = {name: each for name, each in quantities.items() if name[1:] != "dc"}
    rows = [row for reported in prepared.scan.reported if (row := _row(reported, quantities))]
    if not rows:
        return {}, []
    differing = [row for row in rows if row["agrees"] is False]
    firm = [row for row in differing if _FIRMLY_DEFINED.fullmatch(str(row["parameter"]))]
    loose = [row for row in differing if row not in firm]
    findings = []
    if firm:
        options = prepared.options
        own_settings = (options.level, options.cutoff, options.s_filter, options.standard) != ("auto",) * 3 + (None,)
        cause = (
            "Other settings than the file's were asked for"
            if own_settings
            else "The instrument may have used other settings"
        )
        message = f"The instrument's own results differ by more than 2 %: {_listed(firm)}. {cause}."
        findings.append(Finding("instrument-disagrees", "warning", message))
    if loose:
        message = (
            f"The instrument's own results differ by more than 5 %: {_listed(loose)}. "
            "Makers work these parameters out in different ways."
        )
        findings.append(Finding("instrument-differs-by-convention", "info", message))
    note = "Agreement is within 2 % for heights and moments, and within 5 % for the rest."
    return {"instrument": Table("The instrument's own results", _COLUMNS, tuple(rows), note)}, findings


def _row(reported: ReportedValue, quantities: Mapping[str, Quantity]) -> dict[str, Cell] | None:
    name = canonical(reported.meaning or reported.name)
    if name is None or name not in quantities or _SET_ON_THE_INSTRUMENT.fullmatch(name):
        return None
    ours, theirs = quantities[name], reported.value
    if name in ("A1", "A2") and not reported.unit and theirs is not None:
        # A Surftest prints these in µm·%, without a unit.
        theirs *= 10
    elif _plain(reported.unit) != _plain(ours.unit):
        return None
    row: dict[str, Cell] = {"parameter": name, "unit": ours.unit, "instrument": theirs, "labsys": ours.value}
    if theirs is None or ours.value is None:
        return row | {"difference": None, "agrees": None}
    tolerance = _FIRM_TOLERANCE if _FIRMLY_DEFINED.fullmatch(name) else _LOOSE_TOLERANCE
    # Skewness lies near zero, where a share of it means nothing; and instruments print three decimals.
    scale = max(abs(theirs), 1) if name.endswith("sk") else abs(theirs)
    difference = 100 * (ours.value - theirs) / abs(theirs) if theirs else None
    return row | {"difference": difference, "agrees": abs(ours.value - theirs) <= tolerance * scale + 0.0005}


def _plain(unit: str) -> str:
    return unit.removeprefix("1")


def _listed(rows: Sequence[Mapping[str, Cell]]) -> str:
    return "; ".join(f"{row['parameter']} {row['instrument']:.4g} against our {row['labsys']:.4g}" for row in rows)
