"""Sending a large file over a line that drops. `python -m benchmarks uploading` does it with gigabytes."""

import os
from itertools import pairwise
from urllib.parse import parse_qs, urlsplit

import pytest

from tests.support.browser import DESKTOP

pytestmark = pytest.mark.thorough


def test_pieces_shrink_after_failures_and_grow_again(office, person, archive, tmp_path):
    (film := tmp_path / "phim.bin").write_bytes(os.urandom(24 << 20))
    staff, offsets = person(office.archivist, viewport=DESKTOP), []

    def drop_the_first_two(route):
        offsets.append(int(parse_qs(urlsplit(route.request.url).query)["offset"][0]) >> 20)
        route.abort() if len(offsets) <= 2 else route.continue_()

    staff.open("/staff/intake/submissions")
    staff.press("Gửi tệp")
    staff.page.route("**/piece?*", drop_the_first_two)
    staff.page.set_input_files("#files", film)
    staff.sees("Đã nhận 1 tệp")
    sizes = [later - earlier for earlier, later in pairwise(offsets[2:])]
    assert sizes[0] == 2 and sizes[-1] > 2
    assert next(archive.folder("incoming").rglob(film.name)).read_bytes() == film.read_bytes()


def test_sending_stops_and_says_so_when_the_server_keeps_failing(office, person, tmp_path):
    (scan := tmp_path / "1.bin").write_bytes(b"scan")
    staff = person(office.archivist, viewport=DESKTOP)
    staff.open("/staff/intake/submissions")
    staff.press("Gửi tệp")
    staff.page.route("**/piece?*", lambda route: route.fulfill(status=500))
    staff.page.set_input_files("#files", scan)
    staff.sees("Máy chủ liên tục gặp lỗi khi nhận tệp")
