"""`contact asperities`: Greenwood and Tripp's model with the fitted law of the summits, and with the Gaussian."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from importers.findings import Finding
from labsys.analysis.contact.description import PER_MM2, SUMMITS, group, need, picked
from labsys.analysis.contact.distribution import law_name, poor_fit
from labsys.analysis.contact.setup import Setup, surface_findings
from labsys.analysis.models.missing import listed
from labsys.contact.asperities import Asperities
from labsys.texture.blocks import Floats
from labsys.undefined import Undefined
from storage.plots import Layer, Line, Mark, Plot
from storage.results import Cell, Column, Quantity, Result, Table

_INPUTS = (
    *("summit_density", "summit_radius", "summit_offset", "summit_sigma", "summit_skewness", "summit_kurtosis"),
    *("summit_pearson_type", "eta_beta_sigma", "sigma_over_beta", "sampling_interval"),
)
_AT_LOAD = {"separation": "µm", "real_area_fraction": "%", "contact_density": "1/mm²", "real_pressure": "MPa"}
_ON_AREA = {"real_area": "mm²", "contacts": ""}
_CURVES = {
    "pressure": ("Nominal pressure", "MPa"),
    "real_area_fraction": ("Real area", "%"),
    "contact_density": ("Contacts", "1/mm²"),
}
_GAUSSIAN = "gaussian_"
_CROWDED = 10.0
"""The real area, in %, above which neighbouring contacts are no longer independent."""
_FEWEST_TOUCHING = 5
_REACH = 2
"""Deviations above the highest scanned summit, up to which its law is trusted."""

_Curves = dict[str, Floats]


def asperities_of(surface: Result) -> Asperities:
    heights, radius = SUMMITS.moments(surface), need(surface, "summit_radius")
    return Asperities(heights, need(surface, "summit_density") / PER_MM2, radius)


def check_reach(surface: Result, separation: float) -> None:
    """A few stray summits give a law with a long tail, which would hold the surfaces apart far above any real one."""
    highest = surface.value("summit_highest")
    if highest is not None and separation > highest + _REACH * need(surface, "summit_sigma"):
        raise Undefined(
            f"the law's tail would carry the load far above the highest scanned summit, at {highest:.3g} µm; "
            "look for spikes, or scan a larger area"
        )


def tail_misfit(surface: Result, model: Asperities, separation: float, name: str = "") -> Iterator[Finding]:
    """Contact rests on the highest summits alone, where a law that fits the bulk can still be far off."""
    histogram, count = surface.arrays.get("summit_histogram"), surface.value("summit_count")
    typed = any(surface[f"summit_{moment}"].source for moment in ("offset", "sigma", "skewness", "kurtosis"))
    if histogram is None or not count or typed or separation >= histogram[0, -1]:
        return
    scanned, fitted = count * (1 - np.interp(separation, *histogram)), count * float(model.law.above(separation))
    if max(scanned, fitted) > 2 * min(scanned, fitted) + 2 * _FEWEST_TOUCHING:
        message = (
            f"{f'On the liner {name}, ' if name else ''}{scanned:.0f} scanned summits reach above {separation:.3g} µm, "
            f"but the fitted law has {fitted:.0f} there. The separation is likely too "
            f"{'small' if scanned > fitted else 'large'}."
        )
        yield Finding("law-misses-tail", "warning", message)


def analyse_asperities(surface: Result, setup: Setup) -> Result:
    given = {**picked(surface, *_INPUTS), **picked(setup.known, "contact_modulus", "pressure")}
    units = _AT_LOAD | (_ON_AREA if setup.contact.area else {})
    method = {**surface.method, "model": "Greenwood and Tripp"}
    try:
        fitted = asperities_of(surface)
    except Undefined as error:
        none = {name: Quantity.undefined(setup.reason(error), unit) for name, unit in units.items()}
        return Result(_side_by_side(none, none) | given, surface.findings, method)
    gaussian = replace(fitted, heights=fitted.heights.gaussian())
    at_load = _side_by_side(*(group(units, partial(_at_load, model, surface, setup)) for model in (fitted, gaussian)))
    result = Result(at_load | given, method=method)
    modulus = setup.known.value("contact_modulus")
    steps, fine = (_separations(fitted, count, reach) for count, reach in ((10, 3.5), (160, 4.5)))
    curves = [_curves(model, fine, modulus) for model in (fitted, gaussian)]
    return replace(
        result,
        findings=(
            *surface_findings([surface]),
            *poor_fit(SUMMITS, fitted.law, surface),
            *_doubts(result, surface, setup, fitted),
        ),
        tables={"separation": _table(steps, *(_curves(model, steps, modulus) for model in (fitted, gaussian)))},
        plots={name: _plot(name, fine, curves, law_name(fitted.law), result) for name in curves[0]},
    )


def _side_by_side(fitted: Mapping[str, Quantity], gaussian: Mapping[str, Quantity]) -> dict[str, Quantity]:
    return {prefix + name: own[name] for name in fitted for prefix, own in (("", fitted), (_GAUSSIAN, gaussian))}


def _at_load(model: Asperities, surface: Result, setup: Setup) -> dict[str, float]:
    if setup.contact.load and not setup.known.value("pressure"):
        raise setup.missing("area")
    modulus, pressure = setup.material("modulus", "pressure")
    separation = model.separation(pressure, modulus)
    check_reach(surface, separation)
    fraction, density = float(model.area_fraction(separation)), PER_MM2 * float(model.contacts(separation))
    if fraction > 1:
        raise Undefined("at this load the model's real area exceeds the nominal one")
    found = {
        "separation": separation,
        "real_area_fraction": 100 * fraction,
        "contact_density": density,
        "real_pressure": pressure / fraction,
    }
    area = setup.contact.area
    return found | ({"real_area": fraction * area, "contacts": density * area} if area else {})


def _separations(model: Asperities, count: int, reach: float) -> Floats:
    """From where most summits touch, or the mean planes meet, to `reach` deviations above their mean."""
    offset, sigma = model.heights.mean, model.heights.deviation
    return np.linspace(max(0, offset - sigma), max(offset, 0) + reach * sigma, count)


def _curves(model: Asperities, separations: Floats, modulus: float | None) -> _Curves:
    curves = {"pressure": model.pressure(separations, modulus)} if modulus else {}
    curves["real_area_fraction"] = 100 * model.area_fraction(separations)
    curves["contact_density"] = PER_MM2 * model.contacts(separations)
    return {name: np.where(curves["real_area_fraction"] > 100, np.nan, curve) for name, curve in curves.items()}


def _table(separations: Floats, fitted: _Curves, gaussian: _Curves) -> Table:
    columns, values = [Column("separation", "Separation", "µm")], [separations]
    for name in fitted:
        label, unit = _CURVES[name]
        columns += [Column(name, label, unit), Column(_GAUSSIAN + name, "if Gaussian", unit)]
        values += [fitted[name], gaussian[name]]
    rows: list[dict[str, Cell]] = [
        {column.key: None if np.isnan(cell) else float(cell) for column, cell in zip(columns, row, strict=True)}
        for row in zip(*values, strict=True)
    ]
    note = (
        "The separation is that of the mean planes. Each value is for the fitted law, and beside it for the Gaussian."
    )
    if any(None in row.values() for row in rows):
        note += " Cells are empty where the real area would exceed the nominal one."
    return Table("Contact against separation", tuple(columns), tuple(rows), note)


def _plot(name: str, separations: Floats, curves: list[_Curves], fitted_name: str, result: Result) -> Plot:
    label, unit = _CURVES[name]
    fitted, gaussian = (curve[name] for curve in curves)
    layers: list[Layer] = [
        Line(separations[fitted > 0], fitted[fitted > 0], fitted_name),
        Line(separations[gaussian > 0], gaussian[gaussian > 0], "Gaussian", "model"),
    ]
    if separation := result.value("separation"):
        layers.append(Mark("x", separation, f"at {result.value('pressure'):.3g} MPa"))
    shown = np.r_[gaussian[gaussian > 0], result.value(name) or []]
    return Plot(
        f"{label} against separation",
        "Separation of the mean planes, µm",
        f"{label}, {unit}",
        tuple(layers),
        "Greenwood and Tripp's elastic model. Both laws have the summits' mean and deviation.",
        log_y=True,
        y_range=(float(shown.min()) / 2, 3 * float(shown.max())) if shown.size else None,
    )


def plastic(models: Mapping[str, Asperities], setup: Setup) -> Iterator[Finding]:
    """`models` are named where there are several."""
    with suppress(Undefined):
        modulus, hardness = setup.material("modulus", "hardness")
        indices = {name: modulus / hardness * model.steepness**0.5 for name, model in models.items()}
        if high := [f"{index:.3g}" + f" ({name})" * bool(name) for name, index in indices.items() if index > 1]:
            message = (
                f"The plasticity index (E′/H)·√(σ/β) is {listed(high)}. Above 1 most summits yield, so this "
                "elastic model overstates the separation and understates the real area."
            )
            yield Finding("asperities-plastic", "warning", message)


def _doubts(result: Result, surface: Result, setup: Setup, model: Asperities) -> Iterator[Finding]:
    yield from plastic({"": model}, setup)
    if (fraction := result.value("real_area_fraction") or 0) > _CROWDED:
        message = f"With {fraction:.0f} % of the area in contact the summits no longer act separately, as is assumed."
        yield Finding("asperities-crowded", "warning", message)
    separation, count = result.value("separation"), surface.value("summit_count")
    if separation:
        yield from tail_misfit(surface, model, separation)
    if separation and count and count * float(model.law.above(separation)) < _FEWEST_TOUCHING:
        message = (
            f"At this load fewer than {_FEWEST_TOUCHING} of the {count:.0f} scanned summits would touch, so the result "
            "rests on the tail of the fitted law rather than on measured summits."
        )
        yield Finding("contact-in-tail", "warning", message)
