from pathlib import Path

import lxml.html
import pytest
import sqlalchemy as sa

from portal.accounts.models import Role
from portal.requests.models import Upload
from portal.search import search_history
from tests.support.one_of_everything import Everything
from tests.support.site import make_user

ROLES = Path(__file__).with_name("routes_and_roles.txt")


@pytest.fixture
def settings():
    return {"bank_bin": "970403", "bank_account": "0011012345678"}


@pytest.fixture
def everything(office):
    return Everything(office)


def calls(app):
    return [(rule, method) for rule in app.url_map.iter_rules() for method in sorted(rule.methods & {"GET", "POST"})]


def who_may():
    """The table, as {(method, route): the roles}."""
    table, roles = {}, set()
    for line in ROLES.read_text().splitlines():
        if line.startswith("["):
            roles = set(line.strip("[]").split(", "))
        elif line and not line.startswith("#"):
            *methods, route = line.split()
            table |= {(method, route): roles for method in methods}
    return table


@pytest.mark.once
@pytest.mark.thorough
def test_every_route_lets_in_those_that_the_table_names_and_nobody_else(app, office, signed_in, everything):
    people = {"anyone": None, "reader": office.reader} | {role: getattr(office, role) for role in Role}
    table, wrong, clients = who_may(), [], {}
    assert table.keys() == {(method, rule.rule) for rule, method in calls(app)}
    for rule, method in sorted(calls(app), key=lambda call: call[1]):  # reading first, since posting changes things
        address = everything.address(app, rule)
        for role, user in people.items():
            if rule.endpoint == "site.choose_language" and user:
                continue
            if user and role not in clients:
                clients[role] = signed_in(user)
            response = getattr(clients[role] if user else app.test_client(), method.lower())(address)
            if user and method == "POST" and response.status_code != 403:
                clients.clear()  # it may have ended somebody's session, or what the address names
                address = everything.address(app, rule)
            if table[method, rule.rule] & {"anyone", role}:
                is_right = response.status_code < 500 and response.status_code != 403
            else:
                is_right = response.status_code == 403 if user else (response.location or "").startswith("/sign-in")
            if not is_right:
                wrong.append((method, rule.rule, role, response.status_code))
    assert wrong == []


def test_a_route_without_a_rule_is_refused_to_everybody(app, office, signed_in):
    app.add_url_rule("/forgotten", "forgotten", lambda: "secret")
    assert signed_in(office.administrator).get("/forgotten").status_code == 403


def test_reader_b_reaches_nothing_of_reader_as(db, app, office, signed_in, everything):
    owner, other = signed_in(office.reader), signed_in(make_user(db))
    private = [
        (r, m) for r, m in calls(app) if r.arguments and r.endpoint.split(".")[0] in ("requests", "reading", "payment")
    ]
    assert len(private) > 12
    for rule, method in private:
        address = everything.address(app, rule)
        assert getattr(other, method.lower())(address, data={"text": "x"}).status_code == 404, address
        if method == "GET" and rule.endpoint != "reading.captions":  # only a recording has captions
            assert owner.get(address).status_code in (200, 303), address
    other.post(f"/account/searches/{search_history.saved_by(db, office.reader.id)[0].id}/delete")
    other.post("/basket", data={"code": everything.record.code})
    other.post("/order/service", data={"kind": "view", "delivery": "account", "copies": "1"})
    other.post("/order/purpose", data={"drop": db.scalars(sa.select(Upload.id)).all()})
    assert (len(search_history.saved_by(db, office.reader.id)), len(db.scalars(sa.select(Upload)).all())) == (1, 2)
    for page in (
        "/requests",
        "/account/notices",
        "/account/export",
        "/account/searches",
        f"/records/{everything.record.code}",
    ):
        assert not any(
            mark in other.get(page).text for mark in ("YC-", everything.view.code, office.reader.email, "q=cau")
        )


def test_every_public_page_has_the_mandatory_dublin_core(app, client, everything):
    whole = [rule for rule, method in calls(app) if method == "GET" and rule.endpoint != "catalogue.branch"]
    pages = [client.get(everything.address(app, rule)) for rule in whole]
    pages = [
        lxml.html.fromstring(page.text)
        for page in pages
        if page.mimetype == "text/html" and page.status_code == 200 and page.text
    ]
    assert len(pages) > 12
    for page in pages:
        for name in ("Title", "Creator", "Date", "Publisher", "Description", "Identifier"):
            (content,) = page.xpath(f"//head/meta[@name='DC.{name}']/@content")
            assert content.strip()


@pytest.mark.database
def test_every_page_answers_someone_with_every_role(app, db, signed_in, everything):
    client = signed_in(make_user(db, *Role))
    for rule, method in calls(app):
        if method == "GET":
            assert client.get(everything.address(app, rule)).status_code < 500, rule


@pytest.mark.parametrize(
    "text",
    [
        pytest.param("\0", marks=pytest.mark.database),
        pytest.param("9" * 30, marks=pytest.mark.database),
        pytest.param("-1", marks=pytest.mark.thorough),
        pytest.param("%s{{7}}'\"<", marks=pytest.mark.thorough),
        pytest.param("é" * 3000, marks=[pytest.mark.once, pytest.mark.thorough], id="long"),
    ],
)
def test_no_argument_is_a_server_error(app, db, signed_in, everything, text):
    client = signed_in(make_user(db, *Role))
    names = (
        "q page limit offset from to day code list width zoom verb level fonds within topic sort next run status action"
    )
    for rule, method in sorted(calls(app), key=lambda call: call[1]):
        if rule.endpoint != "accounts.sign_out":
            given = dict.fromkeys([*names.split(), "codes", "reason", "title", "text", "login", "password"], text)
            options = {"query_string": given} if method == "GET" else {"data": given}
            assert getattr(client, method.lower())(everything.address(app, rule), **options).status_code < 500
