import pytest

from tests.support.site import make_user


@pytest.fixture
def reader(db):
    return make_user(db)


@pytest.fixture
def browser(reader, signed_in):
    return signed_in(reader)
