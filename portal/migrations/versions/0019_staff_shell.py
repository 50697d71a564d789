"""Owners of work, cover for leave, internal notes, and limits on staff."""

import sqlalchemy as sa
from alembic import op

revision = "0019"
down_revision = "0018"


def upgrade() -> None:
    # An empty list is no limit, so every account keeps its rights.
    op.add_column("users", sa.Column("areas", sa.JSON(), nullable=False, server_default="[]"))
    op.add_column("users", sa.Column("fonds_ids", sa.JSON(), nullable=False, server_default="[]"))
    op.create_table(
        "assignments",
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("subject_id", sa.Integer(), nullable=False),
        sa.Column("owner_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["owner_id"], ["users.id"], name="fk_assignments_owner_id"),
        sa.PrimaryKeyConstraint("kind", "subject_id", name="pk_assignments"),
    )
    op.create_index("ix_assignments_owner_id", "assignments", ["owner_id"])
    op.create_table(
        "internal_notes",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("subject_id", sa.Integer(), nullable=False),
        sa.Column("author_id", sa.Integer(), nullable=False),
        sa.Column("at", sa.DateTime(), nullable=False),
        sa.Column("text", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["author_id"], ["users.id"], name="fk_internal_notes_author_id"),
        sa.PrimaryKeyConstraint("id", name="pk_internal_notes"),
    )
    op.create_index("ix_internal_notes_kind_subject_id", "internal_notes", ["kind", "subject_id"])
    op.create_table(
        "leaves",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("user_id", sa.Integer(), nullable=False),
        sa.Column("cover_id", sa.Integer(), nullable=False),
        sa.Column("first_day", sa.Date(), nullable=False),
        sa.Column("last_day", sa.Date(), nullable=False),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name="fk_leaves_user_id"),
        sa.ForeignKeyConstraint(["cover_id"], ["users.id"], name="fk_leaves_cover_id"),
        sa.PrimaryKeyConstraint("id", name="pk_leaves"),
    )
    op.create_index("ix_leaves_last_day", "leaves", ["last_day"])
    # The staff menu counts these on every page.
    op.create_index("ix_requests_answered_at_due_on", "requests", ["answered_at", "due_on"])
