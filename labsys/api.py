"""The Python functions that need no lab. A value is a number in labsys's unit, or text with any unit ("0.8 mm")."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import importers
from importers.errors import LabsysError
from importers.measurements import Measurement, Reading
from labsys.units import parse_quantity
from storage.results import Result

Typed = float | str | None
FilePath = str | os.PathLike[str]


def read(path: FilePath, *, units: str | None = None, load: Typed = None, lab: FilePath | None = None) -> Reading:
    """A file's measurements, as a sequence.

    `units` names those of bare columns ("mm,um"), `load` serves a log of force alone, and `lab` lends its column
    mappings.
    """
    from labsys.settings import Settings, load_settings

    settings = Settings() if lab is None else load_settings(Path(lab))
    return importers.read(Path(path), settings.reading.options(units=units, load=_number(load, "N")))


def analyse(
    measurement: Measurement | Reading | FilePath,
    as_: str | None = None,
    *,
    level: str = "auto",
    cutoff: Typed = "auto",
    s_filter: Typed = "auto",
    standard: str | None = None,
    only: Sequence[str] | None = None,
    track_start: Typed = None,
    track_end: Typed = None,
    flat_diameter: Typed = None,
    load: Typed = None,
    speed: Typed = None,
    track_radius: Typed = None,
    stroke: Typed = None,
) -> Result:
    """What `labsys analyse` gives. `as_` is "texture", "track" or "friction"; None turns a filter off.

    A texture with a track's limits is that of the track's floor.
    """
    from labsys.analysis.friction import FrictionOptions
    from labsys.analysis.measurement import analyse_measurement
    from labsys.analysis.texture import TextureOptions
    from labsys.analysis.track import TrackOptions

    names = [name.strip() for name in only.split(",")] if isinstance(only, str) else only
    limits = TrackOptions(
        start=_number(track_start, "µm"), end=_number(track_end, "µm"), flat_diameter=_number(flat_diameter, "µm")
    )
    about_track = limits != TrackOptions()
    return analyse_measurement(
        _single(read(measurement) if isinstance(measurement, str | os.PathLike) else measurement),
        as_ or ("track" if about_track else None),
        texture=TextureOptions(
            level=level,
            cutoff=_nesting_index(cutoff),
            s_filter=_nesting_index(s_filter),
            standard=standard,
            only=None if names is None else tuple(names),
        ),
        track=limits,
        floor=limits if about_track and as_ == "texture" else None,
        friction=FrictionOptions(
            load=_number(load, "N"),
            speed=_number(speed, "m/s"),
            track_radius=_number(track_radius, "µm"),
            stroke=_number(stroke, "µm"),
        ),
    )


def predict(sheet: FilePath | Mapping[str, Any], model: str = "bulaha", *, lab: FilePath | None = None) -> Result:
    """Wear and life from a sheet, given as a file or a dictionary. `lab` lends its materials and calibrations."""
    from labsys.analysis import models
    from labsys.sheet import load_sheet

    file = "the sheet" if isinstance(sheet, Mapping) else str(sheet)

    if lab is None:
        return models.predict(load_sheet(sheet), model, file=file)
    from labsys.workspace.context import LabContext

    with LabContext.open(lab) as context:
        return models.predict(load_sheet(sheet), model, context.library(), file=file)


def _single(source: Measurement | Reading) -> Measurement:
    if not isinstance(source, Reading):
        return source
    if len(source) != 1:
        raise LabsysError(f"The file holds {len(source)} measurements. Pass one of them, as in labsys.read(path)[0]")
    return replace(source[0], findings=(*source.findings, *source[0].findings))


def _number(typed: Typed, unit: str) -> float | None:
    return parse_quantity(typed, unit) if isinstance(typed, str) else typed


def _nesting_index(typed: Typed) -> Any:
    words = {"auto": "auto", "none": None}
    return words[typed.lower()] if isinstance(typed, str) and typed.lower() in words else _number(typed, "µm")
