"""Noticing that a test plan or a defaults.toml has changed, and which samples that bears on."""

from collections import defaultdict
from collections.abc import Sequence

from sqlmodel import Session, col, select

from labsys.sheet.plan.names import core
from labsys.workspace.sheets.defaults import folder_of
from labsys.workspace.sheets.plans import Lab, LabPlan, lab_plans
from storage import codec
from storage.catalogue import get_meta, in_batches, set_meta
from storage.samples import mark_changed
from storage.share_files import IN_FORCE
from storage.tables.files import ShareFile
from storage.tables.samples import Sample

_STAMP, _ROWS, _DEFAULTS = "shared_sheets", "planned_rows", "defaults_files"


def has_changed(session: Session, lab: Lab) -> bool:
    """It also reads any new plan, so that `follow_changes` keeps the catalogue locked only briefly."""
    return bool(_stamp(lab_plans(session, lab), _defaults(session)) != (get_meta(session, _STAMP) or ""))


def follow_changes(session: Session, lab: Lab) -> None:
    """Mark the samples whose rows or defaults differ from those of the last call, and no others."""
    plans, defaults = lab_plans(session, lab), _defaults(session)
    for plan in plans:
        if plan.file:
            problem = plan.content.problem if plan.in_use else None
            plan.file.state = "refused" if problem else "ingested"
            plan.file.reason = f"{problem}. Match its columns on the page Test plans" if problem else None
    if names := _renew(session, _ROWS, _rows(plans)):
        samples = [number for number, name in session.exec(select(Sample.id, Sample.name)) if core(name) in names]
        for batch in in_batches(samples):
            mark_changed(session, col(Sample.id).in_(batch))
    for folder in {folder_of(path) for path in _renew(session, _DEFAULTS, defaults)}:
        below = select(ShareFile.sample_id).where(col(ShareFile.path).startswith(folder, autoescape=True), IN_FORCE)
        mark_changed(session, *([col(Sample.id).in_(below)] if folder else []))
    set_meta(session, _STAMP, _stamp(plans, defaults))


def _renew(session: Session, name: str, digests: dict[str, str]) -> set[str]:
    """Store them, and return the keys of those that have changed."""
    before = get_meta(session, name) or {}
    set_meta(session, name, digests)
    return {key for key in before.keys() | digests.keys() if before.get(key) != digests.get(key)}


def _stamp(plans: Sequence[LabPlan], defaults: dict[str, str]) -> str:
    states = [(plan.name, plan.stamp, plan.in_use, plan.missing_since, plan.file and plan.file.state) for plan in plans]
    return codec.digest(states, defaults) if plans or defaults else ""


def _defaults(session: Session) -> dict[str, str]:
    digests: dict[str, str] = defaultdict(str)
    chosen = select(ShareFile).where(ShareFile.purpose == "defaults", IN_FORCE)
    for file in session.exec(chosen.order_by(col(ShareFile.id))):
        digests[file.path] += file.sha256[:16] + ("-" if file.missing_since else "")
    return dict(digests)


def _rows(plans: Sequence[LabPlan]) -> dict[str, str]:
    """By the core of each name, a digest of all that the plans say of it."""
    said = defaultdict(list)
    for plan in (plan for plan in plans if plan.in_use):
        for name, rows in plan.content.by_core.items():
            said[name].append(
                (plan.name, plan.missing_since, [(plan.content.names_of(row), vars(row)) for row in rows])
            )
    return {name: codec.digest(parts)[:16] for name, parts in said.items()}
