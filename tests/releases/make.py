"""Keeps a small data folder as this release writes it: python -m tests.releases.make

Run it once for each release. A kept folder is never edited: later releases must open it as it is.
Its master key and accounts are samples.
"""

import io
import json
import shutil
import sqlite3
import tempfile
from contextlib import closing
from importlib.metadata import version
from pathlib import Path

from portal.accounts import sign_in
from portal.archive import SQLITE_FILE, Archive
from portal.catalogue import service as catalogue
from portal.copies.equipment import TEST_SIGNER_FILE
from portal.copies.signing import create_test_signer
from portal.intake.service import index_paths
from portal.requests import uploads
from portal.requests.lifecycle import Step
from portal.search import history
from portal.settings import load_settings
from tests.support.orders import Office, at, photo
from tests.support.packages import Doc, doc, write_package
from tests.support.records import find

ARCHIVE_NAME = "Lưu trữ lịch sử tỉnh Mẫu"
PASSWORD = "mật khẩu mẫu của độc giả"
# Stands for the folder that holds data/ and packages/, in the dump.
ROOT = "{root}"


def fill(db, packages):
    documents = [
        Doc("Ảnh cầu Long Biên", photo(), name="cau.png"),
        doc("bridge"),
        doc("limited", "02"),
        doc("hush", "03"),
    ]
    index_paths(db.archive, [write_package(packages / "P1.2020.01.zip", documents)])
    picture, text, conditional = (find(db, f"P1.2020.01.000000{n}") for n in (1, 2, 3))
    office = Office(db)
    sign_in.set_password(db, office.reader, PASSWORD)
    catalogue.set_membership(db, catalogue.create_topic(db, "Cầu đường"), [picture], True)
    history.save(db, office.reader.id, "cầu", "q=cau")
    # Copies of a picture, because a stamped PDF would bring a font into the repository.
    requests = [office.serve(kind, picture) for kind in ("certified", "view")]
    requests += [
        office.approve(office.ask("dip", text)),
        office.decide(office.ask("plain", text), Step.REFUSE),
        office.ask("plain", text, conditional),
        office.serve("synthesis", brief={"subject": "bridge"}),
    ]
    uploads.keep(db, office.reader.id, "thẻ.png", io.BytesIO(photo()), requests[-2].id)
    office.work()
    return {
        "reader": office.reader.email,
        "requests": {request.code: office.states(request) for request in requests},
        "certified copy": office.copies(requests[0])[0].code,
        "view": office.copies(requests[1])[0].code,
    }


def row_counts(database):
    tables = database.execute("SELECT name FROM sqlite_master WHERE type = 'table' ORDER BY name").fetchall()
    return {name: database.execute(f'SELECT count(*) FROM "{name}"').fetchone()[0] for (name,) in tables}


def main():
    kept, moment = Path(__file__).with_name(version("phongdoc")), "2026-12-18 09:00"
    kept.mkdir()
    with tempfile.TemporaryDirectory() as folder, at(moment):
        root = Path(folder).resolve()
        with closing(
            Archive(load_settings(data=root / "data", archive_name=ARCHIVE_NAME, intake_workers=1))
        ) as archive:
            create_test_signer(archive.folder("keys") / TEST_SIGNER_FILE, ARCHIVE_NAME)
            with archive.session() as db:
                facts = fill(db, root / "packages")
        with closing(sqlite3.connect(root / "data" / SQLITE_FILE)) as database:
            facts |= {"made at": moment, "rows": row_counts(database)}
            dump = "\n".join(database.iterdump()).replace(str(root), ROOT)
        (root / "data/keys" / TEST_SIGNER_FILE).unlink()
        for part in ("packages", "data/keys", "data/copies"):
            shutil.copytree(root / part, kept / part)
    (kept / "database.sql").write_text(dump + "\n", encoding="utf-8")
    (kept / "facts.json").write_text(json.dumps(facts, indent=1) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
