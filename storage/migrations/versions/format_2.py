"""Format 2."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    _follow_renamed_samples()


def _follow_renamed_samples() -> None:
    numbers = ("step", "earlier_id", "later_id", "last_edit", "last_audit", "last_report")
    op.create_table(
        "succession",
        *(sa.Column(name, sa.Integer(), nullable=False) for name in numbers),
        sa.Column("takes_reports", sa.Boolean(), nullable=False),
        sa.Column("doubtful", sa.Text(), nullable=False),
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
