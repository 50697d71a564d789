"""Evidence and official letters. They are kept encrypted, in the database, so backups and erasure cover them."""

from collections.abc import Collection
from typing import IO

import sqlalchemy as sa

from indexer.messages import Message, Problem
from indexer.writing import safe_name
from portal.archive import Db
from portal.requests.models import Upload

LARGEST_MB = 10
MOST_FILES = 4
_KINDS = {
    b"%PDF-": ("application/pdf", ".pdf"),
    b"\xff\xd8\xff": ("image/jpeg", ".jpg"),
    b"\x89PNG\r\n": ("image/png", ".png"),
}


def keep(
    db: Db, owner_id: int, name: str, stream: IO[bytes], request_id: int | None = None, is_letter: bool = False
) -> None:
    content = stream.read(LARGEST_MB * 2**20 + 1)
    kind = next((kind for start, kind in _KINDS.items() if content.startswith(start)), None)
    if kind is None:
        raise Problem(Message("%(file)s is not a PDF, JPEG or PNG file.", file=name), "evidence")
    if len(content) > LARGEST_MB * 2**20:
        raise Problem(Message("%(file)s is larger than %(most)s MB.", file=name, most=LARGEST_MB), "evidence")
    most = MOST_FILES if request_id is None else 5 * MOST_FILES
    if not is_letter and len(_of(db, owner_id, request_id)) >= most:
        raise Problem(Message("You can attach at most %(most)s files.", most=most), "evidence")
    db.add(
        Upload(
            owner_id=owner_id,
            request_id=request_id,
            is_letter=is_letter,
            name=safe_name((name.rpartition(".")[0] or name) + kind[1]),  # named for what it really is
            media_type=kind[0],
            content_encrypted=db.archive.keys.encrypt_bytes(content),
        )
    )


def _of(db: Db, owner_id: int, request_id: int | None) -> list[Upload]:
    return list(
        db.scalars(
            sa.select(Upload).where(Upload.owner_id == owner_id, Upload.request_id == request_id).order_by(Upload.id)
        )
    )


def of_draft(db: Db, owner_id: int) -> list[Upload]:
    return _of(db, owner_id, None)


def content_of(db: Db, upload: Upload) -> bytes:
    return db.archive.keys.decrypt_bytes(upload.content_encrypted)


def drop_from_draft(db: Db, owner_id: int, upload_ids: Collection[int]) -> None:
    for upload in of_draft(db, owner_id):
        if upload.id in upload_ids:
            db.delete(upload)
