"""A job waits for what will come back, and fails where staff see it otherwise."""

import errno
import os
import shutil
import signal
import tempfile
from datetime import timedelta
from pathlib import Path

import pytest
import sqlalchemy as sa
import time_machine

from indexer.workers import Workers
from portal import clock
from portal.jobs import handlers, service
from portal.jobs.models import Job
from tests.support.records import document
from tests.support.site import words_of

pytestmark = pytest.mark.database


@pytest.mark.parametrize(
    ("error", "state", "attempts"),
    [
        (FileNotFoundError(errno.ENOENT, "No such file or directory", "/tmp/gone/page.png"), "failed", 5),
        (PermissionError(errno.EACCES, "Permission denied"), "failed", 5),
        (OSError(errno.ENAMETOOLONG, "File name too long"), "failed", 5),
        (OSError("image file is truncated"), "failed", 5),
        (OSError(errno.ENOSPC, "No space left on device"), "waiting", 7),
        (OSError(errno.ESTALE, "Stale file handle"), "waiting", 7),
        (ConnectionRefusedError(), "waiting", 7),
        (sa.exc.TimeoutError(), "waiting", 7),
    ],
)
def test_only_an_outage_is_waited_for_without_end(db, office, signed_in, monkeypatch, error, state, attempts):
    def fail(_archive):
        raise error

    monkeypatch.setitem(handlers.loaded, "draft", fail)
    db.add(job := Job(kind="draft", subject="YC-1", arguments={}))
    for hour in range(7):
        with time_machine.travel(clock.now() + timedelta(hours=hour)):
            office.work()
    assert (job.state, job.attempts, service.is_delayed(db, "YC-1")) == (state, attempts, True)
    if isinstance(error, FileNotFoundError):
        assert "page.png" in words_of(signed_in(office.administrator).get("/staff/jobs"))


@pytest.mark.parametrize("cleaned", ["its own folder", "the whole temporary folder"])
def test_a_process_whose_scratch_folder_was_cleaned_gets_another(tmp_path, monkeypatch, cleaned):
    (temporary := tmp_path / "tmp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    with Workers(1, 0) as workers:
        scratch = Path(workers.call(60, tempfile.mkdtemp)).parent
        shutil.rmtree(scratch if cleaned == "its own folder" else temporary)
        assert Path(workers.call(60, tempfile.mkdtemp)).is_relative_to(temporary)
    assert list(temporary.iterdir()) == []


def test_a_process_that_died_while_idle_costs_no_call():
    with Workers(1, 0) as workers:
        first = workers.call(60, os.getpid)
        os.kill(first, signal.SIGTERM)
        os.waitid(os.P_PID, first, os.WEXITED | os.WNOWAIT)  # it shows as a zombie before its last thread has ended
        assert workers.call(60, os.getpid) != first


def test_the_reader_is_not_promised_a_few_seconds_once_the_job_has_met_an_error(db, office, signed_in, monkeypatch):
    def fail(_archive, **_arguments):
        raise FileNotFoundError(errno.ENOENT, "No such file or directory", "page.png")

    request = office.pay(office.approve(office.ask("certified", document(db, pages=["a"]))))
    reader = signed_in(office.reader)
    assert "giây" in words_of(reader.get(f"/requests/{request.code}"))
    monkeypatch.setitem(handlers.loaded, "prepare", fail)
    office.work()
    assert "giây" not in words_of(reader.get(f"/requests/{request.code}"))
