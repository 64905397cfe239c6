"""What contact analysis adds to a sample's result."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from labsys.analysis.contact.course import texture_course
from labsys.analysis.contact.description import picked
from labsys.analysis.contact.stored import SEARCHABLE, stage_named, stages_of
from labsys.analysis.sample.notes import TYPED
from labsys.materials import Library
from labsys.sheet import Sheet
from storage.records import MeasurementRecord
from storage.results import Result


def with_contact(
    sample: Result,
    sheet: Sheet,
    measurements: Sequence[MeasurementRecord],
    library: Library,
    sources: Mapping[str, str] | None = None,
) -> Result:
    """The statistics of the texture in force, their course over the test, and the section that the sheet asks for."""
    stages = stages_of(measurements)
    in_force = stage_named(stages, sample.method.get("texture_stage"))
    statistics = picked(in_force.surface, *SEARCHABLE) if in_force else {}
    parts = dict(sample.parts)
    if "texture" in parts:
        parts["texture"] = replace(parts["texture"], quantities={**parts["texture"].quantities, **statistics})
    farthest = max((measurement.distance or 0 for measurement in measurements), default=0)
    if course := texture_course(stages, sample.value("running_in_distance"), farthest or None):
        parts["texture_course"] = course
    if sheet.contact is not None:
        # Only these need the solvers and scipy.stats, which are slow to load.
        from labsys.analysis.contact.section import contact_section
        from labsys.analysis.contact.setup import set_up

        source = next((each for key, each in (sources or {}).items() if key.startswith("contact.")), TYPED)
        parts["contact"] = contact_section(stages, in_force, set_up(sheet, library, source, sample.value("pressure")))
    return replace(sample, quantities={**sample.quantities, **statistics}, parts=parts)
