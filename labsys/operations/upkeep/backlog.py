"""Seeing the samples that have changed through their analysis, whether or not a service is running."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from sqlmodel import col, select

from labsys.pipeline import service
from labsys.workspace.context import LabContext
from storage.lease import AlreadyRunning, is_held
from storage.tables.samples import Sample
from storage.tables.service import Job

_POLL_SECONDS = 0.5


def finish_backlog(context: LabContext, on_progress: Callable[[], None], chosen: Sequence[Any] = ()) -> None:
    """Returns when all is done that can be for the `chosen` samples. A running service does the work."""
    put_off = has_trouble(Job.state == "pending")
    left = select(Sample.id).where(~col(Sample.current), ~put_off, *chosen).limit(1)
    while True:
        with suppress(AlreadyRunning):
            if not is_held(context.layout, context.catalogue):
                return service.sync(context, on_progress, scan=False)
        on_progress()
        with context.catalogue.reading() as session:
            if session.exec(left).first() is None:
                return None
        time.sleep(_POLL_SECONDS)


def has_trouble(*conditions: Any) -> Any:
    """The condition for a sample with a job that has failed or is put off."""
    return select(Job.key).where(Job.sample_id == Sample.id, col(Job.error).is_not(None), *conditions).exists()
