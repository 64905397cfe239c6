"""The lab's health, and what needs a person."""

import shutil
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from sqlmodel import Session, col, func, select

from labsys.operations.layout_fit import should_adopt
from labsys.settings import load_settings
from labsys.toml_files import TomlError
from labsys.workspace.context import LabContext
from labsys.workspace.headway import Headway, headway
from labsys.workspace.home import copy_notice
from labsys.workspace.notices import notices
from storage.catalogue import get_meta
from storage.durable import has_room
from storage.errors import Outage
from storage.lease import is_held
from storage.samples import count_outdated
from storage.share_files import IN_FORCE, PRESENT
from storage.tables.columns import now
from storage.tables.files import Share, ShareFile, WaitingFile
from storage.tables.samples import AttentionItem, Sample
from storage.tables.service import Job

NOT_RUNNING = "the service is not running"

_REFUSED = (ShareFile.state == "refused", IN_FORCE, PRESENT)
_STUCK_AFTER = timedelta(minutes=10)

Item = tuple[str, str | None]
"""A path and a reason."""


def health(context: LabContext) -> dict[str, Any]:
    """Whether the service is doing its work. The cost follows the backlog and not the size of the lab."""
    running = is_held(context.layout, context.catalogue)
    with context.catalogue.reading() as session:
        service = (get_meta(session, "service") or {}) if running else {}
        shares = _shares(context, session)
        problems = [
            *([] if running else [NOT_RUNNING]),
            *(f"{share.path}: {share.problem}" for share in shares if share.problem),
            *_stuck(context, service, shares),
            *(f"{path}: {reason}" for path, reason in _faults(context, session)),
        ]
        waiting = _count(session, WaitingFile) + _count(session, ShareFile, ShareFile.state == "archived", IN_FORCE)
        return {
            "healthy": not problems,
            "problems": problems,
            "service": {"running": running, "since": service.get("since")},
            "waiting": waiting,
            "jobs": _jobs(session, running),
            "shares": [_share(share) for share in shares],
            "progress": asdict(backlog) if running and (backlog := headway(session)) else None,
        }


def status(context: LabContext) -> dict[str, Any]:
    state, adopt_suggested = health(context), should_adopt(context)
    with context.catalogue.reading() as session:
        files = {
            "ingested": _count(session, ShareFile, ShareFile.state == "ingested", IN_FORCE),
            "waiting": state.pop("waiting"),
            "refused": _count(session, ShareFile, *_REFUSED),
        }
        attention = dict.fromkeys(_attention(context, session))
        return {
            "files": files,
            "samples": _count(session, Sample, col(Sample.record_key).is_not(None)),
            **state,
            "copy": copy_notice(session, context.layout),
            "adopt_suggested": adopt_suggested,
            "attention": [{"path": path, "reason": reason} for path, reason in attention],
        }


@dataclass(frozen=True)
class Banners:
    """What every page says of the lab as a whole."""

    copy: str | None = None
    progress: Headway | None = None


def banners(context: LabContext) -> Banners:
    try:
        with context.catalogue.reading() as session:
            return Banners(copy_notice(session, context.layout), headway(session))
    except Outage:  # The page may be the one that says so.
        return Banners()


def remaining(context: LabContext) -> tuple[int, int]:
    """How many files are about to be taken in, and how many samples are to be analysed."""
    with context.catalogue.reading() as session:
        return _count(session, WaitingFile, col(WaitingFile.problem).is_(None)), count_outdated(session)


def _count(session: Session, table: Any, *conditions: Any) -> int:
    return session.exec(select(func.count()).select_from(table).where(*conditions)).one()


def _jobs(session: Session, running: bool) -> dict[str, int]:
    counts = dict(session.exec(select(Job.state, func.count()).group_by(Job.state)).all())
    # A changed sample is work to do even before the daemon has planned its jobs.
    planned = select(Job.key).where(Job.sample_id == Sample.id, Job.state != "failed").exists()
    pending = counts.get("pending", 0) + _count(session, Sample, ~col(Sample.current), ~planned)
    # A service that was killed had no chance to say that its jobs have stopped.
    started = counts.get("running", 0)
    return {
        "pending": pending + (0 if running else started),
        "running": started if running else 0,
        "failed": counts.get("failed", 0),
    }


def _shares(context: LabContext, session: Session) -> list[Share]:
    known = {share.path: share for share in session.exec(select(Share))}
    return [known.get(str(path)) or Share(path=str(path), online=_is_folder(path)) for path in context.shares]


def _is_folder(path: Path) -> bool:
    try:
        return path.is_dir()
    except OSError:  # Windows raises one for a share that refuses the logon.
        return False


def _share(share: Share) -> dict[str, Any]:
    last_scan = share.last_scan.isoformat(timespec="seconds") if share.last_scan else None
    return {"path": share.path, "online": share.online, "last_scan": last_scan, "problem": share.problem}


def _stuck(context: LabContext, service: dict[str, Any], shares: list[Share]) -> Iterator[str]:
    """A process that hangs, or a thread that waits on a dead mount, cannot report that itself."""
    if not service:
        return
    if now() - datetime.fromisoformat(service["heartbeat"]) > _STUCK_AFTER:
        yield "the service has stopped responding"
    since = datetime.fromisoformat(service["since"])
    overdue = now() - _STUCK_AFTER - timedelta(seconds=context.settings.watch.rescan)
    for share in shares:
        if not share.problem and max(share.last_scan or since, since) < overdue:
            yield f"{share.path}: its scan is overdue, so the share may have stopped answering"


def _faults(context: LabContext, session: Session) -> Iterator[Item]:
    """What keeps the lab as a whole from working as it should."""
    if not has_room(context.layout.root):
        free = shutil.disk_usage(context.layout.root).free
        yield str(context.layout.root), f"the disk is full ({free / 1e6:.0f} MB free). New files wait on the share"
    said = notices(session)
    yield from ((notice["path"], notice["reason"]) for topic, notice in said.items() if topic != "methods")
    if "configuration" not in said:
        try:
            load_settings(context.layout.root)
        except TomlError as error:
            yield str(context.layout.settings), str(error).removeprefix(f"{context.layout.settings}: ")


def _attention(context: LabContext, session: Session) -> Iterator[Item]:
    yield from _faults(context, session)
    if methods := notices(session).get("methods"):
        yield methods["path"], methods["reason"]
    for share in _shares(context, session):
        yield from share.skipped.items()
    yield from session.exec(select(ShareFile.path, ShareFile.reason).where(*_REFUSED).order_by(ShareFile.path))
    yield from session.exec(select(WaitingFile.path, WaitingFile.problem).where(col(WaitingFile.problem).is_not(None)))
    yield from session.exec(select(Job.path, Job.error).where(col(Job.error).is_not(None)).order_by(Job.path))
    items = select(AttentionItem.path, AttentionItem.reason).where(AttentionItem.severity != "info")
    yield from session.exec(items.order_by(AttentionItem.path, col(AttentionItem.id)))
