"""Sheet values set in labsys. The share is never written to, so they live in the catalogue."""

from typing import Any

from sqlmodel import Session, col, select

from storage.audit import record_action
from storage.samples import mark_changed
from storage.tables.files import ShareFile
from storage.tables.history import Edit
from storage.tables.samples import Sample


def add_edit(
    session: Session, sample: Sample, key: str, value: Any, author: str, file: ShareFile | None = None
) -> None:
    """`key` is dotted (`test.load`) or, with `file`, a key of that file's entry. None withdraws an edit."""
    path, sha256 = (file.path, file.sha256) if file else (None, None)
    session.add(Edit(sample_id=sample.id, path=path, sha256=sha256, key=key, value=value, author=author))
    record_action(session, author, "edit", sample.name, {"key": key, "value": value, "path": path, "sha256": sha256})
    mark_changed(session, Sample.id == sample.id)


def edits_in_force(session: Session, sample_id: int) -> list[Edit]:
    history = session.exec(select(Edit).where(Edit.sample_id == sample_id).order_by(col(Edit.id)))
    latest = {(edit.sha256, edit.key): edit for edit in history}
    return [edit for edit in latest.values() if edit.value is not None]
