"""Keeping the drafts of customers' jobs current, in the lab and in the outbox."""

import logging
from pathlib import Path

from importers.errors import LabsysError
from labsys.workspace.context import LabContext
from labsys.workspace.customer_jobs import all_jobs, draft_file, make_draft, state_of_jobs
from storage.durable import write_bytes
from storage.errors import Outage

log = logging.getLogger(__name__)

_EXTENSIONS = ("pdf", "html", "key")


class JobDrafts:
    def __init__(self, context: LabContext) -> None:
        self._context = context
        self._done: object = None

    def refresh(self) -> None:
        """A job waits until all its samples are analysed. One that fails does not stop the others."""
        context = self._context
        with context.catalogue.reading() as session:
            state = (state_of_jobs(session), context.outbox)
            if state == self._done:
                return
            jobs = [job for job in all_jobs(session) if not job.problem]
        folder = draft_file(context.layout, "any", "pdf").parent
        wanted = {draft_file(context.layout, job.name, end).name for job in jobs for end in _EXTENSIONS}
        for job in (job for job in jobs if job.current):
            try:
                make_draft(context, job)
            except Outage:
                raise
            except Exception as error:
                trace = None if isinstance(error, LabsysError) else error
                log.error("The draft of job %s cannot be made: %s", job.name, error, exc_info=trace)
        try:
            _keep_only(folder, wanted)
            if context.outbox:
                _mirror(folder, context.outbox / "drafts" / "jobs")
        except OSError as error:
            log.debug("The drafts of the jobs will be tidied and delivered later: %s", error)
        else:
            self._done = state


def _drafts_in(folder: Path) -> list[Path]:
    return [file for end in _EXTENSIONS for file in folder.glob(f"*.{end}")]


def _keep_only(folder: Path, names: set[str]) -> None:
    for file in _drafts_in(folder):
        if file.name not in names:
            file.unlink(missing_ok=True)


def _mirror(folder: Path, outbox: Path) -> None:
    drafts = [file for file in _drafts_in(folder) if file.suffix != ".key"]
    _keep_only(outbox, {file.name for file in drafts})
    for file in drafts:
        copy = outbox / file.name
        if not copy.exists() or copy.stat().st_mtime < file.stat().st_mtime:
            write_bytes(copy, file.read_bytes())
