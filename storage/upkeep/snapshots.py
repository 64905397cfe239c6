"""The catalogue at one moment, as an SQLite file, whichever database it lives in."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from sqlalchemy import URL, Connection, MetaData, NullPool, create_engine, func, select

from storage import migrations
from storage.catalogue import Catalogue
from storage.durable import has_room
from storage.errors import StorageError

_ROWS_AT_A_TIME = 200
_BUSY_SECONDS = 120


def write_snapshot(catalogue: Catalogue, version: int, target: Path) -> None:
    """`version` is the catalogue's format. The service may go on working. `target` should be on a local disk."""
    with catalogue.explaining(), catalogue.engine.connect() as source:
        if catalogue.is_sqlite:
            _require_room(target.parent, Path(catalogue.name).stat().st_size)
            _copy_pages(source, target)
        else:
            with opened_sqlite(target) as copy:
                migrations.upgrade(copy, version)
                _copy_rows(source.execution_options(isolation_level="REPEATABLE READ"), copy)


def load_snapshot(snapshot: Path, version: int, catalogue: Catalogue) -> None:
    """Fill an empty PostgreSQL database, in one transaction."""
    with opened_sqlite(snapshot) as source, catalogue.writing() as session:
        target = session.connection()
        migrations.upgrade(target, version)
        for table in _copy_rows(source, target).tables.values():
            if (counter := table.autoincrement_column) is not None:
                sequence = func.pg_get_serial_sequence(table.name, counter.name)
                target.execute(select(func.setval(sequence, func.max(counter))))


@contextmanager
def opened_sqlite(path: Path) -> Iterator[Connection]:
    url = URL.create("sqlite", database=str(path))
    with create_engine(url, poolclass=NullPool, connect_args={"timeout": _BUSY_SECONDS}).begin() as connection:
        yield connection


def _require_room(folder: Path, size: int) -> None:
    """Filling the disk would stop the service too."""
    if not has_room(folder, size):
        raise StorageError(f"A copy of the catalogue, {size / 1e6:.0f} MB, does not fit in {folder}. Make room there")


def _copy_pages(source: Connection, target: Path) -> None:
    with closing(sqlite3.connect(target)) as copy:
        source.connection.backup(copy)
        copy.execute("PRAGMA journal_mode=DELETE")
        (verdict,) = copy.execute("PRAGMA quick_check(1)").fetchone()
    if verdict != "ok":
        raise StorageError(f"The catalogue is damaged ({' '.join(verdict.split())}), so it was not copied")


def _copy_rows(source: Connection, target: Connection) -> MetaData:
    """The tables are those found in the databases, since either may be of an older format than the code."""
    theirs, ours = MetaData(), MetaData()
    ours.reflect(target, only=lambda name, _: name != "alembic_version")
    theirs.reflect(source, only=list(ours.tables))
    for table in ours.sorted_tables:
        rows = source.execute(select(theirs.tables[table.name]).execution_options(yield_per=_ROWS_AT_A_TIME))
        for batch in rows.mappings().partitions():
            target.execute(table.insert(), [dict(row) for row in batch])
    return ours
