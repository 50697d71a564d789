import re
from collections import defaultdict

from tests.support import wording
from tests.support.records import document
from tests.support.site import words_of


def test_every_message_has_its_vietnamese_and_none_is_left_over():
    translated = {english for _file, english, vietnamese in wording.in_catalogues() if vietnamese}
    assert translated == wording.in_source().keys()


def test_a_translation_keeps_its_places_and_agrees_with_the_other_files():
    by_english = defaultdict(set)
    for _file, english, vietnamese in wording.in_catalogues():
        assert set(re.findall(r"%\(\w+\)s|%.", english)) == set(re.findall(r"%\(\w+\)s|%.", vietnamese)), english
        by_english[english].add(vietnamese)
    assert {english: forms for english, forms in by_english.items() if len(forms) > 1} == {}


def test_the_site_is_in_vietnamese_until_english_is_chosen(client):
    assert "Kiểm tra bản sao" in words_of(client.get("/verify", headers={"Accept-Language": "en"}))
    assert "Verify a copy" in words_of(client.get("/language/en?next=/verify", follow_redirects=True))
    assert "Fill in “Password”." in words_of(client.post("/sign-in", data={"login": "x"}))


def test_an_amount_in_a_notice_is_written_as_its_language_does(db, office, signed_in):
    asked, reader = office.approve(office.ask("certified", document(db, pages=["a"]))), signed_in(office.reader)
    assert "Vui lòng thanh toán 21.000 đ" in words_of(reader.get(f"/requests/{asked.code}"))
    assert "Please pay 21,000 đ" in words_of(reader.get(f"/requests/{asked.code}?lang=en"))
    assert "Legal basis: Thông tư 275" in words_of(reader.get("/fees?lang=en"))
