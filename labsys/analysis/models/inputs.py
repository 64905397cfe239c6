"""A model's inputs under the sheet's dotted keys, each with its origin."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from labsys.materials import Factor, Library
from labsys.sheet import Sheet, sheet_values
from labsys.wear.bulaha import SQ_PER_SA
from labsys.wear.springis import anisotropy_factor
from labsys.wear.volumes import flat_pressure
from storage.results import Quantity

Values = Mapping[str, float]

LABELS = {
    "test.pressure": "Contact pressure",
    "test.speed": "Sliding speed",
    "test.friction": "Friction coefficient",
    "test.distance": "Distance after running-in",
    "test.running_in": "Running-in distance",
    "test.running_in_wear": "Running-in wear",
    "service.pressure": "Pressure in service",
    "service.speed": "Speed in service",
    "service.allowable_wear": "Allowable wear",
    "surface.Sa": "Sa",
    "surface.Sq": "Sq",
    "surface.RSm1": "RSm1, across the lay",
    "surface.RSm2": "RSm2, along the lay",
    "surface.Str": "Str",
    "surface.Vm_ratio": "Measured over expected material volume",
    "counterbody.RSm2": "RSm2 of the counterbody",
    "counterbody.elastic_modulus": "Elastic modulus of the counterbody",
    "counterbody.poisson": "Poisson's ratio of the counterbody",
    "specimen.elastic_modulus": "Elastic modulus",
    "specimen.poisson": "Poisson's ratio",
    "specimen.hardness": "Hardness",
    "specimen.yield_strength": "Yield strength",
    "specimen.rupture_strain": "Rupture strain",
    "specimen.plastic_exponent": "Plastic fatigue exponent",
    "specimen.elastic_exponent": "Elastic fatigue exponent",
    "specimen.stress_constant": "Stress constant",
    "specimen.fatigue_limit": "Fatigue limit",
    "specimen.fatigue_cycles": "Cycles at the fatigue limit",
    "specimen.fatigue_exponent": "Fatigue exponent",
    "model.kq": "Anisotropy factor kq",
    "model.k_plastic": "Plastic contact factor",
    "model.cycles_factor": "Cycles factor",
    "model.stress_factor": "Stress factor",
}

CEILINGS = {"surface.Str": 1.0, "specimen.poisson": 0.5, "counterbody.poisson": 0.5}

DEFAULT_FACTORS = {
    "model.cycles_factor": Quantity(1.0, source="default: the formula as published, uncalibrated"),
    "model.stress_factor": Quantity(0.3127, source="default: fitted to Spriņģis's predictions for bronze on steel"),
    "model.k_plastic": Quantity(1.147, source="Bulaha's thesis, section 5.3: the only value published, at Str 0.03"),
}


@dataclass(frozen=True, kw_only=True)
class Case:
    """Everything that a model is asked about."""

    inputs: Mapping[str, Quantity]
    file: str
    """Where a missing input is to be added."""
    factors: Mapping[str, Factor] = field(default_factory=dict)
    """The pair's factors from the library, where the sheet does not override them."""
    unknown_materials: Mapping[str, str | None] = field(default_factory=dict)
    """By section: the material that the library lacks, or None where the sheet names none."""
    uncertainty: Mapping[str, float] = field(default_factory=dict)
    """By key, in %: what the sheet says of inputs that have no interval of their own."""
    shape: str | None = None
    run_in_texture: bool | None = None
    source: str = ""
    """What a typed value's origin is called."""
    sources: Mapping[str, str] = field(default_factory=dict)
    """By dotted key, for the typed values that have another origin."""

    def source_of(self, key: str) -> str:
        return self.sources.get(key, self.source)

    @property
    def values(self) -> dict[str, float]:
        return {key: quantity.value for key, quantity in self.inputs.items() if quantity.value is not None}


def typed_case(
    sheet: Sheet, library: Library, file: str, source: str, sources: Mapping[str, str] | None = None
) -> Case:
    """The sheet over the library over the defaults. `source` is the origin of typed values not in `sources`."""
    sources, sheet = sources or {}, sheet.in_metres(sheet.motion())
    unconverted = {f"test.{name}" for name in sheet.test.counted}
    factors = library.factors_for(sheet)
    inputs = {
        **DEFAULT_FACTORS,
        **{f"model.{name}": Quantity(factor.value, source=factor.source) for name, factor in factors.items()},
        **library.properties_for(sheet),
        **{
            typed.key: Quantity(typed.value, typed.unit, source=sources.get(typed.key, source))
            for typed in sheet_values(sheet)
            if isinstance(typed.value, float) and typed.key not in unconverted
        },
    }
    if "test.pressure" not in inputs and (pressure := pressure_from_load(sheet, inputs.get("test.load"))):
        inputs["test.pressure"] = pressure
    parts = {"specimen": sheet.specimen, "counterbody": sheet.counterbody}
    unknown = {section: part.material for section, part in parts.items() if not library.material(part.material)}
    return Case(
        inputs=inputs,
        file=file,
        factors=factors,
        unknown_materials=unknown,
        uncertainty={key_of(name): percent for name, percent in sheet.uncertainty if percent},
        shape=sheet.rider.shape,
        source=source,
        sources=sources,
    )


def short_name(key: str) -> str:
    """`Sa` for surface.Sa, `counterbody_RSm2` for counterbody.RSm2."""
    section, name = key.split(".")
    return f"{section}_{name}" if section == "counterbody" else name


def key_of(name: str) -> str:
    """From a short name or a dotted key in any letter case. Raises KeyError."""
    names = {short_name(key).lower(): key for key in reversed(LABELS)}
    return (names | {key.lower(): key for key in LABELS})[name.strip().lower()]


def varied(values: Values, key: str, value: float) -> dict[str, float]:
    """With one input changed. Sq goes along with Sa, as it does on any real surface."""
    changed = {**values, key: min(value, CEILINGS.get(key, value))}
    if key == "surface.Sa" and "surface.Sq" in values:
        changed["surface.Sq"] = values["surface.Sq"] * value / values[key]
    return changed


def flat_diameter(sheet: Sheet) -> float | None:
    return sheet.rider.diameter if sheet.rider.shape == "flat" else None


def pressure_from_load(sheet: Sheet, load: Quantity | None) -> Quantity | None:
    diameter = flat_diameter(sheet)
    if not (load and load.value and diameter):
        return None
    return Quantity(flat_pressure(load.value, diameter), "MPa", source="the load over the flat's area")


def derived_inputs(values: Values) -> dict[str, Quantity]:
    """Stand-ins for absent inputs, with their origins."""
    described = {
        "surface.Sq": ("µm", "Sa·√(π/2)"),
        "model.kq": ("", f"Spriņģis's table, at Str {values.get('surface.Str', 0):.3g}"),
        "surface.RSm2": ("µm", "RSm1/Str"),
    }
    return {key: Quantity(value, described[key][0], source=described[key][1]) for key, value in _stand_ins(values)}


def completed(values: Values) -> dict[str, float]:
    return {**values, **{key: value for key, value in _stand_ins(values) if value and math.isfinite(value)}}


def _stand_ins(values: Values) -> Iterator[tuple[str, float]]:
    """They are worked out anew for each evaluation, so they follow what is varied."""
    if "surface.Sa" in values and "surface.Sq" not in values:
        yield "surface.Sq", values["surface.Sa"] * SQ_PER_SA
    if Str := values.get("surface.Str"):
        if "model.kq" not in values:
            yield "model.kq", anisotropy_factor(Str)
        if "surface.RSm1" in values and "surface.RSm2" not in values:
            yield "surface.RSm2", values["surface.RSm1"] / Str
