"""Following changes to labsys.toml, the lab's materials and its report templates."""

import shutil
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from sqlmodel import Session, col, delete, update

from importers.errors import LabsysError
from importers.readers import optional_readers
from labsys.pipeline.intake.assigning import find_shared_sheets, regroup
from labsys.pipeline.planning.planner import Planner
from labsys.pipeline.planning.refusals import forget_refusals
from labsys.settings import load_settings
from labsys.workspace.context import LabContext
from labsys.workspace.notices import set_notice
from storage import codec
from storage.catalogue import get_meta, set_meta
from storage.durable import scratch_file, sha256_of
from storage.errors import Outage
from storage.history.calibrations import calibrations
from storage.layout import Layout
from storage.samples import mark_changed
from storage.tables.files import WaitingFile
from storage.tables.samples import Sample

_SAVING_SECONDS = 1.0


def current_planner(context: LabContext) -> Planner:
    """Read the configuration afresh. If it has changed, every sample is looked at again.

    If any part of it is refused, the context keeps its settings.
    """
    trial = replace(context, settings=load_settings(context.layout.root))
    if trial.settings.catalogue != context.settings.catalogue:
        raise LabsysError("labsys.toml names another catalogue, which takes a restart")
    materials = context.layout.root / "materials.toml"
    with context.catalogue.reading() as session:
        # Taken before the library is loaded, so that a change in between shows up next time.
        sources = (len(calibrations(session)), sha256_of(materials) if materials.exists() else None)
        applied = get_meta(session, "configuration") or {}
    planner = Planner(context, trial.library(), trial.house_style())
    settings = context.settings = trial.settings
    bearing = (
        settings.reports.for_results(),
        settings.protocol,
        settings.naming,
        settings.reading,
        *settings.equipment,
    )
    configuration = {
        "sample_pattern": settings.naming.grouping,
        "outbox": str(context.outbox or ""),
        "readers": optional_readers(),
        "digest": codec.digest(*bearing, planner.style.fingerprint(), *sources),
    }
    if configuration != applied:
        with context.catalogue.writing() as session:
            changed = {key for key, value in configuration.items() if applied.get(key) != value}
            _apply(session, context, changed - _changed_by_upgrade(applied, context.layout))
            set_meta(session, "configuration", configuration)
    _keep_as_last_good(context.layout)
    set_notice(context, "configuration", context.layout.settings, None)
    return planner


def refreshed(planner: Planner) -> Planner:
    """For a running service, which a mistake in the configuration must not stop."""
    context = planner.context
    if _is_being_saved(context.layout):
        return planner
    try:
        return current_planner(context)
    except Outage:
        raise
    except (LabsysError, OSError) as error:
        reason = f"the service keeps its last good settings. {error}"
        set_notice(context, "configuration", context.layout.settings, reason)
        return planner


def _is_being_saved(layout: Layout) -> bool:
    """An editor empties a file before it writes, and an empty file is valid."""
    files = (file for file in (layout.settings, layout.root / "materials.toml") if file.exists())
    return any(abs(time.time() - file.stat().st_mtime) < _SAVING_SECONDS for file in files)


def _changed_by_upgrade(applied: Mapping[str, Any], layout: Layout) -> set[str]:
    """Format 1 noted no readers, and digested other defaults. Its results must stand until the lab reanalyses."""
    if not applied or "readers" in applied:
        return set()
    kept = layout.last_good_settings
    is_edited = kept.exists() and kept.read_bytes() != layout.settings.read_bytes()
    return {"readers"} if is_edited else {"readers", "digest"}


def _apply(session: Session, context: LabContext, changed: set[str]) -> None:
    if "sample_pattern" in changed:
        session.exec(delete(WaitingFile))
        if context.settings.naming.templates:
            find_shared_sheets(session, context.layout)
        regroup(session, context.settings.naming)
    if "outbox" in changed:
        session.exec(update(Sample).where(col(Sample.draft_key).is_not(None)).values(undelivered=True))
    if "readers" in changed:
        forget_refusals(session)
    if "digest" in changed:
        mark_changed(session)


def _keep_as_last_good(layout: Layout) -> None:
    with suppress(OSError):  # A full disk must not keep the service from starting.
        kept = layout.last_good_settings
        if not kept.exists() or kept.read_bytes() != layout.settings.read_bytes():
            with scratch_file(layout.staging) as scratch:
                shutil.copy(layout.settings, scratch)  # With its permissions, since it may hold a password.
                scratch.replace(kept)
