"""The sole right to take files in and run jobs. It ends with the process that holds it, however that ends."""

from contextlib import suppress
from typing import Self

from filelock import FileLock, Timeout
from sqlalchemy import Connection, text
from sqlalchemy.exc import DBAPIError

from importers.errors import LabsysError
from storage.catalogue import Catalogue
from storage.errors import CatalogueUnavailable
from storage.layout import Layout

_SERVICE_LOCK = 0x6C616273
_HOLDER_IN_POSTGRES = text(
    "SELECT pid FROM pg_locks WHERE locktype = 'advisory' AND granted AND classid = 0 AND objid = :lock "
    "AND database = (SELECT oid FROM pg_database WHERE datname = current_database())"
).bindparams(lock=_SERVICE_LOCK)


class AlreadyRunning(LabsysError):
    """Another process holds the lab."""


class Lease:
    """A lock on the lab's folder and, since other folders and machines can reach PostgreSQL, one on that too."""

    def __init__(self, layout: Layout, catalogue: Catalogue) -> None:
        self._layout = layout
        self._catalogue = catalogue
        self._file = FileLock(layout.lock)
        self._connection: Connection | None = None
        self._backend: int | None = None
        """The server's process that last held the lock for us."""

    def __enter__(self) -> Self:
        try:
            self._file.acquire(timeout=0.5)  # `is_held` takes the lock for an instant.
        except Timeout:
            raise _taken(self._layout.root) from None
        try:
            self.renew()
        except BaseException:
            self._file.release()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._disconnect()
        self._file.release()

    def renew(self) -> None:
        """Keep the lease alive. PostgreSQL forgets its locks when it restarts."""
        if self._catalogue.is_sqlite:
            return
        if self._connection is not None:
            with suppress(DBAPIError):
                self._connection.execute(text("SELECT 1"))
                return
            self._disconnect()
        try:
            with self._catalogue.explaining():
                self._lock_database()
        except BaseException:
            self._disconnect()
            raise

    def _lock_database(self) -> None:
        self._connection = self._catalogue.engine.connect().execution_options(isolation_level="AUTOCOMMIT")
        # So that the server notices within a minute when this machine has lost power.
        for name, seconds in (("idle", 30), ("interval", 10), ("count", 3)):
            self._connection.execute(text(f"SET tcp_keepalives_{name} = {seconds}"))
        attempt = text(f"SELECT pg_try_advisory_lock({_SERVICE_LOCK}), pg_backend_pid()")
        locked, backend = self._connection.execute(attempt).one()
        if locked:
            self._backend = backend
        elif self._backend and self._connection.execute(_HOLDER_IN_POSTGRES).scalar() in (self._backend, None):
            # After a break in the network, the server may be the last to notice that our old connection is dead.
            raise CatalogueUnavailable(f"The catalogue {self._catalogue.name} has yet to drop a broken connection")
        else:
            raise _taken(self._catalogue.name)

    def _disconnect(self) -> None:
        if connection := self._connection:
            self._connection = None
            if not connection.invalidated:
                with suppress(DBAPIError):  # Closing alone would free the lock a moment after we have returned.
                    connection.execute(text("SELECT pg_advisory_unlock_all()"))
                connection.invalidate()
            connection.close()


def is_held(layout: Layout, catalogue: Catalogue) -> bool:
    if not catalogue.is_sqlite:
        with catalogue.reading() as session:
            return session.connection().execute(_HOLDER_IN_POSTGRES).first() is not None
    try:
        # Long enough to tell a service from somebody else who is only asking.
        with FileLock(layout.lock).acquire(timeout=0.02, poll_interval=0.004):
            return False
    except Timeout:
        return True


def _taken(what: object) -> AlreadyRunning:
    return AlreadyRunning(f"Another `labsys serve` or `labsys sync` is working on {what}. Leave it to that, or stop it")
