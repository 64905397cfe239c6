"""Running jobs on a dask.distributed cluster.

A job takes its input file along and brings back what it staged, so the cluster needs neither the lab's folder nor the
catalogue. Dask keeps no state that matters: a job that it loses is still in the catalogue.
"""

import asyncio
import logging
import math
import pickle
import tempfile
import threading
import time
import uuid
import warnings
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

from importers.errors import LabsysError
from labsys.pipeline.methods import method_versions
from labsys.pipeline.workers.local import limits_for
from labsys.pipeline.workers.process import WorkerLost, WorkerProcess, unpack
from labsys.pipeline.workers.protocol import Task
from labsys.settings.service import WorkerSettings
from labsys.version import __version__
from storage.errors import Outage
from storage.layout import Layout

try:
    import distributed
except ImportError:
    raise LabsysError("workers.scheduler in labsys.toml needs labsys installed with its extra `cluster`") from None

_CONNECT_SECONDS = 5
_CENSUS_SECONDS = 2.0
_POLL_SECONDS = 0.5
_MOST_AT_ONCE = 256
_own = threading.local()


class ClusterUnavailable(Outage):
    pass


@dataclass(frozen=True)
class _Parcel:
    run: bytes
    files: dict[str, bytes]
    """By path below the lab's folder."""
    memory: int
    settings: WorkerSettings
    versions: object


@dataclass(frozen=True)
class _RunWhenUnpickled:
    """Lets a parcel travel as plain bytes. The scheduler would otherwise import labsys, and stall while it does."""

    parcel: _Parcel

    def __reduce__(self) -> tuple[Any, ...]:
        return _run_parcel, (self.parcel,)


class ClusterWorkers:
    def __init__(self, layout: Layout, settings: WorkerSettings) -> None:
        self._layout = layout
        self._settings = settings
        self._threads = ThreadPoolExecutor(_MOST_AT_ONCE, "job")
        self._closed = threading.Event()
        self._counted = -math.inf
        self._census: list[dict[str, Any]] = []
        # Its own warnings about a lost connection would repeat ours, with tracebacks.
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        warnings.filterwarnings("ignore", "Sending large graph")
        try:
            self._client = distributed.Client(settings.scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise self._unavailable(f"cannot be reached ({error})") from None
        tornado_loop: Any = self._client.loop
        self._loop: asyncio.AbstractEventLoop = tornado_loop.asyncio_loop

    @property
    def capacity(self) -> int:
        # Asked even where the count is set: jobs on a cluster that has lost its workers would wait in silence.
        threads = sum(worker["nthreads"] for worker in self._workers())
        return min(self._settings.count or threads, _MOST_AT_ONCE)

    @property
    def ahead(self) -> int:
        return 0

    @property
    def memory(self) -> int:
        if self._settings.memory:
            return int(self._settings.memory * 1e6)
        return sum(worker["memory_limit"] or 2**62 for worker in self._workers()) // 2

    def submit(self, task: Task) -> Future[Any]:
        return self._threads.submit(self._run, task)

    def expect_work(self) -> None:
        """The cluster's workers are running already."""

    def close(self) -> None:
        self._closed.set()
        self._threads.shutdown(cancel_futures=True)
        with suppress(OSError, CancelledError):
            self._client.close(timeout=_CONNECT_SECONDS)

    def _workers(self) -> list[dict[str, Any]]:
        if time.monotonic() - self._counted > _CENSUS_SECONDS:
            try:
                scheduler: Any = self._client.scheduler
                info = self._client.sync(scheduler.identity, n_workers=-1, callback_timeout=2 * _CONNECT_SECONDS)
            except (OSError, RuntimeError, AttributeError, CancelledError):
                raise self._unavailable("cannot be reached") from None
            self._census, self._counted = list(info["workers"].values()), time.monotonic()
        if not self._census:
            raise self._unavailable("has no workers")
        return self._census

    def _run(self, task: Task) -> Any:
        needed = [file for file in task.reads if file.exists()]
        files = {file.relative_to(self._layout.root).as_posix(): file.read_bytes() for file in needed}
        parcel = _Parcel(pickle.dumps(task.run), files, task.memory, self._settings, _versions())
        reply, staged = self._remotely(parcel, f"{task.kind}-{uuid.uuid4().hex}")
        self._layout.staging.mkdir(exist_ok=True)
        paths = {self._layout.staging / Path(name).name: content for name, content in staged.items()}
        try:
            for path, content in paths.items():
                path.write_bytes(content)
        except OSError:
            for path in paths:
                path.unlink(missing_ok=True)
            raise
        return unpack(reply)

    def _remotely(self, parcel: _Parcel, key: str) -> Any:
        try:
            # Polling with dask's own timeout would start a large outcome's transfer afresh each time.
            fetched = _fetched(self._client.submit(pickle.loads, pickle.dumps(_RunWhenUnpickled(parcel)), key=key))
            outcome = asyncio.run_coroutine_threadsafe(fetched, self._loop)
            while not self._closed.is_set():
                if wait([outcome], _POLL_SECONDS).done:
                    return outcome.result()
            outcome.cancel()
        except distributed.KilledWorker:
            raise WorkerLost("the cluster's workers died under it") from None
        except (CancelledError, distributed.comm.CommClosedError, distributed.client.ClosedClientError):
            pass
        except (ImportError, AttributeError):
            raise self._unavailable(f"lacks labsys {__version__}") from None
        raise self._unavailable("has lost its scheduler")

    def _unavailable(self, cause: str) -> ClusterUnavailable:
        return ClusterUnavailable(
            f"The cluster at {self._settings.scheduler} {cause}. Check it, and workers.scheduler in labsys.toml"
        )


async def _fetched(future: distributed.Future) -> Any:
    return await future


@cache
def _versions() -> object:
    return __version__, method_versions()


def _run_parcel(parcel: _Parcel) -> tuple[bytes, dict[str, bytes]]:
    """On a dask worker. Dask cannot stop a thread that hangs, so each thread keeps a process to run its jobs in."""
    if parcel.versions != _versions():
        raise ClusterUnavailable(f"A worker of the cluster has another version of labsys, {__version__}. Upgrade it")
    scratch = Path(distributed.get_worker().local_directory)
    worker: WorkerProcess | None = getattr(_own, "worker", None)
    if worker is None or not worker.is_fit:
        if worker:
            worker.kill()
        worker = _own.worker = WorkerProcess(scratch)
    with tempfile.TemporaryDirectory(dir=scratch) as folder:
        layout = Layout(Path(folder))
        for name, content in parcel.files.items():
            (layout.root / name).parent.mkdir(parents=True)
            (layout.root / name).write_bytes(content)
        job = pickle.dumps(partial(pickle.loads(parcel.run), layout))
        reply = worker.run(job, limits_for(parcel.memory, parcel.settings))
        return reply, {file.name: file.read_bytes() for file in layout.staging.glob("*")}
