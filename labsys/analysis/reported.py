"""A table of results that an instrument worked out itself. Nothing is computed but the mean and range of repeats."""

import re
from collections import defaultdict
from dataclasses import asdict
from statistics import fmean
from typing import Any

from importers.measurements import ReportedValue, ResultTable
from storage.results import Column, Quantity, Result, Table
from storage.vocabulary.origins import Origin

VERSION = 1

_COLUMNS = (
    Column("name", "Parameter"),
    Column("value", "Value"),
    Column("unit", "Unit"),
    Column("condition", "Condition"),
    Column("text", "Remark"),
)
_SUMMARY = (
    Column("name", "Parameter"),
    Column("count", "Values"),
    Column("mean", "Mean"),
    Column("least", "Least"),
    Column("greatest", "Greatest"),
    Column("unit", "Unit"),
)
_FRAME = re.compile(r"frame \d+")
_LEAST_ROWS_TO_SUMMARISE = 20
# These repeat once per cross-section, so their conditions are frame numbers and not settings.
_PER_SECTION = ("track_area", "track_depth", "pileup_area")


def analyse_reported(table: ResultTable) -> Result:
    groups: dict[str, list[ReportedValue]] = defaultdict(list)
    for value in table.reported:
        if value.meaning:
            groups[value.meaning].append(value)
    rows = tuple(asdict(value) for value in table.reported)
    return Result(
        quantities={meaning: _combined(meaning, values) for meaning, values in groups.items()},
        method={"source": "instrument", **{key: value for key, value in asdict(table.stated).items() if value}},
        tables={"reported": Table("Values reported by the instrument", _COLUMNS, rows), **_summary(table)},
    )


def _summary(table: ResultTable) -> dict[str, Table]:
    """Of a long table that gives the same parameters for one cross-section after another."""
    repeats: dict[tuple[str, str], list[float]] = defaultdict(list)
    for each in table.reported:
        if each.value is None or not _FRAME.fullmatch(each.condition):
            return {}
        repeats[each.name, each.unit].append(each.value)
    if len(table.reported) < max(_LEAST_ROWS_TO_SUMMARISE, 2 * len(repeats)):
        return {}
    rows: tuple[dict[str, Any], ...] = tuple(
        {"name": name, "count": len(v), "mean": fmean(v), "least": min(v), "greatest": max(v), "unit": unit}
        for (name, unit), v in repeats.items()
    )
    return {"summary": Table("Repeated values", _SUMMARY, rows, "The sample's data hold each single value.")}


def _combined(meaning: str, values: list[ReportedValue]) -> Quantity:
    unit = values[0].unit
    settings = {(value.unit, "" if meaning in _PER_SECTION else value.condition) for value in values}
    numbers = [value.value for value in values if value.value is not None]
    if len(settings) > 1:
        return Quantity(
            None, unit, reason="it is reported under several conditions; see the table", source=Origin.INSTRUMENT
        )
    if not numbers:
        return Quantity(
            None, unit, reason=f"the instrument reported {values[0].text or 'no value'}", source=Origin.INSTRUMENT
        )
    return Quantity(fmean(numbers), unit, source=Origin.INSTRUMENT)
