"""The `[reading]` table of labsys.toml: what the lab knows about its files that they do not say themselves."""

import difflib
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from importers import units as file_units
from importers.errors import ReadError
from importers.logs.roles import ROLE_UNITS
from importers.options import FRICTION_ROLES, DateOrder, LogMapping, MappedColumn, ReadOptions
from importers.results.values import KNOWN_MEANINGS
from labsys.toml_files import In, Section

TEMPLATE = """\
# [reading]
# units = "mm,um"                   # of x and z in text files that state none
# date_order = "day-first"          # or "month-first": how to read 03/04/2026
# encoding = "cp1250"               # of text that is not Unicode, if accents come out wrong

# Names in result tables that labsys does not know, and what they mean.
# [reading.result_names]
# "Plocha otvoru" = "track_area"

# A friction log from a rig that labsys does not know. Give each column's name, or its number from 1.
# [[reading.logs]]
# name = "Bench rig"
# time = "t"
# friction_force = { column = "CH2", unit = "g", factor = 2.5 }
# load = { column = "CH1", unit = "g" }
"""


class ColumnSettings(Section):
    column: Annotated[int, Field(ge=1, strict=True)] | Annotated[str, Field(min_length=1)]
    unit: str = ""
    factor: Annotated[float, Field(allow_inf_nan=False)] = 1.0

    @model_validator(mode="before")
    @classmethod
    def _from_name_alone(cls, typed: Any) -> Any:
        return {"column": typed} if isinstance(typed, str | int) else typed

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.factor == 0:
            raise ValueError("the factor cannot be zero")
        if isinstance(self.column, str) and self.column.lstrip("-") == "0":
            raise ValueError("columns are numbered from 1")
        return self


class LogSettings(Section):
    name: str = "Lab's own rig"
    contains: str = ""
    width: Annotated[int, Field(ge=1)] | None = None
    time: ColumnSettings | None = None
    interval: Annotated[float, In("s"), Field(gt=0)] | None = None
    mu: ColumnSettings | None = None
    friction_force: ColumnSettings | None = None
    load: ColumnSettings | None = None
    distance: ColumnSettings | None = None
    speed: ColumnSettings | None = None
    step: ColumnSettings | None = None
    cycle: ColumnSettings | None = None
    torque: ColumnSettings | None = None
    radius: Annotated[float, In("µm"), Field(gt=0)] | None = None
    reciprocating: bool | None = None
    separate_steps: bool = False
    further_tests: tuple[ColumnSettings, ...] = ()

    @property
    def _columns(self) -> dict[str, ColumnSettings]:
        return {role: value for role, value in self if isinstance(value, ColumnSettings)}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.time or self.interval or self.cycle or self.distance):
            raise ValueError(
                'name the time column, or that of cycle or distance, or give the interval between rows, as in "0.1 s"'
            )
        if not (self.mu or self.friction_force or self.torque):
            raise ValueError("name the column of mu or of friction_force, or that of a torque")
        if self.further_tests and len(self._columns.keys() & set(FRICTION_ROLES)) > 1:
            raise ValueError("with several tests, give the friction as coefficients, forces or torques, and not mixed")
        friction = next(role for role in FRICTION_ROLES if role in self._columns)
        for role, column in (*self._columns.items(), *((friction, other) for other in self.further_tests)):
            if column.unit and not file_units.factor(column.unit, ROLE_UNITS.get(role, {})):
                raise ValueError(f"{column.unit!r} is not a unit of {role}")
        return self

    def mapping(self) -> LogMapping:
        return LogMapping(
            name=self.name,
            columns={role: column.column for role, column in self._columns.items()},
            units={role: column.unit for role, column in self._columns.items() if column.unit},
            factors={role: column.factor for role, column in self._columns.items() if column.factor != 1},
            contains=self.contains,
            width=self.width,
            interval=self.interval,
            reciprocating=self.reciprocating,
            separate_steps=self.separate_steps,
            radius=self.radius,
            further_tests=tuple(MappedColumn(own.column, own.unit, own.factor) for own in self.further_tests),
        )


class ReadingSettings(Section):
    units: str | None = None
    date_order: DateOrder | None = None
    encoding: str | None = None
    logs: tuple[LogSettings, ...] = ()
    result_names: dict[str, str] = Field(default_factory=dict)

    @field_validator("units")
    @classmethod
    def _check_units(cls, typed: str) -> str:
        try:
            file_units.parse_axis_units(typed)
        except ReadError as error:
            raise ValueError(error.cause) from None
        return typed

    @field_validator("date_order", mode="before")
    @classmethod
    def _in_any_case(cls, typed: Any) -> Any:
        return "-".join(typed.lower().replace("_", " ").split()) if isinstance(typed, str) else typed

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, typed: str) -> str:
        try:
            b"a".decode(typed, "replace")
        except (LookupError, ValueError):
            raise ValueError(f"{typed!r} is not a known encoding; examples are cp1250, cp1251 and shift_jis") from None
        return typed

    @field_validator("result_names")
    @classmethod
    def _check_meanings(cls, names: dict[str, str]) -> dict[str, str]:
        known = {meaning.casefold(): meaning for meaning in KNOWN_MEANINGS}
        for meaning in names.values():
            if meaning.casefold() not in known:
                close = difflib.get_close_matches(meaning.casefold(), sorted(known), n=1)
                hint = f"did you mean {known[close[0]]}?" if close else "use track_area, track_depth or an ISO symbol"
                raise ValueError(f"{meaning!r} is not a name that labsys uses; {hint}")
        return {name: known[meaning.casefold()] for name, meaning in names.items()}

    def options(self, units: str | None = None, load: float | None = None) -> ReadOptions:
        """`units` and `load` (N) are what a person says about one file."""
        return ReadOptions(
            units=units,
            load=load,
            usual_units=self.units,
            date_order=self.date_order,
            encoding=self.encoding,
            logs=tuple(log.mapping() for log in self.logs),
            result_names=dict(self.result_names),
        )
