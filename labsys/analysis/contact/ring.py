"""`contact ring`: a ring or a pack over an engine cycle, on a liner at one or several stages of wear."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from functools import partial

import numpy as np

from importers.findings import Finding
from labsys.analysis.contact.asperities import check_reach, plastic, tail_misfit
from labsys.analysis.contact.description import group
from labsys.analysis.contact.ring_inputs import Rig, gas_findings, liner_of, liners_of, rig_of
from labsys.analysis.contact.setup import Setup, surface_findings
from labsys.contact import flow_factors
from labsys.contact.asperities import Asperities
from labsys.contact.film import Liner
from labsys.contact.ring import CELLS, STEP, Cycle, run_cycle
from labsys.texture.blocks import Floats
from storage.plots import Line, Plot
from storage.results import Column, Quantity, Result, Table, explained
from storage.vocabulary.quantities import units_of

_HEADINGS = {
    "minimum_film": "Least film",
    "minimum_film_angle": "at",
    "minimum_film_ratio": "Film over σ",
    "peak_hydrodynamic_friction": "Peak viscous",
    "peak_asperity_friction": "Peak asperity",
    "peak_asperity_angle": "at",
    "hydrodynamic_power": "Viscous loss",
    "asperity_power": "Asperity loss",
    "power_loss": "Total loss",
}
_UNITS = units_of(_HEADINGS)
_OUTCOMES = tuple(Column(name, heading, _UNITS[name]) for name, heading in _HEADINGS.items())
_LINER, _RING = Column("liner", "Liner"), Column("ring", "Ring")
_ASSUMPTIONS = Finding(
    "ring-assumptions",
    "info",
    "The model is isothermal, with one viscosity; fully flooded, so no ring starves another; and rigid, with no twist "
    "and a round bore. Negative film pressures are dropped. It has not been compared with an engine.",
)

_Pack = dict[str, Cycle]


def analyse_ring(scanned: Mapping[str, Result], setup: Setup) -> Result:
    """`scanned` are the liner's stages by name, if any. The quantities are the last stage's. Missing inputs raise."""
    rig, surfaces = rig_of(setup), liners_of(scanned, setup)
    packs: dict[str, _Pack] = {}
    outcomes: dict[str, dict[str, Quantity]] = {}
    summits: dict[str, Asperities] = {}
    findings = [*surface_findings(surfaces.values()), *gas_findings(setup)]

    def solve(name: str) -> dict[str, float | Quantity]:
        liner, doubts = liner_of(name, surfaces[name], setup)
        packs[name] = {ring: _run(rig, ring, liner, surfaces[name]) for ring in rig.rings}
        findings.extend((*doubts, *_doubts(name, liner, packs[name])))
        if liner.asperities:
            summits[name] = liner.asperities
            least = min(float(cycle.film.min()) for cycle in packs[name].values())
            findings.extend(tail_misfit(surfaces[name], liner.asperities, least, name))
        return _outcome(list(packs[name].values()))

    for name in surfaces:
        outcomes[name] = group(_UNITS, partial(solve, name))
        if reason := outcomes[name]["power_loss"].why:
            findings.append(explained("ring-unsolved", f"There is no result for the liner {name}", reason))
    last = list(surfaces)[-1]
    source = f"liner {last}" if len(surfaces) > 1 else None
    return Result(
        {name: replace(value, source=source) for name, value in outcomes[last].items()},
        (*dict.fromkeys(findings), *plastic(summits, setup), _ASSUMPTIONS),
        _method(rig),
        _tables(outcomes, packs, rig),
        _plots(packs) if packs else {},
        _curves(packs),
    )


def _run(rig: Rig, name: str, liner: Liner, surface: Result) -> Cycle:
    ring, gas = rig.rings[name]
    cycle = run_cycle(rig.engine, ring, liner, rig.modulus, gas, boundary_friction=rig.boundary_friction)
    spring_load = 1e-6 * ring.pressure * ring.width * math.pi * rig.engine.bore
    if (resting := cycle.asperity_load > 0.1 * spring_load).any():
        check_reach(surface, float(cycle.film[resting].max()))
    return cycle


def _frictions(cycles: list[Cycle]) -> tuple[Floats, Floats]:
    """Viscous and asperity friction of the rings together."""
    viscous, asperity = np.sum([(cycle.viscous_friction, cycle.asperity_friction) for cycle in cycles], axis=0)
    return viscous, asperity


def _outcome(cycles: list[Cycle]) -> dict[str, float | Quantity]:
    thinnest = min(cycles, key=lambda cycle: cycle.film.min())
    viscous, asperity = _frictions(cycles)
    power = thinnest.power(viscous + asperity)
    return {
        "minimum_film": float(thinnest.film.min()),
        "minimum_film_angle": float(thinnest.angles[thinnest.film.argmin()]),
        "minimum_film_ratio": min(float(cycle.film.min()) / cycle.roughness for cycle in cycles),
        "peak_hydrodynamic_friction": float(np.abs(viscous).max()),
        "peak_asperity_friction": float(asperity.max()),
        "peak_asperity_angle": float(thinnest.angles[asperity.argmax()])
        if asperity.any()
        else Quantity.undefined("the summits never touch", "°"),
        "hydrodynamic_power": thinnest.power(viscous),
        "asperity_power": thinnest.power(asperity),
        "power_loss": power,
    }


def _method(rig: Rig) -> dict[str, object]:
    return {
        "model": "Patir and Cheng with Greenwood and Tripp",
        "assumptions": ["isothermal", "fully flooded", "rigid"],
        "engine": asdict(rig.engine),
        "cycle": next(iter(rig.rings.values()))[1].period,
        "rings": {name: asdict(ring) for name, (ring, _) in rig.rings.items()},
        "contact_modulus": rig.modulus,
        "boundary_friction": rig.boundary_friction,
        "peak_gas_pressure": max(float(gas.above.max()) for _, gas in rig.rings.values()),
        "cells": CELLS,
        "step": STEP,
    }


def _tables(outcomes: Mapping[str, Mapping[str, Quantity]], packs: Mapping[str, _Pack], rig: Rig) -> dict[str, Table]:
    def cells(found: Mapping[str, Quantity]) -> dict[str, float | None]:
        return {column.key: found[column.key].value for column in _OUTCOMES}

    note = (
        "Angles are after top dead centre. The film is the distance between the mean planes. Losses are per cylinder."
    )
    rows = tuple({"liner": name, **cells(found)} for name, found in outcomes.items())
    tables = {"liners": Table("Over one cycle, by liner", (_LINER, *_OUTCOMES), rows, note)}
    if len(rig.rings) > 1 and packs:
        rows = tuple(
            {"liner": liner, "ring": ring, **cells(group(_UNITS, partial(_outcome, [cycle])))}
            for liner, pack in packs.items()
            for ring, cycle in pack.items()
        )
        tables["rings"] = Table("Each ring of the pack", (_LINER, _RING, *_OUTCOMES), rows)
    return tables


def _plots(packs: Mapping[str, _Pack]) -> dict[str, Plot]:
    pack = next(iter(packs.values()))
    first = next(iter(pack.values()))
    forces = {name: _frictions(list(own.values())) for name, own in packs.items()}

    def plot(title: str, y_label: str, curves: Mapping[str, Floats], caption: str) -> Plot:
        lines = tuple(Line(first.angles, curve, name) for name, curve in curves.items())
        end = float(first.angles[-1]) + STEP
        return Plot(title, "Crank angle after top dead centre, °", y_label, lines, caption, x_range=(0, end))

    plots = {
        f"film_{number}": plot(
            "Least film" + f", {ring}" * (len(pack) > 1),
            "Film, µm",
            {name: own[ring].film for name, own in packs.items()},
            "Between the mean planes. The oil takes time to squeeze out, so it is least just after a dead centre.",
        )
        for number, ring in enumerate(pack, start=1)
    }
    viscous, asperity = ({name: pair[part] for name, pair in forces.items()} for part in (0, 1))
    power = {name: sum(pair) * np.abs(first.speed) for name, pair in forces.items()}
    caption = "Against the motion" + ", all rings together" * (len(pack) > 1)
    return plots | {
        "hydrodynamic_friction": plot("Hydrodynamic friction", "Force, N", viscous, f"{caption}."),
        "asperity_friction": plot(
            "Asperity friction", "Force, N", asperity, f"{caption}. Dead centres are 180° apart."
        ),
        "power_loss": plot("Power loss", "Power, W", power, "Both frictions times the piston's speed."),
    }


def _curves(packs: Mapping[str, _Pack]) -> dict[str, Floats]:
    """Under headings fit for a spreadsheet."""
    curves: dict[str, Floats] = {}
    for liner, pack in packs.items():
        for ring, cycle in pack.items():
            curves |= {"Crank angle, °": cycle.angles, "Piston speed, m/s": cycle.speed}
            curves[f"Film ({liner}; {ring}), µm"] = cycle.film
            curves[f"Hydrodynamic friction ({liner}; {ring}), N"] = cycle.viscous_friction
            curves[f"Asperity friction ({liner}; {ring}), N"] = cycle.asperity_friction
    return curves


def _doubts(name: str, liner: Liner, pack: _Pack) -> Iterator[Finding]:
    thinnest = min(float(cycle.film.min()) / cycle.roughness for cycle in pack.values())
    if thinnest < (limit := flow_factors.thinnest_fitted(liner.peklenik_ratio)):
        message = (
            f"On the liner {name} the film falls to {thinnest:.2g} times the roughness. The flow factors are "
            f"fitted only above {limit:g}, and are held at that value below it."
        )
        yield Finding("film-below-fits", "warning", message)
