"""Making a sample's newest analysis the one that people see: its record, its search entries and its inbox items."""

from sqlmodel import Session, col, delete

from labsys.analysis.record.likeness import series_key
from labsys.pipeline.planning.attention import attention
from labsys.pipeline.planning.doubts import name_the_other_holders
from labsys.pipeline.planning.history import set_course
from labsys.pipeline.planning.inputs import SampleInputs
from labsys.sheet import Sheet
from labsys.workspace.context import LabContext
from storage.records import SampleRecord
from storage.result_store import are_alike, load_results
from storage.samples import mark_changed, mark_sharers, outline
from storage.search.index import index_sample
from storage.share_files import files_of
from storage.tables.courses import WearCourse
from storage.tables.samples import AttentionItem, Sample


class Overtaken(Exception):
    """The sample has changed since it was planned, so what was planned must not be shown."""


def publish(
    context: LabContext, planned: Sample, inputs: SampleInputs, record: SampleRecord, record_key: str, result_key: str
) -> Sample:
    """Returns the sample's row as it now is."""
    with context.catalogue.writing() as session:
        sample = _unchanged(session, planned)
        _set_file_states(session, sample, inputs)
        if sample.record_key != record_key:
            sample.record, sample.record_key, sample.result_key = outline(record), record_key, result_key
            sample.draft_key = None
            index_sample(session, sample.id, record)
            session.exec(delete(AttentionItem).where(col(AttentionItem.sample_id) == sample.id))
            items = list(attention(sample.id, inputs, record))
            name_the_other_holders(session, sample.id, items)
            session.add_all(items)
    return sample


def join_series(context: LabContext, planned: Sample, sheet: Sheet, own_key: str) -> None:
    """Offer the sample's own result to its replicates, if it has a wear rate for them to pool."""
    wanted = (series_key(sheet), own_key) if sheet.series else (None, None)
    if (planned.series, planned.replicate_key) == wanted:
        return
    with context.catalogue.writing() as session:
        sample = _unchanged(session, planned)
        if sample.series == wanted[0] and are_alike(session, sample.replicate_key, own_key):
            sample.replicate_key = own_key  # Its notes, say, have changed, which are nothing to the others.
            return
        has_rate = load_results(session, [own_key], plots=False)[own_key].value("wear_intensity") is not None
        _set_series(session, sample, *(wanted if has_rate else (None, None)))
        if sheet.series:  # Format 1 knew a series by its name. Its samples join under the key once they are planned.
            mark_changed(session, Sample.series == sheet.series.casefold())


def join_history(context: LabContext, reading: Session, planned: Sample, course: WearCourse | None) -> None:
    """Offer the sample's wear curve to the shorter tests of its kind."""
    if course is not reading.get(WearCourse, planned.id):
        with context.catalogue.writing() as session:
            set_course(session, _unchanged(session, planned).id, course)


def withdraw(context: LabContext, planned: Sample, inputs: SampleInputs, *, leave_series: bool = True) -> None:
    """For a sample with nothing to show. Its stored results and issued reports stay."""
    with context.catalogue.writing() as session:
        sample = _unchanged(session, planned)
        _set_file_states(session, sample, inputs)
        _clear(session, sample)
        if leave_series:
            _set_series(session, sample, None, None)
            set_course(session, sample.id, None)
    remove_draft(context, sample.id)


def give_up(session: Session, sample_id: int, reason: str) -> None:
    """For a sample that cannot even be planned. Its unread files would otherwise seem to wait for ever."""
    sample = session.get_one(Sample, sample_id)
    _clear(session, sample)
    _set_series(session, sample, None, None)
    set_course(session, sample_id, None)
    for file in files_of(session, sample_id):
        if file.state == "archived":
            file.state, file.reason = "refused", reason


def remove_draft(context: LabContext, sample_id: int) -> None:
    with context.catalogue.reading() as session:
        name = session.get_one(Sample, sample_id).name
    for extension in ("pdf", "html"):
        context.layout.draft(name, extension).unlink(missing_ok=True)
    with context.catalogue.writing() as session:
        sample = session.get_one(Sample, sample_id)
        sample.draft_key, sample.undelivered = None, True


def _unchanged(session: Session, planned: Sample) -> Sample:
    sample = session.get_one(Sample, planned.id)
    if sample.revision != planned.revision:
        raise Overtaken
    return sample


def _clear(session: Session, sample: Sample) -> None:
    sample.record = sample.record_key = sample.result_key = None
    index_sample(session, sample.id, None)
    session.exec(delete(AttentionItem).where(col(AttentionItem.sample_id) == sample.id))


def _set_file_states(session: Session, sample: Sample, inputs: SampleInputs) -> None:
    unused = {(file.path, file.sha256): file for file in inputs.unused}
    counted = {planned.record.sha256 for planned in inputs.measurements}
    paths = {planned.record.path for planned in inputs.measurements}
    files = files_of(session, sample.id)
    # Another sample may hold the same file, and has to say so, or to stop saying so.
    mark_sharers(session, [file.sha256 for file in files if file.path in paths and not file.counts], only_sole=True)
    dropped = [file.sha256 for file in files if file.counts and file.path not in paths]
    for file in files:
        file.counts = file.path in paths
        left_out = unused.get((file.path, file.sha256))
        if left_out and left_out.state == "refused":
            file.state, file.reason = "refused", left_out.reason
        elif file.missing_since is None or file.sha256 in counted or file.state == "archived":
            file.state, file.reason = "ingested", None
    session.flush()
    mark_sharers(session, dropped)


def _set_series(session: Session, sample: Sample, series: str | None, replicate_key: str | None) -> None:
    if (sample.series, sample.replicate_key) != (series, replicate_key):
        for name in {sample.series, series} - {None}:
            mark_changed(session, Sample.series == name, Sample.id != sample.id, as_of=sample.changed_at)
        sample.series, sample.replicate_key = series, replicate_key
