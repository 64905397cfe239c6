"""The lab's health, and what needs a person."""

from collections.abc import Iterator
from typing import Any

from sqlmodel import Session, col, func, select

from labsys.pipeline.context import LabContext
from storage.tables.files import Share, ShareFile, WaitingFile
from storage.tables.samples import AttentionItem, Sample
from storage.tables.service import Job

_IN_FORCE = col(ShareFile.replaced).is_(None)
_REFUSED = (_IN_FORCE, ShareFile.state == "refused", col(ShareFile.missing_since).is_(None))


def status(context: LabContext) -> dict[str, Any]:
    with context.catalogue.reading() as session:

        def count(table: Any, *conditions: Any) -> int:
            return session.exec(select(func.count()).select_from(table).where(*conditions)).one()

        # A changed sample is work to do even before the daemon has planned its jobs.
        unplanned = col(Sample.id).not_in(select(Job.sample_id).where(Job.state != "failed"))
        shares = {share.path: share for share in session.exec(select(Share))}
        return {
            "files": {
                "ingested": count(ShareFile, _IN_FORCE, ShareFile.state == "ingested"),
                "waiting": count(WaitingFile) + count(ShareFile, _IN_FORCE, ShareFile.state == "archived"),
                "refused": count(ShareFile, *_REFUSED),
            },
            "jobs": {
                "pending": count(Job, Job.state == "pending") + count(Sample, ~col(Sample.current), unplanned),
                "running": count(Job, Job.state == "running"),
                "failed": count(Job, Job.state == "failed"),
            },
            "samples": count(Sample, col(Sample.record_key).is_not(None)),
            "shares": [
                _share(shares.get(str(path)) or Share(path=str(path), online=path.is_dir())) for path in context.shares
            ],
            "attention": [{"path": path, "reason": reason} for path, reason in dict.fromkeys(_attention(session))],
        }


def _share(share: Share) -> dict[str, Any]:
    last_scan = share.last_scan.isoformat(timespec="seconds") if share.last_scan else None
    return {"path": share.path, "online": share.online, "last_scan": last_scan, "problem": share.problem}


def _attention(session: Session) -> Iterator[tuple[str, str | None]]:
    yield from session.exec(select(ShareFile.path, ShareFile.reason).where(*_REFUSED).order_by(ShareFile.path))
    yield from session.exec(select(WaitingFile.path, WaitingFile.problem).where(col(WaitingFile.problem).is_not(None)))
    yield from session.exec(select(Job.path, Job.error).where(Job.state == "failed").order_by(Job.path))
    items = select(AttentionItem.path, AttentionItem.reason).where(AttentionItem.severity != "info")
    yield from session.exec(items.order_by(AttentionItem.path, col(AttentionItem.id)))
