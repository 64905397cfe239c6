"""What people did on the share that may have given a sample a wrong file, or a wrong value."""

from collections.abc import Iterator, Sequence
from datetime import timedelta

from sqlmodel import Session, col, select

from importers.findings import Finding
from labsys.pipeline.planning.inputs import SampleInputs
from labsys.sheet.unclear import unclear_numbers
from labsys.workspace.sheets import is_sheet
from storage.catalogue import in_batches
from storage.history.ancestry import inherited
from storage.history.edits import edits_in_force
from storage.history.succession import doubtful_edits
from storage.share_files import IN_FORCE, PRESENT, files_of
from storage.tables.files import ShareFile
from storage.tables.history import Edit
from storage.tables.issued import IssuedReport
from storage.tables.samples import AttentionItem, Sample

_MOST_LISTED = 20
"""Of each kind. A whole folder that was copied needs one look, and not a thousand."""
_CLEARING = timedelta(hours=12)
"""Files that go within this time were cleared away together."""
_CHOICE = "Exclude it if it does not belong to this sample; to keep it, set exclude = false for it."


def add_doubts(session: Session, sample: Sample, inputs: SampleInputs) -> None:
    """Adds them to the findings of `inputs`, once all of its files are analysed."""
    if inputs.tasks:
        return
    files, sheet, counted = inputs.files, inputs.sheet, {planned.record.path for planned in inputs.measurements}
    used = [file for file in files if file.path in counted]
    unconfirmed = [file for file in used if sheet.entry(file.path)[0].exclude is None]
    others = _other_holders(session, sample.id, unconfirmed)
    deleted = [
        file for file in unconfirmed if file.missing_since and (file.sha256 in others or _was_singled_out(file, used))
    ]
    shared = [file for file in unconfirmed if file.sha256 in others and not file.missing_since]
    inputs.findings += [
        *(_deleted(file, file.sha256 in others) for file in deleted[:_MOST_LISTED]),
        *(_shared(file) for file in shared[:_MOST_LISTED]),
        *_sheets(inputs, used),
        *unclear_numbers(sheet.sheet),
        *_namesakes(session, sample),
        *_brought_along(session, sample, files),
        *_left_behind(session, sample, unconfirmed, {file.sha256 for file in used}),
    ]


def _was_singled_out(file: ShareFile, used: Sequence[ShareFile]) -> bool:
    """Whether it was deleted while others stayed. Labs clear finished samples off the share, and that is no mistake."""
    went = file.missing_since
    return went is not None and any(not each.missing_since or each.missing_since > went + _CLEARING for each in used)


def _sheets(inputs: SampleInputs, used: Sequence[ShareFile]) -> Iterator[Finding]:
    chosen = inputs.sheet.file
    if chosen is None:
        return
    if chosen.missing_since and any(not file.missing_since for file in used):
        message = (
            f"{chosen.path} was deleted from the share, but its values still count. "
            "Save it again, or save an empty one if none of them holds."
        )
        yield Finding("sheet-in-doubt", "warning", message)
    for file in inputs.files:
        if is_sheet(file.path) and not file.missing_since and file.sha256 != chosen.sha256:
            message = (
                f"{file.path} differs from {chosen.path}, which alone counts. "
                "If it is another test's, move that test's folder out; if not, delete one of the two."
            )
            yield Finding("sheet-in-doubt", "warning", message)
            return


def _deleted(file: ShareFile, is_shared: bool) -> Finding:
    elsewhere = " The same file counts for another sample." if is_shared else ""
    message = f"{file.path} was deleted from the share, but still counts.{elsewhere} {_CHOICE}"
    return Finding("deleted-file-counts", "warning", message, paths=(file.path,))


def _shared(file: ShareFile) -> Finding:
    message = f"{file.path} counts for another sample too. {_CHOICE}"
    return Finding("file-in-two-samples", "warning", message, paths=(file.path,))


def name_the_other_holders(session: Session, sample_id: int, items: Sequence[AttentionItem]) -> None:
    """Only the inbox may do so. A finding is exported, and the other sample may be another customer's."""
    shared = {item.path: item for item in items if item.code in ("deleted-file-counts", "file-in-two-samples")}
    files = [file for file in files_of(session, sample_id) if file.path in shared] if shared else []
    others = _other_holders(session, sample_id, files)
    for file in files:
        if file.sha256 in others:
            shared[file.path].reason += f" The other is {others[file.sha256]}."


def _other_holders(session: Session, sample_id: int, files: Sequence[ShareFile]) -> dict[str, str]:
    """By hash, the path under which each of the files first came to count for another sample."""
    found: dict[str, str] = {}
    for hashes in in_batches([file.sha256 for file in files]):
        same = (col(ShareFile.sha256).in_(hashes), ShareFile.sample_id != sample_id, IN_FORCE, ShareFile.counts)
        rows = select(ShareFile.sha256, ShareFile.path).where(*same).order_by(col(ShareFile.id).desc())
        found |= dict(session.exec(rows).all())
    return found


def _namesakes(session: Session, sample: Sample) -> Iterator[Finding]:
    has_files = select(ShareFile.id).where(ShareFile.sample_id == Sample.id, IN_FORCE, PRESENT).exists()
    alike = select(Sample.name).where(Sample.folded == sample.name.casefold(), Sample.id != sample.id, has_files)
    for other in sorted(session.exec(alike)):
        message = (
            f"The names {sample.name} and {other} differ only in letter case, and count as two samples. "
            "If they are one, move the files into one folder; if not, rename one."
        )
        yield Finding("names-differ-in-case", "warning", message)


def _brought_along(session: Session, sample: Sample, files: Sequence[ShareFile]) -> Iterator[Finding]:
    if doubtful := doubtful_edits(session, sample.id):
        for edit in edits_in_force(session, sample.id, files).values():
            if edit.id in doubtful:
                name = session.get_one(Sample, edit.sample_id).name
                message = (
                    f"{edit.key} = {edit.value} was set by {edit.author} for {name}, before "
                    "folders were merged or split. Set it again if it holds for this sample, or withdraw it."
                )
                yield Finding("edit-inherited", "warning", message, keys=(edit.key,))


def _left_behind(session: Session, sample: Sample, files: Sequence[ShareFile], counted: set[str]) -> Iterator[Finding]:
    """A single file moves without its edits: it may have been excluded because it lay in the wrong folder."""
    moved = session.exec(select(ShareFile).where(ShareFile.moved_to == sample.id).order_by(col(ShareFile.id))).all()
    by_hash, asked = {file.sha256: file for file in files}, set()
    for old in (old for old in moved if old.sha256 in counted):
        file, is_first = by_hash.pop(old.sha256, None), old.sample_id not in asked
        asked.add(old.sample_id)
        if file is None or old.sample_id is None or _has_edits(session, sample, file):
            continue
        keys = sorted(key for path, key in edits_in_force(session, old.sample_id, [old]) if path)
        if is_first:
            keys += _left_by_most(
                session, sample, old.sample_id, sum(each.sample_id == old.sample_id for each in moved)
            )
        if keys:
            message = (
                f"{file.path} came from another sample, without what was set for it there: {', '.join(keys)}. "
                "Set that again if it still holds; if not, set exclude = false for it."
            )
            yield Finding("edits-left-behind", "warning", message, paths=(file.path,))


def _left_by_most(session: Session, sample: Sample, earlier: int, moved: int) -> list[str]:
    """What the whole sample had, if most of its files have come here and it lives on all the same."""
    if moved < max(2, sum(file.counts and not file.missing_since for file in files_of(session, earlier))):
        return []
    lost = edits_in_force(session, earlier, []).keys() - edits_in_force(session, sample.id, []).keys()
    issued = inherited(session, earlier, IssuedReport.sample_id, IssuedReport.sequence, "last_report")
    has_reports = session.exec(select(IssuedReport.sequence).where(issued).limit(1)).first() is not None
    reports = ["its issued reports, which follow once that sample's folder is empty"] if has_reports else []
    return [*sorted(key for _, key in lost), *reports]


def _has_edits(session: Session, sample: Sample, file: ShareFile) -> bool:
    own = select(Edit.id).where(Edit.sample_id == sample.id, Edit.sha256 == file.sha256)
    return session.exec(own.limit(1)).first() is not None
