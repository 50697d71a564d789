import pytest
from playwright.sync_api import sync_playwright

from tests.support import processes
from tests.support.browser import Person
from tests.support.tools import tool


@pytest.fixture(scope="module")
def chromium():
    path = tool("chromium")
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
        yield playwright.chromium.launch(executable_path=path, args=quiet)


@pytest.fixture
def settings():
    return {"bank_bin": "970403", "bank_account": "0011012345678", "bank_name": "Ngân hàng Mẫu"}


@pytest.fixture
def site(archive, tmp_path):
    with processes.serving(log=tmp_path / "site.log") as (address, _process):
        yield address


@pytest.fixture
def person(chromium, site, app):
    """`person(user)` is signed in; `person()` is a stranger."""
    people = []

    def arrive(user=None, **options):
        people.append(Person(chromium, site, **options))
        return people[-1].as_user(app, user) if user else people[-1]

    yield arrive
    for one in people:
        one.context.close()
