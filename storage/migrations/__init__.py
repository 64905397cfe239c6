"""One Alembic revision per format: format 1 is revision 0001."""

from pathlib import Path

from sqlalchemy import Connection


def upgrade(connection: Connection, version: int) -> None:
    """Bring the tables up to that format, in the connection's transaction."""
    from alembic import command
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    config.attributes["connection"] = connection
    command.upgrade(config, f"{version:04}")
