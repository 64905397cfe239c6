"""The connection to the catalogue: SQLite in the lab's folder, or PostgreSQL by URL."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from sqlalchemy import URL, Connection, Engine, create_engine, event, make_url, text
from sqlalchemy.exc import ArgumentError
from sqlmodel import Session

from storage.errors import StorageError
from storage.layout import Layout
from storage.tables import all_tables
from storage.tables.service import Meta

Item = TypeVar("Item")

_BUSY_SECONDS = 120
_WRITER_LOCK = 0x6C6162737973


class Catalogue:
    """Writers take turns on both databases, so code that is right on one is right on the other. Keep them short."""

    def __init__(self, layout: Layout, url: str | None = None) -> None:
        all_tables()
        self.engine = _postgres_engine(url) if url else _sqlite_engine(layout)

    @property
    def is_sqlite(self) -> bool:
        return self.engine.dialect.name == "sqlite"

    @contextmanager
    def reading(self) -> Iterator[Session]:
        with Session(self.engine) as session:
            yield session

    @contextmanager
    def writing(self) -> Iterator[Session]:
        """One transaction, committed if the block ends without an exception."""
        with Session(self.engine.execution_options(writing=True), expire_on_commit=False) as session, session.begin():
            if not self.is_sqlite:
                session.connection().execute(text("SELECT pg_advisory_xact_lock(:lock)"), {"lock": _WRITER_LOCK})
            yield session

    def close(self) -> None:
        self.engine.dispose()


def get_meta(session: Session, key: str) -> Any:
    row = session.get(Meta, key)
    return row.value if row else None


def set_meta(session: Session, key: str, value: Any) -> None:
    session.merge(Meta(key=key, value=value))


def in_batches(items: Sequence[Item], size: int = 500) -> Iterator[Sequence[Item]]:
    """Databases limit the number of values in one statement."""
    for start in range(0, len(items), size):
        yield items[start : start + size]


def journal_mode(version: tuple[int, ...] = sqlite3.sqlite_version_info) -> str:
    """WAL only where SQLite has the fix for its checkpoint race: 3.51.3, backported to 3.50.7 and 3.44.6."""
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
        raise StorageError("labsys.toml: catalogue.url must look like postgresql://user@host/database")
    try:
        return create_engine(url.set(drivername="postgresql+psycopg"), pool_pre_ping=True)
    except ImportError:
        raise StorageError("A PostgreSQL catalogue needs labsys installed with its extra `postgres`") from None
