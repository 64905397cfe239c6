"""The analysis daemon: plans the samples that changed, hands out their jobs, and stores what comes back.

All that it knows is in the catalogue or can be worked out again. After an exception from `step`, make a new one.
"""

import logging
import time
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from sqlmodel import Session

from labsys.pipeline.planning import publishing
from labsys.pipeline.planning.planner import Plan, Planner
from labsys.pipeline.scheduling import jobs
from labsys.pipeline.scheduling.admission import Admission
from labsys.pipeline.scheduling.backlog import Backlog, Turn
from labsys.pipeline.scheduling.jobs import Assignment
from labsys.pipeline.workers.protocol import Workers
from storage.errors import Outage
from storage.tables.samples import Sample

log = logging.getLogger(__name__)

_PLANNING_SECONDS = 0.2


@dataclass
class _Stage:
    """What is left of a sample's plan."""

    keys: set[str]
    series: frozenset[str]


@dataclass
class _Finished:
    job: Assignment
    outcome: Any = None
    error: Exception | None = None


class Daemon:
    def __init__(self, planner: Planner, workers: Workers) -> None:
        self.planner = planner
        self._catalogue = planner.context.catalogue
        self._workers = workers
        self._attempts = planner.context.settings.workers.attempts
        self.backlog = Backlog(self._catalogue)
        self._admission = Admission(self._attempts)
        self._stages: dict[int, _Stage] = {}
        self._jobs: dict[str, Assignment] = {}
        self._running: dict[Future[Any], Assignment] = {}

    def step(self, timeout: float) -> bool:
        """Keep the workers busy and store what they finish within `timeout`. False if there was nothing to do.

        One transaction records the new plans, the finished jobs and the jobs that start in their place.
        """
        plans = self._plan_ahead()
        finished = self._collect(0 if plans or self._next_to_start([]) else timeout)
        starting: list[Assignment] = []
        while job := self._next_to_start(starting):
            self._admission.remove(job)
            starting.append(job)
        if plans or finished or starting:
            self._commit(plans, finished, starting)
        for job in starting:
            self._running[self._workers.submit(job.task)] = job
        if self.backlog.arriving:
            self._workers.expect_work()
        return bool(plans or finished or self._jobs)

    def _plan_ahead(self) -> dict[int, Plan | None]:
        """None stands for a sample whose planning failed."""
        plans: dict[int, Plan | None] = {}
        deadline = time.monotonic() + _PLANNING_SECONDS
        while not (self._admission.queued and self._admission.queued >= self._workers.capacity):
            turn = self.backlog.next(self._stages, [stage.series for stage in self._stages.values()])
            if turn is None:
                break
            plan = plans[turn.sample_id] = self._plan(turn)
            self._take_on(turn.sample_id, plan)
            if time.monotonic() > deadline:
                break
        return plans

    def _plan(self, turn: Turn) -> Plan | None:
        with self._catalogue.reading() as session:
            sample = session.get_one(Sample, turn.sample_id)
        try:
            return self.planner.advance(sample.id, pool=turn.pool)
        except Outage:
            raise
        except Exception as error:
            log.error("Planning sample %s failed", sample.name, exc_info=error)
            self._note_planning_fault(sample, error)
            return None

    def _note_planning_fault(self, sample: Sample, error: Exception) -> None:
        with self._catalogue.writing() as session:
            message = jobs.record_planning_fault(session, sample, error)
            if not jobs.is_passing(error):
                publishing.give_up(session, sample.id, message)
        if jobs.is_passing(error):
            self.backlog.rest(sample.id)
        else:
            with suppress(OSError):
                publishing.remove_draft(self.planner.context, sample.id)

    def _take_on(self, sample_id: int, plan: Plan | None) -> None:
        """Even a sample with no tasks counts as under way until its plan is committed."""
        tasks = plan.tasks if plan else []
        self._stages[sample_id] = _Stage({task.key for task in tasks}, plan.series if plan and tasks else frozenset())
        if not tasks:
            return
        with self._catalogue.reading() as session:
            history = jobs.history(session, sample_id)
        for task in tasks:
            if task.key not in self._jobs:
                self._jobs[task.key] = Assignment(task, set(), *history.get(task.key, (0, 0)))
                self._admission.add(self._jobs[task.key])
            self._jobs[task.key].samples.add(sample_id)

    def _next_to_start(self, starting: list[Assignment]) -> Assignment | None:
        if not self._jobs:
            return None
        running, workers = [*self._running.values(), *starting], self._workers
        return self._admission.peek(running, workers.capacity, workers.memory, workers.ahead)

    def _collect(self, timeout: float) -> list[_Finished]:
        if not self._running:
            time.sleep(timeout if self._jobs else 0)
            return []
        # While the workers have plenty to go on with, outcomes gather, and share one transaction.
        waiting = len(self._running) - self._workers.capacity if self._workers.ahead else 0
        if first := list(self._running)[: max(waiting // 2, 0)]:
            wait(first, timeout)
        finished = []
        for future in wait(self._running, 0 if first else timeout, FIRST_COMPLETED).done:
            done = _Finished(self._running.pop(future))
            try:
                done.outcome = future.result()
                done.job.task.place(done.outcome)
            except Outage:
                raise
            except Exception as error:
                done.error = error
            finished.append(done)
        return finished

    def _commit(self, plans: dict[int, Plan | None], finished: list[_Finished], starting: list[Assignment]) -> None:
        with self._catalogue.writing() as session:
            for sample_id, plan in plans.items():
                self._record(session, sample_id, plan)
            self._store(session, [done for done in finished if not done.error])
            for done in finished:
                if done.error:
                    self._note_failure(session, done.job, done.error)
                else:
                    self._release(done.job)
            jobs.mark_running(session, starting)

    def _record(self, session: Session, sample_id: int, plan: Plan | None) -> None:
        if plan:
            jobs.record_plan(session, sample_id, plan)
        if plan and plan.tasks:
            return
        del self._stages[sample_id]
        if plan and plan.parked:
            self.backlog.park(sample_id, plan.series, session.get_one(Sample, sample_id).changed_at)
        elif plan:
            self.backlog.finish(sample_id)

    def _store(self, session: Session, finished: list[_Finished]) -> None:
        """An outcome that the database will not take fails its own job, and not those committed with it."""
        if not finished:
            return
        try:
            with self._catalogue.explaining(), session.begin_nested():
                for done in finished:
                    done.job.task.store(session, done.outcome)
                jobs.mark_done(session, [done.job for done in finished])
        except Outage:
            raise
        except Exception as error:
            if len(finished) == 1:
                finished[0].error = error
            else:
                for done in finished:
                    self._store(session, [done])

    def _note_failure(self, session: Session, job: Assignment, error: Exception) -> None:
        if jobs.is_passing(error):
            log.warning("The %s job for %s is put off: %s", job.task.kind, job.task.path, error)
            jobs.mark_postponed(session, job, error)
            for sample_id in job.samples:
                self.backlog.rest(sample_id)
        else:
            log.error("The %s job for %s failed", job.task.kind, job.task.path, exc_info=error)
            if jobs.count_attempt(session, job, error, self._attempts):
                return self._admission.add(job)
        self._release(job)

    def _release(self, job: Assignment) -> None:
        del self._jobs[job.task.key]
        for sample_id in job.samples:
            self._stages[sample_id].keys.remove(job.task.key)
            if not self._stages[sample_id].keys:
                del self._stages[sample_id]
                self.backlog.resume(sample_id)
