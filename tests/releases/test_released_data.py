"""What each release stored opens whole in this one."""

import shutil
from contextlib import closing

import pytest
import sqlalchemy as sa

from portal.accounts.models import User
from portal.app import create_app
from portal.archive import Archive
from portal.audit import service as audit
from portal.copies import register as copies
from portal.copies.checking import check_file
from portal.copies.verification import verify
from portal.jobs import service as jobs
from portal.operations.backup import backups
from portal.requests import lifecycle
from portal.research import arrivals
from portal.search.index import indexing
from portal.settings import load_settings
from tests.releases import kept, make
from tests.support.orders import at, photo
from tests.support.site import ID_NUMBER, Browser


@pytest.fixture(params=kept.VERSIONS)
def released(request, tmp_path, engine):
    with kept.opened(request.param, tmp_path, engine) as db:
        yield db, kept.facts_of(request.param)


def test_every_release_is_kept():
    assert kept.VERSIONS[:2] == ["1.0.0", "1.1.0"]


def lost_rows(db, facts):
    """The tables that have fewer rows than the release left. What is derived, or had to be erased, is apart."""
    derived = {"sqlite_sequence", "text_studies", "index_changes", "page_texts", "files", "unread_scans"}
    now = {table: db.scalar(sa.text(f"SELECT count(*) FROM {table}")) for table in facts["rows"].keys() - derived}
    return [table for table, count in now.items() if count < facts["rows"][table]]


def test_no_row_is_lost_and_secrets_still_open(released):
    db, facts = released
    assert lost_rows(db, facts) == []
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


@pytest.mark.parametrize("version", kept.VERSIONS)
@pytest.mark.parametrize("name", ["certified.pdf", "certified-long-term.pdf", "dip.zip"])
def test_what_a_release_signed_still_verifies(version, name):
    issued = kept.FOLDER / f"issued-by-{version}"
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
    assert found == {"bridge": 2, "hush": 0}  # the second is the photograph of a "cầu"


def test_a_job_that_was_waiting_makes_its_copy(tmp_path, engine, _test_key):
    with kept.opened("1.1.0", tmp_path, engine) as db:
        shutil.copy(_test_key, db.archive.folder("keys"))
        jobs.run_due(db.archive)
        request = lifecycle.find(db, kept.facts_of("1.1.0")["waiting for its copy"])
        assert [item.state for item in request.items] == ["ready"]


def test_its_backup_is_restored(tmp_path):
    facts, settings = kept.facts_of("1.1.0"), load_settings(data=tmp_path / "data")
    shutil.unpack_archive(kept.FOLDER / "1.1.0/backup.zip", tmp_path / "backup")
    with at(facts["made at"]):
        backups.restore(settings, tmp_path / "backup")
        with closing(Archive(settings)) as archive, archive.session() as db:
            assert lost_rows(db, facts) == []
            assert copies.path_of(archive, copies.find_copy(db, facts["certified copy"]).files[0]).exists()


def test_what_was_public_is_lately_added_and_saved_searches_alert_nobody(released):
    db, _ = released
    public = set(db.scalars(sa.text("SELECT id FROM records WHERE visible")))
    assert public
    assert set(arrivals.newest_ids(db, 1000)) == public
    assert db.execute(sa.text("SELECT query_string FROM saved_searches WHERE NOT alerts")).all() == [("q=cau",)]
