"""The connection to the catalogue: SQLite in the lab's folder, or PostgreSQL by URL."""

import sqlite3
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from sqlalchemy import URL, Connection, Engine, create_engine, event, make_url, text
from sqlalchemy.exc import ArgumentError, DBAPIError
from sqlmodel import Session

from storage.errors import CatalogueUnavailable, StorageError
from storage.layout import Layout
from storage.tables import all_tables
from storage.tables.service import Meta

Item = TypeVar("Item")

_BUSY_SECONDS = 120
_WRITER_LOCK = 0x6C6162737973
_NOT_ALLOWED = ("42501", "25006")
"""PostgreSQL's codes for a missing privilege and a read-only server."""
# Without these, a server that vanishes from the network leaves its clients waiting for hours.
_TIMEOUTS = {"connect_timeout": "10", "keepalives_idle": "30", "keepalives_interval": "10", "keepalives_count": "3"}


class Catalogue:
    """The lab's database, on SQLite or PostgreSQL.

    Writers take turns on both databases, so code that is right on one is right on the other. Keep them short.
    """

    def __init__(self, layout: Layout, url: str | None = None) -> None:
        all_tables()
        self.engine = _postgres_engine(url) if url else _sqlite_engine(layout)
        self._for_writing = self.engine.execution_options(writing=True)
        # SQLite makes a second writer sleep and poll, which lets one busy thread starve the others.
        self._turn = threading.Lock()

    @property
    def is_sqlite(self) -> bool:
        return self.engine.dialect.name == "sqlite"

    @property
    def name(self) -> str:
        """What messages call the catalogue, which leaves out the password."""
        url = self.engine.url
        if self.is_sqlite:
            return str(url.database)
        return URL.create("postgresql", url.username, None, url.host, url.port, url.database).render_as_string()

    @contextmanager
    def reading(self) -> Iterator[Session]:
        with self.explaining(), Session(self.engine) as session:
            yield session

    @contextmanager
    def writing(self) -> Iterator[Session]:
        """One transaction, committed if the block ends without an exception."""
        if not self._turn.acquire(timeout=_BUSY_SECONDS):
            raise CatalogueUnavailable(f"The catalogue {self.name} stays busy. Try again")
        try:
            with self.explaining(), Session(self._for_writing, expire_on_commit=False) as session, session.begin():
                connection = session.connection()
                if not self.is_sqlite:
                    connection.execute(text("SELECT pg_advisory_xact_lock(:lock)"), {"lock": _WRITER_LOCK})
                yield session
        finally:
            self._turn.release()

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """Turns a fault of the database itself into a short refusal."""
        try:
            yield
        except (DBAPIError, sqlite3.Error) as error:
            cause = getattr(error, "orig", error)
            if not _is_outage(cause):
                raise
            reason = " ".join(str(cause).partition("\n")[0].split())
            raise CatalogueUnavailable(
                f"The catalogue {self.name} cannot be used ({reason}). {self._remedy(cause)}"
            ) from None

    def _remedy(self, cause: BaseException) -> str:
        if not self.is_sqlite:
            return "Check that the server runs, and catalogue.url in labsys.toml"
        if isinstance(cause, sqlite3.OperationalError):
            return "Check that the disk has room, that you may write there, and that no other program holds it"
        return "It is damaged: `labsys restore` brings back a backup"

    def close(self) -> None:
        self.engine.dispose()


def _is_outage(cause: BaseException) -> bool:
    """Whether the database itself is at fault.

    It goes by the names that the DB-API gives every driver's errors. Class 54 is a value too large for PostgreSQL.
    """
    names = {kind.__name__ for kind in type(cause).__mro__}
    state = getattr(cause, "sqlstate", None) or ""
    if names & {"OperationalError", "InterfaceError"}:
        return not state.startswith("54")
    return type(cause) is sqlite3.DatabaseError or state in _NOT_ALLOWED


def get_meta(session: Session, key: str) -> Any:
    row = session.get(Meta, key)
    return row.value if row else None


def set_meta(session: Session, key: str, value: Any) -> None:
    session.merge(Meta(key=key, value=value))


def in_batches(items: Sequence[Item], size: int = 500) -> Iterator[Sequence[Item]]:
    """The values a few at a time, since databases limit their number in one statement."""
    for start in range(0, len(items), size):
        yield items[start : start + size]


def has_password(address: str | None) -> bool:
    url = make_url(address) if address else None
    return bool(url and (url.password or "password" in url.query))


def journal_mode(version: tuple[int, ...] = sqlite3.sqlite_version_info) -> str:
    """SQLite's journal mode.

    WAL only where SQLite has the fix for its checkpoint race: 3.51.3, backported to 3.50.7 and 3.44.6.
    """
    fixed = version >= (3, 51, 3) or (3, 50, 7) <= version < (3, 51) or (3, 44, 6) <= version < (3, 45)
    return "WAL" if fixed else "TRUNCATE"


def _sqlite_engine(layout: Layout) -> Engine:
    url = URL.create("sqlite", database=str(layout.catalogue))
    engine = create_engine(url, connect_args={"timeout": _BUSY_SECONDS}, max_overflow=-1)

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: object) -> None:
        connection.isolation_level = None
        for pragma in (f"journal_mode={journal_mode()}", "synchronous=FULL", "foreign_keys=ON"):
            connection.execute(f"PRAGMA {pragma}")

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        # A writer that began as a reader fails at once when another writer is ahead of it, instead of waiting.
        # Readers hold no transaction, since without WAL one would keep the writer out.
        if connection.get_execution_options().get("writing"):
            connection.exec_driver_sql("BEGIN IMMEDIATE")

    return engine


def _postgres_engine(address: str) -> Engine:
    try:
        url = make_url(address)
    except (ArgumentError, ValueError):
        url = None
    if url is None or url.get_backend_name() not in ("postgresql", "postgres"):
        raise StorageError("The catalogue's URL must look like postgresql://user@host/database")
    if "@" in f"{url.host}{url.database}":
        raise StorageError("Write an @ in the password of the catalogue's URL as %40")
    url = url.set(drivername="postgresql+psycopg", query={**_TIMEOUTS, "client_encoding": "utf8", **url.query})
    try:
        return create_engine(url, pool_pre_ping=True, max_overflow=30)
    except ImportError:
        raise StorageError("A PostgreSQL catalogue needs labsys installed with its extra `postgres`") from None
