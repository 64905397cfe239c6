"""Creating the catalogue and bringing it up to this version's format."""

import uuid
from pathlib import Path

from sqlalchemy import Connection, inspect, text
from sqlmodel import Session

from storage import migrations
from storage.catalogue import Catalogue, get_meta, set_meta
from storage.durable import publish, scratch_file
from storage.errors import StorageError
from storage.layout import Layout
from storage.lease import AlreadyRunning, Lease
from storage.upkeep.snapshots import opened_sqlite, write_snapshot
from storage.version import FORMAT_VERSION


def stored_format(catalogue: Catalogue) -> int | None:
    """None for an empty database."""
    # The catalogue's own connections set SQLite's journal mode, which could change a newer version's file.
    opening = opened_sqlite(Path(catalogue.name)) if catalogue.is_sqlite else None
    with catalogue.explaining(), opening or catalogue.engine.connect() as connection, Session(connection) as session:
        if not inspect(connection).has_table("meta"):
            return None
        version: int | None = get_meta(session, "format_version")
        return version


def refuse_newer(version: int | None, what: str = "This lab") -> None:
    if version is not None and version > FORMAT_VERSION:
        raise StorageError(
            f"{what} has format {version}, written by a newer labsys; this one reads up to {FORMAT_VERSION}. "
            "Upgrade labsys. Nothing was changed"
        )


def require_empty(catalogue: Catalogue) -> None:
    with catalogue.reading() as session:
        if inspect(session.connection()).get_table_names():
            raise StorageError(f"The database {catalogue.name} is not empty. Each lab needs a database of its own")


def ensure_current(layout: Layout, catalogue: Catalogue) -> None:
    # Connecting would leave an empty file in the place of a lost one.
    version = None if catalogue.is_sqlite and not layout.catalogue.exists() else stored_format(catalogue)
    if version is None:
        raise StorageError(f"The catalogue {catalogue.name} is missing or empty. `labsys restore` brings back a backup")
    refuse_newer(version)
    if version < FORMAT_VERSION:
        try:
            with Lease(layout, catalogue):  # An older labsys must not go on working in the newer tables.
                if stored_format(catalogue) == version:  # Otherwise another process was quicker.
                    _upgrade(layout, catalogue, version)
        except AlreadyRunning:
            raise StorageError(
                f"{layout.root} has format {version} and must be upgraded to {FORMAT_VERSION}, but another labsys is "
                "working on it. Stop its service, then try again"
            ) from None


def _upgrade(layout: Layout, catalogue: Catalogue, version: int) -> None:
    # One name for each format, so that a service which is restarted after each failure cannot fill the disk.
    kept = layout.backups / f"catalogue-format-{version}.sqlite"
    with scratch_file(layout.backups) as scratch:
        write_snapshot(catalogue, version, scratch)
        publish(scratch, kept)
    try:
        migrate(catalogue)
    except Exception as error:
        cause = str(error).partition("\n")[0]
        raise StorageError(
            f"{layout.root} could not be upgraded to format {FORMAT_VERSION} ({cause}). "
            "It is as it was, and the earlier labsys still opens it"
        ) from error


def migrate(catalogue: Catalogue) -> None:
    """Run the outstanding migrations in one transaction."""
    with catalogue.explaining(), catalogue.engine.execution_options(writing=True).connect() as connection:
        if catalogue.is_sqlite:
            # SQLite alters a table by making it anew, which the rows that refer to it would forbid.
            connection.connection.execute("PRAGMA foreign_keys=OFF")
            connection.detach()
        with connection.begin(), Session(connection) as session:
            migrations.upgrade(connection, FORMAT_VERSION)
            set_meta(session, "format_version", FORMAT_VERSION)
            set_meta(session, "lab_id", get_meta(session, "lab_id") or uuid.uuid4().hex)
            session.flush()
            _require_whole_references(connection)


def _require_whole_references(connection: Connection) -> None:
    if connection.dialect.name == "sqlite" and (orphan := connection.execute(text("PRAGMA foreign_key_check")).first()):
        raise StorageError(f"a row of {orphan[0]} would refer to a missing row of {orphan[2]}")
