"""`[watch]`, `[workers]` and `[catalogue]`: how the service runs."""

import json
import re
from typing import Annotated

from pydantic import Field

from labsys.toml_files import In, Section


class WatchSettings(Section):
    settle: Annotated[float, Field(ge=0, le=86400), In("s")] = 5.0
    rescan: Annotated[float, Field(gt=0, le=86400), In("s")] = 10.0
    events: bool = True
    ignore: tuple[str, ...] = ()

    @property
    def patience(self) -> float:
        """How long, in s, anything waits for a file that keeps changing."""
        return 4 * self.settle


class WorkerSettings(Section):
    count: Annotated[int | None, Field(ge=1)] = None
    attempts: Annotated[int, Field(ge=1)] = 3
    timeout: Annotated[float, Field(gt=0), In("s")] = 1800.0
    memory: Annotated[float | None, Field(gt=0), In("MB")] = None
    scheduler: str | None = None


class CatalogueSettings(Section):
    url: str | None = Field(default=None, repr=False)


def with_catalogue(settings: str, url: str | None) -> str:
    """The text of a labsys.toml, naming another catalogue. None stands for SQLite in the lab's folder."""
    lines = r"""(?im)^[ \t]*["']?(url|catalogue)["']?([ \t]*\.[^=\n]*)?[ \t]*=.*\n?"""
    settings = re.sub(lines, "", settings)
    if url is None:
        return settings
    table = f"[catalogue]\nurl = {json.dumps(url, ensure_ascii=False)}"
    edited, found = re.subn(r"(?im)^[ \t]*\[ *catalogue *\].*", lambda _: table, settings)
    return edited if found else f"{settings}\n{table}\n"


TEMPLATE = """
[watch]
# settle = "5 s"                # a file is taken in once it has not changed for this long
# rescan = "10 s"               # network shares send no events, so they are also scanned this often
# events = true                 # false scans on the timer alone
# ignore = ["*.jpg", "*.mnt"]   # names to pass over, besides hidden and temporary files

[workers]
# count = 2                     # analysis processes; by default one per core, up to 4
# memory = "8 GB"               # for all jobs together; by default half of what the computer has
# timeout = "30 min"            # a job that takes longer is stopped
# attempts = 3                  # tries before a job that crashes or hangs counts as failed
# scheduler = "tcp://host:8786" # run the jobs on this dask cluster instead

[catalogue]
# By default SQLite, in the lab's folder. To move to PostgreSQL, use `labsys backup` and `labsys restore --catalogue`.
# url = "postgresql://labsys@dbhost/labsys"
"""
