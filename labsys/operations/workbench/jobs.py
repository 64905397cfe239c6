"""What the preview worker runs. It reads one stored measurement, and writes only to the folder that it is given."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from importers.measurements import Floats, FrictionLog, Profile, ResultTable, Scan, Surface
from labsys.analysis.friction.conditions import FrictionOptions, complete_rows
from labsys.analysis.measurement import Recipe
from labsys.analysis.texture import Prepared, prepare
from labsys.analysis.texture.regions import is_profile
from labsys.operations.workbench.zooming import KeptCurve, KeptMap, Span
from labsys.texture import levelling
from labsys.undefined import Undefined
from storage.hdf5 import read_measurement
from storage.results import Result

_MOST_CHANNELS = 12


@dataclass(frozen=True)
class View:
    """The maps or curves of one measurement under one recipe. The first is the one to show at first."""

    x: Span
    y: Span | None = None
    maps: tuple[KeptMap, ...] = ()
    curves: tuple[KeptCurve, ...] = ()
    x_label: str = "Position"
    x_unit: str = "µm"


def analyse(file: Path, before: Sequence[Path], recipe: Recipe) -> Result:
    return replace(recipe.run(read_measurement(file), [read_measurement(each) for each in before]), arrays={})


def draw(file: Path, recipe: Recipe, folder: Path) -> View:
    measurement = read_measurement(file)
    assert not isinstance(measurement, ResultTable)
    if isinstance(measurement, FrictionLog):
        return _log(measurement, recipe.settings["friction"], folder)
    prepared = _prepared(measurement, recipe)
    if isinstance(measurement, Surface) and not is_profile(measurement):
        return _maps(measurement, prepared, folder)
    return _profiles(measurement, prepared, folder)


def _prepared(scan: Scan, recipe: Recipe) -> Prepared | None:
    """None for a track, and for a track's floor, which has axes of its own."""
    if recipe.name != "texture":
        return None
    part = recipe.part_of(scan)
    try:
        return None if part.is_floor else prepare(part.scan, part.options)
    except Undefined:
        return None


def _without_tilt(z: Floats) -> Floats:
    try:
        return levelling.subtract(z, levelling.fit_form(z, 1), np.float32)
    except Undefined:
        return z


def _maps(scan: Surface, prepared: Prepared | None, folder: Path) -> View:
    maps = []

    def keep(name: str, label: str, z: Floats, origin: Span) -> None:
        maps.append(KeptMap(name, label, *origin, float(scan.dx), float(scan.dy), (len(z), z.shape[1])))
        maps[-1].write(folder, z)

    if prepared:
        keep("filtered", "Levelled and filtered", prepared.z, prepared.origin)
        keep("levelled", "Levelled", prepared.levelled, prepared.origin)
    keep("measured", "As measured, less its tilt", _without_tilt(scan.z), (0.0, 0.0))
    rows, columns = scan.z.shape
    return View((0.0, (columns - 1) * float(scan.dx)), (0.0, (rows - 1) * float(scan.dy)), tuple(maps))


def _profiles(scan: Scan, prepared: Prepared | None, folder: Path) -> View:
    curves = []
    spacing = float(scan.dy if isinstance(scan, Surface) and scan.z.shape[1] == 1 else scan.dx)
    start = float(scan.x0) if isinstance(scan, Profile) else 0.0

    def keep(name: str, label: str, z: Floats, first: float) -> None:
        curves.append(KeptCurve(name, label, "µm"))
        curves[-1].write(folder, first + spacing * np.arange(len(z)), z)

    if prepared:
        keep("roughness", "Roughness", prepared.z, prepared.origin[0])
        if prepared.cutoff and not scan.stated.filtered:
            keep("primary", "Primary profile", prepared.primary, prepared.origin[0])
            keep("waviness", "Waviness", prepared.primary - prepared.z, prepared.origin[0])
    keep("measured", "As measured, less its tilt", _without_tilt(scan.z.reshape(1, -1))[0], start)
    return View((start, start + spacing * (scan.z.size - 1)), curves=tuple(curves))


def _log(log: FrictionLog, options: FrictionOptions, folder: Path) -> View:
    """Against the distance where that is known, as the results are."""
    rows = complete_rows(log, options.with_speed(log))
    x, label, unit = rows.time, "Time", "s"
    if rows.distance is not None and np.isfinite(rows.distance).all() and rows.distance[-1] > rows.distance[0]:
        x, label, unit = np.maximum.accumulate(rows.distance), "Sliding distance", "m"
    columns = [
        ("Coefficient of friction", "", rows.mu),
        ("Friction force", "N", log.friction_force),
        ("Load", "N", log.load),
        ("Speed", "m/s", log.speed),
        *((name, channel.unit, channel.values) for name, channel in list(log.channels.items())[:_MOST_CHANNELS]),
    ]
    curves: list[KeptCurve] = []
    for name, its_unit, values in columns:
        if values is not None and np.isfinite(values).any():
            curves.append(KeptCurve("mu" if values is rows.mu else f"channel{len(curves)}", name, its_unit))
            curves[-1].write(folder, x, values)
    return View((float(x[0]), float(x[-1])), curves=tuple(curves), x_label=label, x_unit=unit)
