"""A word is planted in every field of each hidden record, and looked for in every public output."""

import re
from datetime import date

import pytest

from indexer.enums import Medium
from indexer.writing import Dossier, Item, Payload, field_names, write_aip
from portal.access import staff_restrictions as access
from portal.catalogue import service as catalogue
from portal.catalogue.models import Standing, TextRule
from portal.intake.service import index_paths
from portal.jobs import service as jobs
from portal.requests.readers import shelf
from portal.research import alerts, lists
from portal.search import search_history
from tests.support import records, servers
from tests.support.site import text_of_file

# Each is planted as it is, and searched for by its stem, so that an echo of the query is no find.
HIDDEN = {"secret": "zebrasecretx", "held": "zebraheldx", "withdrawn": "zebragonex", "closed": "zebraclosedx"}
INSIDE, PERSONAL, CONTROL = "zebrainsidex", "zebrapersonalx", "zebraopenx"
LISTED = "1. Le Van Tam; 2. Le Van Chin; 3. Le Van Muoi"
_CODED = ("mode", "arcDocCode", "arcFileCode", "totalDoc", "issuedDate", "startDate", "endDate")


@pytest.fixture(params=["embedded", pytest.param("elasticsearch", marks=pytest.mark.thorough)])
def settings(request):
    engine = servers.elasticsearch_settings() if request.param == "elasticsearch" else {}
    return engine | (request.getfixturevalue("mail_server").settings if "mail_server" in request.fixturenames else {})


def package(folder, fonds, code, word, mode, text=None):
    def planted(kind):
        described = {"mode": mode, "description": f"Họ và tên: Lê Văn Bảy; quê quán: {word}"}
        return {name: f"cầu {word}" for name in field_names(kind) if name not in _CODED} | described

    pdf = Payload.from_bytes(f"{word}.pdf", records.pdf_of([f"Van ban noi ve cay cau {text or word} o day.", LISTED]))
    item = Item(Medium.TEXT, planted("EAD_doc") | {"arcDocCode": f"{code}.0000001", "issuedDate": "01/02/1999"}, [pdf])
    name = f"Phông {word}" if fonds != "F1" else "Phông chung"
    write_aip(folder / f"{code}.zip", Dossier(fonds, name, planted("EAD_hoso") | {"arcFileCode": code}, [item]))


@pytest.fixture
def planted(db, archive, office, tmp_path):
    """Returns a request that the reader made while the withdrawn record was still public."""
    folder = tmp_path / "store"
    package(folder, "F1", "F1.open", CONTROL, "01")
    package(folder, "F1", "F1.conditional", "thường", "02", text=INSIDE)
    package(folder, "F1", "F1.personal", "riêng", "01", text=f"ong Le Van Sau ly hon {PERSONAL}")
    package(folder, "F1", "F1.secret", HIDDEN["secret"], "03")
    package(folder, "F1", "F1.held", HIDDEN["held"], "")
    package(folder, "F1", "F1.withdrawn", HIDDEN["withdrawn"], "01")
    package(folder, "F2", "F2.closed", HIDDEN["closed"], "01")
    alerts.turn_on(db, search_history.save(db, office.reader.id, "cầu", "q=cau"))
    db.commit()
    index_paths(archive, [folder])
    topic = catalogue.create_topic(db, "Cầu")
    topic.published = True
    codes = ("F1.open", "F1.held", "F1.withdrawn", "F2.closed.0000001")
    catalogue.set_membership(db, topic, [records.find(db, code) for code in codes], True)
    access.set_rules(db, records.find(db, "F1"), None, rare=False, text_rule=TextRule.PASSAGES, standing=Standing.NONE)
    records.index(db)
    earlier = office.serve("certified", records.find(db, "F1.withdrawn"), records.find(db, "F1.conditional"))
    alerts.follow(db, office.reader, records.find(db, "F2"))
    for code in ("F1.open", "F1.withdrawn", "F1.withdrawn.0000001", "F2", "F2.closed.0000001"):
        db.flush()
        lists.add(db, office.reader, records.find(db, code))
        shelf.add_bookmark(db, office.reader, records.find(db, code), 0, 1, f"chép lại: {records.find(db, code).title}")
    db.commit()
    alerts.alert_readers(archive)  # its e-mail is queued, and not yet sent
    access.set_withdrawn(db, records.find(db, "F1.withdrawn"), True, None, "")
    access.close_until(db, records.find(db, "F2"), date(2999, 1, 1), None, "")
    db.commit()
    return earlier


def public_addresses():
    words = [*HIDDEN.values(), INSIDE, PERSONAL]
    for text in ("", "cầu", "van ban", "zebra", *(word[:-1] for word in words), *(word[:-1] + "q" for word in words)):
        for path in ("/search", "/api/v1/search", "/api/v1/suggest", "/exports/search.csv"):
            if path != "/exports/search.csv" or text in ("", "cầu"):
                yield f"{path}?q={text}"
    for query in ("", "q=cầu", "within=F2", "fonds=F2", "within=F1.withdrawn", f"q={INSIDE[:-1]}"):
        for path in ("/feed.atom", "/lately-added", "/exports/search.ris", "/exports/search.json"):
            yield f"{path}?{query}"
    yield from (f"/search/person?name=Lê Văn {name}" for name in ("Sáu", "Bảy", "Tám"))
    yield from ("/search?fonds=F2", "/search?within=F1.withdrawn", "/search?topic=cau", "/search?access=held")
    yield from ("/", "/fonds", "/topics", "/topics/cau", "/search/advanced", "/information", "/sitemap.xml", "/basket")
    yield from ("/oai?verb=ListSets", "/oai?verb=ListRecords&metadataPrefix=oai_dc", "/opensearch.xml")
    for fonds in ("F1", "F2"):
        yield from (f"/exports/ead/{fonds}.xml", f"/exports/finding-aid/{fonds}.pdf", f"/records/{fonds}")
    for name in ("F1.open", "F1.conditional", "F1.secret", "F1.held", "F1.withdrawn", "F2.closed"):
        for code in (name, f"{name}.0000001"):
            yield from (f"/records/{code}", f"/api/v1/records/{code}")
            yield from (f"/records/{code}/cite.ris", f"/records/{code}/cite.json", f"/unapi?format=ris&id={code}")
            yield f"/oai?verb=GetRecord&metadataPrefix=oai_dc&identifier=oai:127.0.0.1:{code}"


def words_found(client, addresses):
    found = {}
    for address in addresses:
        response = client.get(address)
        assert response.status_code in (200, 404, 410), address
        for word in re.findall(r"zebra[a-z]+x", text_of_file(response.data).lower()):
            found.setdefault(word, address)
    return found


@pytest.mark.parametrize("index_is", ["behind", "current"])
def test_no_public_output_holds_a_planted_word(db, client, signed_in, office, planted, index_is, phongdoc):
    if index_is == "current":
        records.index(db)
    assert words_found(client, public_addresses()).keys() == {CONTROL}
    own = ["/requests", f"/requests/{planted.code}", f"/requests/{planted.code}/form.pdf", "/account/export"]
    own += ["/account/notices", *(f"/verify/{copy.code}" for copy in office.copies(planted))]
    own += ["/shelf", "/account/searches", "/account/lists", "/account/lists/1", "/account/lists/for/F2"]
    own += ["/account/lists/1/cite.ris?notes=1", "/account/lists/1/cite.json?notes=1", "/account/notes?q=zebra"]
    own += ["/account/notes", *(f"/account/notes/{number}" for number in range(1, 6))]
    assert words_found(signed_in(office.reader), [*own, "/search?q=van ban"]).keys() == {CONTROL}
    for word in (*HIDDEN.values(), INSIDE, PERSONAL, CONTROL):
        answer = client.get(f"/api/v1/search?q={word}").json
        assert (answer["total"], any(answer["facets"].values())) == ((2, True) if word == CONTROL else (0, False))
    assert set(re.findall(r"zebra[a-z]+x", phongdoc("search", "--json").stdout)) == {CONTROL}


@pytest.mark.parametrize("index_is", ["behind", "current"])
def test_counts_corrections_and_the_people_index_know_only_what_is_public(db, client, planted, index_is):
    if index_is == "current":
        records.index(db)
    assert [client.get(f"/api/v1/search?q={words}").json["total"] for words in ("le van tam", "le van sau")] == [1, 0]
    assert client.get("/search/person?name=le van tam").text.count("<li id=") == 1
    # Only the hidden files have “ly hon” or “van sau”, so nothing is mended into them.
    assert [client.get(f"/api/v1/search?q={words}").json["understood"] for words in ("lyhon", "vanban")] == [
        None,
        "van ban",
    ]


def test_no_alert_or_feed_tells_of_a_planted_word(mail_server, archive, client, planted):
    mail_server.received.clear()
    jobs.run_due(archive)
    (alert,) = [one for one in mail_server.received if one["List-Unsubscribe"]]
    assert set(re.findall(r"zebra[a-z]+x", alert.get_body().get_content())) == {CONTROL}
    for word in (*HIDDEN.values(), INSIDE, PERSONAL, CONTROL):
        assert client.get(f"/feed.atom?q={word}").text.count("<entry>") == (2 if word == CONTROL else 0)


def test_no_information_service_holds_a_planted_word(db, signed_in, office, planted):
    downloads = []
    for kind in ("catalogue", "extracts", "synthesis", "statistics"):
        (copy,) = office.copies(office.finish(office.serve(kind, brief={"subject": "cay cau"})))
        downloads += [f"/download/{copy.code}/{index}" for index in range(len(copy.files))]
    assert words_found(signed_in(office.reader), downloads).keys() == {CONTROL}
    assert words_found(signed_in(office.approver), ["/staff/statistics?xlsx"]).keys() <= {CONTROL}


def test_a_hidden_record_answers_exactly_as_a_missing_one(client, planted):
    for route in ("/records/{}", "/api/v1/records/{}", "/exports/ead/{}.xml", "/records/{}/cite.ris", "/unapi?id={}"):
        answers = {
            (r.status_code, r.data) for r in (client.get(route.format(c)) for c in ("F2", "F1.held", "F1.secret", "F9"))
        }
        assert [status for status, _ in answers] == [404]
    assert {client.post("/basket", data={"code": code}).status_code for code in ("F1.held", "F9")} == {404}
