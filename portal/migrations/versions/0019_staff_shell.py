"""Owners of work, cover for leave, internal notes, and limits on staff."""

revision = "0019"
down_revision = "0018"


def upgrade() -> None:
    pass
