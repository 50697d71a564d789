"""The edition in which a record was picked or found, and the requests whose readers are owed a letter."""

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    for table in ("basket_items", "finds"):
        op.add_column(table, sa.Column("edition", sa.Text(), nullable=False, server_default=""))
    op.add_column("requests", sa.Column("owes_a_letter", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.create_index("ix_requests_owes_a_letter", "requests", ["owes_a_letter"])
