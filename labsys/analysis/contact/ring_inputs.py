"""From the sheet's engine, rings and liners to what the solver takes."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from importers.findings import Finding
from labsys.analysis.contact.asperities import asperities_of
from labsys.analysis.contact.description import need
from labsys.analysis.contact.setup import Setup
from labsys.contact.film import Liner, Ring
from labsys.contact.flow_factors import RATIOS
from labsys.contact.ring import BOUNDARY_FRICTION, NO_GAS, Engine, Gas
from labsys.sheet.contact import Contact, EngineData, PistonRing
from labsys.undefined import Undefined
from storage.results import Result

_EXAMPLE: Mapping[str, Any] = {
    "modulus": "1e5 MPa",
    "engine": {"bore": "80 mm", "stroke": "80 mm", "rod": "140 mm", "speed": "510 rpm", "viscosity": "0.020 Pa·s"},
    "rings": [{"width": "1.75 mm", "face_radius": "18 mm", "pressure": "0.2 MPa"}],
    "liners": [
        {
            "name": name,
            "summit_sigma": sigma,
            "eta_beta_sigma": product,
            "sigma_over_beta": ratio,
            "peklenik_ratio": 0.6,
        }
        for name, sigma, product, ratio in (
            ("new", "1.1 µm", 0.20, 0.05),
            ("after 10 h", "0.40 µm", 0.17, 0.004),
            ("after 100 h", "0.30 µm", 0.30, 0.0028),
        )
    ],
}

_ENGINE_KEYS = ("bore", "stroke", "rod", "speed", "viscosity")
_VACUUM = 0.02
"""In MPa. An absolute pressure in a cylinder stays above this."""


@dataclass(frozen=True, eq=False)
class Rig:
    engine: Engine
    rings: Mapping[str, tuple[Ring, Gas]]
    """From the top down."""
    modulus: float
    boundary_friction: float


def example_contact() -> Contact:
    """The ring, oil, speed and liner of Kalampoukas (2010). The thesis gives no engine, ring pressure or modulus."""
    return Contact.model_validate(_EXAMPLE)


def rig_of(setup: Setup) -> Rig:
    data, rings = setup.contact.engine or EngineData(), setup.contact.rings or (PistonRing(),)
    absent = [f"engine.{key}" for key in _ENGINE_KEYS if getattr(data, key) is None]
    for number, ring in enumerate(rings, start=1):
        given = {"width": ring.width, "face_radius": ring.face_radius, "pressure": ring.pressure or ring.tension}
        absent += [f"rings.{number}.{key}" for key, value in given.items() if value is None]
    if absent := absent + ["modulus"] * (not setup.known.value("contact_modulus")):
        raise setup.missing(*absent)
    engine = Engine(*(getattr(data, key) for key in _ENGINE_KEYS))
    shares = [float(number == 0) if ring.gas_share is None else ring.gas_share for number, ring in enumerate(rings)]
    names = distinct(ring.name or f"ring {number}" for number, ring in enumerate(rings, start=1))
    pack = {
        name: (_ring(ring, engine.bore), _gas(data, above, below))
        for name, ring, above, below in zip(names, rings, shares, [*shares[1:], 0.0], strict=True)
    }
    friction = BOUNDARY_FRICTION if data.boundary_friction is None else data.boundary_friction
    return Rig(engine, pack, need(setup.known, "contact_modulus"), friction)


def distinct(names: Iterable[str]) -> list[str]:
    """A repeated name gets a number, so that no ring or liner hides another."""
    found: list[str] = []
    for name in names:
        found.append(f"{name} ({len(found) + 1})" if name in found else name)
    return found


def _ring(ring: PistonRing, bore: float) -> Ring:
    width = ring.width or 0.0
    pressure = ring.pressure or 1e6 * 2 * (ring.tension or 0.0) / (bore * width)
    return Ring(width, ring.face_radius or 0.0, pressure, ring.roughness or 0.0, ring.crown_offset or 0.0)


def _gas(data: EngineData, above: float, below: float) -> Gas:
    if not data.gas:
        return NO_GAS
    angles, pressures = np.array([(point.angle, point.pressure) for point in data.gas]).T
    pressures -= data.crankcase_pressure or 0.0
    return Gas(angles, above * pressures, below * pressures, data.cycle)


def gas_findings(setup: Setup) -> Iterator[Finding]:
    data, rings = setup.contact.engine, setup.contact.rings
    if not (data and data.gas):
        return
    if data.cycle == 360:
        yield Finding("two-stroke", "info", "The gas trace covers one revolution, so every revolution is a firing one.")
    if data.crankcase_pressure is None and (least := min(point.pressure for point in data.gas)) > _VACUUM:
        message = (
            f"The gas trace never falls below {least:.3g} MPa, so it may be absolute, but it is taken as the pressure "
            "over the crankcase's."
        )
        advice = f"If it is absolute, {setup.missing('engine.crankcase_pressure')}."
        yield Finding("gas-may-be-absolute", "warning", message, advice=advice)
    if len(rings) > 1 and rings[1].gas_share is None:
        message = "The second ring is given no share of the gas pressure, so the top ring is taken to seal it all."
        yield Finding("top-ring-seals", "info", message)


def liners_of(scanned: Mapping[str, Result], setup: Setup) -> dict[str, Result]:
    """The scanned stages where there are any, else the typed ones. Typed surface values hold for every stage."""
    if scanned:
        return {name: setup.surface(surface) for name, surface in scanned.items()}
    typed = setup.contact.liners
    names = distinct(liner.name or f"at stage {number}" for number, liner in enumerate(typed, start=1))
    stages = {name: setup.surface(setup.surface(None, liner)) for name, liner in zip(names, typed, strict=True)}
    if not stages and not setup.contact.surface.model_fields_set:
        raise Undefined("it needs the liner, as a scan or as typed summit values")
    return stages or {"as typed": setup.surface(None)}


def liner_of(name: str, surface: Result, setup: Setup) -> tuple[Liner, list[Finding]]:
    try:
        asperities = asperities_of(surface)
    except Undefined as error:
        raise Undefined(setup.reason(error, "liners" if setup.contact.liners else "surface")) from None
    ratio, findings = surface.value("peklenik_ratio"), []
    if ratio is None:
        ratio, known = 1.0, surface.quantities.get("peklenik_ratio")
        why = f" ({known.reason})" if known else ""
        message = f"The liner {name} has no Peklenik ratio{why}, so its oil flow is taken as isotropic."
        findings.append(Finding("isotropy-assumed", "warning" if known else "info", message))
    elif surface["peklenik_ratio"].source != setup.source:
        ratio = 1 / ratio if setup.contact.sliding == "y" else ratio
        if setup.contact.sliding is None:
            message = "The ring is taken to slide along the scan's x axis."
            findings.append(Finding("sliding-assumed", "info", message))
    if not RATIOS[0] <= ratio <= RATIOS[-1]:
        side, end = ("below", "1/9") if ratio < 1 else ("above", "9")
        message = f"A liner's Peklenik ratio is {side} {end}, where the flow factors end, so {end} is used."
        findings.append(Finding("ratio-beyond-fits", "info", message))
    if abs(skewness := surface.value("height_skewness") or 0) > 1:
        message = (
            f"The heights of the liner {name} have the skewness {skewness:.2g}, but the flow factors were fitted to "
            "Gaussian surfaces."
        )
        findings.append(Finding("flow-not-gaussian", "warning", message))
    return Liner(surface.value("height_sigma") or asperities.heights.deviation, ratio, asperities), findings
