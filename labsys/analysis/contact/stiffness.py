"""`contact stiffness`: waves and fractal roughness in series."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from importers.findings import Finding
from labsys.analysis.contact.description import FRACTAL_UNITS, WAVE_UNITS, NotGiven, need, picked
from labsys.analysis.contact.setup import Setup
from labsys.analysis.texture.values import Value, quantity
from labsys.analysis.texture.wording import length
from labsys.contact import stiffness
from labsys.contact.fractal import second_over_first, structure
from labsys.contact.stiffness import FractalLayer, Wave
from labsys.sheet.contact import Joint
from labsys.texture.blocks import Floats
from labsys.undefined import Undefined
from storage.plots import Layer, Line, Mark, Plot, Points
from storage.results import Cell, Column, Quantity, Reason, Result, Table

_LOAD_SHARES = (0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1, 1.5, 2)
_LAYER_DEPTH = 6
_COLUMNS = (
    Column("load", "Load", "N"),
    Column("wave_approach", "Waves", "µm"),
    Column("roughness_approach", "Roughness", "µm"),
    Column("approach", "Approach", "µm"),
    Column("stiffness", "Stiffness", "N/µm"),
)


@dataclass(frozen=True, eq=False)
class _Waves:
    crests: Floats
    wave: Wave
    origin: str
    """`measured`, `resampled` from the measured crests, or `published`."""


class _Model:
    """Each level is built when first asked for, so that one's reason does not hide the other's number."""

    def __init__(self, surface: Result, setup: Setup) -> None:
        self.surface, self.setup, self.joint = surface, setup, setup.contact.joint or Joint()
        self.waves = cache(self._waves)

    def load(self) -> float:
        if self.joint.load is None:
            raise self.setup.missing("joint.load")
        return self.joint.load

    def layer(self) -> FractalLayer:
        try:
            fractal = need(self.surface, "fractal_dimension"), need(self.surface, "fractal_scale")
        except NotGiven as error:
            raise Undefined(self.setup.reason(error)) from None
        return FractalLayer(*fractal, *self.setup.material("modulus", "hardness"))

    def _waves(self) -> _Waves:
        joint, published = self.joint, self.joint.wave_radius or "waves" not in self.surface.quantities
        needed = ("waves", "wave_radius", "crest_length") if published else ("crest_length",)
        if not published:
            need(self.surface, "waves")
        sizes = {name: getattr(joint, name) or (None if published else self.surface.value(name)) for name in needed}
        if absent := [f"joint.{name}" for name, size in sizes.items() if size is None]:
            raise self.setup.missing(*absent)
        radius = joint.wave_radius or need(self.surface, "wave_radius")
        wave = Wave(radius, sizes["crest_length"] or 0.0, *self.setup.material("modulus"))
        if joint.waves is None:
            return _Waves(self.surface.arrays["wave_crests"], wave, "measured")
        law = (
            stiffness.published_crests
            if published
            else partial(stiffness.drawn_from, self.surface.arrays["wave_crests"])
        )
        crests = stiffness.simulated_crests(law, joint.waves, wave, self.load(), joint.seed or 0)
        return _Waves(crests, wave, "published" if published else "resampled")

    def wave_approach(self, load: float) -> Value:
        waves = self.waves()
        approaches = stiffness.waves_approach(waves.crests, waves.wave, load)
        mean = float(approaches.mean())
        half = 0 if waves.origin == "measured" else stiffness.half_interval(approaches)
        return (mean, mean - half, mean + half) if half > 1e-9 * mean else mean

    def roughness_approach(self, load: float) -> float:
        approach, sq = self.layer().approach(load), self.surface.value("height_sigma")
        if sq and approach > _LAYER_DEPTH * sq:
            raise Undefined(
                f"the fractal model would close the joint by more than the whole roughness, {_LAYER_DEPTH}·Sq"
            )
        return approach

    def at(self, load: Callable[[], float]) -> dict[str, Quantity]:
        waves = quantity(lambda: self.wave_approach(load()), "µm")
        rough = quantity(lambda: self.roughness_approach(load()), "µm")
        levels = {"wave_approach": waves, "roughness_approach": rough}
        if waves.value is None or rough.value is None:
            whys = [level.why for level in levels.values()]
            reason = Reason.of(
                "; ".join(dict.fromkeys(why.cause for why in whys if why.cause)),
                advice="; ".join(dict.fromkeys(why.advice for why in whys if why.advice)),
                lacks=dict.fromkeys(key for why in whys for key in why.lacks),
            )
            return {
                "stiffness": Quantity.undefined(reason, "N/µm"),
                "approach": Quantity.undefined(reason, "µm"),
            } | levels
        return {
            "stiffness": Quantity(stiffness.joint_stiffness(load(), waves.value, rough.value), "N/µm"),
            "approach": Quantity(waves.value + rough.value, "µm"),
            **levels,
        }


def analyse_stiffness(surface: Result, setup: Setup) -> Result:
    model = _Model(surface, setup)
    joint = model.joint
    quantities = model.at(model.load) | picked(surface, *FRACTAL_UNITS)
    quantities |= {} if joint.wave_radius else picked(surface, *WAVE_UNITS)
    for name, unit in (("load", "N"), *WAVE_UNITS.items()):
        if typed := getattr(joint, name, None):
            quantities[name] = Quantity(typed, unit, source=setup.source)
    quantities |= picked(setup.known, "contact_modulus", "hardness")
    method = {**surface.method, "model": "Tikhomirov and Izmerov"}
    with suppress(Undefined):
        waves = model.waves()
        method["wave_heights"] = waves.origin
        method |= {} if waves.origin == "measured" else {"runs": len(waves.crests), "seed": joint.seed or 0}
    rows = _rows(model, joint.load) if joint.load else []
    table = Table("Approach and stiffness against load", _COLUMNS, tuple(rows), "Stiffness is load over approach.")
    plots = {**_structure_plot(surface), **(_load_plots(rows) if rows else {})}
    result = Result(quantities, method=method, tables={"loads": table} if rows else {}, plots=plots)
    of_scan = (finding for finding in surface.findings if not finding.code.startswith("summits-"))
    return replace(result, findings=(*of_scan, *_doubts(result, model)))


def _rows(model: _Model, load: float) -> list[dict[str, Cell]]:
    rows: list[dict[str, Cell]] = []
    for force in (share * load for share in _LOAD_SHARES):
        values = {name: found.value for name, found in model.at(partial(float, force)).items()}
        if any(values.values()):
            rows.append({"load": force, **values})
    return rows


def _load_plots(rows: list[dict[str, Cell]]) -> dict[str, Plot]:
    def lines(*columns: Column) -> tuple[Line, ...]:
        loads = np.array([row["load"] for row in rows], float)
        curves = {column.label: np.array([row[column.key] for row in rows], float) for column in columns}
        return tuple(Line(loads[y > 0], y[y > 0], label) for label, y in curves.items() if (y > 0).any())

    caption = "Waves and roughness carry the same force in series, so their approaches add."
    plots = {"approach": Plot("Approach against load", "Load, N", "Approach, µm", lines(*_COLUMNS[3:0:-1]), caption)}
    if curve := lines(_COLUMNS[4]):
        plots["stiffness"] = Plot("Stiffness against load", "Load, N", "Stiffness, N/µm", curve, "Load over approach.")
    return plots


def _structure_plot(surface: Result) -> dict[str, Plot]:
    if "structure_function" not in surface.arrays:
        return {}
    lags, first, second = surface.arrays["structure_function"]
    if not (second > 0).all():
        return {}
    layers: list[Layer] = [Points(lags, first, "S(τ)")]
    caption = "A fractal surface gives straight, parallel rows of points."
    if "fractal_fit_from" in surface.quantities and surface.value("fractal_dimension"):
        dimension, scale, start, end, r_squared = (need(surface, name) for name in FRACTAL_UNITS)
        span = np.array([start, end])
        layers += [
            Points(lags, second / second_over_first(dimension), "S(τ) from second differences"),
            Line(span, structure(dimension, scale, span), f"D {dimension:.3f}, G {scale:.3g} µm", "fit"),
            Mark("x", start, emphasis="raw", until=end),
        ]
        caption = f"The fit uses second differences, which ignore tilt, over the shaded lags. R² is {r_squared:.4f}."
    else:
        layers.append(Points(lags, second, "second differences"))
    plot = Plot("Structure function", "Lag τ, µm", "Mean square, µm²", tuple(layers), caption, log_x=True, log_y=True)
    return {"structure_function": plot}


def _doubts(result: Result, model: _Model) -> Iterator[Finding]:
    origin = result.method.get("wave_heights")
    if origin == "published":
        message = "The waves' heights are simulated from a published law for crests of 3.5 to 18 µm, not measured."
        yield Finding("waves-simulated", "info", message)
    if origin == "measured":
        message = "The joint is taken to be the scanned patch."
        advice = "For a larger one, give its waves and their crest length."
        yield Finding("joint-is-scan", "info", message, advice=advice)
    if origin and (spacing := result.value("wave_spacing")) and result.value("wave_approach"):
        width = model.waves().wave.contact_width(model.load() / (result.value("waves") or 1))
        if width > spacing / 2:
            message = "The waves are flattened over more than half their spacing, so they no longer act as cylinders."
            yield Finding("waves-flattened", "warning", message)
    if approach := result.value("roughness_approach"):
        yield from _roughness_doubts(result, model.layer(), approach)


def _roughness_doubts(result: Result, layer: FractalLayer, approach: float) -> Iterator[Finding]:
    spot, longest = layer.largest_spot(approach), result.value("fractal_fit_to") or math.inf
    if spot > longest:
        message = (
            f"The largest contact spot, {length(spot)} across, lies beyond the fractal fit, which ends at "
            f"{length(longest)}. The roughness's approach is an extrapolation."
        )
        yield Finding("fractal-extrapolated", "warning", message)
    if layer.critical_area > (0.9 * spot) ** 2:
        message = (
            "Nearly every contact spot is plastic, and the model counts only elastic ones. The roughness's approach "
            "hardly depends on the load, and is not reliable."
        )
        yield Finding("spots-plastic", "warning", message)
