"""The list of what was lately added, and its feed as feedparser reads it."""

import feedparser
import lxml.html
import pytest

from portal.access import policy
from portal.access import staff_restrictions as access
from portal.research import arrivals
from tests.support import records, servers


@pytest.fixture(params=["embedded", pytest.param("elasticsearch", marks=pytest.mark.thorough)])
def engine(request):
    return request.param


@pytest.fixture
def settings(request):
    wants_elasticsearch = "engine" in request.fixturenames and request.getfixturevalue("engine") == "elasticsearch"
    return servers.elasticsearch_settings() if wants_elasticsearch else {}


def parsed(client, query=""):
    answer = client.get(f"/feed.atom?{query}")
    feed = feedparser.parse(answer.data, response_headers={"content-type": answer.content_type})
    assert (feed.bozo, feed.version) == (False, "atom10")
    return feed


def titles(client, query=""):
    in_feed = [entry.title for entry in parsed(client, query).entries]
    page = lxml.html.fromstring(client.get(f"/lately-added?{query}").text)
    assert all(title in page.text_content() for title in in_feed)
    return in_feed


def test_the_feed_is_atom_and_its_text_stays_text(client, db):
    assert parsed(client).entries == []
    records.document(db, "<b>Cầu</b> & đê\x0b", issuer="Ty Thủy lợi", day="1971-08-11")
    entry = parsed(client).entries[0]
    assert (entry.title, entry.title_detail.type, entry.author) == ("<b>Cầu</b> & đê", "text/plain", "Ty Thủy lợi")
    assert entry.id == entry.link == f"{db.settings.base_url}/records/F1.01.0000001"
    assert entry.summary == "11/08/1971. Phông mẫu (F1), Hồ sơ mẫu (F1.01), F1.01.0000001"
    assert entry.updated_parsed
    assert client.get("/feed.atom?from=hôm qua").status_code == 400


@pytest.mark.database
def test_a_record_is_new_when_it_first_becomes_public_and_only_then(client, db):
    late = records.document(db, "Mở sau", withdrawn=True)
    early, _ = records.document(db, "Một"), records.document(db, "Hai")
    access.set_withdrawn(db, late, False, None, "lý do")
    for is_withdrawn in (True, False):
        access.set_withdrawn(db, early, is_withdrawn, None, "lý do")
    policy.refresh(db, [early.id])
    db.commit()
    assert titles(client) == ["Mở sau", "Hai", "Một", "Hồ sơ mẫu", "Phông mẫu"]


@pytest.mark.parametrize("at_once", [5000, 2, 1])
def test_it_takes_the_parameters_of_a_search_however_many_records_match(client, db, engine, monkeypatch, at_once):
    monkeypatch.setattr(arrivals, "_AT_ONCE", at_once)
    late = records.document(db, "Cầu mở sau", withdrawn=True, day="1950-01-01")
    for title, day in (("Cầu một", "1990-01-01"), ("Đê", "1960-01-01"), ("Cầu hai", "1960-01-01")):
        records.document(db, title, day=day)
    records.document(db, "Cầu xa", parent=records.dossier(db, "F2.01", parent=records.fonds(db, "F2")))
    access.set_withdrawn(db, late, False, None, "lý do")
    records.index(db)
    assert titles(client, "q=cau") == ["Cầu mở sau", "Cầu xa", "Cầu hai", "Cầu một"]
    assert titles(client, "q=cau&fonds=F1&to=1970&sort=oldest") == ["Cầu mở sau", "Cầu hai"]
    assert titles(client, "q=cau+hai+bien+gioi") == titles(client, "within=F9") == []
