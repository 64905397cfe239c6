"""Running the watcher and the daemon: once through, or until stopped."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from labsys.pipeline.intake.watcher import scan_until_settled, watch
from labsys.pipeline.outbox import deliver_drafts
from labsys.pipeline.runner import TICK, Runner, running
from labsys.workspace.context import LabContext
from labsys.workspace.job_drafts import JobDrafts
from storage.errors import Outage
from storage.lease import AlreadyRunning

log = logging.getLogger(__name__)

_OUTAGE_SECONDS = 45.0
"""How long `sync` waits for a database or a cluster that has gone away."""
_STOPPING_SECONDS = 5.0
_LONGEST_PAUSE = 15.0


def sync(context: LabContext, on_progress: Callable[[], None] = lambda: None, *, scan: bool = True) -> None:
    """Take in what is on the shares and finish every analysis and draft. A file still being written is left waiting."""
    with running(context) as runner, _threads() as threads:
        for root in context.shares if scan else ():
            threads.start(root, partial(_outlasting_outages, partial(scan_until_settled, context, root, threads.stop)))
        while True:
            runner.patient = threads.any_running()
            busy = _step_or_give_up(runner)
            with suppress(Outage):
                on_progress()
            if not busy and not runner.patient:
                break
            time.sleep(0 if busy else TICK / 4)
        _outlasting_outages(partial(deliver_drafts, context))
        _outlasting_outages(JobDrafts(context).refresh)


def serve(context: LabContext, stop: threading.Event, on_started: Callable[[], None] = lambda: None) -> None:
    """Only the loss of the lab to another instance ends it early."""
    with running(context) as runner, _threads() as threads:
        threads.start("outbox", partial(_keep_delivering, context, threads.stop))
        threads.start("jobs", partial(_keep_drafting_jobs, context, threads.stop))
        on_started()
        while not stop.is_set():
            for root in context.shares:
                threads.start(root, partial(watch, context, root, threads.stop))
            try:
                pause = 0.0 if runner.step() else TICK
            except AlreadyRunning:
                raise
            except Exception:  # The runner has logged it.
                pause = _pause_after_fault(runner)
            stop.wait(pause)


def _step_or_give_up(runner: Runner) -> bool:
    try:
        return runner.step()
    except Outage:
        if runner.fault_seconds > _OUTAGE_SECONDS:
            raise
        time.sleep(_pause_after_fault(runner))
        return True


def _pause_after_fault(runner: Runner) -> float:
    return min(0.5 + runner.fault_seconds / 10, _LONGEST_PAUSE)


def _outlasting_outages(action: Callable[[], object]) -> None:
    began = last = 0.0
    while True:
        try:
            action()
            return
        except Outage:
            began, last = began if time.monotonic() - last < _LONGEST_PAUSE else time.monotonic(), time.monotonic()
            if last - began > _OUTAGE_SECONDS:
                raise
            time.sleep(1)


def _keep_delivering(context: LabContext, stop: threading.Event) -> None:
    pause = 0.0
    while not stop.wait(pause):
        pause = _LONGEST_PAUSE / 3
        try:
            pause = 1.0 if deliver_drafts(context) else pause
        except Outage:
            pass
        except Exception:
            log.exception("Delivery to the outbox failed and will be repeated")


def _keep_drafting_jobs(context: LabContext, stop: threading.Event) -> None:
    drafts = JobDrafts(context)
    while not stop.wait(_LONGEST_PAUSE / 5):
        try:
            drafts.refresh()
        except Outage:
            pass
        except Exception:
            log.exception("The drafts of the jobs could not be brought up to date")


class _Threads:
    """One for each share, so that a mount which hangs holds up neither the other shares nor the exit."""

    def __init__(self) -> None:
        self.stop = threading.Event()
        self._started: dict[object, tuple[threading.Thread, Future[Any]]] = {}

    def start(self, name: object, action: Callable[[], object]) -> None:
        """Unless one of that name is running."""
        if name in self._started and self._started[name][0].is_alive():
            return
        outcome: Future[Any] = Future()

        def run() -> None:
            try:
                outcome.set_result(action())
            except Exception as error:
                outcome.set_exception(error)

        self._started[name] = threading.Thread(target=run, name=str(name), daemon=True), outcome
        self._started[name][0].start()

    def any_running(self) -> bool:
        """Raises what any of them raised."""
        outcomes = [outcome for _, outcome in self._started.values()]
        done = [outcome.result() for outcome in outcomes if outcome.done()]
        return len(done) < len(outcomes)

    def finish(self) -> None:
        self.stop.set()
        deadline = time.monotonic() + _STOPPING_SECONDS
        for thread, _ in self._started.values():
            thread.join(max(deadline - time.monotonic(), 0))


@contextmanager
def _threads() -> Iterator[_Threads]:
    threads = _Threads()
    try:
        yield threads
    finally:
        threads.finish()
