"""Scenarios of accounts, settings and upkeep. They come last, when the log and the lists are at their longest."""

import io

import sqlalchemy as sa
from cryptography.hazmat.primitives.serialization import Encoding, pkcs12

from benchmarks.growth.holdings import FONDS, LARGE, ORDERED
from benchmarks.growth.site import Site
from portal import clock
from portal.accounts import mailed_links
from portal.accounts.models import User
from portal.catalogue.models import File
from portal.copies.fonts_and_signer import TEST_SIGNER_FILE
from portal.copies.signing_desk.models import Desk
from portal.jobs.models import Job, JobState
from portal.operations import nightly_jobs, worker
from portal.requests.models import Feedback
from portal.search.models import Abbreviation, SavedSearch, Synonym
from portal.staffing.models import Leave
from tests.support.mail import MailServer
from tests.support.orders import photo


def open_plain_pages(site: Site) -> None:
    """Open the pages that list nothing, or only what is one reader's own."""
    guest, reader = site.guest, site.new_reader()
    guest.get("site.guide", "site.rules", "site.privacy", "payment.fees", "api.description", "crawlers.robots")
    guest.get("crawlers.opensearch", "static", "site.font", "site.leaflet", filename="site.css", name="sans", kind="js")
    guest.get("accounts.sign_in", "accounts.register", "accounts.forgot", "feedback.complain", "feedback.object_to")
    guest.get("asking.start", "information.start")
    reader.get("accounts.confirm", token=mailed_links.make_token(site.db, reader.user, "confirm"))
    guest.get("accounts.reset", token=mailed_links.make_token(site.db, reader.user, "reset"))
    guest.post("ordering.order_now", {"code": ORDERED})
    guest.post("ordering.service", {"kind": "plain"}, case="a guest", form_on=guest.look("ordering.service"))
    guest.post(
        "ordering.purpose", {"purpose_text": "Làm hồ sơ"}, case="a guest", form_on=guest.look("ordering.purpose")
    )
    guest.get("ordering.details")
    reader.get("account.show", "account.details", "account.password", "account.second_factor", "account.sessions")
    reader.get("account.close", "sessions.time_left", "sessions.keep")
    reader.get("site.choose_language", status=302, code="vi")
    reader.post("search.save", {"query": "q=cau", "name": "cầu"})
    reader.get("search.saved")
    reader.post("search.forget", search_id=site.newest(SavedSearch).id)
    site.staff.get("account.second_factor_off")


def read_under_a_standing_approval(site: Site) -> None:
    """Let readers read a fonds without waiting, and change what searches show of its text."""
    rules, shown = {"standing": "charged", "text_rule": "nothing"}, site.staff.look("curation.record", code=FONDS)
    site.staff.post("curation.change_rules", rules, case="a fonds", form_on=shown, code=FONDS)
    reader, code = site.new_reader(), site.documents_of(ORDERED)[0].code
    shown = reader.get("ordering.read_at_once", code=code)
    reader.post("ordering.read_at_once", {"purpose_text": "Nghiên cứu"}, form_on=shown, code=code)


def manage_accounts(site: Site) -> None:
    """Open, correct and disable an account among many, and answer a complaint."""
    staff = site.staff
    staff.get("people.listing", "people.create")
    staff.post("people.listing", {"q": "Người Dùng"}, status=200)
    particulars = {"full_name": "Trần Thị Mới", "id_number": "001150000222", "phone": "0912345678"}
    staff.post("people.create", particulars, status=200, form_on=staff.look("people.create"))
    person = {"user_id": site.newest(User).id}
    shown = staff.get("people.show", "people.correct", **person)
    staff.post("people.correct", {"workplace": "Sở Mẫu"}, form_on=shown, **person)
    staff.post("people.roles", {"roles": "archivist"}, **person)
    staff.post("people.set_limits", {"areas": "service", "fonds": FONDS}, **person)
    today = clock.today().isoformat()
    away = {"person": person["user_id"], "cover": site.office.archivist.id, "first_day": today, "last_day": today}
    staff.post("leave.listing", away)
    staff.get("leave.listing", "staff_home.show")
    staff.post("leave.end", leave_id=site.newest(Leave).id)
    staff.post("people.change", {"action": "disabled", "reason": "Chuyển công tác"}, **person)
    complaint = {"name": "Người Mẫu", "contact": "mau@example.org", "text": "Chậm quá"}
    site.guest.post("feedback.complain", complaint)
    site.guest.post("feedback.object_to", complaint | {"about": LARGE})
    staff.get("opinions.listing")
    staff.post("opinions.answer", {"text": "Xin lỗi bạn"}, feedback_id=site.newest(Feedback).id)


def edit_lists(site: Site) -> None:
    """Change the lists and texts that staff keep."""
    staff, next_month = site.staff, clock.days_from_today(30).isoformat()
    staff.post("abbreviations.listing", {"short": "SC", "full": "sửa chữa"})
    staff.post("wording.listing", {"typed": "tu bổ", "meant": "sửa chữa", "relation": "everyday"})
    staff.get("abbreviations.listing", "wording.listing", "calendar.days")
    staff.post("abbreviations.delete", abbreviation_id=site.newest(Abbreviation).id)
    staff.post("wording.delete", synonym_id=site.newest(Synonym).id)
    staff.post("calendar.days", {"day": clock.days_from_today(1).isoformat(), "kind": "off", "note": "Nghỉ bù"})
    staff.post("cashier.tariff", {"valid_from": next_month, "basis": "1/NQ"}, form_on=staff.get("cashier.tariff"))
    staff.post("texts.edit", {"vi": "Nội quy mới"}, form_on=staff.get("texts.edit", key="rules"), key="rules")
    downtime = {"start": f"{next_month}T22:00", "end": f"{next_month}T23:00"}
    staff.post("texts.listing", downtime, form_on=staff.get("texts.listing"))
    staff.post("texts.withdraw_downtime")
    staff.post("mandate.choose", {"choice": "sign off"}, form_on=staff.get("mandate.show"))


def run_upkeep(site: Site) -> None:
    """Back up, check the files and the log, sweep, and run failed jobs again."""
    staff = site.staff
    staff.post("installation.back_up_now")
    site.db.execute(sa.update(File).where(File.id <= 10).values(checked_at=clock.start_of(clock.days_from_today(-999))))
    site.measure("the nightly check of files", lambda: nightly_jobs.check_files(site.archive))
    staff.get("installation.fixity_record", number=0)
    site.measure("the sweep", lambda: worker.sweep(site.archive))
    staff.get("audit.entries", "outbox.listing", "installation.checklist")
    staff.get("audit.entries", case="searching", query={"q": LARGE})
    staff.post("audit.check")
    failed = {"kind": "sign receipt", "arguments": {"receipt_id": 0}, "state": JobState.FAILED}
    site.db.add_all(Job(**failed) for _ in range(site.items))
    staff.get("jobs.listing")
    staff.post("jobs.retry", job_id=site.newest(Job).id)
    staff.post("jobs.retry_all")


def change_settings(site: Site) -> None:
    """Change the archive's name, logo, signer and mail server."""
    staff = site.staff
    shown = staff.get("installation.section", key="archive")
    staff.post("installation.section", {"archive_place": "Mẫu"}, form_on=shown, key="archive")
    staff.get("installation.change_logo")
    staff.post("installation.change_logo", {"file": (io.BytesIO(photo()), "logo.png")})
    site.guest.get("site.logo")

    key = (site.archive.folder("keys") / TEST_SIGNER_FILE).read_bytes()
    certificate = pkcs12.load_key_and_certificates(key, None)[1]
    assert certificate
    staff.post("installation.trial_signer")
    staff.post("signing.invite", status=200)
    site.db.add(Desk(name="Máy ký", secret_sha256="", certificates=certificate.public_bytes(Encoding.PEM).decode()))
    staff.get("signing.show")
    staff.post("signing.revoke", desk_id=site.newest(Desk).id)
    staff.get("installation.key_file")
    staff.post("installation.key_file", {"file": (io.BytesIO(key), "khoa.p12")})

    server = MailServer()
    server.start()
    try:
        for name, value in server.settings.items():
            setattr(site.archive.settings, name, value)
        staff.post("installation.test_mail")
    finally:
        server.stop()
