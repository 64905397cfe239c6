"""A surface as the contact models see it: a result whose quantities are the statistics of its three populations."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

from labsys.analysis.texture.values import quantity
from labsys.contact.pearson import Moments, kappa, pearson_type
from labsys.undefined import Undefined
from storage.results import Quantity, Result
from storage.vocabulary.quantities import contact

PER_MM2 = 1e6
"""One per µm²."""


@dataclass(frozen=True)
class Population:
    """`mean` names the quantity that is its mean. Heights have none, being measured from theirs."""

    name: str
    label: str
    mean: str | None
    prefix: str

    def moments(self, surface: Result) -> Moments:
        shape = [need(surface, f"{self.name}_{moment}") for moment in ("sigma", "skewness", "kurtosis")]
        return Moments(need(surface, self.mean) if self.mean else 0.0, *shape)


HEIGHTS = Population("height", "Heights", None, "")
SUMMITS = Population("summit", "Summit heights", "summit_offset", "summit_")
RADII = Population("radius", "Summit radii", "summit_radius", "radius_")
POPULATIONS = (HEIGHTS, SUMMITS, RADII)

UNITS = {row.name: row.unit for row in contact.DISTRIBUTIONS}
FRACTAL_UNITS = {row.name: row.unit for row in contact.FRACTAL}
WAVE_UNITS = {row.name: row.unit for row in contact.WAVES}
_ALL_UNITS = UNITS | FRACTAL_UNITS | WAVE_UNITS
_GAUSSIAN = {"skewness": 0.0, "kurtosis": 3.0}
_SCATTER = {"skewness": 0.1, "kurtosis": 0.2}
"""About three standard errors of an areal scan of the protocol's size."""


class NotGiven(Undefined):
    """A value that was neither scanned nor typed."""

    def __init__(self, name: str) -> None:
        super().__init__(f"{name} is neither scanned nor typed")
        self.name = name


def need(surface: Result, name: str) -> float:
    if name not in surface.quantities:
        raise NotGiven(name)
    value = surface[name].value
    if value is None:
        raise Undefined(surface[name].why)
    return value


def group(units: Mapping[str, str], formula: Callable[[], Mapping[str, float | Quantity]]) -> dict[str, Quantity]:
    """Quantities that stand or fall together. `formula` gives each one's number."""
    try:
        values = formula()
    except Undefined as error:
        return {name: Quantity.undefined(str(error), unit) for name, unit in units.items()}
    return {
        name: value if isinstance(value, Quantity) else Quantity(value, units[name]) for name, value in values.items()
    }


def picked(surface: Result, *names: str) -> dict[str, Quantity]:
    return {name: surface[name] for name in names if name in surface.quantities}


def completed(surface: Result) -> Result:
    """With what follows from the moments worked out anew, and in a fixed order."""
    found = dict(surface.quantities)
    for population in POPULATIONS:
        if f"{population.name}_sigma" in found:
            for name, formula in (("pearson_kappa", kappa), ("pearson_type", pearson_type)):
                found[population.prefix + name] = quantity(partial(_classified, formula, population, surface), "")
            if seems_normal(population, surface):
                found[f"{population.prefix}pearson_type"] = Quantity(0, source="normal, as far as a scan can tell")
    if {"summit_sigma", "summit_radius"} <= found.keys():
        sigma, radius = (partial(need, surface, name) for name in ("summit_sigma", "summit_radius"))
        found["sigma_over_beta"] = quantity(lambda: sigma() / radius(), "")
        if "summit_density" in found:
            found["eta_beta_sigma"] = quantity(
                lambda: need(surface, "summit_density") / PER_MM2 * radius() * sigma(), ""
            )
    return replace(surface, quantities={name: found[name] for name in _ALL_UNITS if name in found})


def seems_normal(population: Population, surface: Result) -> bool:
    """All types meet at the normal law, so scans of one Gaussian surface would be of type I, IV or VI by chance.

    Typed moments, which name their source, are taken as exact.
    """
    for moment, gaussian in _GAUSSIAN.items():
        found = surface.quantities.get(f"{population.name}_{moment}")
        if not found or found.source or found.value is None or abs(found.value - gaussian) > _SCATTER[moment]:
            return False
    return True


def _classified(formula: Callable[[Moments], float], population: Population, surface: Result) -> float:
    return formula(population.moments(surface))


def with_typed(scanned: Result | None, typed: Mapping[str, float], source: str) -> Result:
    """Typed values replace scanned ones. Impossible moments raise `Undefined`."""
    scanned = scanned or Result()
    found = {**scanned.quantities, **{name: Quantity(typed[name], _ALL_UNITS[name], source=source) for name in typed}}
    for population in (HEIGHTS, SUMMITS):
        names = {moment: f"{population.name}_{moment}" for moment in ("sigma", *_GAUSSIAN)}
        if not typed.keys() & names.values():
            continue
        for moment, value in _GAUSSIAN.items():
            found.setdefault(names[moment], Quantity(value, source="Gaussian, since none is given"))
        if population.mean:
            found.setdefault(population.mean, Quantity(0.0, "µm", source="zero, since none is given"))
        skewness, kurtosis = (found[names[moment]].value for moment in _GAUSSIAN)
        if skewness is not None and kurtosis is not None:
            Moments(0, 1, skewness, kurtosis)
    if typed.keys() & {"fractal_dimension", "fractal_scale"}:
        found = {name: value for name, value in found.items() if not name.startswith(("fractal_fit", "fractal_r"))}
    return completed(replace(scanned, quantities=_from_products(found, typed)))


def _from_products(found: dict[str, Quantity], typed: Mapping[str, float]) -> dict[str, Quantity]:
    """The literature gives ηβσ and σ/β rather than η and β."""
    known = Result(found)
    sigma = known.value("summit_sigma")
    if sigma and "sigma_over_beta" in typed:
        found["summit_radius"] = Quantity(sigma / typed["sigma_over_beta"], "µm", source="from σ/β")
    if sigma and (radius := known.value("summit_radius")) and "eta_beta_sigma" in typed:
        density = PER_MM2 * typed["eta_beta_sigma"] / (radius * sigma)
        found["summit_density"] = Quantity(density, UNITS["summit_density"], source="from ηβσ")
    return found
