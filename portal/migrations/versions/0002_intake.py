"""Intake runs, link targets, the list of Art. 48 and scans that wait for OCR."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "intake_runs",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("started_at", sa.DateTime(), nullable=False),
        sa.Column("finished_at", sa.DateTime(), nullable=True),
        sa.Column("paths", sa.JSON(), nullable=False),
        sa.Column("unchanged", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_intake_runs"),
    )
    op.create_table(
        "intake_results",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("path", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("change", sa.String(32), nullable=False),
        sa.Column("documents", sa.Integer(), nullable=False),
        sa.Column("secret", sa.Integer(), nullable=False),
        sa.Column("findings", sa.JSON(), nullable=False),
        sa.Column("acceptance", sa.JSON(), nullable=True),
        sa.Column("checked_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(["run_id"], ["intake_runs.id"], name="fk_intake_results_run_id"),
        sa.PrimaryKeyConstraint("id", name="pk_intake_results"),
    )
    op.create_index("ix_intake_results_run_id", "intake_results", ["run_id"])
    op.create_table(
        "link_targets",
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("record_id", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(["record_id"], ["records.id"], name="fk_link_targets_record_id"),
        sa.PrimaryKeyConstraint("key", name="pk_link_targets"),
    )
    op.create_index("ix_link_targets_record_id", "link_targets", ["record_id"])
    op.create_table(
        "disposal_entries",
        sa.Column("record_id", sa.Integer(), nullable=False),
        sa.Column("reason", sa.String(32), nullable=False),
        sa.Column("original_id", sa.Integer(), nullable=True),
        sa.Column("listed_at", sa.DateTime(), nullable=False),
        sa.Column("kept", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["record_id"], ["records.id"], name="fk_disposal_entries_record_id"),
        sa.ForeignKeyConstraint(["original_id"], ["records.id"], name="fk_disposal_entries_original_id"),
        sa.PrimaryKeyConstraint("record_id", name="pk_disposal_entries"),
    )
    op.create_table(
        "unread_scans",
        sa.Column("file_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["file_id"], ["files.id"], name="fk_unread_scans_file_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("file_id", name="pk_unread_scans"),
    )
