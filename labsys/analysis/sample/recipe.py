"""The order in which a sample's result is put together."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import partial

from labsys.analysis.models.inputs import typed_case
from labsys.analysis.sample import conditions
from labsys.analysis.sample.checkpoints import DEPTH_CHANNEL, checkpoint_table
from labsys.analysis.sample.conditions import number
from labsys.analysis.sample.counted import motion_of, note_unconverted, placed_tracks
from labsys.analysis.sample.curve import wear_curve
from labsys.analysis.sample.life import with_required_life
from labsys.analysis.sample.logs import joined_log
from labsys.analysis.sample.notes import TYPED, Notes
from labsys.analysis.sample.predictions import contact_level, measured_case, predictions
from labsys.analysis.sample.service import service_life
from labsys.analysis.sample.surfaces import Texture, counterbody_texture, specimen_texture
from labsys.analysis.sample.worn.measured import from_depth_channel, measured_wear, stated_running_in
from labsys.analysis.sample.worn.tracks import is_track
from labsys.analysis.texture import pool_texture
from labsys.materials import Library
from labsys.sheet import Sheet, sheet_values
from storage.records import MeasurementRecord
from storage.results import Quantity, Result
from storage.vocabulary.roles import Role

VERSION = 2

_PREDICTION_KEYS = ("service.", "model.", "surface.", "test.running_in_wear")
_WEAR_TEST_KEYS = (*_PREDICTION_KEYS, "test.distance", "checkpoints.")


def analyse_sample(
    sample: str,
    sheet: Sheet,
    measurements: Sequence[MeasurementRecord],
    library: Library,
    *,
    relative_error: float = 0.1,
    confidence: float = 0.9,
    sources: Mapping[str, str] | None = None,
) -> Result:
    """`measurements` are in test order. What cannot be had is undefined, with a reason; nothing is raised.

    `sources` gives, by dotted key, the origin of each value of the sheet that is not from sample.toml.
    """
    has_folder = all(measurement.path.startswith(f"{sample}/") for measurement in measurements)
    file = f"{sample}/{TYPED}" if has_folder else f"the sheet of {sample}"
    notes = Notes(typed_case(sheet, library, file, TYPED, sources))
    log = joined_log(measurements, sheet, notes)
    motion = motion_of(sheet, log or Result())
    sheet = sheet.in_metres(motion)
    notes.case = typed_case(sheet, library, file, TYPED, sources)
    note_unconverted(sheet, notes)
    tracks = placed_tracks([each for each in measurements if is_track(each)], motion, sheet, notes)
    known = _conditions_and_friction(sheet, tracks, log or Result(), notes)
    wear = measured_wear(sheet, tracks, known, log or Result(), notes)
    known |= wear.quantities

    pool = partial(pool_texture, relative_error=relative_error, confidence=confidence)
    counterbody = counterbody_texture(measurements, pool, notes)
    known |= counterbody.quantities
    # The material volume is taken at the model's level, which itself depends on the texture.
    first_look = specimen_texture(measurements, pool, Notes(notes.case))
    gamma = contact_level(measured_case(notes.case, known, first_look))
    texture = specimen_texture(measurements, partial(pool, gamma=gamma), notes)
    case = measured_case(notes.case, known, texture)

    life, duty = service_life(wear.growth, sheet, known, case, notes)
    wear_test = wear.steady is not None or _asks_about_wear(sheet, measurements, _WEAR_TEST_KEYS)
    # A test that is still to be run has an allowable wear too. Only a typed surface makes its sheet a prediction's.
    asking = _PREDICTION_KEYS if measurements else ("surface.", "model.")
    wanted = not tracks and not sheet.checkpoints and _asks_about_wear(sheet, measurements, asking)
    measured = wear.steady is not None or number(known, "wear_volume") is not None
    models = predictions(sample, case, wear_test=wear_test, measured_rate=measured, wanted=wanted)
    _gather_findings(texture, models, wear_test, notes)
    quantities = {**texture.quantities, **known, **life}
    parts = {
        "texture": texture.pooled,
        "friction": log,
        "counterbody": counterbody.pooled,
        "counterbody_wear": wear.counterbody,
    }
    method = {
        "sample": sample,
        "materials": [library.identity(part.material) or None for part in (sheet.specimen, sheet.counterbody)],
        "simulated": bool(sheet.simulated),
        "texture_stage": texture.stage,
        "wear_line": wear.steady.to_json() if wear.steady else None,
        "life_line": wear.growth.to_json() if wear.growth else None,
        "body": sheet.specimen.shape,
        "wear_from": DEPTH_CHANNEL if from_depth_channel(wear.checkpoints) else None,
        "duty": asdict(duty) if duty else None,
        "missing": list(dict.fromkeys(notes.missing)),
    }
    fitted = wear.steady.distances if wear.steady else ()
    table = checkpoint_table(wear.checkpoints, fitted)
    plotted = [point for point in wear.checkpoints if point.values("wear")]
    result = Result(
        quantities,
        tuple(dict.fromkeys(notes.findings)),
        method,
        tables={"checkpoints": table} if table.rows else {},
        plots={"wear_curve": wear_curve(plotted, wear.growth, quantities, models)} if plotted else {},
        parts={name: part for name, part in parts.items() if part is not None},
        models=models,
    )
    return with_required_life(result)


def _conditions_and_friction(
    sheet: Sheet, tracks: Sequence[MeasurementRecord], log: Result, notes: Notes
) -> dict[str, Quantity]:
    known = conditions.conditions_in_force(sheet, log, notes)
    friction = conditions.friction_in_force(sheet, log, known, notes)
    if stated := stated_running_in(sheet, tracks, notes):
        friction = conditions.with_running_in(friction, stated, number(known, "speed"), notes)
    return known | friction


def _asks_about_wear(sheet: Sheet, measurements: Sequence[MeasurementRecord], keys: tuple[str, ...]) -> bool:
    """Wear keys in the sheet, or a run-in scan beside a log."""
    logged = any(measurement.role == Role.FRICTION for measurement in measurements)
    run_in = any(measurement.stage == "runin" and measurement.role != Role.FRICTION for measurement in measurements)
    return (logged and run_in) or any(typed.key.startswith(keys) for typed in sheet_values(sheet))


def _gather_findings(texture: Texture, models: Mapping[str, Result], wear_test: bool, notes: Notes) -> None:
    if texture.pooled:
        notes.findings.extend(texture.pooled.findings)
    for model in models.values() if wear_test else ():
        notes.findings.extend(finding for finding in model.findings if finding.code == "missing-input")
        notes.missing.extend(model.method["missing"])
