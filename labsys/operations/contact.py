"""What the contact commands start from: scan files and a sheet, or a stored sample, with typed values on top."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np

import importers
from importers.errors import LabsysError, ReadError
from importers.findings import Finding
from importers.measurements import Profile, Scan, Surface
from importers.source import Source
from importers.text.labels import headings
from importers.text.rows import parse_rows
from labsys.analysis.contact.ring_inputs import distinct
from labsys.analysis.contact.scanned import describe_scan
from labsys.analysis.contact.stored import Stage, pool_surfaces, stage_named, stages_of
from labsys.analysis.measurement import protocol_options, recipe_for
from labsys.analysis.texture import Prepared, TextureOptions, prepare
from labsys.materials import Library, load_library
from labsys.settings import settings_if_any
from labsys.sheet import Sheet, load_sheet
from labsys.sheet.contact import EngineData
from labsys.toml_files import Section, validate
from labsys.undefined import Undefined
from labsys.units import UnitError, convert
from storage.records import MeasurementRecord
from storage.results import Result

if TYPE_CHECKING:
    from labsys.workspace.context import LabContext

_Table = TypeVar("_Table", bound=Section)
_EITHER_OR = (
    ("summit_density", "eta_beta_sigma"),
    ("summit_radius", "sigma_over_beta"),
    ("pressure", "tension"),
    ("pressure", "load"),
)


@dataclass(frozen=True, eq=False)
class Scans:
    """Repeats of one surface. They are read when first needed, and only the first is kept."""

    name: str
    loaders: Sequence[Callable[[], Prepared]]

    @cached_property
    def first(self) -> Prepared:
        return self.loaders[0]()

    def surface(self) -> Result:
        return pool_surfaces([_described(self.first), *(_described(load()) for load in self.loaders[1:])])


@dataclass(frozen=True, eq=False)
class Inputs:
    sheet: Sheet
    library: Library
    stages: Sequence[Scans]
    """In test order."""
    chosen: Scans | None
    """The one for an analysis of a single surface."""
    test_pressure: float | None = None


def _described(prepared: Prepared) -> Result:
    surface = describe_scan(prepared)
    return replace(surface, findings=(*prepared.scan.findings, *prepared.findings, *surface.findings))


def from_files(
    scans: Sequence[Path], sheet: Path | None, lab: Path, reading: importers.ReadOptions, typed: TextureOptions
) -> Inputs:
    settings, values = settings_if_any(lab), load_sheet(sheet) if sheet else Sheet()
    options = _overruled(protocol_options("texture", values, settings.protocol), typed)

    def prepared(path: Path) -> Prepared:
        return _prepared(str(path), _first_scan(path, reading), options)

    names = distinct(path.stem for path in scans)
    stages = [Scans(name, [partial(prepared, path)]) for name, path in zip(names, scans, strict=True)]
    return Inputs(values, load_library(lab), stages, stages[0] if stages else None)


def _first_scan(path: Path, options: importers.ReadOptions) -> Scan:
    reading = importers.read(path, options=options)
    scans = [measurement for measurement in reading if isinstance(measurement, Surface | Profile)]
    if not scans:
        raise LabsysError(f"{path}: it holds no heights. Contact analysis needs an areal scan or a profile")
    findings = [*reading.findings, *scans[0].findings]
    if len(scans) > 1:
        findings.append(Finding("first-scan-used", "info", f"The file holds {len(scans)} scans; the first is used."))
    return replace(scans[0], findings=tuple(findings))


def _prepared(name: str, scan: Scan, options: TextureOptions) -> Prepared:
    try:
        return prepare(scan, options)
    except (LabsysError, Undefined) as error:
        raise LabsysError(f"{name}: {error}") from None


def _overruled(options: TextureOptions, typed: TextureOptions) -> TextureOptions:
    untouched = vars(TextureOptions())
    changes = {name: value for name, value in vars(typed).items() if value != untouched[name]}
    return replace(options, **changes)


def from_sample(context: "LabContext", name: str, stage: str | None, typed: TextureOptions) -> Inputs:
    """The stored scans are levelled and filtered again, so that the typed options count."""
    from labsys.operations.samples import show
    from labsys.workspace.sheets import sheet_in_force
    from storage.hdf5 import read_measurement
    from storage.samples import find_sample
    from storage.share_files import files_of

    sample = show(context, name)
    with context.catalogue.reading() as session:
        row = find_sample(session, name)
        in_force = sheet_in_force(session, context, row.id, files_of(session, row.id))
    sheet, protocol = in_force.sheet, context.settings.protocol

    def prepared(scan: MeasurementRecord) -> Prepared:
        recipe = recipe_for(scan.kind, scan.role, scan.stage, sheet, in_force.entry(scan.path)[0], protocol)
        stored = cast(Scan, read_measurement(context.layout.measurement(scan.reading_key, scan.index)))
        part = recipe.part_of(stored)
        return _prepared(scan.path, part.scan, _overruled(part.options, typed))

    def scans_of(stage: Stage) -> Scans:
        return Scans(stage.label, [partial(prepared, scan) for scan in stage.scans])

    stages = stages_of(sample.measurements)
    chosen = stage_named(stages, stage or sample.method.get("texture_stage"))
    if stage and not chosen:
        held = ", ".join(each.label for each in stages) or "none"
        raise LabsysError(f"Sample {sample.sample!r} has no texture scan of the stage {stage}. Its scans: {held}")
    chosen = chosen or (stages[-1] if stages else None)
    listed = [scans_of(each) for each in stages if stage in (None, each.stage)]
    return Inputs(sheet, context.library(), listed, scans_of(chosen) if chosen else None, sample.value("pressure"))


def overlaid(base: _Table | None, typed: _Table) -> _Table:
    """What is set in `typed` replaces the same key of `base`, and its alternative. A typed ring is the top ring."""
    if base is None:
        return typed
    changes: dict[str, Any] = {}
    for name in typed.model_fields_set:
        old, new = getattr(base, name), getattr(typed, name)
        if name == "rings" and old:
            new = (overlaid(old[0], new[0]), *old[1:])
        changes[name] = overlaid(old, new) if isinstance(new, Section) else new
    for pair in _EITHER_OR:
        if changes.keys() & pair and set(pair) <= type(base).model_fields.keys():
            changes = dict.fromkeys(pair) | changes
    return base.model_copy(update=changes)


def read_gas_trace(path: Path) -> EngineData:
    """From a text file or workbook whose first two columns are the crank angle in degrees and the pressure."""
    try:
        angles, pressures, units = _gas_columns(path)
    except ReadError as error:
        raise LabsysError(f"{path}: {error.cause}") from None
    if np.isnan([angles, pressures]).any():
        raise LabsysError(f"{path}: the gas trace has a row without an angle or without a pressure")
    for unit in units:
        try:
            factor = convert(1.0, unit, "MPa")
        except UnitError:
            continue
        points = [{"angle": a, "pressure": f"{p * factor!r} MPa"} for a, p in zip(angles, pressures, strict=True)]
        return validate(EngineData, {"gas": points}, str(path))
    raise LabsysError(f"{path}: the second column's heading must give the pressure's unit, as in: pressure (bar)")


def _gas_columns(path: Path) -> tuple[list[float], list[float], list[str]]:
    """Angles, pressures, and whatever could be the pressures' unit."""
    for document in Source(path, importers.ReadOptions()).documents:
        tables = [table for table in document.tables if table.width >= 2]
        if tables:
            table = max(tables, key=lambda table: table.end - table.start)
            rows = parse_rows(document, [table])
            labels = [heading.labels[1] for heading in headings(document, table) if len(heading.labels) > 1]
            units = [
                unit
                for label in labels
                for unit in (label.unit, *label.name.replace("_", " ").replace("/", " ").split()[-1:])
            ]
            return rows.column(0).tolist(), rows.column(1).tolist(), units
    raise ReadError("a gas trace needs two columns of numbers: the crank angle in degrees, and the pressure")
