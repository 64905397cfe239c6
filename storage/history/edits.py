"""Sheet values set in labsys. The share is never written to, so they live in the catalogue."""

from collections.abc import Sequence
from typing import Any

from sqlmodel import Session, col, select

from storage.history.ancestry import inherited
from storage.history.audit import record_action
from storage.samples import mark_changed
from storage.tables.files import ShareFile
from storage.tables.history import Edit
from storage.tables.samples import Sample

Edits = dict[tuple[str | None, str], Edit]
"""By the present path of the file that each is about, if any, and by key."""


def add_edit(
    session: Session,
    sample: Sample,
    key: str,
    value: Any,
    author: str,
    file: ShareFile | None = None,
    reason: str | None = None,
) -> None:
    """`key` is dotted (`test.load`) or, with `file`, a key of that file's entry. None withdraws an edit."""
    path, sha256 = (file.path, file.sha256) if file else (None, None)
    session.add(Edit(sample_id=sample.id, path=path, sha256=sha256, key=key, value=value, author=author, reason=reason))
    details = {"key": key, "value": value, "path": path, "sha256": sha256}
    record_action(session, author, "edit", sample.name, details | ({"reason": reason} if reason else {}))
    mark_changed(session, Sample.id == sample.id)


def edits_in_force(session: Session, sample_id: int, files: Sequence[ShareFile]) -> Edits:
    """Also those made under the sample's earlier names."""
    latest: Edits = {}
    own = inherited(session, sample_id, Edit.sample_id, Edit.id, "last_edit")
    for edit in session.exec(select(Edit).where(own).order_by(col(Edit.id))):
        path = _present_path(edit, files)
        if path or not edit.sha256:
            latest[path, edit.key] = edit
    return {subject: edit for subject, edit in latest.items() if edit.value is not None}


def _present_path(edit: Edit, files: Sequence[ShareFile]) -> str | None:
    """An edit follows its file through a rename, but never passes to a copy that was there already."""
    copies = [file for file in files if file.sha256 == edit.sha256]
    if any(file.path == edit.path for file in copies):
        return edit.path
    name = (edit.path or "").rpartition("/")[2]
    namesakes = [file.path for file in copies if file.path.rpartition("/")[2] == name]
    if namesakes and copies[0].sample_id != edit.sample_id:  # Its folder was copied first, and deleted later.
        return namesakes[0]
    return next((file.path for file in copies if file.first_seen >= edit.at), None)
