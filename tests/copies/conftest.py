from functools import partial

import pytest

from tests.support import counter


@pytest.fixture
def copy(phongdoc, tmp_path):
    return partial(counter.issue, phongdoc, tmp_path / "out")
