"""A table of results that an instrument worked out itself. Nothing is computed but the mean of repeats."""

from collections import defaultdict
from dataclasses import asdict
from statistics import fmean

from importers.measurements import ReportedValue, ResultTable
from storage.results import Column, Quantity, Result, Table

VERSION = 1

_COLUMNS = (
    Column("name", "Parameter"),
    Column("value", "Value"),
    Column("unit", "Unit"),
    Column("condition", "Condition"),
    Column("text", "Remark"),
)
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
        tables={"reported": Table("Values reported by the instrument", _COLUMNS, rows)},
    )


def _combined(meaning: str, values: list[ReportedValue]) -> Quantity:
    unit = values[0].unit
    settings = {(value.unit, "" if meaning in _PER_SECTION else value.condition) for value in values}
    numbers = [value.value for value in values if value.value is not None]
    if len(settings) > 1:
        return Quantity(
            None, unit, reason="it is reported under several conditions; see the table", source="instrument"
        )
    if not numbers:
        return Quantity(
            None, unit, reason=f"the instrument reported {values[0].text or 'no value'}", source="instrument"
        )
    return Quantity(fmean(numbers), unit, source="instrument")
