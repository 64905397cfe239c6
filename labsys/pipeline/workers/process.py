"""One worker process, which runs one job at a time and is killed when a job takes too much time or memory.

A pool cannot do that: it neither says which process has which job, nor survives the loss of one.
"""

import os
import pickle
import subprocess
import sys
import time
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

_POLL_SECONDS = 0.1
_IDLE_MEMORY = 700 * 2**20
"""What a worker may take with no job in it. One that has grown past this is replaced."""
# The workers are the parallelism, and one thread sums in the same order on any machine.
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# Otherwise glibc gives the memory of each array back to the system, and faults it in again for the next.
_KEEP_FREED_MEMORY = {"MALLOC_TRIM_THRESHOLD_": str(64 * 2**20), "MALLOC_MMAP_THRESHOLD_": str(16 * 2**20)}


class WorkerLost(Exception):
    """The message completes "the job failed: …"."""


class WorkerTimedOut(WorkerLost):
    pass


@dataclass(frozen=True)
class Limits:
    seconds: float
    memory: int
    """In bytes, beyond what an idle worker takes."""


class WorkerProcess:
    def __init__(self, scratch: Path) -> None:
        """`scratch` takes the job's temporary files, so that those of a killed one are cleared away too."""
        scratch.mkdir(parents=True, exist_ok=True)
        paths = {"PYTHONPATH": os.pathsep.join(str(Path(path).absolute()) for path in sys.path), "TMPDIR": str(scratch)}
        self._popen = subprocess.Popen(
            [sys.executable, "-P", "-m", "labsys.pipeline.workers.main"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**_KEEP_FREED_MEMORY, **os.environ, **_ONE_THREAD, **paths},
            # Out of reach of Ctrl+C, even while it starts.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._pipe = ThreadPoolExecutor(1, "worker-pipe")
        # On Windows the child is a virtual environment's launcher, so the worker names its own process.
        self._process = self._pipe.submit(lambda: psutil.Process(int(self._receive())))

    @property
    def is_fit(self) -> bool:
        return self._popen.poll() is None and self._memory() < _IDLE_MEMORY

    def run(self, job: bytes, limits: Limits) -> bytes:
        """`job` is a pickled function. Give what comes back to `unpack`."""
        try:
            reply = self._pipe.submit(self._exchange, job)
            self._supervise(reply, limits)
            return reply.result()
        except (OSError, EOFError, ValueError, RuntimeError, pickle.UnpicklingError):
            self.kill()
            raise WorkerLost(f"its worker crashed, with exit status {self._popen.returncode}") from None
        except BaseException:
            self.kill()
            raise

    def kill(self) -> None:
        self._popen.kill()
        self._popen.wait()
        self._pipe.shutdown(wait=False)
        for stream in (self._popen.stdin, self._popen.stdout):
            with suppress(OSError):
                assert stream is not None
                stream.close()

    def _supervise(self, reply: Future[bytes], limits: Limits) -> None:
        elapsed, checked = 0.0, time.monotonic()
        while not wait([reply], _POLL_SECONDS).done:
            # A computer that has slept does not count that against the job.
            elapsed, checked = elapsed + min(time.monotonic() - checked, 1.0), time.monotonic()
            if elapsed > limits.seconds:
                raise WorkerTimedOut(f"it took longer than workers.timeout, {limits.seconds:g} s")
            if self._memory() > limits.memory + _IDLE_MEMORY:
                raise WorkerLost(f"it needed more memory than workers.memory allows, {limits.memory / 1e6:.0f} MB")

    def _exchange(self, job: bytes) -> bytes:
        assert self._popen.stdin is not None
        pickle.dump(job, self._popen.stdin)
        self._popen.stdin.flush()
        return self._receive()

    def _receive(self) -> bytes:
        assert self._popen.stdout is not None
        message: bytes = pickle.load(self._popen.stdout)
        return message

    def _memory(self) -> int:
        if self._process.done() and not self._process.exception():
            with suppress(psutil.Error):
                return int(self._process.result().memory_info().rss)
        return 0


def unpack(reply: bytes) -> Any:
    """What the job returned. What it raised is raised here."""
    outcome, error = pickle.loads(reply)
    if error is not None:
        raise error
    return outcome
