"""Where jobs run: by default, in worker processes on this machine."""

import os
import pickle
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import psutil

from labsys.pipeline.workers.process import Limits, WorkerLost, WorkerProcess, unpack
from labsys.pipeline.workers.protocol import Task
from labsys.settings.service import WorkerSettings
from storage.layout import Layout

_CGROUPS = Path("/sys/fs/cgroup")
_AHEAD_OF_EACH = 16


class LocalWorkers:
    """Each job has a process to itself, so one that crashes or hangs takes no other with it."""

    def __init__(self, layout: Layout, settings: WorkerSettings) -> None:
        self.capacity = settings.count or min(_cores(), 4)
        self.ahead = _AHEAD_OF_EACH * self.capacity
        self.memory = memory_budget(settings)
        self._layout = layout
        self._settings = settings
        self._threads = ThreadPoolExecutor(self.capacity, "job")
        self._lock = threading.Lock()
        self._idle: list[WorkerProcess] = []
        self._all: set[WorkerProcess] = set()
        self._closed = False

    def submit(self, task: Task) -> Future[Any]:
        return self._threads.submit(self._run, task)

    def expect_work(self) -> None:
        with self._lock:
            while len(self._all) < self.capacity:
                self._idle.append(self._start())

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for worker in self._all:
                worker.kill()
        self._threads.shutdown(cancel_futures=True)

    def _run(self, task: Task) -> Any:
        job = pickle.dumps(partial(task.run, self._layout))
        worker = self._take()
        try:
            return unpack(worker.run(job, limits_for(task.memory, self._settings)))
        finally:
            with self._lock:
                self._idle.append(worker)

    def _take(self) -> WorkerProcess:
        with self._lock:
            if self._closed:
                raise WorkerLost("the service is stopping")
            while self._idle:
                if (worker := self._idle.pop()).is_fit:
                    return worker
                worker.kill()
                self._all.remove(worker)
            return self._start()

    def _start(self) -> WorkerProcess:
        worker = WorkerProcess(self._layout.staging)
        self._all.add(worker)
        return worker


def limits_for(estimate: int, settings: WorkerSettings) -> Limits:
    """A scan too large for the budget runs alone, and is not stopped for being as large as was expected."""
    return Limits(settings.timeout, max(memory_budget(settings), 2 * estimate))


def memory_budget(settings: WorkerSettings) -> int:
    return int(settings.memory * 1e6) if settings.memory else _machine_memory() // 2


@cache
def _machine_memory() -> int:
    """Or what a container or a systemd unit is allowed, if that is less."""
    allowed = [int(psutil.virtual_memory().total)]
    with suppress(OSError, ValueError):
        own = Path("/proc/self/cgroup").read_text().rpartition("::/")[2].strip()
        allowed.append(int((_CGROUPS / own / "memory.max").read_text()))
    return min(allowed)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
