"""One sample in full."""

from collections import defaultdict
from dataclasses import asdict, dataclass, fields
from typing import Any

from importers.measurements import Measurement
from labsys.operations.reporting.issued import issued_reports
from labsys.workspace.context import LabContext
from storage.hdf5 import read_measurement
from storage.records import Attachment, MeasurementRecord, SheetValue, UnusedFile
from storage.results import Result
from storage.samples import find_sample, load_record


@dataclass(frozen=True, kw_only=True, eq=False)
class SampleResult(Result):
    sample: str
    measurements: tuple[MeasurementRecord, ...]
    reports: tuple[dict[str, Any], ...]
    """The issued ones, oldest first."""
    sheet: tuple[SheetValue, ...]
    unused: tuple[UnusedFile, ...]
    current: bool
    """False while a change to its inputs is still being analysed."""
    attachments: tuple[Attachment, ...] = ()

    def to_json(self) -> dict[str, Any]:
        return {
            "sample": self.sample,
            "current": self.current,
            "models": {},
            **super().to_json(),
            "measurements": [measurement.to_json() for measurement in self.measurements],
            "reports": list(self.reports),
            "sheet": {each.key: {"value": each.value, "unit": each.unit, "source": each.source} for each in self.sheet},
            "unused": [asdict(file) for file in self.unused],
            "attachments": [asdict(file) for file in self.attachments],
        }


def show(context: LabContext, name: str, *, plots: bool = False) -> SampleResult:
    with context.catalogue.reading() as session:
        sample = find_sample(session, name)
        record = load_record(session, sample, plots=plots)
        return SampleResult(
            **{item.name: getattr(record.result, item.name) for item in fields(Result)},
            sample=record.sample,
            measurements=record.measurements,
            reports=tuple(report.to_json() for report in issued_reports(context, sample.name)),
            sheet=record.sheet,
            unused=record.unused,
            current=sample.current,
            attachments=record.attachments,
        )


def stored_measurements(context: LabContext, name: str) -> dict[str, list[Measurement]]:
    by_path = defaultdict(list)
    for record in show(context, name).measurements:
        by_path[record.path].append(read_measurement(context.layout.measurement(record.reading_key, record.index)))
    return dict(by_path)
