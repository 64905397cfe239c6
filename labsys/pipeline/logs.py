"""The service's log, in the lab's folder."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path

from storage.layout import Layout

_LARGEST, _KEPT = 5_000_000, 5


class _Log(RotatingFileHandler):
    def doRollover(self) -> None:
        """On Windows a log that somebody reads cannot be renamed, and each attempt would cost one of the old logs."""
        if self.stream:
            self.stream.close()
            self.stream = None
        with suppress(PermissionError):  # The next line tries again.
            aside = Path(self.baseFilename).replace(f"{self.baseFilename}.full")
            aside.replace(self.baseFilename)
            super().doRollover()

    def handleError(self, record: logging.LogRecord) -> None:
        """A full disk shows in the status; a traceback for every line that it costs would help nobody."""


@contextmanager
def logging_to(layout: Layout) -> Iterator[None]:
    layout.logs.mkdir(exist_ok=True)
    handler = _Log(layout.logs / "labsys.log", "a", _LARGEST, _KEPT, "utf-8", errors="backslashreplace")
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
    logger = logging.getLogger("labsys")
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        with suppress(OSError):
            handler.close()
