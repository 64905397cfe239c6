"""The analysis daemon: plans the samples that changed, hands out their jobs, and stores what comes back."""

import logging
from collections import Counter, deque
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any

from loky import BrokenProcessPool
from sqlmodel import Session, col, select, update

from importers.errors import LabsysError
from labsys.pipeline.planner import Plan, Planner
from labsys.pipeline.tasks import Task
from labsys.pipeline.workers import LocalWorkers
from storage.tables.columns import now
from storage.tables.samples import Sample
from storage.tables.service import Job

log = logging.getLogger(__name__)


class Daemon:
    def __init__(self, planner: Planner, workers: LocalWorkers) -> None:
        self.planner = planner
        self._catalogue = planner.context.catalogue
        self._workers = workers
        self._ready: deque[tuple[int, Task]] = deque()
        self._running: dict[Future[Any], tuple[int, Task]] = {}
        self._unfinished: Counter[int] = Counter()
        with self._catalogue.writing() as session:
            session.exec(update(Job).where(col(Job.state) == "running").values(state="pending"))

    def step(self, timeout: float) -> bool:
        """Keep the workers busy and store what they finish within `timeout`. False once there is nothing to do."""
        while len(self._running) < self._workers.capacity and (self._ready or self._plan_next_sample()):
            if self._ready:
                self._start(*self._ready.popleft())
        if not self._running:
            return False
        for future in wait(self._running, timeout, FIRST_COMPLETED).done:
            self._finish(*self._running.pop(future), future)
        return True

    def _plan_next_sample(self) -> bool:
        changed = select(Sample.id).where(~col(Sample.current), col(Sample.id).not_in(list(self._unfinished)))
        with self._catalogue.reading() as session:
            sample_id = session.exec(changed.order_by(col(Sample.changed_at), col(Sample.id)).limit(1)).first()
        if sample_id is None:
            return False
        plan = self.planner.advance(sample_id)
        with self._catalogue.writing() as session:
            _record_plan(session, sample_id, plan)
        for task in {task.key: task for task in plan.tasks}.values():
            self._ready.append((sample_id, task))
            self._unfinished[sample_id] += 1
        return True

    def _start(self, sample_id: int, task: Task) -> None:
        with self._catalogue.writing() as session:
            job = session.get_one(Job, (sample_id, task.key))
            job.state, job.started_at = "running", now()
        self._running[self._workers.submit(task.run)] = (sample_id, task)

    def _finish(self, sample_id: int, task: Task, future: Future[Any]) -> None:
        try:
            outcome = future.result()
            with self._catalogue.writing() as session:
                task.store(session, outcome)
                session.delete(session.get_one(Job, (sample_id, task.key)))
        except Exception as error:
            self._note_failure(sample_id, task, error)
        self._unfinished -= Counter({sample_id: 1})

    def _note_failure(self, sample_id: int, task: Task, error: Exception) -> None:
        log.error("The %s job for %s failed", task.kind, task.path, exc_info=error)
        may_pass = isinstance(error, BrokenProcessPool | OSError | MemoryError)
        with self._catalogue.writing() as session:
            job = session.get_one(Job, (sample_id, task.key))
            job.attempts += 1
            retry = may_pass and job.attempts < self.planner.context.settings.workers.attempts
            job.state, job.error = "pending" if retry else "failed", _describe(task, error)


def _record_plan(session: Session, sample_id: int, plan: Plan) -> None:
    """The sample's jobs become those of the plan. Attempts made so far are kept."""
    wanted = {task.key: task for task in plan.tasks}
    for job in session.exec(select(Job).where(Job.sample_id == sample_id)).all():
        still_failed = job.state == "failed" and (plan.tasks or job.key in plan.failed)
        if wanted.pop(job.key, None) is None and not still_failed:
            session.delete(job)
    session.add_all(Job(sample_id=sample_id, key=key, kind=task.kind, path=task.path) for key, task in wanted.items())
    sample = session.get_one(Sample, sample_id)
    sample.current = not plan.tasks and sample.revision == plan.revision


def _describe(task: Task, error: Exception) -> str:
    if isinstance(error, LabsysError):
        return str(error)
    cause = "its worker crashed" if isinstance(error, BrokenProcessPool) else f"{type(error).__name__}: {error}"
    return f"the {task.kind} job failed ({cause}). The log has details; `labsys reanalyse` tries again"
