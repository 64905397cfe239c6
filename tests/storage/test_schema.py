"""Labs of another format. The next one is made up here."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from sqlalchemy import inspect, text

from labsys.operations.upkeep.backup import back_up
from labsys.workspace.context import LabContext
from storage import migrations
from storage.catalogue import set_meta
from storage.lease import Lease
from storage.upkeep import schema
from storage.version import FORMAT_VERSION
from tests.labs import sine

NEXT = FORMAT_VERSION + 1
# On SQLite a changed column makes the table anew, while other tables' rows refer to it.
MIGRATION = f"""
import sqlalchemy as sa
from alembic import op

revision, down_revision = "{NEXT:04}", "{FORMAT_VERSION:04}"


def upgrade():
    with op.batch_alter_table("sample") as table:
        table.add_column(sa.Column("shelf", sa.Text()))
        table.alter_column("revision", type_=sa.BigInteger())
"""


@pytest.fixture
def stocked(bench):
    bench.typeset = False
    bench.save("A/surface.pro", sine())
    bench.sync()
    return bench


@pytest.fixture
def install_next_release(monkeypatch, tmp_path):
    def install(last_step="pass"):
        folder = shutil.copytree(Path(migrations.__file__).parent, tmp_path / "migrations")
        (folder / "versions" / "format_next.py").write_text(f"{MIGRATION}    {last_step}\n")
        monkeypatch.setattr(migrations, "__file__", str(folder / "__init__.py"))
        monkeypatch.setattr(schema, "FORMAT_VERSION", NEXT)

    return install


def state(catalogue):
    """Its format, and whether it has the new column."""
    columns = inspect(catalogue.engine).get_columns("sample")
    return schema.stored_format(catalogue), "shelf" in [column["name"] for column in columns]


def test_an_older_lab_is_copied_and_then_upgraded(stocked, cli, install_next_release, monkeypatch):
    before = cli("show", "A", "--json", "--lab", stocked.lab).json
    install_next_release()
    assert cli("show", "A", "--json", "--lab", stocked.lab).json == before
    assert state(stocked.context.catalogue) == (NEXT, True)
    assert cli("verify", "--lab", stocked.lab).status == 0
    with LabContext.open(stocked.lab) as context, context.catalogue.reading() as session:
        assert not context.catalogue.is_sqlite or session.connection().execute(text("PRAGMA foreign_keys")).scalar()

    monkeypatch.undo()
    assert "newer labsys" in cli("show", "A", "--lab", stocked.lab).stderr
    stocked.context.catalogue.close()
    (kept,) = (stocked.lab / "backups").iterdir()
    shutil.copy(kept, stocked.lab / "catalogue.sqlite")
    (stocked.lab / "labsys.toml").write_text("")
    assert cli("show", "A", "--json", "--lab", stocked.lab).json == before


@pytest.mark.parametrize("last_step", ["op.execute('SELECT nothing FROM nowhere')", "op.execute('DELETE FROM sample')"])
def test_a_failed_upgrade_changes_nothing_however_often_it_is_tried(stocked, cli, install_next_release, last_step):
    install_next_release(last_step)
    for _ in range(2):
        assert f"could not be upgraded to format {NEXT}" in cli("status", "--lab", stocked.lab).stderr
    assert state(stocked.context.catalogue) == (FORMAT_VERSION, False)
    assert len(list((stocked.lab / "backups").iterdir())) == 1
    assert stocked.show("A").current


def test_there_is_no_upgrade_without_its_copy(stocked, cli, install_next_release):
    (stocked.lab / "backups").write_text("in the way")
    install_next_release()
    assert cli("status", "--lab", stocked.lab).status == 1
    assert state(stocked.context.catalogue) == (FORMAT_VERSION, False)


def test_there_is_no_upgrade_under_a_running_service(stocked, cli, install_next_release):
    install_next_release()
    with Lease(stocked.context.layout, stocked.context.catalogue):
        assert "Stop its service" in cli("status", "--lab", stocked.lab).stderr
    assert state(stocked.context.catalogue) == (FORMAT_VERSION, False)


def test_an_older_backup_is_upgraded_as_it_is_restored(stocked, cli, install_next_release, tmp_path, request):
    back_up(stocked.context, tmp_path / "backup")
    install_next_release()
    on_sqlite = stocked.context.catalogue.is_sqlite
    where = () if on_sqlite else ("--catalogue", request.getfixturevalue("postgres").new_database())
    assert cli("restore", tmp_path / "backup", tmp_path / "restored", *where).status == 0
    with LabContext.open(tmp_path / "restored") as context:
        assert state(context.catalogue) == (NEXT, True)
    assert cli("verify", "--lab", tmp_path / "restored").status == 0


@pytest.mark.parametrize("new_setting", [False, True])
def test_a_newer_lab_is_refused_by_every_command_and_no_byte_changes(tmp_path, cli, new_setting):
    def contents():
        return {path: path.read_bytes() for path in lab.rglob("*")}

    lab = tmp_path / "lab"
    with LabContext.create(lab, [tmp_path / "share"]) as context, context.catalogue.writing() as session:
        set_meta(session, "format_version", NEXT)
    with closing(sqlite3.connect(lab / "catalogue.sqlite")) as connection:
        connection.execute("PRAGMA journal_mode=WAL")
    if new_setting:
        (lab / "labsys.toml").write_text("[future]\nkey = 1\n")
    before = contents()
    for command in (["status"], ["sync"], ["query"], ["verify"], ["reanalyse"], ["backup", tmp_path / "backup"]):
        outcome = cli(*command, "--lab", lab)
        assert (outcome.status, "written by a newer labsys" in outcome.stderr) == (1, True)
    assert contents() == before
