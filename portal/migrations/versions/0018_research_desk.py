"""Readers' lists, the dates of their notes, alerts, and the order in which records became public."""

import sqlalchemy as sa
from alembic import op

revision = "0018"
down_revision = "0017"


def upgrade() -> None:
    _add_lists()
    _add_arrivals()
    _add_alerts()
    op.add_column("bookmarks", sa.Column("written_at", sa.DateTime(), nullable=True))


def _add_lists() -> None:
    op.create_table(
        "reading_lists",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("user_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("used_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="fk_reading_lists_user_id"),
        sa.PrimaryKeyConstraint("id", name="pk_reading_lists"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_reading_lists_user_id", "reading_lists", ["user_id"])
    op.create_table(
        "list_entries",
        sa.Column("list_id", sa.Integer(), nullable=False),
        sa.Column("record_id", sa.Integer(), nullable=False),
        sa.Column("added_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["list_id"], ["reading_lists.id"], name="fk_list_entries_list_id", ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["record_id"], ["records.id"], name="fk_list_entries_record_id"),
        sa.PrimaryKeyConstraint("list_id", "record_id", name="pk_list_entries"),
    )


def _add_arrivals() -> None:
    op.create_table(
        "arrivals",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("record_id", sa.Integer(), nullable=False),
        sa.Column("at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["record_id"], ["records.id"], name="fk_arrivals_record_id"),
        sa.PrimaryKeyConstraint("id", name="pk_arrivals"),
        sa.UniqueConstraint("record_id", name="uq_arrivals_record_id"),
    )
    # Earlier releases did not note when a record became public. When its package was indexed is the nearest.
    op.execute(
        "INSERT INTO arrivals (record_id, at)"
        " SELECT records.id, coalesce(packages.indexed_at, records.changed_at)"
        " FROM records LEFT JOIN packages ON packages.id = records.package_id"
        " WHERE records.visible OR records.id IN (SELECT record_id FROM published_codes)"
        " ORDER BY 2, 1"
    )


def _add_alerts() -> None:
    with op.batch_alter_table("saved_searches") as searches:
        searches.add_column(sa.Column("fonds_id", sa.Integer(), nullable=True))
        searches.add_column(sa.Column("alerts", sa.Boolean(), nullable=False, server_default=sa.false()))
        searches.add_column(sa.Column("told_after", sa.Integer(), nullable=False, server_default="0"))
        searches.add_column(sa.Column("told_to", sa.Integer(), nullable=False, server_default="0"))
        searches.add_column(sa.Column("told_at", sa.DateTime(), nullable=True))
        searches.create_foreign_key("fk_saved_searches_fonds_id", "records", ["fonds_id"], ["id"])
    op.create_table(
        "last_alerts",
        sa.Column("user_id", sa.Integer(), nullable=False),
        sa.Column("at", sa.DateTime(), nullable=False),
        sa.Column("is_mail_owed", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="fk_last_alerts_user_id"),
        sa.PrimaryKeyConstraint("user_id", name="pk_last_alerts"),
    )
