"""Staff's corrections of a page's text or a recording's transcript, and the corrections that readers propose."""

import hashlib
import re
from collections.abc import Sequence
from difflib import SequenceMatcher

import sqlalchemy as sa

from indexer import encodings, limits
from indexer.enums import is_recording
from indexer.examining.word_boxes import ReadPage
from indexer.messages import BadInput, Conflict, Message
from indexer.page_text import transcripts
from indexer.text import clean_lines
from portal.access import policy
from portal.accounts.models import Role, User
from portal.archive import Db
from portal.audit import service as audit
from portal.catalogue import text_corrections
from portal.catalogue.models import File, PageText, Record
from portal.catalogue.text_corrections import TRANSCRIPT, CorrectionState, TextCorrection
from portal.notices import service as notices
from portal.page_text import reading_queue, storing
from portal.requests.decisions import fonds_limits

MOST_LETTERS = limits.PAGE_CHARACTERS
MOST_TRANSCRIPT_BYTES = 2 * limits.MIB
_MOST_OPEN_PROPOSALS = 100
_DEALT_WITH = Message("Somebody has just dealt with this. The page now shows how it stands.")

_IS_STILL_HELD = sa.exists().where(File.sha256 == TextCorrection.sha256, File.record_id == Record.id, policy.STAFF)
PROPOSALS = (
    sa.select(TextCorrection)
    .filter_by(state=CorrectionState.PROPOSED)
    .where(_IS_STILL_HELD)
    .order_by(TextCorrection.id)
)


def has_page(file: File, page: int) -> bool:
    """Return True if this page's text can be corrected. An Office file's text is its own, and cannot."""
    return not file.barred and 1 <= page <= (file.pages or 0) and not is_recording(file.media_type)


def current_text(db: Db, file: File, page: int) -> str:
    """Return a page's text as it stands, or a recording's transcript for the page TRANSCRIPT."""
    if page != TRANSCRIPT:
        return storing.text_of(db, file, page)
    cues = text_corrections.transcript_of(db, file.sha256)
    return transcripts.as_webvtt(cues) if cues else ""


def version_of(file: File, text: str) -> str:
    """Return a digest of a file and its text as a form showed them, by which a change made meanwhile is noticed."""
    return hashlib.sha256(f"{file.sha256} {text}".encode()).hexdigest()[:16]


def history(db: Db, file: File, page: int) -> Sequence[TextCorrection]:
    """Return all that was typed or proposed for a page, the latest first."""
    of_page = sa.select(TextCorrection).filter_by(sha256=file.sha256, page=page)
    return db.scalars(of_page.order_by(TextCorrection.id.desc())).all()


def names_in(db: Db, corrections: Sequence[TextCorrection]) -> dict[int | None, str]:
    """Return the names of those who typed or decided these corrections, by their ids."""
    ids = {one for correction in corrections for one in (correction.author_id, correction.decided_by_id) if one}
    return dict(db.execute(sa.select(User.id, User.full_name).where(User.id.in_(ids))).all())


def files_of(db: Db, corrections: Sequence[TextCorrection]) -> dict[str, File]:
    """Return, by SHA-256, a file for each of these corrections. It is that of the record where it was made, if any."""
    digests, made_in = {one.sha256 for one in corrections}, {one.record_id for one in corrections}
    files = db.scalars(sa.select(File).join(Record).where(File.sha256.in_(digests), policy.STAFF))
    return {file.sha256: file for file in sorted(files, key=lambda file: file.record_id in made_in)}


def save(db: Db, file: File, page: int, text: str, seen: str, actor: User, proposal_id: int | None = None) -> None:
    """Make this the text of a page, in every record with the file. With `proposal_id`, that proposal is accepted.

    `seen` is the `version_of` the text that staff started from. Raises Conflict if it has changed since.
    """
    before = _lock_page(db, file, page, seen)
    if proposal_id:
        _decide(db, file, page, proposal_id, CorrectionState.ACCEPTED, actor)
    text = clean_lines(text)
    _add(db, file, page, CorrectionState.SAVED, before, text, actor)
    alike = _alike(db, file)
    storing.replace_pages(db, alike, {page: ReadPage(text, _boxes_kept(db, file, page, text))}, hides=True)
    for one in alike:
        reading_queue.strike_off(db, one, page)
    audit.log(db, "search.text corrected", actor.id, file.record.code, f"{file.name}: {page}", file.record_id)


def save_transcript(db: Db, file: File, typed: str, seen: str, actor: User) -> None:
    """Make this the transcript of a recording. It may be WebVTT, SRT or typed lines; an empty one removes it."""
    before = _lock_page(db, file, TRANSCRIPT, seen)
    cues = transcripts.parse(typed)
    if typed.strip() and not cues:
        raise BadInput(Message("The transcript has times, but no words."), "text")
    if file.seconds and cues and cues[-1].start > file.seconds + 1:
        late, length = map(transcripts.clock_time, (cues[-1].start, file.seconds))
        raise BadInput(
            Message("The transcript goes on at %(time)s, but the recording ends at %(end)s.", time=late, end=length)
        )
    text = transcripts.as_webvtt(cues) if cues else ""
    _add(db, file, TRANSCRIPT, CorrectionState.SAVED, before, text, actor)
    passages = dict.fromkeys(text_corrections.passages_of(before), "") | text_corrections.passages_of(text)
    readings = {number: ReadPage(passage, b"") for number, passage in passages.items()}
    storing.replace_pages(db, _alike(db, file), readings, hides=True)
    audit.log(db, "search.transcript saved", actor.id, file.record.code, file.name, file.record_id)


def decoded_transcript(name: str, content: bytes) -> str:
    """Return the text of an uploaded transcript, in whatever encoding it has. Raises BadInput if it is no text."""
    if len(content) > MOST_TRANSCRIPT_BYTES:
        raise BadInput(Message("A transcript can have at most 2 MB."), "file")
    try:
        text, _ = encodings.decode(content)
    except UnicodeDecodeError as error:
        raise encodings.undecodable(name, error) from None
    if not text.strip() or re.search("[\0-\x08]", text):
        raise BadInput(Message("%(file)s is no transcript. Send WebVTT, SRT or plain text.", file=name), "file")
    legacy = encodings.legacy_encoding_of(text)
    return re.sub(r"\S+", lambda word: encodings.LEGACY[legacy](word[0]), text) if legacy else text


def withdraw(db: Db, file: File, page: int, seen: str, actor: User) -> None:
    """Go back to the machine's reading of a page, and have it judged again. The corrections stay in the history."""
    _lock_page(db, file, page, seen)
    saved = [one for one in history(db, file, page) if one.state == CorrectionState.SAVED]
    if not saved:
        raise Conflict(_DEALT_WITH)
    for correction in saved:
        correction.state, correction.decided_by_id = CorrectionState.WITHDRAWN, actor.id
    alike = _alike(db, file)
    storing.replace_pages(db, alike, {page: ReadPage(saved[-1].before, b"")}, hides=True)
    for one in alike:
        reading_queue.read_again(db, one, [page])
    audit.log(db, "search.text restored", actor.id, file.record.code, f"{file.name}: {page}", file.record_id)


def propose(db: Db, file: File, page: int, text: str, reader: User) -> None:
    """Keep a reader's text for a page until staff decide. It replaces their earlier proposal for that page.

    The caller must check that the reader may see the page. Nothing changes in search.
    """
    before, text = _lock_page(db, file, page), clean_lines(text)
    if not text or text == before:
        raise BadInput(Message("Change the text where it differs from the page."), "text")
    open_ones = TextCorrection.author_id == reader.id, TextCorrection.state == CorrectionState.PROPOSED
    db.execute(sa.delete(TextCorrection).where(*open_ones).filter_by(sha256=file.sha256, page=page))
    if (db.scalar(sa.select(sa.func.count()).where(*open_ones)) or 0) >= _MOST_OPEN_PROPOSALS:
        raise Conflict(Message("You have %(most)s proposals waiting. Wait for the archive.", most=_MOST_OPEN_PROPOSALS))
    _add(db, file, page, CorrectionState.PROPOSED, before, text, reader)
    news = Message("Readers have proposed corrections to the text of pages.")
    notices.alert_staff(
        db,
        Role.ARCHIVIST,
        news,
        "/staff/text/proposals",
        lambda ids: fonds_limits.has_record(db, ids, file.record.code),
    )


def open_proposal(db: Db, file: File, page: int, reader: User) -> TextCorrection | None:
    """Return this reader's proposal for the page that staff have not yet decided, or None."""
    return db.scalar(PROPOSALS.filter_by(sha256=file.sha256, page=page, author_id=reader.id))


def decline(db: Db, file: File, page: int, proposal_id: int, actor: User) -> None:
    """Decline a reader's proposal, and tell them."""
    _lock_page(db, file, page)
    _decide(db, file, page, proposal_id, CorrectionState.DECLINED, actor)
    audit.log(db, "search.proposal declined", actor.id, file.record.code, f"{file.name}: {page}", file.record_id)


def _decide(db: Db, file: File, page: int, proposal_id: int, state: CorrectionState, actor: User) -> None:
    proposal = db.scalar(PROPOSALS.filter_by(id=proposal_id, sha256=file.sha256, page=page))
    if proposal is None:
        raise Conflict(_DEALT_WITH)
    proposal.state, proposal.decided_by_id = state, actor.id
    news = (
        Message("The archive has accepted your correction of a page's text. Thank you.")
        if state == CorrectionState.ACCEPTED
        else Message("The archive has looked at your correction of a page's text, and has kept the text as it was.")
    )
    notices.notify(db, db.get_one(User, proposal.author_id), news, "/account/notices", by_mail=False)


def _lock_page(db: Db, file: File, page: int, seen: str | None = None) -> str:
    """Take the catalogue's lock, and return the page's text. Raises Conflict if it is not the version `seen`."""
    db.take_lock(policy.CATALOGUE_LOCK)
    if not db.scalar(sa.select(File.id).filter_by(id=file.id, sha256=file.sha256)):
        raise Conflict(_DEALT_WITH)
    text = current_text(db, file, page)
    if seen is not None and seen != version_of(file, text):
        raise Conflict(Message("This text has changed since you opened it. Compare it with yours, and save again."))
    return text


def _add(db: Db, file: File, page: int, state: CorrectionState, before: str, text: str, author: User) -> None:
    where = {"sha256": file.sha256, "page": page, "record_id": file.record_id}
    db.add(TextCorrection(**where, state=state, before=before, text=text, author_id=author.id))


def _alike(db: Db, file: File) -> Sequence[File]:
    same_bytes = sa.select(File).where(File.sha256 == file.sha256, ~File.barred)
    return db.scalars(same_bytes.execution_options(populate_existing=True)).all()


def _boxes_kept(db: Db, file: File, page: int, text: str) -> bytes:
    """Return a box for each word of the corrected text, so that a hit is still marked where OCR saw the word."""
    stored = db.get(PageText, (file.id, page), populate_existing=True)
    return ReadPage(stored.text, stored.boxes).retyped(text).boxes if stored and stored.boxes else b""


def differences(before: str, after: str) -> list[tuple[str, str]]:
    """Return the text in stretches, each with its kind: "same", "removed" or "added"."""
    old, new = re.findall(r"\S+\s*", before + " "), re.findall(r"\S+\s*", after + " ")
    stretches = []
    steps = SequenceMatcher(None, before.split(), after.split()).get_opcodes()
    for kind, old_start, old_end, start, end in steps:
        if kind != "equal":
            stretches.append(("removed", "".join(old[old_start:old_end])))
        stretches.append(("same" if kind == "equal" else "added", "".join(new[start:end])))
    return [(kind, words) for kind, words in stretches if words]
