"""Creating the catalogue and bringing it up to this version's format."""

from pathlib import Path

from sqlalchemy import inspect

from storage.catalogue import Catalogue, get_meta, set_meta
from storage.errors import StorageError
from storage.version import FORMAT_VERSION


def stored_format(catalogue: Catalogue) -> int | None:
    """None for an empty database."""
    with catalogue.reading() as session:
        if not inspect(session.connection()).has_table("meta"):
            return None
        version: int | None = get_meta(session, "format_version")
        return version


def ensure_current(catalogue: Catalogue) -> None:
    version = stored_format(catalogue)
    if version is None:
        raise StorageError("The lab's catalogue is missing or empty. Restore it from a backup")
    if version > FORMAT_VERSION:
        raise StorageError(
            f"This lab has format {version}, written by a newer labsys; this one reads up to {FORMAT_VERSION}. "
            "Upgrade labsys. Nothing was changed"
        )
    if version < FORMAT_VERSION:
        migrate(catalogue)


def migrate(catalogue: Catalogue) -> None:
    """Run the outstanding migrations in one transaction."""
    from alembic import command
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
    with catalogue.writing() as session:
        config.attributes["connection"] = session.connection()
        command.upgrade(config, "head")
        set_meta(session, "format_version", FORMAT_VERSION)
