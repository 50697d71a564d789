"""A recording is found by its transcript, and a hit opens it at that moment, with captions."""

import io
import re
import subprocess

import lxml.html
import pytest

from indexer.page_text import transcripts
from portal.access import publishing
from portal.copies.register import path_of
from tests.support import records
from tests.support.site import submit, words_of
from tests.support.tools import tool

SRT = "1\n00:00:01,000 --> 00:00:03,000\nThưa đồng bào.\n\n2\n00:00:10,000 --> 00:00:12,000\nXin mời ông Lò Văn\n\n"
SRT += "3\n00:00:12,000 --> 00:00:14,000\nKhoát nói về <i>thủy điện</i> & <script>.\n"


@pytest.fixture
def recording(db, take_in, tmp_path):
    tool("espeak-ng")
    subprocess.run([tool("ffmpeg"), "-f", "lavfi", "-i", "sine=440:d=15", tmp_path / "a.mp3"], capture_output=True)
    (record,) = take_in({"a.mp3": (tmp_path / "a.mp3").read_bytes()})
    records.index(db)
    return record


@pytest.fixture
def send(recording, office, signed_in):
    staff = signed_in(office.archivist)
    return lambda **fields: submit(
        staff, staff.get(f"/staff/preview/{recording.files[0].id}/transcript"), "Lưu", **fields
    )


def test_a_hit_opens_the_recording_at_its_moment_with_captions(db, office, signed_in, client, recording, send):
    send(file=(io.BytesIO(SRT.encode("utf-16")), "lời.srt"))
    hits = [client.get("/api/v1/search", query_string={"q": q}).json["hits"] for q in ("Lò Văn Khoát", "thủy điện")]
    assert [[(hit["pages"], hit["seconds"]) for hit in its] for its in hits] == [[([], [10])], [([], [12])]]
    public = client.get("/search?q=thủy điện")
    assert ("Được nói ở mốc 0:12" in words_of(public), "Khoát" in public.text) == (True, False)
    assert client.get(f"/published/{recording.id}/0/captions.vtt").status_code == 404

    (view,) = office.copies(office.serve("view", recording))
    reader = signed_in(office.reader)
    (link,) = lxml.html.fromstring(reader.get("/search?q=thủy điện").text).xpath("//a[@class='page-link']/@href")
    viewer = lxml.html.fromstring(reader.get(link).text)
    probe = [tool("ffprobe"), "-v", "0", "-show_entries", "format=duration", "-of", "csv=p=0"]
    length = float(subprocess.check_output([*probe, path_of(db.archive, view.files[0])]))
    note = length - 15  # the archive's spoken note comes first
    assert note > 1
    assert float(viewer.xpath("//video/@src")[0].partition("#t=")[2]) == pytest.approx(12 + note, abs=0.3)
    assert viewer.xpath("//li[@aria-current='true']//mark/text()") == ["thủy điện"]
    captions = reader.get(viewer.xpath("//track/@src")[0])
    assert (captions.mimetype, "&amp; &lt;script&gt;." in captions.text) == ("text/vtt", True)
    assert [cue.start for cue in transcripts.parse(captions.text)] == pytest.approx(
        [1 + note, 10 + note, 12 + note], abs=0.3
    )

    publishing.publish(db, [recording], None)
    db.commit()
    assert re.search(r'href="/view/[^"]*t=12', client.get("/search?q=thủy điện").text)


def test_a_new_transcript_replaces_the_whole_of_the_old_and_a_faulty_one_is_kept_to_mend(client, send):
    def total(words):
        return client.get("/api/v1/search", query_string={"q": words}).json["total"]

    send(text=SRT)
    refused = send(file=(io.BytesIO(SRT.replace("00:00:12,000\nXin", "mười hai\nXin").encode()), "a.srt"))
    assert ("dòng 6" in words_of(refused), "mười hai" in refused.text, total("thủy điện")) == (True, True, 1)
    assert "kết thúc ở 0:15" in words_of(send(text="5:00 của một băng khác"))
    assert "không phải là bản ghi lời" in words_of(send(file=(io.BytesIO(b"PK\x03\x04\x14\x00\x06\x00" * 9), "a.docx")))
    send(text="0:02 Chào mừng hội nghị")
    assert (total("thủy điện"), total("hội nghị")) == (0, 1)
    send(text="")
    assert total("hội nghị") == 0
