"""Which of the planned jobs may start: as many as there are workers, and as the memory budget allows."""

import time
from collections import deque
from collections.abc import Collection

from labsys.pipeline.scheduling.jobs import Assignment

_GRACE_SECONDS = 4.0
_QUICK_JOB_MEMORY = 4 * 2**20


class Admission:
    def __init__(self, attempts: int) -> None:
        self._attempts = attempts
        self._started = time.monotonic()
        self._in_turn: deque[Assignment] = deque()
        self._alone: list[Assignment] = []

    @property
    def queued(self) -> int:
        """Not counting those that wait to run alone."""
        return len(self._in_turn)

    def __bool__(self) -> bool:
        return bool(self._in_turn or self._alone)

    def add(self, job: Assignment) -> None:
        job.alone |= job.interruptions >= self._attempts
        (self._alone if job.alone else self._in_turn).append(job)

    def peek(self, running: Collection[Assignment], capacity: int, memory: int, ahead: int = 0) -> Assignment | None:
        """Strictly in turn, so that small jobs cannot keep a large one waiting for ever.

        Up to `ahead` quick jobs are handed out beyond the `capacity`, so that no worker waits for the catalogue.
        """
        if any(job.alone for job in running):
            return None
        if self._in_turn:
            first = self._in_turn[0]
            room = capacity + (ahead if _is_quick(first) else 0)
            fits = len(running) < room and sum(job.task.memory for job in (*running, first)) <= memory
            return first if fits or not running else None
        return None if running else next(filter(self._has_waited, self._alone), None)

    def remove(self, job: Assignment) -> None:
        (self._alone if job.alone else self._in_turn).remove(job)

    def _has_waited(self, job: Assignment) -> bool:
        """If something else keeps killing the service, it does so during this wait, and the job is not blamed."""
        return time.monotonic() - self._started >= _GRACE_SECONDS * (job.interruptions - self._attempts + 1)


def _is_quick(job: Assignment) -> bool:
    """One that waits with the workers shares the blame if the service dies, so it must have a clean record."""
    return job.task.memory <= _QUICK_JOB_MEMORY and not job.attempts and not job.interruptions
