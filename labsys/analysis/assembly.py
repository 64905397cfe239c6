"""A sample's result, in two steps: what follows from its own files, then what depends on other samples or the lab."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from importers.findings import Finding
from labsys.analysis import friction, sample, texture
from labsys.analysis.conformity import with_conformity
from labsys.materials import Library
from labsys.settings.protocol import ProtocolSettings
from labsys.settings.reporting import ReportSettings
from labsys.sheet import Sheet
from storage.records import MeasurementRecord
from storage.results import Result

SAMPLE_VERSIONS = {"sample": sample.VERSION, "texture": texture.VERSION, "friction": friction.VERSION}
SUMMARY_VERSIONS = {"sample": sample.VERSION, "summary": 1}


def own_result(
    name: str, sheet: Sheet, measurements: Sequence[MeasurementRecord], library: Library, protocol: ProtocolSettings
) -> Result:
    return sample.analyse_sample(
        name, sheet, measurements, library, relative_error=protocol.relative_error, confidence=protocol.confidence
    )


def summary(
    own: Result, sheet: Sheet, replicates: Mapping[str, Result], findings: Sequence[Finding], settings: ReportSettings
) -> Result:
    """`findings` are the doubts about the sample's files and sheet."""
    result = sample.with_replicates(own, sheet.series, replicates) if sheet.series and replicates else own
    return with_conformity(replace(result, findings=(*findings, *result.findings)), sheet.limits, settings)
