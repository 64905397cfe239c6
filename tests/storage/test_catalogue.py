import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import text
from sqlalchemy.exc import DBAPIError

from labsys.workspace.context import LabContext
from storage.catalogue import journal_mode, set_meta
from storage.errors import StorageError
from storage.history.audit import audit_trail, record_action
from storage.layout import safe_name
from storage.tables import all_tables


def test_the_migrations_build_the_tables_that_the_code_uses(bench):
    with bench.context.catalogue.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), all_tables()) == []


def test_a_lab_from_a_newer_version_is_refused(bench):
    with bench.context.catalogue.writing() as session:
        set_meta(session, "format_version", 999)
    with pytest.raises(StorageError, match="newer labsys"):
        LabContext.open(bench.lab)


@pytest.mark.parametrize("statement", ["UPDATE audit SET actor = 'other'", "DELETE FROM audit"])
def test_the_audit_trail_is_append_only(bench, statement):
    with bench.context.catalogue.writing() as session:
        record_action(session, "operator", "edit")
    with pytest.raises(DBAPIError, match="append-only"), bench.context.catalogue.writing() as session:
        session.connection().execute(text(statement))
    with bench.context.catalogue.reading() as session:
        assert [entry.actor for entry in audit_trail(session)] == ["operator"]


@pytest.mark.parametrize(
    ("version", "wal"),
    [
        ((3, 40, 1), False),
        ((3, 44, 6), True),
        ((3, 45, 0), False),
        ((3, 50, 7), True),
        ((3, 51, 2), False),
        ((3, 51, 3), True),
    ],
)
def test_wal_is_used_only_where_its_race_is_fixed(version, wal):
    assert (journal_mode(version) == "WAL") is wal


def test_file_names_are_safe_and_distinct_on_any_file_system():
    names = [safe_name(name) for name in ("B-17", "b-17", "CON", "../x", "a:b", "a?b", "ž" * 300, "..", "B-17.")]
    assert names[0] == "B-17"
    assert len({name.casefold() for name in names}) == len(names)
    assert not [name for name in names if set(name) & set("./\\:?") or name == "CON" or len(name.encode()) > 200]
