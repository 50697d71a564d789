import pytest
import sqlalchemy as sa

from portal.catalogue.models import Record
from portal.intake.service import index_paths


@pytest.fixture
def store(tmp_path):
    (tmp_path / "store").mkdir()
    return tmp_path / "store"


@pytest.fixture
def index(archive, db, store):
    """`index()` takes in the store, or the paths given, and returns each package's report by its name."""

    def index(*paths, **options):
        db.commit()
        report = index_paths(archive, paths or [store], **options)
        db.expire_all()
        return {package.path.replace("\\", "/").rpartition("/")[2]: package for package in report.packages}

    return index


@pytest.fixture
def record(db):
    return lambda code: db.scalars(
        sa.select(Record).filter_by(code=code).execution_options(populate_existing=True)
    ).one()


@pytest.fixture
def public(db):
    """The titles of the documents that anyone can see, in the order of their codes."""
    visible = sa.select(Record.title).where(Record.visible, Record.level == "document").order_by(Record.code)
    return lambda: [title.removeprefix("Văn bản ") for title in db.scalars(visible)]


@pytest.fixture
def stored_anywhere(archive, db):
    """Whether any table holds the text."""

    def stored_anywhere(text):
        tables = [one for one in Record.metadata.sorted_tables if one.name != "glossary_entries"]  # it has "delta"
        return any(text in repr(db.execute(sa.select(table)).all()) for table in tables)

    return stored_anywhere
