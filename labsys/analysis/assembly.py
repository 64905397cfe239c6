"""A sample's result, in two steps: what follows from its own files, then what depends on other samples or the lab."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from importers.findings import Finding
from labsys.analysis import conformity, contact, friction, sample, texture
from labsys.analysis.contact.of_sample import with_contact
from labsys.analysis.contact.stored import without_statistics
from labsys.analysis.models.inputs import typed_case
from labsys.analysis.record.equipment import NO_EQUIPMENT, Equipment
from labsys.analysis.record.surroundings import with_test_record
from labsys.materials import Library
from labsys.settings.protocol import ProtocolSettings
from labsys.settings.reporting import ReportSettings
from labsys.sheet import Sheet
from labsys.sheet.unclear import without_plain_pass
from storage.records import MeasurementRecord
from storage.results import Result
from storage.vocabulary.origins import Origin

SAMPLE_VERSIONS = {
    "sample": sample.VERSION,
    "texture": texture.VERSION,
    "friction": friction.VERSION,
    "contact": contact.VERSION,
}
SUMMARY_VERSIONS = {"sample": sample.VERSION, "conformity": conformity.VERSION}


def own_result(
    name: str,
    sheet: Sheet,
    measurements: Sequence[MeasurementRecord],
    library: Library,
    protocol: ProtocolSettings,
    sources: Mapping[str, str] | None = None,
) -> Result:
    plain = [without_statistics(measurement) for measurement in measurements]
    result = sample.analyse_sample(
        name,
        sheet,
        plain,
        library,
        relative_error=protocol.relative_error,
        confidence=protocol.confidence,
        sources=sources,
    )
    result = with_test_record(result, sheet, plain, typed_case(sheet, library, "", Origin.SHEET, sources))
    return with_contact(result, sheet, measurements, library, sources)


def summary(
    own: Result,
    sheet: Sheet,
    replicates: Mapping[str, Result],
    findings: Sequence[Finding],
    settings: ReportSettings,
    equipment: Equipment = NO_EQUIPMENT,
    history: Sequence[Result] = (),
) -> Result:
    """`findings` are the doubts about the sample's files and sheet, and `history` the lab's longer like tests."""
    own = sample.with_history(own, history) if history else own
    result = sample.with_replicates(own, sheet.series, replicates) if sheet.series and replicates else own
    result = replace(result, findings=(*findings, *result.findings, *equipment.findings))
    if equipment.instruments:
        result = replace(result, parts={**result.parts, "equipment": equipment.as_result()})
    result = sample.with_required_life(conformity.with_conformity(result, sheet.limits, settings, equipment))
    return replace(result, findings=without_plain_pass(result.findings))
