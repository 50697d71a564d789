"""A key that is on the clerk's computer, as a job signs with it."""

import hashlib
import time
from collections.abc import Sequence
from typing import NamedTuple

import sqlalchemy as sa

from indexer.messages import Message
from portal.archive import Archive
from portal.copies.signing import SignerUnavailable
from portal.copies.signing_desk import pairing
from portal.copies.signing_desk.models import Desk, Digest, SigningTask
from portal.copies.signing_desk.signing_queue import AT_THE_DESK
from portal.jobs import service as jobs

_ONLY_BY_REQUEST = Message("The key is at the signing desk, which signs only for requests. Use the counter's screen.")
_PAUSE_SECONDS = 0.05
# Some drivers ask for the PIN again, in a window of their own.
_TIMEOUT_SECONDS = 180


class ToSign(NamedTuple):
    """The description of what is to be signed, as the clerk will see it."""

    what: Message
    record_ids: Sequence[int] = ()


class DeskKey:
    """A key at a signing desk. With no `job_id` it provides its certificates but cannot sign."""

    def __init__(self, archive: Archive, desk: Desk, job_id: int | None = None) -> None:
        self._archive, self._desk_id, self._job_id = archive, desk.id, job_id
        self.certificate, *self.other_certificates = pairing.certificates_of(desk)

    def sign(self, content: bytes) -> bytes:
        """Queue the content's digest for the desk, and wait for the signature.

        Raise SignerUnavailable if the wait times out or the clerk's agreement ends.
        """
        if self._job_id is None:
            raise SignerUnavailable(_ONLY_BY_REQUEST)
        with self._archive.transaction() as db:
            db.execute(sa.delete(Digest).where(Digest.job_id == self._job_id))
            asked = Digest(job_id=self._job_id, sha256=hashlib.sha256(content).hexdigest())
            db.add(asked)
        try:
            return self._signature_of(asked.id)
        finally:
            with self._archive.transaction() as db:
                db.execute(sa.delete(Digest).where(Digest.id == asked.id))

    def _signature_of(self, digest_id: int) -> bytes:
        deadline = time.monotonic() + _TIMEOUT_SECONDS
        while time.monotonic() < deadline:
            with self._archive.session() as db:
                task = db.get(SigningTask, self._job_id)
                if signature := db.scalar(sa.select(Digest.signature).where(Digest.id == digest_id)):
                    return bytes.fromhex(signature)
            if task is None or task.desk_id != self._desk_id or not task.is_agreed:
                break
            time.sleep(_PAUSE_SECONDS)
        raise SignerUnavailable(AT_THE_DESK)


def agreed_key(archive: Archive, to_sign: ToSign) -> DeskKey:
    """Return the key of the desk whose clerk has agreed to sign for the running job.

    Until a clerk agrees, queue the job for the desk and raise SignerUnavailable, so that nothing is made in vain.
    """
    if (job_id := jobs.current.get()) is None:
        raise SignerUnavailable(_ONLY_BY_REQUEST)
    with archive.transaction() as db:
        shown = {"what": to_sign.what, "record_ids": list(to_sign.record_ids)}
        adding = db.upsert(SigningTask).values(job_id=job_id, **shown)
        db.execute(adding.on_conflict_do_update(index_elements=["job_id"], set_=shown))
        task = db.get_one(SigningTask, job_id)
        desk = db.get(Desk, task.desk_id) if task.is_agreed else None
    if desk is None or desk.revoked_at:
        raise SignerUnavailable(AT_THE_DESK)
    return DeskKey(archive, desk, job_id)
