"""What needs a person."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import func, literal, select, union_all
from sqlmodel import col, delete

from labsys.operations.editing import person_name
from labsys.operations.sheet_keys import sheet_keys
from labsys.pipeline.context import LabContext
from labsys.pipeline.sheets import is_sheet
from storage.audit import record_action
from storage.samples import find_sample, mark_changed
from storage.tables.files import ShareFile
from storage.tables.samples import AttentionItem, Sample
from storage.tables.service import Job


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

    @property
    def is_about_a_file(self) -> bool:
        """And not about the sheet or the sample as a whole."""
        return self.path != self.sample and not is_sheet(self.path)


def inbox(
    context: LabContext, *, sample: str | None = None, limit: int | None = None, offset: int = 0
) -> list[InboxItem]:
    """Newest samples first. What could be improved but does no harm, with the severity `info`, comes last."""
    with context.catalogue.reading() as session:
        items = _items(find_sample(session, sample).id if sample else None, notes=True)
        listed = (
            select(items.c.code, items.c.severity, col(Sample.name), items.c.path, items.c.reason, col(Sample.current))
            .outerjoin_from(items, Sample, items.c.sample_id == Sample.id)
            .order_by(items.c.severity == "info", items.c.sample_id.desc().nulls_first())
            .order_by(items.c.path, items.c.code, items.c.reason)
        )
        return [
            InboxItem(code, severity, name, path, reason or "", current is False, _keys_in(code, reason))
            for code, severity, name, path, reason, current in session.connection().execute(
                listed.limit(limit).offset(offset)
            )
        ]


def count_inbox(context: LabContext, at_most: int) -> int:
    """Without what does no harm."""
    with context.catalogue.reading() as session:
        some = select(_items(None, notes=False)).limit(at_most).subquery()
        return session.connection().execute(select(func.count()).select_from(some)).scalar_one()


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


def _items(sample_id: int | None, notes: bool) -> Any:
    def rows(table: Any, code: Any, severity: Any, reason: Any, *conditions: Any) -> Any:
        columns = (code.label("code"), severity.label("severity"), reason.label("reason"))
        chosen = select(table.sample_id, table.path, *columns).where(*conditions)
        return chosen if sample_id is None else chosen.where(table.sample_id == sample_id)

    error, failed = literal("error"), col(Job.state) == "failed"
    present = (col(ShareFile.replaced).is_(None), col(ShareFile.missing_since).is_(None))
    # A file whose job failed is also marked as refused; it is listed once, with the offer to try again.
    job_failed = select(col(Job.key)).where(col(Job.sample_id) == ShareFile.sample_id, col(Job.path) == ShareFile.path)
    refused = (col(ShareFile.state) == "refused", *present, ~job_failed.where(failed).exists())
    matters = () if notes else (col(AttentionItem.severity) != "info",)
    return union_all(
        rows(ShareFile, literal("refused"), error, ShareFile.reason, *refused),
        rows(Job, literal("failed"), error, Job.error, failed),
        rows(AttentionItem, AttentionItem.code, AttentionItem.severity, AttentionItem.reason, *matters),
    ).subquery()


def _keys_in(code: str, reason: str) -> tuple[str, ...]:
    named = re.findall(r"\w+\.\w+", reason) if code == "missing-input" else ()
    return tuple(key for key in dict.fromkeys(named) if key in sheet_keys())
