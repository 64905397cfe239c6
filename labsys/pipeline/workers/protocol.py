"""What the daemon hands to workers, and what it expects of them."""

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from sqlmodel import Session

from storage.layout import Layout


@dataclass(frozen=True)
class Task:
    key: str
    kind: str
    path: str
    """The file or sample that a failure is reported under."""
    run: Callable[[Layout], Any]
    """Picklable, since it runs in another process."""
    store: Callable[[Session, Any], None]
    place: Callable[[Any], None] = lambda outcome: None
    """Puts the outcome's files where they belong, before the transaction that stores it."""
    reads: tuple[Path, ...] = ()
    """The files in the lab's folder that it needs."""
    memory: int = 0
    """An estimate in bytes, beyond what an idle worker takes."""


class Workers(Protocol):
    @property
    def capacity(self) -> int:
        """How many jobs can run at once."""

    @property
    def ahead(self) -> int:
        """How many more may be submitted, to wait for a free worker."""

    @property
    def memory(self) -> int:
        """The budget in bytes for all of them together."""

    def submit(self, task: Task) -> Future[Any]: ...

    def expect_work(self) -> None:
        """Files are settling, so get ready."""

    def close(self) -> None:
        """Abandons running jobs."""
