"""The Python functions that need no lab. A value is a number in labsys's unit, or text with any unit ("0.8 mm")."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import importers
from importers.errors import LabsysError
from importers.measurements import Measurement, Reading
from labsys.options import parse_option
from storage.results import Result

Typed = float | str | None
TypedRegion = str | Sequence[Typed]
"""`"x=1mm..3mm,y=0mm..2mm"`, or those four ends."""
FilePath = str | os.PathLike[str]


def read(path: FilePath, *, units: str | None = None, load: Typed = None, lab: FilePath | None = None) -> Reading:
    """A file's measurements, as a sequence.

    `units` names those of bare columns ("mm,um"), `load` serves a log of force alone, and `lab` lends its column
    mappings.
    """
    from labsys.settings import Settings, load_settings

    settings = Settings() if lab is None else load_settings(Path(lab))
    return importers.read(Path(path), settings.reading.options(units=units, load=parse_option("load", load)))


def analyse(
    measurement: Measurement | Reading | FilePath,
    as_: str | None = None,
    *,
    level: str = "auto",
    cutoff: Typed = "auto",
    s_filter: Typed = "auto",
    ra: Typed = None,
    standard: str | None = None,
    only: Sequence[str] | None = None,
    filter: str = "gaussian",
    region: TypedRegion | None = None,
    mask: Sequence[TypedRegion] = (),
    level_exclude: Sequence[TypedRegion] = (),
    track_floor: bool = False,
    remove_spikes: bool = False,
    compare_levelling: bool = False,
    mr_depth: Typed = None,
    mr_reference: Typed = None,
    mr_levels: Sequence[float | str] = (),
    dc_ratios: str | Sequence[float] | None = None,
    error: Typed = 0.1,
    confidence: Typed = 0.9,
    track_start: Typed = None,
    track_end: Typed = None,
    track_angle: Typed = None,
    scar_outline: str | Sequence[Sequence[Typed]] | None = None,
    before: Measurement | Reading | FilePath | None = None,
    flat_diameter: Typed = None,
    load: Typed = None,
    speed: Typed = None,
    track_radius: Typed = None,
    stroke: Typed = None,
    running_in: Typed = None,
    running_in_time: Typed = None,
    units: str | None = None,
    lab: FilePath | None = None,
) -> Result:
    """What `labsys analyse` gives, with the same options. `as_` is "texture", "track" or "friction".

    None turns a filter off. A texture with a track's limits is that of the track's floor. `units` and `lab` are for
    reading a path, as in `read`.
    """
    typed = dict(locals())
    from labsys.analysis.request import Request

    request = Request.parse(as_, typed, track_floor=track_floor)
    if isinstance(measurement, str | os.PathLike):
        measurement = read(measurement, units=units, load=request.load, lab=lab)
    if isinstance(before, str | os.PathLike):
        before = read(before, units=units, lab=lab)
    if before is not None:
        request = request.against(before.without_versions() if isinstance(before, Reading) else [before])
    return request.run(_single(measurement))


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
    source = source.without_versions()
    if len(source) != 1:
        raise LabsysError(f"The file holds {len(source)} measurements. Pass one of them, as in labsys.read(path)[0]")
    return replace(source[0], findings=(*source.findings, *source[0].findings))
