"""A job's deaths, and indexes for counting an address's mail, and for telling whether a fonds has changed."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_index("ix_mails_recipient", "mails", ["recipient"])
    op.create_index("ix_records_fonds_id_visible_changed_at", "records", ["fonds_id", "visible", "changed_at"])
    op.add_column("jobs", sa.Column("deaths", sa.Integer(), nullable=False, server_default="0"))
