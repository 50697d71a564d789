"""Against a real OpenID Connect provider, in a process of its own."""

import sys
from urllib.parse import parse_qsl, urlsplit

import pytest
import requests
import sqlalchemy as sa

from portal.accounts.models import User
from tests.support import processes
from tests.support.site import ID_NUMBER, make_user, words_of


@pytest.fixture(scope="module")
def issuer():
    with processes.serving(command=[sys.executable, "-m", "oidc_provider_mock"]) as (address, _process):
        yield address


@pytest.fixture
def settings(issuer):
    claims = {"oidc_name_claim": "ho_ten", "oidc_id_number_claim": "so_dinh_danh"}
    return {"oidc_issuer": issuer, "oidc_client_id": "phongdoc", "oidc_client_secret": "sample", **claims}


@pytest.fixture
def come_back(issuer):
    def as_subject(client, subject, tamper=lambda address: address, **claims):
        requests.put(f"{issuer}/users/{subject}", json=claims).raise_for_status()
        sent_to = client.post("/sign-in/provider").location
        assert {"state", "nonce", "code_challenge"} <= dict(parse_qsl(urlsplit(sent_to).query)).keys()
        back = requests.post(tamper(sent_to), data={"sub": subject}, allow_redirects=False).headers["Location"]
        return client.get(back.partition(":8000")[2], follow_redirects=True)

    return as_subject


def signed_in_as(client):
    page = client.get("/account")
    return words_of(page) if page.status_code == 200 else ""


def test_a_new_person_finishes_registering_and_is_known_the_next_time(db, app, client, come_back):
    claims = {"ho_ten": "Công Dân Mẫu", "so_dinh_danh": ID_NUMBER}
    assert 'name="id_number"' not in come_back(client, "new", **claims).text
    client.post("/sign-in/provider/finish", data={"phone": "0912345678", "category": "10", "full_name": "Tên Khác"})
    come_back(later := app.test_client(), "new", **claims)
    assert "Công Dân Mẫu" in signed_in_as(later)
    assert db.scalars(sa.select(User.state)).all() == ["active"]


@pytest.mark.parametrize(
    ("verified_there", "confirmed_here", "roles", "linked"),
    [
        (True, True, (), True),
        (False, True, (), False),
        ("true", True, (), False),
        (True, False, (), False),
        (True, True, ("archivist",), False),
    ],
)
def test_an_account_is_linked_only_on_an_address_verified_on_both_sides(
    db, client, come_back, verified_there, confirmed_here, roles, linked
):
    user = make_user(db, *roles, email_confirmed=confirmed_here)
    come_back(client, "someone", email=user.email, email_verified=verified_there, so_dinh_danh=ID_NUMBER)
    db.refresh(user)
    assert (bool(user.oidc_subject), user.full_name in signed_in_as(client)) == (linked, linked)


def test_a_signed_in_reader_links_their_account(db, client, signed_in, come_back):
    come_back(signed_in(user := make_user(db)), "mine")
    come_back(client, "mine")
    assert user.full_name in signed_in_as(client)


@pytest.mark.parametrize("changed", ["state", "nonce"])
def test_an_answer_to_another_question_signs_nobody_in(db, client, come_back, changed):
    user = make_user(db)
    page = come_back(
        client, "x", lambda url: url.replace(f"{changed}=", f"{changed}=x"), email=user.email, email_verified=True
    )
    assert (page.status_code, signed_in_as(client)) == (400, "")
