"""The part of a sample's result that says how its test was made."""

from collections.abc import Sequence
from dataclasses import replace

from labsys.analysis.models.inputs import Case
from labsys.analysis.record.likeness import setting_of
from labsys.analysis.record.wear_scales import wear_scales
from labsys.contact.asperities import contact_modulus
from labsys.contact.hertz import hertz_pressure, hertz_radius
from labsys.sheet import Sheet
from storage.records import MeasurementRecord
from storage.results import Quantity, Result

_BODIES = ("specimen", "counterbody")


def with_test_record(result: Result, sheet: Sheet, measurements: Sequence[MeasurementRecord], case: Case) -> Result:
    """Adds the temperature, the humidity and a ball's Hertz contact, and notes for pooling and for the budget."""
    known = {name: found for name in ("temperature", "humidity") if (found := case.inputs.get(f"environment.{name}"))}
    return replace(
        result,
        quantities={**result.quantities, **known, **_hertz_contact(result.value("load"), sheet, case)},
        method={**result.method, "setting": setting_of(sheet), "wear_scales": wear_scales(result, sheet, measurements)},
    )


def _hertz_contact(load: float | None, sheet: Sheet, case: Case) -> dict[str, Quantity]:
    """Of a ball on a flat. Where a modulus or Poisson's ratio is unknown there is none, since nobody asked for it."""
    diameter, values = sheet.rider.diameter, case.values
    keys = [(f"{body}.elastic_modulus", f"{body}.poisson") for body in _BODIES]
    if not (load and diameter and sheet.rider.shape == "ball") or any(not {*pair} <= {*values} for pair in keys):
        return {}
    modulus = contact_modulus(*((values[elastic], values[poisson]) for elastic, poisson in keys))
    radius = hertz_radius(load, diameter / 2000, modulus)
    return {
        "hertz_pressure": Quantity(hertz_pressure(load, radius), "MPa", source="elastic, before any wear"),
        "hertz_radius": Quantity(1000 * radius, "µm", source="elastic, before any wear"),
    }
