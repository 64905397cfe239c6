"""Scanning the shares: on a timer, and sooner when the operating system reports a change."""

import logging
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from watchdog import events
from watchdog.observers import Observer

from labsys.pipeline.context import LabContext
from labsys.pipeline.intake import scan_share

log = logging.getLogger(__name__)

_SHORTEST_PAUSE = 0.5
_CHANGES = (events.EVENT_TYPE_CREATED, events.EVENT_TYPE_MODIFIED, events.EVENT_TYPE_MOVED, events.EVENT_TYPE_DELETED)


def scan_shares(context: LabContext) -> int:
    """Returns how many files are still settling."""
    return sum(scan_share(context, root) for root in context.shares)


def watch(context: LabContext, stop: threading.Event) -> None:
    """Scan until `stop` is set."""
    changed = threading.Event()
    with _listening(context.shares, changed):
        while not stop.is_set():
            changed.clear()
            try:
                settling = scan_shares(context)
            except Exception:
                log.exception("The scan failed and will be repeated")
                settling = 0
            pause = context.settings.watch.settle if settling else context.settings.watch.rescan
            while not stop.wait(_SHORTEST_PAUSE) and not changed.is_set() and (pause := pause - _SHORTEST_PAUSE) > 0:
                pass


class _Bell(events.FileSystemEventHandler):
    def __init__(self, changed: threading.Event) -> None:
        self._changed = changed

    def on_any_event(self, event: events.FileSystemEvent) -> None:
        if event.event_type in _CHANGES:
            self._changed.set()


@contextmanager
def _listening(roots: Sequence[Path], changed: threading.Event) -> Iterator[None]:
    observer = Observer()
    observer.start()
    for root in roots:
        try:
            observer.schedule(_Bell(changed), str(root), recursive=True)
        except OSError as error:
            log.warning("No change events from %s (%s); it is scanned on the timer alone", root, error)
    try:
        yield
    finally:
        observer.stop()
