"""Descriptions as the daemon keeps them within texture results, and those of a sample's stages."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from labsys.analysis.contact.description import POPULATIONS, UNITS, completed, picked
from labsys.texture.blocks import Floats
from labsys.texture.sampling import pooled
from storage.records import MeasurementRecord
from storage.results import Quantity, Result

SEARCHABLE = (
    "pearson_type",
    "pearson_kappa",
    "summit_pearson_type",
    "summit_pearson_kappa",
    "summit_density",
    "summit_radius",
    "summit_offset",
    "summit_sigma",
    "peklenik_ratio",
    "sampling_interval",
)
_KEY = "contact"
_STAGES = {"initial": "before the test", "runin": "after running-in", "final": "after the test", None: "as scanned"}


def attached(texture: Result, surface: Result) -> Result:
    """The searchable statistics join the texture's quantities. The rest is kept for the sample's contact section."""
    others = {name: value.to_json() for name, value in surface.quantities.items() if name not in SEARCHABLE}
    return replace(
        texture,
        quantities={**texture.quantities, **picked(surface, *SEARCHABLE)},
        findings=(*texture.findings, *surface.findings),
        method={**texture.method, _KEY: {"summit_neighbours": surface.method["summit_neighbours"], "values": others}},
        arrays={**texture.arrays, **surface.arrays},
    )


def without_statistics(measurement: MeasurementRecord) -> MeasurementRecord:
    """For the pooling of textures, which would average a type I and a type IV."""
    result = measurement.result
    if _KEY not in result.method:
        return measurement
    quantities = {name: value for name, value in result.quantities.items() if name not in SEARCHABLE}
    return replace(measurement, result=replace(result, quantities=quantities))


def _detached(texture: Result) -> Result:
    kept = texture.method[_KEY]
    quantities = {name: Quantity(**value) for name, value in kept["values"].items()} | picked(texture, *SEARCHABLE)
    method = {name: texture.method.get(name) for name in ("level", "cutoff", "s_filter")}
    findings = tuple(finding for finding in texture.findings if finding.code.startswith("summits-"))
    method["summit_neighbours"] = kept["summit_neighbours"]
    return completed(Result(quantities, findings, method, arrays=texture.arrays))


@dataclass(frozen=True, eq=False)
class Stage:
    """The repeat scans of one moment in a test."""

    stage: str | None
    distance: float | None
    scans: tuple[MeasurementRecord, ...]

    @property
    def label(self) -> str:
        return f"after {self.distance:g} m" if self.distance else _STAGES[self.stage]

    @property
    def surface(self) -> Result:
        return pool_surfaces([_detached(scan.result) for scan in self.scans])


def stages_of(measurements: Sequence[MeasurementRecord]) -> list[Stage]:
    """In test order."""
    groups: dict[tuple[str | None, float | None], list[MeasurementRecord]] = {}
    for measurement in measurements:
        if _KEY in measurement.result.method:
            groups.setdefault((measurement.stage, measurement.distance or None), []).append(measurement)
    return [Stage(*key, _areas_first(scans)) for key, scans in groups.items()]


def stage_named(stages: Sequence[Stage], name: str | None) -> Stage | None:
    """All its scans, whatever their distance, as the sample's texture values pool them."""
    alike = [stage for stage in stages if stage.stage == name]
    if len(alike) < 2:
        return alike[0] if alike else None
    return Stage(name, None, _areas_first([scan for stage in alike for scan in stage.scans]))


def _areas_first(scans: Sequence[MeasurementRecord]) -> tuple[MeasurementRecord, ...]:
    """Profiles count only where there is no areal scan: peaks are not summits."""
    return tuple([scan for scan in scans if scan.result.method[_KEY]["summit_neighbours"] == 8] or scans)


def pool_surfaces(surfaces: Sequence[Result]) -> Result:
    """The means of repeats, classified anew. Waves and the fractal fit are those of the first scan that has them."""
    if len(surfaces) == 1:
        return surfaces[0]
    quantities: dict[str, Quantity] = {}
    arrays: dict[str, Floats] = {}
    for array, name in (("structure_function", "fractal_dimension"), ("wave_crests", "waves")):
        first = next((surface for surface in surfaces if surface.value(name)), surfaces[0])
        own = [key for key in first.quantities if key not in UNITS and key.startswith("fractal") == (name != "waves")]
        quantities |= picked(first, *own)
        arrays |= {array: first.arrays[array]} if array in first.arrays else {}
    for name in UNITS:
        quantities[name] = _mean(name, [surface[name] for surface in surfaces])
    quantities["summit_count"] = Quantity(sum(int(surface.value("summit_count") or 0) for surface in surfaces))
    quantities["summit_highest"] = max(
        (surface["summit_highest"] for surface in surfaces), key=lambda top: top.value or 0
    )
    for key in (f"{population.name}_histogram" for population in POPULATIONS):
        if histograms := [surface.arrays[key] for surface in surfaces if key in surface.arrays]:
            arrays[key] = _mixed(histograms)
    findings = tuple(dict.fromkeys(finding for surface in surfaces for finding in surface.findings))
    return completed(Result(quantities, findings, {**surfaces[0].method, "scans": len(surfaces)}, arrays=arrays))


def _mean(name: str, repeats: Sequence[Quantity]) -> Quantity:
    """With Student's interval, for the statistics that stand among the sample's quantities."""
    defined = [repeat for repeat in repeats if repeat.value is not None]
    values = [repeat.value or 0.0 for repeat in defined]
    if len(set(values)) < 2:
        return (defined or repeats)[0]
    mean, half_width, _ = pooled(values, None)
    if name not in SEARCHABLE or name == "sampling_interval":
        return replace(defined[0], value=mean)
    low = mean - half_width if name == "summit_offset" else max(0.0, mean - half_width)
    return replace(defined[0], value=mean, low=low, high=mean + half_width)


def _mixed(histograms: Sequence[Floats]) -> Floats:
    every_edge = np.concatenate([edges for edges, _ in histograms])
    edges = np.linspace(every_edge.min(), every_edge.max(), histograms[0].shape[1])
    return np.array([edges, np.mean([np.interp(edges, *histogram) for histogram in histograms], axis=0)])
