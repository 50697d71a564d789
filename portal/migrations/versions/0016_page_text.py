"""Corrections of page text, misread names and the glossary. The text of every file is queued to be judged."""

from pathlib import Path

import sqlalchemy as sa
from alembic import op

revision = "0016"
down_revision = "0015"

_GLOSSARY = Path(__file__).with_name("0016_glossary.txt")
_HAS_PAGES = "(media_type = 'application/pdf' OR media_type LIKE 'image/%')"
_IS_LAID_OUT = (
    "(media_type LIKE 'application/vnd.%' OR media_type IN"
    " ('application/msword', 'application/rtf', 'message/rfc822', 'text/plain', 'text/csv', 'text/html'))"
)


def upgrade() -> None:
    op.add_column("files", sa.Column("view_pages", sa.Integer()))
    op.add_column("files", sa.Column("text_revision", sa.Integer(), nullable=False, server_default="0"))
    for suffix, media_type in (("eml", "message/rfc822"), ("msg", "application/vnd.ms-outlook")):
        op.execute(
            f"UPDATE files SET media_type = '{media_type}'"
            f" WHERE media_type = 'application/octet-stream' AND lower(member) LIKE '%.{suffix}'"
        )
    _queue_every_file()
    _create_corrections()
    _create_search_tables()


def _queue_every_file() -> None:
    for column in (
        sa.Column("need", sa.String(32), nullable=False, server_default="judging"),
        sa.Column("urgency", sa.Integer(), nullable=False, server_default="2"),
        sa.Column("unread_pages", sa.JSON()),
        sa.Column("pages_for_ocr", sa.JSON(), nullable=False, server_default="[]"),
        sa.Column("poor_pages", sa.JSON(), nullable=False, server_default="[]"),
        sa.Column("waiting_count", sa.Integer(), nullable=False, server_default="1"),
        sa.Column("poor_count", sa.Integer(), nullable=False, server_default="0"),
        sa.Column("cause", sa.Text()),
        sa.Column("not_before", sa.DateTime()),
    ):
        op.add_column("unread_scans", column)
    op.execute("DELETE FROM unread_scans")
    for need, which in (("judging", f"{_HAS_PAGES} AND pages > 0"), ("converting", _IS_LAID_OUT)):
        op.execute(
            "INSERT INTO unread_scans (file_id, need, urgency, waiting_count)"
            f" SELECT id, '{need}', 3, coalesce(pages, 1) FROM files WHERE {which} AND NOT barred"
        )
    op.create_index("ix_unread_scans_need_urgency_file_id", "unread_scans", ["need", "urgency", "file_id"])


def _create_corrections() -> None:
    op.create_table(
        "text_corrections",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("page", sa.Integer(), nullable=False),
        sa.Column("record_id", sa.Integer(), nullable=False),
        sa.Column("state", sa.String(32), nullable=False),
        sa.Column("before", sa.Text(), nullable=False),
        sa.Column("text", sa.Text(), nullable=False),
        sa.Column("author_id", sa.Integer(), nullable=False),
        sa.Column("at", sa.DateTime(), nullable=False),
        sa.Column("decided_by_id", sa.Integer()),
        sa.ForeignKeyConstraint(["record_id"], ["records.id"], name="fk_text_corrections_record_id"),
        sa.ForeignKeyConstraint(["author_id"], ["users.id"], name="fk_text_corrections_author_id"),
        sa.ForeignKeyConstraint(["decided_by_id"], ["users.id"], name="fk_text_corrections_decided_by_id"),
        sa.PrimaryKeyConstraint("id", name="pk_text_corrections"),
        sqlite_autoincrement=True,
    )
    for columns in (["sha256", "page"], ["record_id"], ["state"], ["author_id"]):
        op.create_index(f"ix_text_corrections_{'_'.join(columns)}", "text_corrections", columns)


def _create_search_tables() -> None:
    op.create_table(
        "misread_names",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("file_id", sa.Integer(), nullable=False),
        sa.Column("page", sa.Integer(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("written", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["file_id"], ["files.id"], name="fk_misread_names_file_id", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id", name="pk_misread_names"),
    )
    for column in ("file_id", "key"):
        op.create_index(f"ix_misread_names_{column}", "misread_names", [column])
    languages = ("vietnamese", "english", "french")
    glossary = op.create_table(
        "glossary_entries",
        sa.Column("id", sa.Integer(), nullable=False),
        *(sa.Column(language, sa.Text(), nullable=False) for language in languages),
        sa.PrimaryKeyConstraint("id", name="pk_glossary_entries"),
        sqlite_autoincrement=True,
    )
    lines = (line for line in _GLOSSARY.read_text(encoding="utf-8").splitlines() if line and line[0] != "#")
    op.bulk_insert(glossary, [dict(zip(languages, map(str.strip, line.split("|")), strict=True)) for line in lines])
