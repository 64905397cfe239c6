"""Keeping a daemon going through outages and changes of settings, under the lab's lease."""

import logging
import math
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

from sqlmodel import col, select

from importers.errors import LabsysError
from labsys.pipeline.configuration import current_planner, refreshed
from labsys.pipeline.logs import logging_to
from labsys.pipeline.methods import method_versions
from labsys.pipeline.scheduling import jobs
from labsys.pipeline.scheduling.daemon import Daemon
from labsys.pipeline.scheduling.pace import Pace
from labsys.pipeline.workers.opening import open_workers
from labsys.pipeline.workers.protocol import Workers
from labsys.version import __version__
from labsys.workspace.context import LabContext
from labsys.workspace.home import settle_in_if_homeless
from labsys.workspace.notices import SCANS, notices, set_notice
from storage.catalogue import get_meta, set_meta
from storage.errors import Outage
from storage.lease import AlreadyRunning, Lease
from storage.tables.columns import now
from storage.tables.samples import Sample

log = logging.getLogger(__name__)

TICK = 0.2
_REVIEW_SECONDS = 2.0
_HEARTBEAT_SECONDS = 30.0
_RECOVERED_SECONDS = 10.0
_OUTDATED = "this version's methods differ from those that older samples were analysed with. Run `labsys reanalyse`"


class Runner:
    def __init__(self, context: LabContext, lease: Lease) -> None:
        self.patient = True
        """Whether a sample waits for files that are on their way."""
        self._context = context
        self._lease = lease
        self._since = now().isoformat(timespec="seconds")
        self._planner = current_planner(context)
        self._reviewed = time.monotonic()
        self._beaten = -math.inf
        self._fault: tuple[str, float, float] | None = None
        """What it is, when it began, and when it was last met."""
        self._active: tuple[Daemon, Workers] | None = None
        self._pace = Pace(context.catalogue)
        self._recover(after_crash=True)
        self._start_afresh()
        self._beat()
        self._check_methods()

    def step(self) -> bool:
        """False if there was nothing to do. After an exception, the next step starts afresh from the catalogue."""
        try:
            self._review()
            daemon = self._daemon()
            daemon.planner, daemon.backlog.patient = self._planner, self.patient
            busy = daemon.step(TICK)
            self._pace.review()
            if self._fault and (not busy or time.monotonic() - self._fault[2] > _RECOVERED_SECONDS):
                self._fault = None
                log.info("The service works again")
                set_notice(self._context, "service", self._context.layout.root, None)
            return busy
        except AlreadyRunning:
            self._stop_workers()
            raise
        except Exception as error:
            self._note_fault(error)
            raise

    @property
    def fault_seconds(self) -> float:
        return self._fault[2] - self._fault[1] if self._fault else 0.0

    def close(self) -> None:
        """Jobs that are cut short here are not held against anybody."""
        self._stop_workers()
        with suppress(Outage, AlreadyRunning):
            self._lease.renew()
            self._recover(after_crash=False)
            self._pace.close()

    def _start_afresh(self) -> None:
        with self._context.catalogue.writing() as session:
            settle_in_if_homeless(session, self._context.layout)
            outdated = [topic for topic in notices(session) if topic.startswith(SCANS)]
        for topic in outdated:
            set_notice(self._context, topic, None, None)

    def _daemon(self) -> Daemon:
        if self._active is None:
            self._lease.renew()
            self._recover(after_crash=False)
            workers = open_workers(self._context.layout, self._context.settings.workers)
            self._active = Daemon(self._planner, workers), workers
        return self._active[0]

    def _review(self) -> None:
        if time.monotonic() - self._reviewed < _REVIEW_SECONDS:
            return
        self._lease.renew()
        settings, gathered = self._context.settings, self._planner.gathered
        self._planner = refreshed(self._planner)
        if self._context.settings == settings:
            self._planner = replace(self._planner, gathered=gathered)
        if self._context.settings.workers != settings.workers:
            self._stop_workers()
            log.info("The workers are restarted with their new settings")
        if time.monotonic() - self._beaten > _HEARTBEAT_SECONDS:
            self._beat()
        self._reviewed = time.monotonic()

    def _beat(self) -> None:
        state = {"since": self._since, "heartbeat": now().isoformat(), "methods": method_versions()}
        with self._context.catalogue.writing() as session:
            set_meta(session, "service", state)
        self._beaten = time.monotonic()

    def _recover(self, *, after_crash: bool) -> None:
        with self._context.catalogue.writing() as session:
            jobs.recover(session, self._context.settings.workers.attempts, after_crash=after_crash)

    def _check_methods(self) -> None:
        with self._context.catalogue.writing() as session:
            if session.exec(select(Sample.id).where(col(Sample.record_key).is_not(None)).limit(1)).first() is None:
                set_meta(session, "methods", method_versions())
            outdated = get_meta(session, "methods") != method_versions()
        set_notice(self._context, "methods", self._context.layout.root, _OUTDATED if outdated else None)
        set_notice(self._context, "service", self._context.layout.root, None)

    def _note_fault(self, error: Exception) -> None:
        self._stop_workers()
        explained = isinstance(error, LabsysError)
        reason = str(error) if explained else f"the analysis has stopped ({error!r}). The log has details"
        if not self._fault or self._fault[0] != reason:
            log.error("The analysis is interrupted: %s", reason, exc_info=None if explained else error)
        self._fault = (reason, self._fault[1] if self._fault else time.monotonic(), time.monotonic())
        with suppress(Outage):
            set_notice(self._context, "service", self._context.layout.root, reason)

    def _stop_workers(self) -> None:
        if active := self._active:
            self._active = None
            active[1].close()


@contextmanager
def running(context: LabContext) -> Iterator[Runner]:
    with Lease(context.layout, context.catalogue) as lease, logging_to(context.layout):
        shutil.rmtree(context.layout.staging, ignore_errors=True)
        runner = Runner(context, lease)
        log.info("labsys %s has started", __version__)
        try:
            yield runner
        finally:
            runner.close()
            shutil.rmtree(context.layout.staging, ignore_errors=True)
            log.info("labsys has stopped")
