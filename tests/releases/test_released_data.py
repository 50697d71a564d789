"""What each release stored opens whole in this one."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
import sqlalchemy as sa

from portal.accounts.models import User
from portal.app import create_app
from portal.archive import SQLITE_FILE, Archive
from portal.audit import service as audit
from portal.copies import service as copies
from portal.copies.checking import check_file
from portal.copies.verification import verify
from portal.requests import lifecycle
from portal.search import indexing
from portal.settings import load_settings
from tests.releases import make
from tests.support.orders import at, photo
from tests.support.site import ID_NUMBER, Browser

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/facts.json"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def released(request, tmp_path):
    root = shutil.copytree(request.param, tmp_path / "release")
    facts = json.loads((root / "facts.json").read_text(encoding="utf-8"))
    with closing(sqlite3.connect(root / "data" / SQLITE_FILE)) as database:
        database.executescript((root / "database.sql").read_text(encoding="utf-8").replace(make.ROOT, str(root)))
    settings = load_settings(data=root / "data", archive_name=make.ARCHIVE_NAME)
    with at(facts["made at"]), closing(Archive(settings)) as opened, opened.session() as db:
        yield db, facts


def test_the_first_release_is_kept():
    assert RELEASES[0].name == "1.0.0"


def test_no_row_is_lost_and_secrets_still_open(released):
    db, facts = released
    with closing(sqlite3.connect(db.settings.data / SQLITE_FILE)) as database:
        now = make.row_counts(database)
    assert [table for table, count in facts["rows"].items() if now.get(table, 0) < count] == []
    assert audit.check_chain(db)[0] >= facts["rows"]["audit_entries"] > 0
    reader = db.scalar(sa.select(User).where(User.email == facts["reader"]))
    assert db.archive.keys.decrypt(reader.id_number_encrypted) == ID_NUMBER
    for code, states in facts["requests"].items():
        assert [item.state.value for item in lifecycle.find(db, code).items] == states


def test_its_certified_copy_still_verifies(released):
    db, facts = released
    picture, signature = (
        copies.path_of(db.archive, one) for one in copies.find_copy(db, facts["certified copy"]).files
    )
    verified = verify(db, picture, signature)
    assert (verified.check.verdict, verified.copy.code) == ("valid", facts["certified copy"])


@pytest.mark.parametrize("name", ["certified.pdf", "certified-long-term.pdf", "dip.zip"])
def test_what_the_first_release_signed_still_verifies(name):
    issued = Path(__file__).with_name("issued-by-1.0.0")
    check = check_file(issued / name, [(issued / "signer.pem").read_bytes()])
    assert (check.verdict, check.code) == ("valid", "7K3M-9QXD-2HTB")


def test_its_reader_signs_in_and_finds_everything(released):
    db, facts = released
    indexing.rebuild(db.archive)
    app = create_app(db.archive)
    app.test_client_class = Browser
    client = app.test_client()
    client.post("/sign-in", data={"login": facts["reader"], "password": make.PASSWORD})
    pages = [f"/requests/{code}" for code in facts["requests"]]
    pages += [f"/read/{facts['view']}/content", f"/download/{facts['certified copy']}/0"]
    pages += [f"/verify/{facts['certified copy']}", f"/verify/{facts['certified copy']}/pages/1"]
    assert {page: client.get(page).status_code for page in pages} == dict.fromkeys(pages, 200)
    assert client.get("/uploads/1").data == photo()
    found = {word: client.get("/api/v1/search", query_string={"q": word}).json["total"] for word in ("bridge", "hush")}
    assert found == {"bridge": 1, "hush": 0}
