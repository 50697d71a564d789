"""Alerts, through the sweep, the job queue and a real SMTP server."""

import re
from datetime import timedelta
from urllib.parse import urlsplit

import pytest
import sqlalchemy as sa
import time_machine
from werkzeug.test import Client

from portal import clock
from portal.access import staff_restrictions as access
from portal.accounts.models import AccountState
from portal.jobs import service as jobs
from portal.jobs.models import Job
from portal.notices.models import Mail, Notice
from portal.research import alerts
from portal.research import jobs as research_jobs
from tests.support import records
from tests.support.site import submit, words_of


@pytest.fixture
def settings(mail_server):
    return mail_server.settings


@pytest.fixture
def wait(archive, db):
    """`wait(days)` moves the clock, and does what the worker then would."""
    with time_machine.travel(clock.now()) as traveller:

        def days_later(days, indexed=True):
            traveller.shift(timedelta(days=days, minutes=1))
            records.index(db) if indexed else db.commit()
            research_jobs.sweep(archive)
            jobs.run_due(archive)

        yield days_later


@pytest.fixture
def watching(browser, db):
    records.document(db, "Cầu cũ")
    records.index(db)
    browser.post("/account/searches", data={"name": "cầu", "query": "q=cau", "alert": "1"})


def texts(mail_server):
    return [one.get_body().get_content() for one in mail_server.received]


def named(mail_server):
    return [re.findall(r"(?m)^- (.*?)\r?$", text) for text in texts(mail_server)]


@pytest.mark.database
def test_a_reader_hears_of_each_new_match_once_and_at_most_weekly(db, watching, wait, mail_server):
    records.document(db, "Đê mới")
    wait(1)
    assert named(mail_server) == []
    records.document(db, "Cầu một")
    wait(1)
    records.document(db, "Cầu hai")
    for _ in range(6):
        wait(1)
    assert named(mail_server) == [["Cầu một"]]
    wait(1)
    wait(30)
    assert named(mail_server) == [["Cầu một"], ["Cầu hai"]]
    assert [one.path for one in db.scalars(sa.select(Notice))] == ["/account/searches"] * 2
    assert db.scalars(sa.select(Mail)).all() == []


def test_searches_and_followed_fonds_share_one_mail_of_bounded_length(browser, db, watching, wait, mail_server):
    other = records.dossier(db, "F2.01", parent=records.fonds(db, "F2", "Ty Thủy lợi"))
    browser.post("/account/follows", data={"code": "F2"})
    browser.post("/account/searches", data={"name": "im lặng", "query": "q=de"})
    records.document(db, "Cầu một")
    for number in range(11):
        records.document(db, f"Đê {number}", parent=other)
    wait(1)
    assert named(mail_server) == [[*(f"Đê {number}" for number in range(10, 0, -1)), "Cầu một"]]
    (text,) = texts(mail_server)
    assert ("Ty Thủy lợi:" in text, "/lately-added?within=F2" in text, "im lặng" in text) == (True, True, False)


def test_a_record_that_the_index_does_not_have_yet_is_not_passed_over(db, watching, wait, mail_server):
    records.document(db, "Cầu một")
    records.index(db)
    records.document(db, "Cầu hai")
    wait(1, indexed=False)
    wait(7)
    assert named(mail_server) == [["Cầu một"], ["Cầu hai"]]


@pytest.mark.parametrize("left", [["Cầu hai"], []])
def test_a_record_hidden_while_the_mail_waits_is_not_in_it(db, watching, wait, mail_server, left):
    hidden = records.document(db, "Cầu một")
    for title in left:
        records.document(db, title)
    mail_server.stop()
    wait(1)
    assert db.scalars(sa.select(Job.kind)).all() == ["mail alert"]
    access.set_withdrawn(db, hidden, True, None, "lý do")
    mail_server.start()
    wait(0.5, indexed=False)
    assert named(mail_server) == ([left] if left else [])
    assert db.scalars(sa.select(Job.kind)).all() == []


def test_jobs_that_run_twice_send_one_mail_and_a_stop_catches_one_that_waits(
    archive, db, reader, watching, wait, mail_server
):
    records.document(db, "Cầu một")
    wait(1)
    alerts.alert_readers(archive)
    alerts.mail_alert(archive, reader.id)
    records.document(db, "Cầu hai")
    mail_server.stop()
    wait(7)
    alerts.turn_off(db, reader.id)
    mail_server.start()
    wait(1)
    assert named(mail_server) == [["Cầu một"]]


def test_a_link_stops_one_alert_and_the_mail_programs_button_stops_all(
    app, browser, client, db, watching, wait, mail_server
):
    browser.post("/account/follows", data={"code": "F1"})
    records.document(db, "Cầu một")
    wait(0)
    (mail,) = mail_server.received
    first = re.search(r"/alerts/stop/\S+", texts(mail_server)[0])[0]

    def alerting():
        return [one["name"] for one in browser.get("/account/export").json["saved_searches"] if one["alerts"]]

    page = client.get(first)
    for altered in (first[:-1], first.replace("stop/", "stop/1"), "/alerts/stop/é"):
        assert client.post(altered).status_code == 404
    assert alerting() == ["Phông mẫu", "cầu"]
    assert "Đã ngừng báo tin" in words_of(submit(client, page, "Ngừng báo tin"))
    assert alerting() == ["cầu"]
    assert mail["List-Unsubscribe-Post"] == "List-Unsubscribe=One-Click"

    one_click = Client(app).post(
        urlsplit(mail["List-Unsubscribe"].strip("<>")).path, data={"List-Unsubscribe": "One-Click"}
    )
    assert (one_click.status_code, alerting()) == (200, [])


def test_an_alert_that_is_turned_on_again_does_not_tell_of_what_came_meanwhile(
    browser, db, watching, wait, mail_server
):
    page = submit(browser, browser.get("/account/searches"), "Ngừng báo tin")
    records.document(db, "Cầu một")
    submit(browser, page, "Báo tôi khi có tài liệu mới")
    records.document(db, "Cầu hai")
    wait(1)
    assert named(mail_server) == [["Cầu hai"]]


@pytest.mark.parametrize(
    ("change", "notices"), [({"email_confirmed": False}, 1), ({"state": AccountState.DISABLED}, 0)]
)
def test_mail_goes_only_to_a_confirmed_address_of_an_active_account(
    db, reader, watching, wait, mail_server, change, notices
):
    for name, value in change.items():
        setattr(reader, name, value)
    db.commit()
    records.document(db, "Cầu một")
    wait(1)
    assert (mail_server.received, len(db.scalars(sa.select(Notice)).all())) == ([], notices)


def test_what_is_not_a_search_or_a_fonds_gets_no_alert(browser, db):
    records.document(db)
    browser.post("/account/searches", data={"name": "x", "query": "from=bao giờ", "alert": "1"})
    assert browser.post("/account/follows", data={"code": "F1.01"}).status_code == 404
    assert browser.get("/account/export").json["saved_searches"] == []
