"""Copies on paper in the register, what their proof found, files that only a DIP can carry, and offers of one."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("copies", sa.Column("on_paper", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.add_column("copies", sa.Column("proof", sa.JSON(), nullable=True))
    op.add_column("files", sa.Column("dip_only", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.add_column("items", sa.Column("dip_offered", sa.Boolean(), nullable=False, server_default=sa.false()))
