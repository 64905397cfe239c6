"""What needs a person."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

from sqlalchemy import func, literal, select, union_all
from sqlmodel import Session, col, delete

from labsys.operations.editing import can_be_set, person_name
from labsys.workspace.context import LabContext
from labsys.workspace.notices import notices
from labsys.workspace.sheets import is_sheet
from storage.catalogue import in_batches
from storage.history.audit import record_action
from storage.samples import find_sample, mark_changed
from storage.share_files import IN_FORCE, PRESENT
from storage.tables.analyses import StoredReading
from storage.tables.files import Share, ShareFile, WaitingFile
from storage.tables.samples import AttentionItem, Sample
from storage.tables.service import Job
from storage.vocabulary.findings import FindingKind, kind_of

_OF_PLANS = ("plan-value-refused", "plan-row-unclear")


@dataclass(frozen=True)
class InboxItem:
    code: str
    """`refused`, `failed`, or the code of the finding behind it, such as `no-role` or `missing-input`."""
    severity: str
    sample: str | None
    path: str
    reason: str
    pending: bool
    """The sample has changed since, so the item may be about to go."""
    sheet_keys: tuple[str, ...]
    """Those that would put it right."""
    without_distance: tuple[str, ...]
    """The paths of the files whose sliding distance it asks for."""
    file_keys: tuple[str, ...] = ()
    """Those of its file's entry that would put it right."""
    is_about_a_file: bool = False
    """And not about the sheet or the sample as a whole."""
    plan: str | None = None
    """The test plan on whose page it can be put right."""

    @property
    def kind(self) -> FindingKind:
        return kind_of("sheet-refused" if self.is_a_refused_sheet else self.code)

    @property
    def is_a_refused_sheet(self) -> bool:
        return self.code == "refused" and is_sheet(self.path)


def inbox(
    context: LabContext, *, sample: str | None = None, limit: int | None = None, offset: int = 0, optional: bool = False
) -> list[InboxItem]:
    """What blocks a result, newest samples first. With `optional`, what would only add one follows, as `info`."""
    with context.catalogue.reading() as session:
        sample_id = find_sample(session, sample).id if sample else None
        severities = ("error", "warning", "info") if optional else ("error", "warning")
        items = _items(sample_id, severities, None if limit is None else offset + limit)
        listed = (
            select(items, col(Sample.name), col(Sample.current))
            .outerjoin_from(items, Sample, items.c.sample_id == Sample.id)
            .order_by(items.c.severity == "info", items.c.sample_id.desc().nulls_first(), *_within_sample(items.c))
        )
        rows = session.connection().execute(listed.limit(limit).offset(offset)).all()
        details = _details(session, [row.id for row in rows if row.id])
        read = _files_read(session, [row for row in rows if row.code == "refused" and row.name is not None])
        return [_item(session, row, details.get(row.id), (row.sample_id, row.path) in read) for row in rows]


def like_items(items: Sequence[InboxItem]) -> list[list[InboxItem]]:
    """In groups that one answer can settle, in the order of their first items."""
    groups: dict[object, list[InboxItem]] = defaultdict(list)
    for item in items:
        # Files of one type are usually refused for one cause.
        ending = PurePosixPath(item.path).suffix.casefold() if item.code == "refused" else ""
        asked: tuple[object, ...] = (item.code, item.severity, item.sheet_keys, item.file_keys, item.plan, ending)
        asked += (item.sample is None, item.is_about_a_file)
        groups[item if item.without_distance else asked].append(item)
    return list(groups.values())


def count_inbox(context: LabContext, at_most: int) -> int:
    with context.catalogue.reading() as session:
        some = select(_items(None, ("error", "warning"), at_most)).limit(at_most).subquery()
        return session.connection().execute(select(func.count()).select_from(some)).scalar_one()


def obstacles(context: LabContext, at_most: int) -> list[tuple[str, str]]:
    """Paths and reasons of what has not reached the lab or is held up in it. None can be put right on a page."""
    with context.catalogue.reading() as session:
        ask = session.connection().execute
        methods = notices(session).get("methods")
        found = [(methods["path"], methods["reason"])] if methods else []
        watched = col(Share.path).in_([str(share) for share in context.shares])
        for skipped in ask(select(col(Share.skipped)).where(watched)).scalars():
            found += skipped.items()
        locked = select(col(WaitingFile.path), col(WaitingFile.problem)).where(col(WaitingFile.problem).is_not(None))
        held = select(col(Job.path), col(Job.error)).where(col(Job.state) == "pending", col(Job.error).is_not(None))
        for chosen in (locked, held):
            found += ((path, str(reason)) for path, reason in ask(chosen.limit(at_most)))
        return found[:at_most]


def still_pending(context: LabContext, names: Sequence[str]) -> bool:
    """Whether any of these samples has a change that is not yet analysed."""
    with context.catalogue.reading() as session:
        states = select(col(Sample.current)).where(col(Sample.name).in_(names))
        return not all(session.connection().execute(states).scalars())


def retry(context: LabContext, name: str, author: str) -> None:
    """Give the sample's failed jobs another try."""
    with context.catalogue.writing() as session:
        sample = find_sample(session, name)
        session.exec(delete(Job).where(col(Job.sample_id) == sample.id, col(Job.state) == "failed"))
        record_action(session, person_name(author), "retry", sample.name)
        mark_changed(session, Sample.id == sample.id)


def _items(sample_id: int | None, severities: Sequence[str], first: int | None) -> Any:
    """Each source is cut to its `first` few, so that a page of a long inbox does not sort all of it."""

    def rows(table: Any, code: Any, severity: Any, reason: Any, *conditions: Any) -> Any:
        columns = (code.label("code"), severity.label("severity"), reason.label("reason"))
        number = col(AttentionItem.id) if table is AttentionItem else literal(0)
        chosen = select(number.label("id"), table.sample_id, table.path, *columns).where(*conditions)
        chosen = chosen if sample_id is None else chosen.where(table.sample_id == sample_id)
        newest = table.sample_id.desc()
        # Only a file can be without a sample. Asked of the others, it would keep their indexes from being used.
        newest = newest.nulls_first() if table is ShareFile else newest
        return select(chosen.order_by(newest, *_within_sample(chosen.selected_columns)).limit(first).subquery())

    error, failed = literal("error"), col(Job.state) == "failed"
    # A file whose job failed is also marked as refused; it is listed once, with the offer to try again.
    job_failed = select(col(Job.key)).where(col(Job.sample_id) == ShareFile.sample_id, col(Job.path) == ShareFile.path)
    refused = (col(ShareFile.state) == "refused", IN_FORCE, PRESENT, ~job_failed.where(failed).exists())
    found = (AttentionItem, AttentionItem.code, AttentionItem.severity, AttentionItem.reason)
    return union_all(
        rows(ShareFile, literal("refused"), error, ShareFile.reason, *refused),
        rows(Job, literal("failed"), error, Job.error, failed),
        *(rows(*found, AttentionItem.severity == severity) for severity in severities),
    ).subquery()


def _within_sample(columns: Any) -> tuple[Any, ...]:
    return columns.path, columns.code, columns.reason


def _details(session: Session, ids: Sequence[int]) -> dict[int, Any]:
    wanted = select(*map(col, (AttentionItem.id, AttentionItem.sha256, AttentionItem.keys, AttentionItem.unplaced)))
    batches = (wanted.where(col(AttentionItem.id).in_(batch)) for batch in in_batches(ids))
    return {row.id: row._mapping for batch in batches for row in session.connection().execute(batch)}


def _item(session: Session, row: Any, found: Any, was_read: bool) -> InboxItem:
    """A refusal and a failure have no data of their own, and neither have most items from format 1."""
    is_of_file = found["sha256"] is not None if found else row.path != row.name and not is_sheet(row.path)
    is_of_plan = row.code in _OF_PLANS if found else row.name is None and _is_plan(session, row.path)
    keys = (found["keys"] if found else _keys_for_refusal(row, was_read)) or kind_of(row.code).keys
    return InboxItem(
        *(row.code, row.severity, row.name, row.path, row.reason or "", row.current is False),
        sheet_keys=tuple(dict.fromkeys(filter(can_be_set, (_to_be_typed(row.code, key) for key in keys)))),
        without_distance=tuple(found["unplaced"]) if found else (),
        file_keys=tuple(key.removeprefix("files.") for key in keys if key.startswith("files.") and is_of_file),
        is_about_a_file=is_of_file,
        plan=row.path if is_of_plan else None,
    )


def _to_be_typed(code: str, key: str) -> str:
    """A checkpoint's number may change with its origin. One without a distance lies at the end of the test."""
    if key.startswith("checkpoints."):
        return "test.total_distance" if code == "missing-input" and key.endswith(".distance") else ""
    return key


def _is_plan(session: Session, path: str) -> bool:
    plans = select(col(ShareFile.id)).where(col(ShareFile.purpose) == "plan", col(ShareFile.path) == path, IN_FORCE)
    return session.connection().execute(plans.limit(1)).first() is not None


def _files_read(session: Session, rows: Sequence[Any]) -> set[tuple[int | None, str]]:
    """The sample and path of each of these refused files whose content could be read."""
    read = select(col(StoredReading.key)).where(
        col(StoredReading.sha256) == ShareFile.sha256, col(StoredReading.refusal).is_(None)
    )
    files = select(col(ShareFile.sample_id), col(ShareFile.path))
    files = files.where(col(ShareFile.state) == "refused", IN_FORCE, read.exists())
    batches = in_batches(list({row.sample_id for row in rows}))
    chosen = (files.where(col(ShareFile.sample_id).in_(batch)) for batch in batches)
    return {(sample_id, path) for each in chosen for sample_id, path in session.connection().execute(each)}


def _keys_for_refusal(row: Any, was_read: bool) -> list[str]:
    """A file that could be read was refused for its name. One that could not may only lack its units."""
    if row.code != "refused" or row.name is None:
        return []
    return ["files.role", "files.distance", "files.position"] if was_read else ["files.units"]
