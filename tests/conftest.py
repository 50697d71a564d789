import os
import shutil

import pytest

from portal.app import create_app
from portal.archive import Archive
from portal.settings import load_settings
from tests.support import servers, site


@pytest.fixture(autouse=True)
def _no_settings_from_outside(monkeypatch):
    for name in list(os.environ):
        if name.startswith("PHONGDOC_") and not name.startswith("PHONGDOC_TEST_"):
            monkeypatch.delenv(name)


def pytest_configure(config):
    servers.prepare(config)


def pytest_unconfigure(config):
    servers.stop_all(config)


@pytest.fixture(scope="session")
def _blank_data(tmp_path_factory):
    folder = tmp_path_factory.mktemp("blank")
    Archive(load_settings(data=folder, database_url="")).close()
    return folder


@pytest.fixture
def settings():
    """Override this to give a test's archive other settings."""
    return {}


@pytest.fixture
def archive(tmp_path, settings, _blank_data, monkeypatch):
    """An empty archive. Its settings are in the environment too, so that commands find it."""
    data = tmp_path / "data"
    chosen = {"data": data, "archive_name": "Lưu trữ lịch sử tỉnh Mẫu", "intake_workers": 1, **settings}
    if os.environ.get("PHONGDOC_TEST_DATABASE") == "postgresql":
        chosen.setdefault("database_url", servers.new_database())
    if not chosen.get("database_url"):
        shutil.copytree(_blank_data, data)
    for name, value in chosen.items():
        monkeypatch.setenv(f"PHONGDOC_{name.upper()}", str(value))
    opened = Archive(load_settings())
    yield opened
    opened.close()


@pytest.fixture
def db(archive):
    with archive.session() as session:
        yield session


@pytest.fixture
def app(archive):
    made = create_app(archive)
    made.config["PROPAGATE_EXCEPTIONS"] = True
    made.test_client_class = site.Browser
    return made


@pytest.fixture
def client(app):
    return app.test_client()


@pytest.fixture
def signed_in(app):
    """`signed_in(user)` is a client with that user's session."""
    return lambda user: site.client_of(app, user)
