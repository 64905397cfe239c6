"""Life as a function of the inputs that a designer can choose, and the ranges to vary them over."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from importers.measurements import Floats
from labsys.analysis.models import outcomes
from labsys.analysis.models.inputs import CEILINGS, LABELS, Case, completed, derived_inputs, key_of, short_name, varied
from labsys.analysis.models.model import Model
from labsys.analysis.models.prediction import PredictionRefused
from labsys.sheet import Limit
from labsys.undefined import Undefined
from labsys.units import UnitError, parse_quantity
from labsys.wear.bulaha import spacing_with_roughness

_DEFAULT_SPAN = 3


@dataclass(frozen=True)
class Design:
    """A case whose test conditions are those of service."""

    model: Model
    case: Case
    linked: bool
    """The specimen's spacings follow its Sa."""

    def values(self, changes: Mapping[str, float]) -> dict[str, float]:
        values = before = self.case.values
        for key, value in changes.items():
            values = varied(values, key, value)
        if self.linked and "surface.Sa" in changes:
            growth = spacing_with_roughness(changes["surface.Sa"]) / spacing_with_roughness(before["surface.Sa"])
            values |= {
                key: values[key] * growth
                for key in ("surface.RSm1", "surface.RSm2")
                if key in before and key not in changes
            }
        return values

    def life(self, changes: Mapping[str, float], error: float = 1) -> float:
        """In h. NaN, for the sake of grids, where the model does not apply."""
        try:
            values = self.values(changes)
            return outcomes.outcome("life", outcomes.intensities(self.model, values), values, error)
        except Undefined:
            return math.nan

    def present(self, key: str) -> float:
        return completed(self.case.values)[key]

    def unit(self, key: str) -> str:
        return {**derived_inputs(self.case.values), **self.case.inputs}[key].unit

    def key(self, name: str) -> str:
        """The dotted key of an input that this life depends on."""
        values = completed(self.case.values)
        known = {*self.model.free_inputs(self.case.values), *self.model.needs(values)}
        known = known - {"surface.Sq", "surface.Vm_ratio"} | {"test.speed", "service.allowable_wear"}
        try:
            key = key_of(name)
        except KeyError:
            key = ""
        key = {"service.pressure": "test.pressure", "service.speed": "test.speed"}.get(key, key)
        if key not in known:
            choices = ", ".join(short_name(key) for key in LABELS if key in known)
            raise PredictionRefused(f"{name!r} is not an input of {self.model.title} here; choose from {choices}")
        return key


@dataclass(frozen=True, eq=False)
class VariedInput:
    key: str
    label: str
    points: Floats


def axis(design: Design, name: str, limits: Limit, points: int) -> VariedInput:
    """Evenly spaced in the logarithm. An end that is not given lies a factor of three from the sheet's value."""
    key = design.key(name)
    present, unit, ceiling = design.present(key), design.unit(key), CEILINGS.get(key, math.inf)
    try:
        low = present / _DEFAULT_SPAN if limits.min is None else parse_quantity(limits.min, unit)
        high = min(present * _DEFAULT_SPAN, ceiling) if limits.max is None else parse_quantity(limits.max, unit)
    except UnitError as error:
        raise PredictionRefused(f"the range of {name}: {error}") from None
    if not 0 < low < high <= ceiling:
        most = f", at most {ceiling:g}" if ceiling < math.inf else ""
        raise PredictionRefused(f"the range of {name} must go from a value above zero to a greater one{most}")
    return VariedInput(key, f"{LABELS[key]}, {unit}" if unit else LABELS[key], np.geomspace(low, high, points))
