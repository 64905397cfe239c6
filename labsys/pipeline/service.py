"""Running the watcher and the daemon: once through, or until stopped."""

import logging
import shutil
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from filelock import FileLock, Timeout

from importers.errors import LabsysError
from labsys.pipeline.configuration import current_planner
from labsys.pipeline.context import LabContext
from labsys.pipeline.daemon import Daemon
from labsys.pipeline.logs import logging_to
from labsys.pipeline.watcher import scan_shares, watch
from labsys.pipeline.workers import LocalWorkers

log = logging.getLogger(__name__)

_TICK = 0.25
_CONFIGURATION_INTERVAL = 3.0


class AlreadyRunning(LabsysError):
    """Another process holds the lab."""


def sync(context: LabContext, on_progress: Callable[[], None] = lambda: None) -> None:
    """Take in what is on the shares and finish every analysis and draft. A file still being written is left waiting."""
    with _daemon(context) as daemon:
        if scan_shares(context):
            time.sleep(context.settings.watch.settle)
            scan_shares(context)
        while daemon.step(_TICK):
            on_progress()


def serve(context: LabContext, stop: threading.Event, on_started: Callable[[], None] = lambda: None) -> None:
    with _daemon(context) as daemon:
        threading.Thread(target=watch, args=(context, stop), name="watcher", daemon=True).start()
        on_started()
        checked = time.monotonic()
        while not stop.is_set():
            try:
                if time.monotonic() - checked > _CONFIGURATION_INTERVAL:
                    checked = time.monotonic()
                    daemon.planner = current_planner(context)
                if not daemon.step(_TICK):
                    stop.wait(_TICK)
            except Exception:
                log.exception("The daemon will try again")
                stop.wait(_CONFIGURATION_INTERVAL)


@contextmanager
def _daemon(context: LabContext) -> Iterator[Daemon]:
    lock = FileLock(context.layout.lock)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise AlreadyRunning(
            f"Another `labsys serve` or `labsys sync` is working on {context.layout.root}. Leave it to that, or stop it"
        ) from None
    workers = LocalWorkers(context.settings.workers.count)
    try:
        with logging_to(context.layout):
            shutil.rmtree(context.layout.staging, ignore_errors=True)
            yield Daemon(current_planner(context), workers)
    finally:
        workers.close()
        lock.release()
