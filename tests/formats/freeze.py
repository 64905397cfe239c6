"""Freeze a lab and its backup in today's format: `python -m tests.formats.freeze`. Run it once for each format."""

import sqlite3
import sys
import tarfile
import tempfile
from contextlib import closing
from pathlib import Path

from sqlmodel import update

from labsys.operations.upkeep.backup import back_up
from labsys.pipeline.configuration import current_planner
from storage.catalogue import set_meta
from storage.durable import sha256_of
from storage.tables.files import Share
from storage.version import FORMAT_VERSION
from tests.conftest import ROOT
from tests.formats.furnished import furnish, furnish_further
from tests.labs import Bench


def archive_of(version):
    return Path(__file__).parent / "data" / f"format-{version}.tar.xz"


def freeze(target):
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch).resolve()
        bench = Bench.create(folder)
        with bench.context:
            furnish(bench)
            furnish_further(bench)
            _forget_this_machine(bench)
            back_up(bench.context, folder / "backup")
        sums = (f"{sha256_of(path)}  {path.name}\n" for path in sorted(bench.context.layout.issued.glob("SIM-001*")))
        (folder / "issued.sha256").write_text("".join(sums), encoding="utf-8")
        _pack(folder, target)


def _forget_this_machine(bench):
    bench.set_shares("../share")
    current_planner(bench.context)
    with bench.context.catalogue.writing() as session:
        session.exec(update(Share).values(path="/simulated/share"))
        set_meta(session, "home", {"path": "/simulated/lab", "identity": "simulated"})
    with closing(sqlite3.connect(bench.context.layout.catalogue)) as connection:
        connection.execute("VACUUM")


def _pack(folder, target):
    """As one xz stream, in which the share and the backup cost little, since they repeat the lab's bytes."""
    files = sorted(path for path in folder.rglob("*") if path.is_file() and path.suffix != ".lock")
    for path in files:
        assert not [place for place in (folder, ROOT, sys.prefix) if str(place).encode() in path.read_bytes()], path
    target.parent.mkdir(exist_ok=True)
    with tarfile.open(target, "w:xz", preset=9) as archive:
        for path in files:
            member = tarfile.TarInfo(path.relative_to(folder).as_posix())
            member.size, member.mtime = path.stat().st_size, int(path.stat().st_mtime)
            with path.open("rb") as content:
                archive.addfile(member, content)


if __name__ == "__main__":
    if archive_of(FORMAT_VERSION).exists():
        sys.exit(f"Format {FORMAT_VERSION} is frozen already. Delete its archive only if it was never released.")
    freeze(archive_of(FORMAT_VERSION))
