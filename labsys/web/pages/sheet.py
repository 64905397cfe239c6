"""A sample's sheet and its files: which value is in force, where it came from, and the forms that change it."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from fastapi import APIRouter, Request, Response

from labsys.operations.conditions.typed_wear import entered_checkpoints, typed_wear
from labsys.operations.editing import SheetState, can_be_set, file_at, sheet_state
from labsys.operations.samples import SampleResult
from labsys.operations.workbench.subject import KEYS, subjects_of
from labsys.sheet import FileEntry
from labsys.sheet.keys import SheetKey, sheet_keys
from labsys.web.guards import CHART_POLICY
from labsys.web.pages.figures import figures_of
from labsys.web.pages.sample import origins, sample_and_results
from labsys.web.rendering import page
from labsys.web.site import Context
from labsys.workspace.sheets import is_sheet
from storage.records import MeasurementRecord, SheetValue
from storage.results import Quantity
from storage.tables.history import Edit
from storage.vocabulary.origins import Origin, is_typed_source
from storage.vocabulary.roles import Role

router = APIRouter()

_SHOWN_APART = ("files.", "checkpoints.")
_OF_ATTACHMENTS = ("caption", "print")
_MEASURED = {
    **{f"test.{name}": name for name in ("load", "pressure", "speed", "track_radius", "stroke", "running_in_wear")},
    **{f"surface.{name}": name for name in ("Sa", "Sq", "RSm1", "RSm2", "Str")},
    "test.friction": "mu_steady",
    "test.running_in": "running_in_distance",
    "counterbody.RSm2": "counterbody_RSm2",
}


@dataclass(frozen=True)
class SheetRow:
    key: SheetKey
    in_force: SheetValue | None
    edit: Edit | None
    refusal: str | None
    can_be_set: bool

    @property
    def is_typed(self) -> bool:
        return self.edit is not None or (self.in_force is not None and is_typed_source(self.in_force.source))


@router.get("/sheet")
def sheet_page(request: Request, context: Context, sample: str) -> Response:
    state, library = sheet_state(context, sample), context.library()
    typed = {each.key: each for each in state.in_force.values() if not each.key.startswith(_SHOWN_APART)}
    edited = (key for path, key in state.edits if path is None and not key.startswith(_SHOWN_APART))
    keys = {f"{part}.material": sheet_keys()[f"{part}.material"] for part in ("specimen", "counterbody")} | sheet_keys()
    keys |= {name: SheetKey(name, "text") for name in (*typed, *edited) if name not in keys}
    untyped = _untyped(library.properties_for(state.in_force.sheet), sample_and_results(context, state.sample)[1])
    sections: dict[str, list[SheetRow]] = defaultdict(list, general=[], test=[])
    for row in _rows(state, None, keys, untyped | typed):
        sections[row.key.name.partition(".")[0] if "." in row.key.name else "general"].append(row)
    materials = sorted(material.name for material in library.materials)
    wear = {"wear": typed_wear(state), "entered": entered_checkpoints(state)}
    return page(request, "sheet.html", state=state, sections=sections, materials=materials, **wear)


@router.get("/file")
def file_page(request: Request, context: Context, sample: str, path: str, index: int = 0) -> Response:
    state = sheet_state(context, sample)
    file = file_at(state.files, path)
    _, shown = sample_and_results(context, state.sample)
    measurements = [each for each in shown.measurements if each.path == path] if shown else []
    subjects = subjects_of(context, state.sample, path, {}) if measurements else {}
    subject = subjects.get(index) or next(iter(subjects.values()), None)
    figures = [figures_of(context, each.result_key) for each in measurements]
    values = (_from_its_name(measurements[0]) if measurements else {}) | state.in_force.entry_values(path)
    foreign = KEYS - {*values, *(subject.settings if subject else ())}
    keys = {name: key for name, key in _file_keys(path, shown).items() if name not in foreign}
    response = page(
        request,
        "file.html",
        state=state,
        file=file,
        is_sheet=is_sheet(path),
        unused=next((each for each in shown.unused if each.path == path), None) if shown else None,
        measurements=list(zip(measurements, figures, strict=True)),
        origins=origins(context, shown) if shown else {},
        subjects=subjects,
        subject=subject,
        rows=_rows(state, path, keys, values),
    )
    response.headers["Content-Security-Policy"] = CHART_POLICY
    return response


def _file_keys(path: str, shown: SampleResult | None) -> dict[str, SheetKey]:
    """A picture has no distance, and a scan no caption."""
    is_attached = any(each.path == path for each in shown.attachments) if shown else False
    keys = sheet_keys(FileEntry).items()
    return {name: key for name, key in keys if name in ("role", "exclude") or (name in _OF_ATTACHMENTS) == is_attached}


def _rows(
    state: SheetState, path: str | None, keys: Mapping[str, SheetKey], values: Mapping[str, SheetValue]
) -> list[SheetRow]:
    edits = ((key, state.edits.get((path, name))) for name, key in keys.items())
    refused = state.in_force.refused_edits
    return [
        SheetRow(
            key, values.get(key.name), edit, refused.get(edit.id if edit else 0), bool(path) or can_be_set(key.name)
        )
        for key, edit in edits
    ]


def _untyped(from_library: Mapping[str, Quantity], shown: SampleResult | None) -> dict[str, SheetValue]:
    """What stands in where nothing is typed."""
    measured = {key: shown[name] for key, name in _MEASURED.items() if shown and name in shown.quantities}
    return {
        key: SheetValue(key, float(f"{each.value:.4g}"), each.unit, each.source or "measured")
        for key, each in {**from_library, **measured}.items()
        # A result may still cite a typed value that has just been withdrawn.
        if each.value is not None and not is_typed_source(each.source)
    }


def _from_its_name(measurement: MeasurementRecord) -> dict[str, SheetValue]:
    role = measurement.stage if measurement.role == Role.TEXTURE and measurement.stage else measurement.role
    values = {"role": SheetValue("role", role, source=measurement.role_source)}
    for key, value, unit in (("distance", measurement.distance, "m"), ("position", measurement.position, "°")):
        if value is not None:
            values[key] = SheetValue(key, value, unit, Origin.FILE_NAME)
    return values
