"""Format 2."""

import json
import re

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    _follow_renamed_samples()
    _add_test_plans()
    op.add_column("edit", sa.Column("reason", sa.Text()))
    _issue_reports_for_jobs()
    _give_inbox_items_their_keys()
    _add_wear_courses()
    _remember_samples_names()


def _follow_renamed_samples() -> None:
    numbers = ("step", "earlier_id", "later_id", "last_edit", "last_audit", "last_report")
    op.create_table(
        "succession",
        *(sa.Column(name, sa.Integer(), nullable=False) for name in numbers),
        sa.Column("takes_reports", sa.Boolean(), nullable=False),
        *(sa.Column(name, sa.Text(), nullable=False) for name in ("doubtful", "files")),
        sa.Column("undoes", sa.Integer()),
        sa.ForeignKeyConstraint(["earlier_id"], ["sample.id"], name="fk_succession_earlier_id"),
        sa.ForeignKeyConstraint(["later_id"], ["sample.id"], name="fk_succession_later_id"),
        sa.PrimaryKeyConstraint(*numbers[:3], name="pk_succession"),
    )
    _make_append_only("succession")
    op.add_column("share_file", sa.Column("moved_to", sa.Integer()))
    op.add_column("share_file", sa.Column("counts", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.add_column("sample", sa.Column("folded", sa.Text()))
    connection = op.get_bind()
    names = connection.execute(sa.text("SELECT id, name FROM sample")).all()
    if rows := [{"id": sample_id, "folded": name.casefold()} for sample_id, name in names]:
        connection.execute(sa.text("UPDATE sample SET folded = :folded WHERE id = :id"), rows)
    indexed = ("succession.earlier_id", "succession.later_id", "share_file.moved_to", "sample.folded")
    for table, column in (name.split(".") for name in indexed):
        op.create_index(f"ix_{table}_{column}", table, [column])


def _add_test_plans() -> None:
    op.create_table(
        "test_plan",
        sa.Column("id", sa.Integer(), nullable=False),
        *(sa.Column(name, sa.Text(), nullable=False) for name in ("name", "columns", "links")),
        sa.Column("sha256", sa.String()),
        sa.Column("worksheets", sa.Text()),
        sa.Column("in_use", sa.Boolean(), nullable=False),
        sa.Column("at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_test_plan"),
    )
    op.add_column("share_file", sa.Column("purpose", sa.String()))
    op.create_index("ix_share_file_purpose", "share_file", ["purpose"])


def _give_inbox_items_their_keys() -> None:
    """Format 1 named them only in an item's sentence, whose wording is frozen with it."""
    for name in ("keys", "unplaced"):
        op.add_column("attention", sa.Column(name, sa.Text(), nullable=False, server_default="[]"))
    ask = op.get_bind().execute
    paths = sa.text("SELECT path FROM share_file WHERE sample_id = :sample AND replaced IS NULL ORDER BY path")
    items = ask(sa.text("SELECT id, sample_id, reason FROM attention WHERE code = 'missing-input'")).all()
    for item, sample, reason in items:
        named = dict.fromkeys(re.findall(r"\b(?:test|service|surface|specimen|counterbody|model)\.\w+", reason))
        keys = sorted(named, key=lambda key: not key.endswith(".material"))
        files = ask(paths, {"sample": sample}).scalars().all() if 'files."' in reason else []
        unplaced = [path for path in files if f'files."{path.split("/", 1)[-1]}".distance' in reason]
        change = sa.text("UPDATE attention SET keys = :keys, unplaced = :unplaced WHERE id = :id")
        ask(change, {"keys": json.dumps(keys), "unplaced": json.dumps(unplaced), "id": item})


def _issue_reports_for_jobs() -> None:
    with op.batch_alter_table("issued_report") as table:
        table.alter_column("sample_id", existing_type=sa.Integer(), nullable=True)
        table.add_column(sa.Column("job", sa.Text()))
    if op.get_bind().dialect.name == "sqlite":  # It made the table anew, without its triggers.
        _make_append_only("issued_report")


def _add_wear_courses() -> None:
    """It fills as samples are analysed again."""
    op.create_table(
        "wear_course",
        sa.Column("sample_id", sa.Integer(), nullable=False),
        *(sa.Column(name, sa.String(), nullable=False) for name in ("result_key", "kind", "content")),
        *(sa.Column(name, sa.Float(), nullable=False) for name in ("distance", "load", "speed", "temperature")),
        *(sa.Column(name, sa.Boolean(), nullable=False) for name in ("lends", "asks")),
        sa.ForeignKeyConstraint(["sample_id"], ["sample.id"], name="fk_wear_course_sample_id"),
        sa.PrimaryKeyConstraint("sample_id", name="pk_wear_course"),
    )
    op.create_index("ix_wear_course_kind_distance", "wear_course", ["kind", "distance"])


def _make_append_only(table: str) -> None:
    if op.get_bind().dialect.name == "sqlite":
        for change in ("update", "delete"):
            op.execute(
                f"CREATE TRIGGER {table}_no_{change} BEFORE {change} ON {table} "
                f"BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
            )
    else:
        op.execute(
            f"CREATE TRIGGER {table}_no_change BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
            "EXECUTE FUNCTION refuse_change()"
        )


def _remember_samples_names() -> None:
    op.create_table(
        "sample_place",
        *(sa.Column(name, sa.Text(), nullable=False) for name in ("key", "name_key", "name", "folded")),
        sa.PrimaryKeyConstraint("key", name="pk_sample_place"),
    )
    for column in ("name_key", "folded"):
        op.create_index(f"ix_sample_place_{column}", "sample_place", [column])
