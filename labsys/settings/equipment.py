"""`[[equipment]]`: the lab's instruments and their calibrations."""

import datetime
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, ValidationInfo, field_validator, model_validator

from labsys.sheet.schema import AnyCase, OneOrMore
from labsys.toml_files import In, Section
from labsys.units import parse_quantity, split_quantity

TEMPLATE = """\
# The equipment register. Reports name each instrument with the calibration that was valid on the day.
# [[equipment]]
# name = "Rig 2"
# kind = "tribometer"                # or "profilometer", "microscope" or "balance"
# serial = "77"
# files = "rig2/*"                   # needed only where the lab has several of one kind
# [[equipment.calibrations]]
# certificate = "K-2026-0412"
# date = 2026-01-15
# due = 2027-01-15
# load = "0.5 % + 0.02 N"            # expanded (95 %) uncertainty: of scale, and fixed
# friction = "2 % + 0.005"
# distance = "0.2 %"
"""

Kind = Literal["tribometer", "profilometer", "microscope", "balance"]

SCALE_UNITS = {
    "height": "µm",
    "lateral": "µm",
    "mass": "g",
    "friction": "",
    "friction_force": "N",
    "load": "N",
    "distance": "m",
    "displacement": "µm",
}
"""What can be calibrated, and the unit of its fixed uncertainty."""


@dataclass(frozen=True)
class Uncertainty:
    """Expanded to 95 %."""

    relative: float = 0.0
    """Of the reading, as a fraction."""
    fixed: float = 0.0
    """In the scale's unit."""


def parse_uncertainty(typed: str, unit: str) -> Uncertainty:
    """`2 % + 0.02 um` as a certificate states it. Either part may stand alone."""
    relative, fixed = [], []
    for part in typed.replace("±", "").replace("+/-", "").split("+", 2):
        number, typed_unit = split_quantity(part)
        if number < 0 or (typed_unit == "%" and number >= 100):
            raise ValueError(f"{part.strip()!r} is not a possible uncertainty")
        if typed_unit == "%":
            relative.append(number / 100)
        elif not unit and number >= 0.2:
            raise ValueError(f'{part.strip()!r} is too large for a coefficient. For per cent, write "{number:g} %"')
        else:
            fixed.append(parse_quantity(part, unit))
    if len(relative) > 1 or len(fixed) > 1:
        example = f"2 % + 0.01 {unit}".strip()
        raise ValueError(f'write it as "2 %", or with a fixed part as "{example}"')
    return Uncertainty(sum(relative), sum(fixed))


class Certificate(Section):
    """One calibration of an instrument. Uncertainties are kept as typed."""

    certificate: Annotated[str, Field(min_length=1)]
    date: datetime.date
    due: datetime.date | None = None
    coverage_factor: Annotated[float, Field(ge=1, le=5), In("")] = 2.0
    height: str | None = None
    lateral: str | None = None
    mass: str | None = None
    friction: str | None = None
    friction_force: str | None = None
    load: str | None = None
    distance: str | None = None
    displacement: str | None = None

    @field_validator(*SCALE_UNITS)
    @classmethod
    def _is_an_uncertainty(cls, typed: str | None, info: ValidationInfo) -> str | None:
        if typed is not None:
            parse_uncertainty(typed, SCALE_UNITS[info.field_name or ""])
        return typed

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.due and self.due < self.date:
            raise ValueError(f"the calibration {self.certificate} is due before its own date")
        if self.friction and self.friction_force:
            raise ValueError("give friction, of the coefficient, or friction_force, of the sensor, but not both")
        return self

    def uncertainties(self) -> dict[str, Uncertainty]:
        """By scale, at a coverage factor of 2."""
        typed = {
            scale: parse_uncertainty(text, unit)
            for scale, unit in SCALE_UNITS.items()
            if (text := getattr(self, scale))
        }
        factor = 2 / self.coverage_factor
        return {scale: Uncertainty(each.relative * factor, each.fixed * factor) for scale, each in typed.items()}


class Instrument(Section):
    name: Annotated[str, Field(min_length=1)]
    kind: Annotated[Kind, AnyCase]
    serial: str = ""
    files: Annotated[str, Field(max_length=500)] = ""
    """Patterns with * for its files' paths, with commas between them."""
    format: str = ""
    """Names of its files' formats, as `labsys inspect` gives them, with commas between them."""
    calibrations: Annotated[tuple[Certificate, ...], OneOrMore] = ()


def _with_distinct_names(instruments: Sequence[Instrument]) -> Sequence[Instrument]:
    for name, count in Counter(each.name.casefold() for each in instruments).items():
        if count > 1:
            raise ValueError(f"{count} instruments are called {name!r}. Give each a name of its own")
    return instruments


Register = Annotated[tuple[Instrument, ...], OneOrMore, AfterValidator(_with_distinct_names)]
