"""The archive's own pages and news, fonds' English names, and readers' nationality."""

revision = "0017"
down_revision = "0016"


def upgrade() -> None:
    pass
