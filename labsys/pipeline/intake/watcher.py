"""Scanning the shares: on a timer, and sooner when the operating system reports a change."""

import logging
import math
import threading
import time
from contextlib import suppress
from pathlib import Path

from watchdog import events
from watchdog.observers import Observer
from watchdog.observers.api import BaseObserver

from labsys.pipeline.intake.archiving import Pass, scan_share
from labsys.pipeline.intake.scanning import root_id
from labsys.pipeline.intake.shares import watch_settings
from labsys.workspace.context import LabContext
from labsys.workspace.notices import SCANS, set_notice
from storage.errors import Outage

log = logging.getLogger(__name__)

_SHORTEST_PAUSE = 0.3
_PAUSE_AFTER_FAULT = 5.0
_MOST_FAULTS = 2
_REST_PER_EFFORT = 4
"""However busy the share, listing it takes at most a fifth of the time."""
_CHANGES: list[type[events.FileSystemEvent]] = [
    *(events.FileCreatedEvent, events.FileModifiedEvent, events.FileMovedEvent, events.FileDeletedEvent),
    *(events.DirCreatedEvent, events.DirMovedEvent, events.DirDeletedEvent),
]


def scan_shares(context: LabContext) -> None:
    """One pass over each."""
    for root in context.shares:
        scan_share(context, root)


def scan_until_settled(context: LabContext, root: Path, stop: threading.Event) -> None:
    """Take in all that is on the share, except what is still changing when patience runs out."""
    deadline = math.inf
    while not stop.is_set():
        started = time.monotonic()
        wait = scan_share(context, root, eager=True, stop=stop).next_due
        if wait == math.inf or started > deadline:
            return
        deadline = min(deadline, time.monotonic() + watch_settings(context, root).patience)
        stop.wait(wait)


def watch(context: LabContext, root: Path, stop: threading.Event) -> None:
    """Scan until `stop` is set, or labsys.toml no longer names the share."""
    bell, faults = _Bell(root), 0
    try:
        while not stop.is_set() and root in context.shares:
            bell.reset(listen=context.settings.watch.events)
            done, faults = _scan(context, root, stop, faults)
            rest = max(_SHORTEST_PAUSE, _REST_PER_EFFORT * done.effort)
            deadline = time.monotonic() + min(done.next_due, context.settings.watch.rescan)
            stop.wait(rest if done.next_due else 0)
            while (left := deadline - time.monotonic()) > 0 and not stop.is_set() and not bell.rang():
                stop.wait(min(left, _SHORTEST_PAUSE))
    finally:
        bell.close()
        with suppress(Outage):
            _note_scans(context, root, None)


def _scan(context: LabContext, root: Path, stop: threading.Event, faults: int) -> tuple[Pass, int]:
    """`faults` counts the scans in a row that have failed."""
    try:
        done = scan_share(context, root, stop=stop)
        _note_scans(context, root, None)
        return done, 0
    except Outage:
        pass  # The daemon meets it too, and logs it once.
    except Exception as error:
        if not faults:
            log.exception("The scan of %s failed and will be repeated", root)
        faults += 1
        if faults >= _MOST_FAULTS:
            with suppress(Outage):
                _note_scans(context, root, f"its scans keep failing ({type(error).__name__}). The log has details")
    return Pass(next_due=_PAUSE_AFTER_FAULT), faults


def _note_scans(context: LabContext, root: Path, reason: str | None) -> None:
    set_notice(context, f"{SCANS} {root}", root, reason)


class _Bell(events.FileSystemEventHandler):
    """Rings on an event, and when the share's folder comes, goes or is replaced, which ends its events for good."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._heard = False
        self._state: tuple[str | None, bool] = (None, False)
        self._observer: BaseObserver | None = None

    def on_any_event(self, event: events.FileSystemEvent) -> None:
        self._heard = True

    def rang(self) -> bool:
        return self._heard or self._folder() != self._state[0]

    def reset(self, listen: bool) -> None:
        self._heard = False
        if (state := (self._folder(), listen)) != self._state:
            self.close()
            self._state = state
            if all(state):
                self._listen()

    def close(self) -> None:
        if self._observer:
            self._observer.stop()
            self._observer = None

    def _folder(self) -> str | None:
        try:
            return root_id(self._root)
        except OSError:
            return None

    def _listen(self) -> None:
        self._observer = Observer()
        self._observer.start()
        try:
            self._observer.schedule(self, str(self._root), recursive=True, event_filter=_CHANGES)
        except OSError as error:
            log.warning("No change events from %s (%s); it is scanned on the timer alone", self._root, error)
