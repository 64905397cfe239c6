"""Jobs' rows in the catalogue, which outlast the daemon: what is to do, what ran, and what went wrong how often."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import bindparam
from sqlmodel import Session, col, delete, insert, select, update

from importers.errors import LabsysError
from labsys.pipeline.planning.planner import Plan
from labsys.pipeline.workers.process import WorkerLost, WorkerTimedOut
from labsys.pipeline.workers.protocol import Task
from storage.catalogue import in_batches
from storage.errors import StorageError
from storage.tables.samples import Sample
from storage.tables.service import Job

PLANNING = "plan"
"""The key and kind under which a fault in planning a sample is kept."""
_REMEDY = "The log has details; `labsys reanalyse` tries again"
# These run for every job, and building a statement takes longer than running it.
_ONE_ROW = (col(Job.sample_id) == bindparam("of_sample"), col(Job.key) == bindparam("of_task"))
_UPDATE, _DELETE = update(Job).where(*_ONE_ROW), delete(Job).where(*_ONE_ROW)


@dataclass(eq=False)
class Assignment:
    """A task, for every sample that needs it: copies of a file in several samples are read once."""

    task: Task
    samples: set[int]
    attempts: int = 0
    interruptions: int = 0
    alone: bool = False
    """It may have run out of memory, or brought the service down."""


def is_passing(error: BaseException) -> bool:
    """A full disk, a file held open or a damaged archive is no fault of the job's, and somebody will put it right."""
    return isinstance(error, OSError | StorageError)


def recover(session: Session, attempts: int, *, after_crash: bool) -> None:
    """No job runs before a daemon starts. One that is always running when the service dies is given up in the end."""
    for job in session.exec(select(Job).where(Job.state == "running")).all():
        job.interruptions += after_crash
        job.state = "failed" if job.interruptions >= 2 * attempts else "pending"
        if job.state == "failed":
            job.error = _failure(job.kind, f"the service died {job.interruptions} times while it ran")


def history(session: Session, sample_id: int) -> dict[str, tuple[int, int]]:
    """Attempts and interruptions, by the key of each job that has had any."""
    troubled = col(Job.attempts) + col(Job.interruptions) > 0
    rows = session.exec(select(Job.key, Job.attempts, Job.interruptions).where(Job.sample_id == sample_id, troubled))
    return {key: (attempts, interruptions) for key, attempts, interruptions in rows}


def record_plan(session: Session, sample_id: int, plan: Plan) -> None:
    """The sample's jobs become those of the plan. Attempts made so far are kept."""
    wanted, unwanted = {task.key: task for task in plan.tasks}, []
    for key, state in session.exec(select(Job.key, Job.state).where(Job.sample_id == sample_id)).all():
        still_failed = state == "failed" and key != PLANNING and (plan.tasks or plan.parked or key in plan.failed)
        if wanted.pop(key, None) is None and not still_failed:
            unwanted.append(key)
    connection = session.connection()
    for keys in in_batches(unwanted):
        connection.execute(delete(Job).where(col(Job.sample_id) == sample_id, col(Job.key).in_(keys)))
    if rows := [{"sample_id": sample_id, "key": key, "kind": t.kind, "path": t.path} for key, t in wanted.items()]:
        connection.execute(insert(Job), rows)
    if not plan.tasks and not plan.parked:
        _mark_current(session, sample_id, plan.revision)


def record_planning_fault(session: Session, sample: Sample, error: Exception) -> str:
    """Returns what people are told."""
    passing = is_passing(error)
    message = _postponement(error) if passing else _failure(PLANNING, _cause(error))
    job = Job(sample_id=sample.id, key=PLANNING, kind=PLANNING, path=sample.name, error=message)
    if not passing:
        session.exec(delete(Job).where(col(Job.sample_id) == sample.id))
        job.state = "failed"
        _mark_current(session, sample.id, sample.revision)
    session.merge(job)
    return message


def mark_running(session: Session, starting: Sequence[Assignment]) -> None:
    if rows := [row | {"state": "running"} for job in starting for row in _rows_of(job)]:
        session.connection().execute(_UPDATE, rows)


def mark_done(session: Session, done: Sequence[Assignment]) -> None:
    session.connection().execute(_DELETE, [row for job in done for row in _rows_of(job)])


def mark_postponed(session: Session, job: Assignment, error: BaseException) -> None:
    _change(session, job, state="pending", error=_postponement(error))


def count_attempt(session: Session, job: Assignment, error: BaseException, attempts: int) -> bool:
    """Returns whether to try again. An exception would only be raised again, but a crash may be chance."""
    job.attempts += 1
    if isinstance(error, WorkerLost | MemoryError) and job.attempts < attempts:
        job.alone |= job.attempts == attempts - 1 and not isinstance(error, WorkerTimedOut)
        _change(session, job, state="pending", attempts=job.attempts, error=None)
        return True
    message = str(error) if isinstance(error, LabsysError) else _failure(job.task.kind, _cause(error))
    _change(session, job, state="failed", attempts=job.attempts, error=message)
    return False


def _mark_current(session: Session, sample_id: int, revision: int) -> None:
    unchanged = (col(Sample.id) == sample_id, col(Sample.revision) == revision)
    session.connection().execute(update(Sample).where(*unchanged).values(current=True))


def _change(session: Session, job: Assignment, **values: Any) -> None:
    session.connection().execute(_UPDATE, [row | values for row in _rows_of(job)])


def _rows_of(job: Assignment) -> list[dict[str, Any]]:
    return [{"of_sample": sample_id, "of_task": job.task.key} for sample_id in job.samples]


def _cause(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return "it ran out of memory"
    return str(error) if isinstance(error, WorkerLost | LabsysError) else f"{type(error).__name__}: {error}"


def _failure(kind: str, cause: str) -> str:
    if kind in (PLANNING, "sample", "summary"):
        return f"its files are stored, but could not be put together ({cause}). {_REMEDY}"
    step = {"read": "reading it", "draft": "making its report"}.get(kind, f"its {kind} analysis")
    return f"{step} failed ({cause}). {_REMEDY}"


def _postponement(error: BaseException) -> str:
    return f"it is put off and will be tried again: {getattr(error, 'strerror', None) or error}"
