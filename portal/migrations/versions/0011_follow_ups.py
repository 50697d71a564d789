"""The edition in which a record was picked or found, requests that owe a letter, and files that failed a check."""

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    for table in ("basket_items", "finds"):
        op.add_column(table, sa.Column("edition", sa.Text(), nullable=False, server_default=""))
    for table, flag in (("requests", "owes_a_letter"), ("files", "is_faulty")):
        op.add_column(table, sa.Column(flag, sa.Boolean(), nullable=False, server_default=sa.false()))
        op.create_index(f"ix_{table}_{flag}", table, [flag])
    op.execute("UPDATE files SET is_faulty = barred WHERE barred")
