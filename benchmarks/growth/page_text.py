"""Scenarios in page text: the reading queue, corrections, transcripts, near matches and the glossary."""

import io
import wave

import sqlalchemy as sa

from benchmarks.growth.holdings import FONDS, LARGE
from benchmarks.growth.site import Site
from portal.access import publishing
from portal.catalogue.models import File
from portal.catalogue.text_corrections import CorrectionState, TextCorrection
from portal.copies import page_images
from portal.intake.models import UnreadScan
from portal.page_text import reading_queue
from portal.search.models import GlossaryEntry
from tests.support import records


def judge_pages(site: Site) -> None:
    """Judge the text of every file of the large dossier, as after an upgrade, and look at the progress."""
    staff, files = site.staff, [file for document in site.documents_of(LARGE) for file in document.files]
    site.db.execute(sa.delete(UnreadScan))
    site.db.add_all(UnreadScan(file=file) for file in files)
    staff.get("text_progress.by_fonds", "text_progress.files")
    staff.post("text_progress.read_first", {"code": FONDS})
    site.measure("judge a dossier's pages", lambda: reading_queue.queue_next(site.db))
    staff.post("text_progress.read_again", file_id=files[0].id)


def correct_pages(site: Site) -> None:
    """Propose, accept and search for a correction, in a file with many pages that has many proposals."""
    staff, reader = site.staff, site.new_reader()
    record = records.document(site.db, pages=[f"Trang {number}: Nguyen Van Dunq" for number in range(site.size)])
    file = record.files[0]
    proposed = {
        "sha256": file.sha256,
        "record_id": record.id,
        "author_id": site.staff_user.id,
        "before": "",
        "text": "a",
    }
    site.db.add_all(
        TextCorrection(page=page, state=CorrectionState.PROPOSED, **proposed) for page in range(2, site.size)
    )
    (view,) = site.office.copies(site.office.serve("view", record, reader=reader.user))
    publishing.publish(site.db, [record], None)
    page = {"code": view.code, "record_id": record.id, "position": 0, "page": 1}
    reader.get("text_proposals.in_a_view", "text_proposals.in_a_published_record", **page)
    reader.post("text_proposals.in_a_view", {"text": "Lê Văn Mẫu"}, **page)
    reader.post("text_proposals.in_a_published_record", {"text": "Lê Thị Mẫu"}, **page)
    staff.get("text_progress.proposals")
    shown = staff.get("text_corrections.correct", file_id=file.id, page=1)
    staff.post("text_corrections.correct", {"text": "Lê Thị Mẫu"}, form_on=shown, file_id=file.id, page=1)
    site.guest.get("search.results", case="near matches", query={"q": "Nguyễn Văn Dũng"})
    site.guest.get("search.results", case="in English", query={"q": "bridge repairs"})


def transcribe(site: Site) -> None:
    """Give a recording a long transcript, and fetch its captions."""
    with wave.open(sound := io.BytesIO(), "wb") as silence:
        silence.setparams((1, 2, 8000, 0, "NONE", ""))
        silence.writeframes(bytes(16_000))
    record = records.document(site.db)
    file = records.attach(site.db, record, "a.wav", sound.getvalue(), "audio/wav", seconds=site.size)
    shown = site.staff.get("text_corrections.transcript", file_id=file.id)
    typed = "\n".join(f"{second // 60}:{second % 60:02} Lời thứ {second}." for second in range(site.size))
    site.staff.post("text_corrections.transcript", {"text": typed}, form_on=shown, file_id=file.id)
    page_images.preview(site.archive, site.all(sa.select(File).filter_by(id=file.id))[0])
    reader = site.new_reader()
    (view,) = site.office.copies(site.office.serve("view", record, reader=reader.user))
    publishing.publish(site.db, [record], None)
    site.staff.get("preview.captions", file_id=file.id)
    reader.get("reading.captions", "published.captions", code=view.code, record_id=record.id, position=0)


def edit_the_glossary(site: Site) -> None:
    """Add, change and remove an entry."""
    staff, entry = site.staff, {"vietnamese": "thuyền thúng", "english": "coracle"}
    staff.get("glossary.listing", query={"q": "thuế"})
    staff.post("glossary.listing", entry)
    staff.get("glossary.change", entry_id=site.newest(GlossaryEntry).id)
    staff.post("glossary.change", entry | {"french": "coracle"}, entry_id=site.newest(GlossaryEntry).id)
    staff.post("glossary.delete", entry_id=site.newest(GlossaryEntry).id)
