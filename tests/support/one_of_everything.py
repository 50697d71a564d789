"""An archive with one of everything, so that every route can be given real arguments."""

import io

import sqlalchemy as sa
from flask import url_for

from portal import clock
from portal.access import publishing
from portal.accounts import mailed_links
from portal.catalogue import exhibitions
from portal.catalogue import service as catalogue
from portal.database import Base
from portal.fees import invoices as fees
from portal.fees import vnpay
from portal.fees.bank.transfers import Transfer
from portal.fees.statements import uploads as statement_uploads
from portal.intake.models import UnreadScan
from portal.intake.service import index_paths
from portal.intake.submissions import steps as submissions
from portal.intake.submissions import uploads as submitted_files
from portal.intake.upkeep import corrections
from portal.jobs import service as jobs
from portal.labels import OUTCOME
from portal.page_text import correcting
from portal.requests.decisions import consents, ownership
from portal.requests.lifecycle import Step
from portal.requests.models import FeedbackKind
from portal.requests.orders import attachments
from portal.requests.payments import incoming_transfers
from portal.requests.readers import feedback, shelf
from portal.research import alerts, lists
from portal.search import search_history
from portal.staffing import leave, owners
from portal.website import pages as website_pages
from portal.website.models import PageKind
from tests.support import records
from tests.support.lists import DECREE_30, workbook
from tests.support.orders import photo
from tests.support.packages import REP, doc, members_of, write_members, write_package, zip_of

INTERNAL_NOTE = "Đã gọi điện hỏi thêm zxqnote"


def _write_packages(folder):
    """Write a dossier with a document of every access mode, and one whose files are changed or missing."""
    modes = {"open": "01", "conditional": "02", "secret": "03", "unmarked": None}
    mixed = write_package(folder / "mixed.zip", [doc(word, mode) for word, mode in modes.items()], code="H12.2010.03")
    members = members_of([doc("whole"), doc("changed", name="2.pdf"), doc("lost", name="3.pdf")], code="H12.2011.04")
    members[f"{REP}data/2.pdf"] += b"changed"
    del members[f"{REP}data/3.pdf"]
    return [mixed, write_members(folder / "damaged.zip", members)]


class Everything:
    def __init__(self, office):
        db, reader = office.db, office.reader
        index_paths(db.archive, _write_packages(db.settings.data.parent / "everything"))
        self.record = records.document(
            db, "Xây cầu Long Biên", pages=["Cầu Long Biên được xây xong năm 1902.", "hai"], day="1902-02-28"
        )
        conditional, held = (records.document(db, pages=["a"], access=mode) for mode in ("conditional", "held"))
        self.topic = catalogue.create_topic(db, "Cầu đường")
        self.topic.published = True
        website_pages.save(db, website_pages.TypedPage(PageKind.NEWS, "Cầu đường", "Tin mới.", published=True), None)
        catalogue.set_membership(db, self.topic, [self.record, held], True)
        self.published = records.document(db, "Ảnh cầu", pages=["một", "hai"])
        publishing.publish(db, [self.published], None)
        exhibitions.add(db, self.topic, heading="Phần một")
        exhibitions.add(db, self.topic, self.published, 2, text="Chú thích")
        shelf.add_bookmark(db, reader, self.record, 0, 2, "ghi chú")
        lists.add(db, reader, self.record)
        correcting.propose(db, self.record.files[0], 1, "Cầu Long Biên xây xong năm 1902.", reader)
        self.sound = records.attach(db, records.document(db, "Lời kể"), "a.wav", b"RIFF", "audio/wav")
        db.add(UnreadScan(file=held.files[0], need="mending", cause=OUTCOME["late"], waiting_count=0, poor_count=1))
        records.index(db)
        self.reading, self.certified = (office.serve(kind, self.record) for kind in ("view", "certified"))
        self.on_paper = office.serve("plain", self.record, delivery="counter")
        self.information = office.serve("synthesis", brief={"subject": "cầu Long Biên"})
        self.unpaid = office.approve(office.ask("dip", self.record))
        self.waiting = office.ask("plain", self.record, conditional, category="01")
        office.decide(self.waiting, Step.REFER, items=self.waiting.items[1:])
        attachments.keep(db, reader.id, "thẻ.png", io.BytesIO(photo()), self.waiting.id)
        fees.flag_refund(db, self.certified.invoices[0], 1000, OUTCOME["late"])
        consents.ask(db, self.waiting.id, [self.waiting.items[1].id], office.archivist, office.agency.id)
        self.search = office.ask("search", brief={"subject": "cầu"})
        feedback.send(db, FeedbackKind.COMPLAINT, None, "Người Mẫu", self.waiting.code, "Chậm quá")
        feedback.send(db, FeedbackKind.OBJECTION, None, "Người Mẫu", self.record.code, "Có tên tôi")
        owners.add_note(db, ownership.subject_of(self.waiting), office.archivist, INTERNAL_NOTE)
        leave.record(db, office.head, office.approver.id, office.head.id, clock.today(), clock.days_from_today(2))
        self._leave_money_waiting(office)
        self._leave_submissions_waiting(office)
        search_history.save(db, reader.id, "cầu", "q=cau")
        jobs.enqueue(db, "prepare", self.waiting.code, request_id=0, item_ids=[])
        office.work()
        (self.view,), (self.copy,) = office.copies(self.reading), office.copies(self.certified)
        self.db, self.reader = db, reader

    def _leave_money_waiting(self, office):
        db, invoice = office.db, self.unpaid.invoices[0]
        incoming_transfers.record(db, Transfer(1, clock.today(), invoice.total, "DOC GIA MAU", "1"), office.cashier)
        db.add(vnpay.new_attempt(invoice))
        statement = f"Ngày,Nội dung,Số tiền\n02/03/2027,{invoice.code},21000\n02/03/2027,x,+5"
        statement_uploads.keep(db, "sao kê.csv", io.BytesIO(statement.encode()))

    def _leave_submissions_waiting(self, office):
        """The first has its report, and the second waits for its columns."""
        db = office.db
        package = zip_of({f"package/{path}": part for path, part in members_of([doc("submitted")]).items()})
        for name, content in (("a.zip", package), ("a.xlsx", workbook(DECREE_30))):
            submission = submissions.open_submission(db, "Đợt nộp mẫu", None)
            submitted_files.take_whole(db, submission, name, content)
            submissions.check(db, submission)
        corrections.correct(db, corrections.edits_to(self.record, {"issuer": "Sở Mẫu"}), office.archivist.id, "Rà soát")

    def _first(self, table):
        return self.db.scalar(sa.select(sa.func.max(Base.metadata.tables[table].c.id))) or 1

    def address(self, app, rule):
        blueprint, _, name = rule.endpoint.partition(".")
        codes = {
            "exports": "F1",
            "reading": self.copy.code if name == "download" else self.view.code,
            "text_proposals": self.view.code,
            "register": self.copy.code,
            "verification": self.copy.code,
            "requests": self.unpaid.code,
            "queue": self.waiting.code,
            "answers": self.search.code,
            "consents": self.waiting.code,
            "asking": self.unpaid.code,
            "results": self.information.code,
            "payment": (self.unpaid if name == "transfer_picture" else self.certified).invoices[0].code,
            "cashier": self.unpaid.invoices[0].code,
            "site": "en",
            "published": self.published.code,
        }
        values = {
            "code": codes.get(blueprint, self.record.code),
            "token": mailed_links.make_token(self.db, self.reader, "confirm" if name == "confirm" else "reset"),
            "slug": self.topic.slug,
            "topic_id": self.topic.id,
            "user_id": self.reader.id,
            "file_id": self.sound.id if name == "transcript" else self.record.files[0].id,
            "item_id": (self.waiting if blueprint == "trials" else self.on_paper).items[0].id,
            "service": "sepay",
            "key": "receipt" if blueprint == "texts" else "backups",
            "slip_id": (self.waiting if blueprint == "queue" else self.unpaid).slips[0].id,
            "submission_id": 2 if blueprint == "columns" else 1,
            "side": "copy",
            "upload_id": self._first("statement_uploads" if blueprint == "statements" else "uploads"),
            "name": "sans" if name == "font" else "default.jpg",
            "record_id": self.published.id,
            "kind": "js",
            "region": "full",
            "size": "200,",
            "rotation": "0",
            "filename": "site.css",
            **dict.fromkeys(("index", "position", "number"), 0),
        }
        if blueprint == "alerts":
            values["token"] = alerts.stop_token(self.db, self.reader.id)
        with app.test_request_context():
            return url_for(rule.endpoint, **{argument: values.get(argument, 1) for argument in rule.arguments})
