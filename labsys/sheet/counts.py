"""Distances typed in cycles or time, and speeds typed in rpm or Hz. They become metres once the track is known."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, Self, TypeVar, cast

from pydantic import BaseModel, Field, ModelWrapValidatorHandler, model_validator

from importers import units
from labsys.toml_files import In, Section
from labsys.units import UnitError, as_clear_as, convert, split_quantity

Table = TypeVar("Table", bound=BaseModel)

_CYCLE_WORDS = (
    "cycle cycles cyc lap laps turn turns rev revs revolution revolutions rotations zyklus zyklen umdrehungen runden "
    "ciclo ciclos cicli vueltas giri tours cykli cyklus cykler cycli cikli"
)
_CYCLES = dict.fromkeys(_CYCLE_WORDS.split(), 1.0) | {"kcycles": 1e3, "strokes": 0.5}
_GROUPED = re.compile(r" *([1-9]\d{0,2}([.,'’])\d{3}(?:\2\d{3}){0,3}) *([^\W\d]{1,20}) *")
_HOURS_AND_MINUTES = re.compile(r"(?i) *(\d{1,6}) ?h ?([0-5]?\d) ?min *")


@dataclass(frozen=True)
class Count:
    """A cycle is one turn, or two strokes. A speed in Hz or rpm counts cycles too."""

    amount: float
    unit: Literal["cycles", "s", "rpm", "Hz"]

    @property
    def frequency(self) -> float:
        """Of a speed, in Hz."""
        return self.amount / 60 if self.unit == "rpm" else self.amount


@dataclass(frozen=True)
class Motion:
    """What turns a count into metres: the track in µm and the speed in m/s."""

    track_radius: float | None = None
    stroke: float | None = None
    speed: float | None = None

    @property
    def cycle_length(self) -> float | None:
        """In m."""
        if self.stroke:
            return 2e-6 * self.stroke
        return 2e-6 * math.pi * self.track_radius if self.track_radius else None

    def convert(self, count: Count) -> float | None:
        """A distance in m or a speed in m/s; None without the track or the speed that it takes."""
        factor = self.speed if count.unit == "s" else self.cycle_length
        amount = count.frequency if count.unit == "rpm" else count.amount
        return None if factor is None else float(f"{amount * factor:.12g}")


class InOrCounted(In):
    """For a field of a `Counting` section. A count leaves the field empty, so that nothing takes it for metres."""

    def count(self, typed: Any) -> Count | None:
        if typed is None:
            return None
        number, unit = split_quantity(_plain_count(typed))
        count = _as_frequency(number, unit) if self.unit == "m/s" else _as_cycles_or_time(number, unit)
        if count and (number < 0 or (number == 0 and self.unit == "m/s")):
            raise UnitError(f"{typed!r} should be greater than 0")
        return Count(as_clear_as(number, count.amount), count.unit) if count else None

    def _parse(self, typed: Any) -> Any:
        return None if self.count(typed) else super()._parse(typed)


class Counting(Section):
    """A table whose distances or speed may be counted."""

    counted: dict[str, Count] = Field(default_factory=dict, exclude=True)
    """By key, the counts that are not in metres yet. It is no key of the sheet."""

    @model_validator(mode="wrap")
    @classmethod
    def _keep_counts(cls, table: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        section = validate(table)
        if not isinstance(table, Mapping):
            return section
        counted = {
            name: count
            for name, typed in cast(Any, cls).match_keys(table).items()
            for marker in cls.model_fields[name].metadata
            if isinstance(marker, InOrCounted) and (count := marker.count(typed))
        }
        return section.model_copy(update={"counted": counted}) if counted else section

    def in_metres(self, motion: Motion) -> Self:
        """What `motion` cannot convert stays counted."""
        converted = {
            name: value for name, count in self.counted.items() if (value := motion.convert(count)) is not None
        }
        left = {name: count for name, count in self.counted.items() if name not in converted}
        return self.model_copy(update={**converted, "counted": left}) if converted else self


def members(table: BaseModel) -> dict[str, Any]:
    """A table's values by key, with each count in the place of its key."""
    held = {name: value for name, value in table if not type(table).model_fields[name].exclude}
    return held | table.counted if isinstance(table, Counting) else held


def with_members(table: Table, changes: Mapping[str, Any]) -> Table:
    """A copy with some of its `members` changed."""
    if not isinstance(table, Counting):
        return table.model_copy(update=changes)
    held = members(table) | dict(changes)
    counted = {name: value for name, value in held.items() if isinstance(value, Count)}
    return cast(Table, table.model_copy(update={**held, **dict.fromkeys(counted), "counted": counted}))


def _plain_count(typed: Any) -> Any:
    """Nobody counts thousandths of a cycle, so `10,000 cycles` and `10.000 cycles` have one reading."""
    text = typed[:100] if isinstance(typed, str) else ""
    if (count := _GROUPED.fullmatch(text)) and _CYCLES.get(count[3].casefold(), math.inf) <= 1:
        return f"{count[1].replace(count[2], '')} {count[3]}"
    if time := _HOURS_AND_MINUTES.fullmatch(text):
        return f"{60 * int(time[1]) + int(time[2])} min"
    return typed


def _as_frequency(number: float, unit: str) -> Count | None:
    spelling = unit.casefold().replace(" ", "")
    if spelling in ("cpm", "cycles/min"):
        return Count(number, "rpm")
    if spelling in ("hz", "cycles/s"):
        return Count(number, "Hz")
    # Asked about any other unit, `convert` would start pint.
    return Count(convert(number, unit, "rpm"), "rpm") if spelling in units.ROTATION else None


def _as_cycles_or_time(number: float, unit: str) -> Count | None:
    spelling = unit.casefold().replace(" ", "")
    if spelling in _CYCLES:
        return Count(number * _CYCLES[spelling], "cycles")
    return Count(number * units.DURATION[spelling], "s") if spelling in units.DURATION else None
