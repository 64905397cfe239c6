"""The service's log, in the lab's folder."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from logging.handlers import RotatingFileHandler

from storage.layout import Layout


@contextmanager
def logging_to(layout: Layout) -> Iterator[None]:
    layout.logs.mkdir(exist_ok=True)
    handler = RotatingFileHandler(
        layout.logs / "labsys.log", maxBytes=5_000_000, backupCount=5, encoding="utf-8", errors="backslashreplace"
    )
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
    logger = logging.getLogger("labsys")
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        handler.close()
