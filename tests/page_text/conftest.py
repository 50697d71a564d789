import pytest

from portal.intake.service import index_paths
from portal.jobs.service import run_due
from portal.page_text.jobs import sweep
from portal.search import service
from portal.search.question import read_question
from tests.support import records
from tests.support.packages import Doc, write_package


@pytest.fixture
def take_in(archive, db, tmp_path):
    """`take_in({name: content})` indexes a dossier with a document for each file, titled by its name."""

    def taking(files, code="P1.2020.01", **options):
        documents = [Doc(name, content, name=name) for name, content in files.items()]
        db.commit()
        index_paths(archive, [write_package(tmp_path / f"{code}.zip", documents, code=code)], **options)
        return [records.find(db, f"{code}.{ordinal:07}") for ordinal in range(1, len(files) + 1)]

    return taking


@pytest.fixture
def read_all(archive, db):
    def reading():
        db.commit()
        sweep(archive)
        run_due(archive)
        db.expire_all()

    return reading


@pytest.fixture
def found(db):
    """`found(words)` gives the title and the pages of each public hit."""

    def finding(words):
        records.index(db)
        db.expire_all()
        return [(hit.record.title, hit.pages) for hit in service.search(db, read_question({"q": words})).hits]

    return finding
