"""Making a sample's newest analysis the one that people see: its record, its search entries and its inbox items."""

from collections.abc import Iterator

from sqlmodel import Session, col, delete
from storage.search.index import index_sample

from labsys.pipeline.context import LabContext
from labsys.pipeline.inputs import SampleInputs
from labsys.pipeline.sheets import SHEET_NAME
from storage.records import SampleRecord
from storage.samples import mark_changed, outline
from storage.share_files import files_of
from storage.tables.samples import AttentionItem, Sample

_TRACK_DOUBTS = ("no-track", "track-doubtful")
_SHEET_DOUBTS = ("missing-input", "sheet-entry-unmatched", "edit-refused", "duplicate-file")


def publish(
    context: LabContext,
    sample_id: int,
    inputs: SampleInputs,
    record: SampleRecord,
    record_key: str,
    own_key: str,
    result_key: str,
) -> None:
    with context.catalogue.writing() as session:
        sample = session.get_one(Sample, sample_id)
        _set_file_states(session, sample, inputs)
        if sample.record_key == record_key:
            return
        sample.record, sample.record_key, sample.result_key = outline(record), record_key, result_key
        has_rate = record.result.value("wear_intensity") is not None
        _join_series(session, sample, inputs.sheet.sheet.series, own_key if has_rate else None)
        index_sample(session, sample_id, record)
        session.exec(delete(AttentionItem).where(col(AttentionItem.sample_id) == sample_id))
        session.add_all(_attention(sample_id, inputs, record))


def withdraw(context: LabContext, sample_id: int, inputs: SampleInputs) -> None:
    """For a sample with nothing to show. Its stored results and issued reports stay."""
    with context.catalogue.writing() as session:
        sample = session.get_one(Sample, sample_id)
        _set_file_states(session, sample, inputs)
        sample.record = sample.record_key = sample.result_key = sample.draft_key = None
        _join_series(session, sample, None, None)
        index_sample(session, sample_id, None)
        session.exec(delete(AttentionItem).where(col(AttentionItem.sample_id) == sample_id))
        for extension in ("pdf", "html"):
            context.layout.draft(sample.name, extension).unlink(missing_ok=True)


def _set_file_states(session: Session, sample: Sample, inputs: SampleInputs) -> None:
    planned = {file.id for file in inputs.files}
    unused = {(file.path, file.sha256): file for file in inputs.unused}
    counted = {planned.record.sha256 for planned in inputs.measurements}
    for file in files_of(session, sample.id):
        left_out = unused.get((file.path, file.sha256))
        if file.id not in planned:
            continue
        if left_out and left_out.state == "refused":
            file.state, file.reason = "refused", left_out.reason
        elif file.missing_since is None or file.sha256 in counted or file.state == "archived":
            file.state, file.reason = "ingested", None


def _join_series(session: Session, sample: Sample, series: str | None, replicate_key: str | None) -> None:
    series = series.casefold() if series and replicate_key else None
    if (sample.series, sample.replicate_key) != (series, replicate_key):
        for name in {sample.series, series} - {None}:
            mark_changed(session, Sample.series == name, Sample.id != sample.id)
        sample.series, sample.replicate_key = series, replicate_key


def _attention(sample_id: int, inputs: SampleInputs, record: SampleRecord) -> Iterator[AttentionItem]:
    def item(path: str, sha256: str | None, code: str, severity: str, reason: str) -> AttentionItem:
        return AttentionItem(sample_id=sample_id, path=path, sha256=sha256, code=code, severity=severity, reason=reason)

    is_wear_test = any(each.role in ("track", "friction") for each in record.measurements)
    for each in record.measurements:
        if each.role_source == "default" and each.index == 0:
            reason = "Its name does not say what it is, so it is analysed as texture."
            yield item(each.path, each.sha256, "no-role", "warning" if is_wear_test else "info", reason)
        for finding in each.result.findings:
            if finding.code in _TRACK_DOUBTS:
                yield item(each.path, each.sha256, finding.code, "warning", finding.message)
    sheet_path = inputs.sheet.file.path if inputs.sheet.file else f"{record.sample}/{SHEET_NAME}"
    results = (record.result, *record.result.models.values())
    for finding in dict.fromkeys(finding for result in results for finding in result.findings):
        if finding.code in _SHEET_DOUBTS:
            yield item(sheet_path, None, finding.code, finding.severity, finding.message)
