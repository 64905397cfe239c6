"""Laying out one quantity against another. The page draws it itself, so that each point is a link to its sample."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from labsys.web.rendering import NUMBERS
from reports.glossary import plain_name
from reports.rounding import with_unit
from reports.text import power_of_ten
from storage.search.criteria import Field
from storage.search.query import Row

_COLOURS = 7
_MARGIN = 0.04


@dataclass(frozen=True)
class ScatterAxis:
    """Positions are percentages of the axis."""

    label: str
    positions: list[float]
    ticks: list[tuple[float, str]]


@dataclass(frozen=True)
class Dot:
    sample: str
    x: float
    y: float
    colour: int
    values: str


@dataclass(frozen=True)
class Scatter:
    x: ScatterAxis
    y: ScatterAxis
    dots: list[Dot]
    legend: list[str]
    """By colour."""


def scatter(rows: Sequence[Row], x: Field, y: Field, group: Field | None, log_x: bool, log_y: bool) -> Scatter:
    """Every row has both values, and on a logarithmic axis they are above zero."""
    across, up = _axis(rows, x, log_x), _axis(rows, y, log_y)
    groups = [_written(row, group) if group else "" for row in rows]
    counts = Counter(groups)
    legend = sorted(name for name, _ in counts.most_common(_COLOURS))
    dots = [
        Dot(
            row["sample"],
            left,
            100 - height,
            legend.index(name) if name in legend else _COLOURS,
            f"{x.name} {_written(row, x)}, {y.name} {_written(row, y)}",
        )
        for row, left, height, name in zip(rows, across.positions, up.positions, groups, strict=True)
    ]
    return Scatter(across, up, dots, [*legend, *(["others"] if len(counts) > _COLOURS else [])] if group else [])


def _written(row: Row, field: Field) -> str:
    value = row.get(field.name)
    if value is None:
        return "not given"
    return value[:10] if field.kind == "date" else with_unit(NUMBERS.cell(value), field.unit)


def _axis(rows: Sequence[Row], field: Field, log: bool) -> ScatterAxis:
    values = [row[field.name] for row in rows]
    if field.kind == "date":
        values = [_days(value) for value in values]
        low, high = _padded(values, least=6)
        ticks = _date_ticks(low, high)
    elif log:
        values = [math.log10(value) for value in values]
        low, high = _padded(values, least=1)
        ticks = _decade_ticks(low, high)
    else:
        low, high = _padded(values, least=max(map(abs, values)) * 0.02 or 1)
        ticks = _round_ticks(low, high)

    def place(value: float) -> float:
        return round(100 * (value - low) / (high - low), 2)

    label = ", ".join(filter(None, (plain_name(field.name), field.unit)))
    return ScatterAxis(
        label, [place(value) for value in values], [(place(at), text) for at, text in ticks if low <= at <= high]
    )


def _padded(values: Sequence[float], least: float) -> tuple[float, float]:
    low, high = min(values), max(values)
    margin = max((high - low) * _MARGIN, (least - (high - low)) / 2)
    return low - margin, high + margin


def _round_ticks(low: float, high: float) -> list[tuple[float, str]]:
    from matplotlib.ticker import MaxNLocator

    places = map(float, MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low, high))
    return [(at, NUMBERS.typed(at if abs(at) > (high - low) * 1e-9 else 0)) for at in places]


def _decade_ticks(low: float, high: float) -> list[tuple[float, str]]:
    decades = range(math.floor(low), math.ceil(high) + 1, math.ceil((high - low) / 6))
    if high - low > 2.2:
        return [(decade, power_of_ten(decade)) for decade in decades]
    return [(decade + math.log10(step), NUMBERS.typed(step * 10.0**decade)) for decade in decades for step in (1, 2, 5)]


def _days(iso: str) -> float:
    moment = datetime.fromisoformat(iso)
    return moment.toordinal() + (moment.hour + moment.minute / 60) / 24


def _date_ticks(low: float, high: float) -> list[tuple[float, str]]:
    first, last = max(math.ceil(low), 1), min(math.floor(high), datetime.max.toordinal())
    if last - first < 100:
        days = range(first, last + 1, math.ceil((last - first + 1) / 5))
        return [(day, datetime.fromordinal(day).date().isoformat()) for day in days]
    start, end = datetime.fromordinal(first).year * 12, datetime.fromordinal(last).year * 12 + 12
    wanted = (last - first) / 30.4 / 6
    step = next((months for months in (1, 2, 3, 6) if months >= wanted), 12 * math.ceil(wanted / 12))
    months = (datetime(month // 12, month % 12 + 1, 1) for month in range(start + -start % step, end, step))
    return [(month.toordinal(), month.isoformat()[: 4 if step >= 12 else 7]) for month in months]
