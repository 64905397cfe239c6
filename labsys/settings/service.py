"""`[watch]`, `[workers]` and `[catalogue]`: how the service runs."""

from typing import Annotated

from pydantic import Field

from labsys.toml_files import In, Section


class WatchSettings(Section):
    settle: Annotated[float, Field(ge=0), In("s")] = 5.0
    rescan: Annotated[float, Field(gt=0), In("s")] = 30.0
    ignore: tuple[str, ...] = ()


class WorkerSettings(Section):
    count: Annotated[int | None, Field(ge=1)] = None
    attempts: Annotated[int, Field(ge=1)] = 3


class CatalogueSettings(Section):
    url: str | None = None


TEMPLATE = """
[watch]
# settle = "5 s"                # a file is taken in once it has not changed for this long
# rescan = "30 s"               # network shares send no events, so they are also scanned this often
# ignore = ["*.jpg", "*.mnt"]   # names to pass over, besides hidden and temporary files

[workers]
# count = 2                     # analysis processes; by default one per core, up to 4
# attempts = 3                  # tries before a job that crashes its worker counts as failed

[catalogue]
# url = "postgresql://labsys@dbhost/labsys"   # by default, SQLite in the lab's folder
"""
