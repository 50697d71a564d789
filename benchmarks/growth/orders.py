"""Scenarios in the life of large requests, from the basket to what is delivered."""

import io
from collections.abc import Sequence
from contextlib import suppress

import sqlalchemy as sa

from benchmarks.growth.catalogue import FIRST_PAGE
from benchmarks.growth.holdings import CONDITIONAL, LARGE, ON_PAPER, ORDERED
from benchmarks.growth.restrictions import change_access
from benchmarks.growth.site import Refused, Site, Visitor
from indexer.messages import Message
from portal import clock
from portal.copies import trial_runs
from portal.copies.models import Copy
from portal.copies.proving import Difference, Unfaithful
from portal.fees.models import LedgerEntry, Payment, Receipt, Refund
from portal.requests.correspondence import notifications
from portal.requests.decisions import trial_copies
from portal.requests.models import Bookmark, Request, Upload
from tests.support.orders import photo


def require_states(site: Site, request: Request, state: str) -> None:
    """Raise unless every item is in this state, which shows that the step before did its work on all of them."""
    if (found := set(site.office.states(request))) != {state}:
        raise Refused(f"The items of {request.code} are {found}, not {state}")


def item_ids(site: Site, request: Request) -> list[int]:
    """Return the ids of a request's items."""
    return [item.id for item in site.office.fresh(request).items]


def _order(site: Site, reader: Visitor, code: str, kind: str, case: str) -> Request:
    reader.post("ordering.add", {"code": code}, case=case)
    shown = reader.get("ordering.basket", "ordering.service", case=case)
    reader.post("ordering.service", {"kind": kind, "delivery": "account"}, case=case, form_on=shown)
    shown = reader.get("ordering.purpose", case=case)
    reader.post("ordering.purpose", {"purpose_text": "Làm hồ sơ"}, case=case, form_on=shown)
    reader.post("ordering.send", case=case, form_on=reader.get("ordering.review", case=case))
    request: Request = site.newest(Request)
    return request


def _approve_and_pay(site: Site, request: Request, case: str) -> None:
    shown = site.staff.get("queue.show", case=case, code=request.code)
    site.staff.post("queue.decide", {"rest": "APPROVE"}, case=case, form_on=shown, code=request.code)
    invoice = site.office.fresh(request).invoices[-1]
    site.staff.post("cashier.confirm", {"channel": "counter"}, case=case, code=invoice.code)


def _copies_of(site: Site, request: Request) -> Sequence[Copy]:
    return site.all(sa.select(Copy).filter_by(request_id=request.id).order_by(Copy.id))


def read_online(site: Site) -> None:
    """Order a dossier to read, and read it. Then it is withdrawn, and the fee is refunded."""
    reader, staff = site.new_reader(), site.staff
    request = _order(site, reader, ORDERED, "view", "views")
    _approve_and_pay(site, request, "views")
    require_states(site, request, "ready")
    view = _copies_of(site, request)[site.items // 2]
    page = FIRST_PAGE | {"code": view.code}
    reader.get("reading.viewer", "reading.content", "reading.pages", "reading.words", "reading.manifest", **page)
    reader.get("reading.information", "reading.tile", **page)
    reader.get("reading.to_information", status=303, **page)
    place = {"code": view.sources[0].record.code, "position": 0, "page": 1}
    reader.post("shelf.note_place", place, status=204)
    reader.post("shelf.add_bookmark", place)
    reader.get("shelf.show", "requests.listing", "notices.listing", "account.export")
    reader.post("shelf.remove_bookmark", bookmark_id=site.newest(Bookmark).id)
    reader.get("catalogue.record", "search.results", case="with views", query={"q": "cầu"}, code=ORDERED)
    reader.get("requests.show", "requests.revision", "requests.form", code=request.code)
    key = {"key": notifications.status_key(site.db, request)}
    site.guest.get("status.show", query={"code": request.code} | key)
    site.guest.post("status.rate", {"score": 5}, options={"query_string": key}, code=request.code)

    change_access(site, ORDERED, "withdraw", "a dossier that is being read")
    reader.get("requests.show", case="stopped", code=request.code)
    staff.get("queue.show", case="stopped", code=request.code)
    refunding = {"item": item_ids(site, request), "remedy": "refund"}
    staff.post("handing_over.remedy", refunding, case="refund", code=request.code)
    change_access(site, ORDERED, "restore", "a dossier that was being read")
    staff.get("cashier.refunds")
    staff.post("cashier.refunded", {"note": "Đã trả"}, refund_id=site.newest(Refund).id)
    staff.post("cashier.reverse_entry", {"reason": "Ghi nhầm"}, entry_id=site.newest(LedgerEntry).id)
    reader.post("requests.ask_again", code=request.code)
    reader.post("ordering.remove", {"code": view.sources[0].record.code})


def order_copies(site: Site) -> None:
    """Order a plain copy of each document. One is revoked and made again, and then the payment is reversed."""
    reader, staff = site.new_reader(), site.staff
    request = _order(site, reader, ORDERED, "plain", "copies")
    trial = FIRST_PAGE | {"item_id": item_ids(site, request)[-1]}
    staff.get("trials.show", "trials.content", "trials.pages", "trials.words", **trial)
    staff.get("trials.information", "trials.tile", **trial)
    staff.get("trials.to_information", status=303, **trial)
    staff.get("trials.captions", status=404, **trial)  # a PDF has none
    staff.post("trials.again", **trial)
    _approve_and_pay(site, request, "copies")
    require_states(site, request, "ready")
    reader.get("requests.show", "shelf.show", case="copies", code=request.code)
    staff.get("request_papers.form", "request_papers.notice", code=request.code)
    invoice, copy = site.office.fresh(request).invoices[0], _copies_of(site, request)[-1]
    reader.get("payment.receipt", code=invoice.code)
    staff.get("cashier.invoice", "receipts.download", code=invoice.code, receipt_id=site.newest(Receipt).id)
    reader.get("reading.download", code=copy.code, index=0)
    staff.get("register.listing", query={"q": request.code})
    staff.post("register.revoke", {"reason": "Cấp nhầm"}, code=copy.code)
    remaking = {"item": copy.sources[0].item_id, "remedy": "remake"}
    staff.post("handing_over.remedy", remaking, case="remake", code=request.code)
    staff.post("cashier.reverse_payment", {"reason": "Ghi nhầm"}, payment_id=site.newest(Payment).id)
    require_states(site, request, "approved")
    reader.get("payment.transfer_picture", code=invoice.code)
    reader.post("requests.cancel", code=request.code)
    reader.post("account.close", form_on=reader.look("account.close"))


def order_a_dip(site: Site) -> None:
    """Order a dossier's originals in one package, and verify it. Then do the same with one certified copy."""
    reader, guest = site.new_reader(), site.guest
    request = _order(site, reader, ORDERED, "dip", "a DIP")
    _approve_and_pay(site, request, "a DIP")
    (dip,) = _copies_of(site, request)
    fetched = reader.get("reading.download", case="a DIP", code=dip.code, index=0)
    guest.get("verification.start", "verification.by_code", code=dip.code)
    guest.post("verification.start", {"file": (io.BytesIO(fetched.data), dip.files[0].name)}, status=200)

    document = site.documents_of(LARGE)[0]
    (certified,) = site.office.copies(site.office.serve("certified", document))
    guest.get("verification.page", code=certified.code, page=1)
    on_paper = site.office.serve("plain", document, delivery="counter")
    site.staff.get("paper.print_copy", item_id=on_paper.items[0].id, position=0)


def decide_conditional(site: Site) -> None:
    """Take a request for conditional records through its slips, the agency's consent and the approver."""
    reader, staff, office = site.new_reader(), site.staff, site.office
    request = _order(site, reader, CONDITIONAL, "plain", "conditional")
    code, items = request.code, item_ids(site, request)
    staff.post("queue.write", {"text": "Xin cho biết thêm"}, code=code)
    reader.post("requests.write", {"text": "Xin gửi thẻ", "evidence": (io.BytesIO(photo()), "thẻ.png")}, code=code)
    staff.post("queue.assign", {"owner": office.archivist.id}, code=code)
    staff.post("queue.add_note", {"note": "Đã gọi điện hỏi thêm"}, code=code)
    staff.post("queue.take_up", code=code)
    staff.get("requests.upload", "queue.revision", upload_id=site.newest(Upload).id, code=code)
    staff.post("request_papers.ask_to_complete", {"text": "Thiếu giấy giới thiệu"}, code=code)
    staff.post("request_papers.note_completed", code=code)
    staff.post("request_papers.extend", {"text": "Chờ ý kiến", "day": clock.days_from_today(60).isoformat()}, code=code)
    receipt_slip = office.fresh(request).slips[0].id
    staff.get("request_papers.slip", code=code, slip_id=receipt_slip)
    reader.get("requests.slip", code=code, slip_id=receipt_slip)

    archivist, agency = Visitor(site, office.archivist), Visitor(site, office.agency)
    shown = archivist.get("queue.show", case="conditional", code=code)
    archivist.post(
        "queue.decide", {"rest": "REFER", "text": "Đề nghị duyệt"}, case="referring", form_on=shown, code=code
    )
    require_states(site, request, "referred")
    asking = {"item": items, "consent": "asked", "officer": office.agency.id}
    staff.post("consents.ask_or_record", asking, form_on=staff.get("queue.show", case="referred", code=code), code=code)
    agency.get("consents.listing")
    agency.post("consents.answer", {"item": items, "consent": "given"}, code=code)
    refusing = {"rest": "REFUSE", "text": "Không đủ điều kiện"}
    staff.post("queue.decide", refusing, case="refusing", form_on=staff.look("queue.show", code=code), code=code)
    require_states(site, request, "refused")


def serve_at_the_counter(site: Site) -> None:
    """Enter a visitor's request for photocopies and hand them over. Two more are cancelled and erased."""
    staff, documents = site.staff, [one.id for one in site.documents_of(ON_PAPER)]
    wanted = {"record": documents, "kind": "plain", "purpose_text": "Làm sổ đỏ", "full_name": "Lê Văn Khách"}
    wanted |= {f"pages-{one}": 2 for one in documents}
    staff.get("counter.serve")

    def enter(number: int, act: str, case: str, status: int = 303) -> Request:
        visitor = {"id_number": f"00105000011{number}", "act": act}
        staff.post("counter.serve", wanted | visitor, case=case, status=status, form_on=staff.look("counter.serve"))
        request: Request = site.newest(Request)
        return request

    request = enter(1, "serve", "serving")
    staff.get("counter.serve", case="recorded", query={"request": request.code})
    staff.post("request_papers.note_posted", code=request.code)
    site.office.pay(request)
    first, *rest = item_ids(site, request)
    staff.get("queue.show", case="to hand over", code=request.code)
    staff.post("handing_over.give_up", {"reason": "Không tìm thấy"}, code=request.code, item_id=first)
    staff.post("handing_over.hand_over", {"item": rest}, code=request.code)
    enter(2, "price", "pricing", 200)
    staff.post("handing_over.cancel", {"reason": "Khách thôi"}, code=enter(2, "record", "recording").code)
    staff.post("handing_over.erase", {"sure": "y"}, code=enter(3, "serve", "by mistake").code)


def offer_a_dip(site: Site) -> None:
    """Offer the original of a document whose trial copy has failed. The failure is stored as the proof stores it."""
    reader = site.new_reader()
    request = site.office.ask("plain", *site.documents_of(ORDERED), reader=reader.user)
    site.office.work()
    item = site.office.fresh(request).items[-1]
    (subject,) = trial_copies.subjects_of(item)
    difference = Difference(Message("Choose a file."), 1, original_picture=photo(), copy_picture=photo())
    with suppress(trial_runs.CannotCopy), trial_runs.recording_failure(site.archive, subject):
        raise Unfaithful(difference)
    site.staff.get("trials.picture", item_id=item.id, position=0, side="copy")
    site.staff.post("trials.offer_dip", item_id=item.id)
    reader.post("requests.ask_for_dip", code=request.code)
    trial_runs.forget_failure(site.archive, subject)
