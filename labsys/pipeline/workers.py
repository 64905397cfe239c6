"""Worker processes on this machine."""

import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

import psutil
from loky import BrokenProcessPool, ProcessPoolExecutor


class LocalWorkers:
    """Each worker is a pool of one, so that a job which kills its process takes no other job with it.

    loky, unlike the standard library, does not import the caller's script again, so `Lab.sync()` needs no
    `if __name__ == "__main__"` guard.
    """

    def __init__(self, count: int | None) -> None:
        self.capacity = count or min(os.cpu_count() or 1, 4)
        self._pools: dict[ProcessPoolExecutor, Future[Any]] = {}

    def submit(self, run: Callable[[], Any]) -> Future[Any]:
        for pool, last in list(self._pools.items()):
            if last.done():
                try:
                    self._pools[pool] = pool.submit(run)
                    return self._pools[pool]
                except BrokenProcessPool:
                    pool.shutdown(wait=False, kill_workers=True)
                    del self._pools[pool]
        pool = ProcessPoolExecutor(max_workers=1, initializer=_start_worker, initargs=(os.getpid(),))
        self._pools[pool] = pool.submit(run)
        return self._pools[pool]

    def close(self) -> None:
        for pool in self._pools:
            pool.shutdown(kill_workers=True)
        self._pools.clear()


def _start_worker(daemon_pid: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the daemon's to handle.
    threading.Thread(target=_exit_with, args=(daemon_pid,), daemon=True).start()


def _exit_with(pid: int) -> None:
    try:
        psutil.Process(pid).wait()
    finally:
        os._exit(1)
