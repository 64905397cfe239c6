"""Keeping the outbox's drafts the same as the lab's. It may be on the network, so no analysis waits for it."""

from pathlib import Path

from sqlmodel import col, select, update

from labsys.workspace.context import LabContext
from labsys.workspace.notices import set_notice
from storage.durable import publish
from storage.tables.samples import Sample

_AT_A_TIME = 50


def deliver_drafts(context: LabContext) -> bool:
    """Returns whether all were delivered. One that is held open does not stop the others."""
    outbox, last, problem = context.outbox, 0, None
    waiting = select(Sample.id, Sample.name, Sample.draft_key).where(Sample.undelivered).order_by(col(Sample.id))
    while outbox:
        with context.catalogue.reading() as session:
            batch = session.exec(waiting.where(Sample.id > last).limit(_AT_A_TIME)).all()
        for sample_id, name, draft_key in batch:
            try:
                _mirror(context, name, outbox / "drafts")
                _mark_delivered(context, sample_id, draft_key)
            except OSError as error:
                problem = f"the draft of {name} cannot be put there ({error.strerror}), and will be tried again"
        if not batch or (problem and not outbox.is_dir()):
            break
        last = batch[-1][0]
    set_notice(context, "outbox", outbox, problem)
    return problem is None


def _mirror(context: LabContext, sample: str, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    # Always the same name, so that crashes cannot litter a folder that we never clear.
    scratch = folder / ".labsys.tmp"
    for extension in ("pdf", "html"):
        draft = context.layout.draft(sample, extension)
        try:
            content = draft.read_bytes()
        except FileNotFoundError:
            (folder / draft.name).unlink(missing_ok=True)
        else:
            scratch.write_bytes(content)
            publish(scratch, folder / draft.name)


def _mark_delivered(context: LabContext, sample_id: int, draft_key: str | None) -> None:
    unchanged = (col(Sample.id) == sample_id, col(Sample.draft_key).is_not_distinct_from(draft_key))
    with context.catalogue.writing() as session:
        session.exec(update(Sample).where(*unchanged).values(undelivered=False))
