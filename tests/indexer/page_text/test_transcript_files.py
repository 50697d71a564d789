"""Transcripts and e-mails are read as people really save them."""

import pytest

from indexer.examining.media_types import EMAIL, OUTLOOK_EMAIL
from indexer.messages import BadInput
from indexer.page_text import email_files, transcripts

SAID = [(1.5, 4, "Thưa đồng bào,"), (65, 68, "năm nay được mùa")]
SRT = "1\n00:00:01,500 --> 00:00:04,000\nThưa đồng bào,\n\n2\n00:01:05,000 --> 00:01:08,000\nnăm nay\nđược mùa\n"
WEBVTT = (
    "\ufeffWEBVTT\n\nNOTE băng số 2\n\nmở đầu\n00:01.500 --> 00:04.000 align:start\n<c.loud>Thưa</c> đồng bào,\n\n"
    "NOTE nghe không rõ\n\nđoạn hai\n01:05.000 --> 01:08.000\nnăm nay <00:01:06.000>được&nbsp;mùa"
)


@pytest.mark.parametrize(
    "text",
    [
        SRT,
        WEBVTT,
        SRT.replace("\n", "\r\n"),
        SRT.replace("\n", "\n\n"),
        SRT.replace("\n\n", "\n"),
        SRT.replace("-->", "–>"),
        "[0:01.5 - 0:04] Thưa đồng bào,\n1:05–1:08\nnăm nay\nđược mùa",
    ],
    ids=["SRT", "WebVTT", "Windows", "double spaced", "no blank lines", "an arrow that Word changed", "typed"],
)
def test_every_form_gives_the_same_cues(text):
    assert transcripts.parse(text) == SAID
    assert transcripts.parse(transcripts.as_webvtt(transcripts.parse(text))) == SAID


def test_text_with_no_times_starts_at_the_beginning_and_a_faulty_time_names_its_line():
    assert transcripts.parse("Thưa đồng bào\nnăm nay") == [(0, 2.5, "Thưa đồng bào năm nay")]
    with pytest.raises(BadInput, match="Line 6 "):
        transcripts.parse(SRT.replace("00:01:08", "00:00:08"))


@pytest.mark.parametrize(
    "content",
    [
        "From: Văn thư <a@example.org>\nSubject: Mời họp\n\nKính gửi Sở".encode(),
        "\ufeffFrom: Văn thư <a@example.org>\r\nSubject: Mời họp\r\nContent-Type: text/plain; charset=x-none\r\n\r\n"
        "Kính gửi Sở".encode(),
        b"From: =?utf-8?B?VsSDbiB0aMaw?= <a@example.org>\nSubject: =?utf-8?Q?M=E1=BB=9Di_h=E1=BB=8Dp?=\n"
        b"Content-Type: text/html; charset=us-ascii\n\n<style>p {}</style><p>K&iacute;nh g&#7917;i <b>S&#7903;</b>",
    ],
)
def test_an_email_is_read_whatever_it_says_of_its_encoding(tmp_path, content):
    (path := tmp_path / "a").write_bytes(content)
    email = email_files.read(path, EMAIL)
    assert (email.sender, email.subject, email.body) == ("Văn thư <a@example.org>", "Mời họp", "Kính gửi Sở")


@pytest.mark.parametrize(("media_type", "cause"), [(EMAIL, "is no e-mail"), (OUTLOOK_EMAIL, "cannot be read")])
def test_a_file_that_is_no_email_says_so(tmp_path, media_type, cause):
    (path := tmp_path / "a").write_bytes(b"\x00\x01" * 2000)
    with pytest.raises(BadInput, match=cause):
        email_files.read(path, media_type)
