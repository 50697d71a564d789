"""The real `phongdoc` command, in processes of its own."""

import os
import subprocess
import sys
from contextlib import contextmanager

import requests

from tests.support.servers import kill, wait_until
from tests.support.tools import ROOT, free_port

COMMAND = [sys.executable, "-m", "portal"]


def environment(**settings):
    return {**os.environ, "PYTHONPATH": str(ROOT), **{f"PHONGDOC_{k.upper()}": str(v) for k, v in settings.items()}}


@contextmanager
def running(command, log=None, **settings):
    with open(log or os.devnull, "ab") as output:  # noqa: PTH123
        process = subprocess.Popen(command, env=environment(**settings), stdout=output, stderr=output)
    try:
        yield process
    finally:
        kill(process.pid)


@contextmanager
def serving(*options, port=None, command=(*COMMAND, "serve"), log=None, **settings):
    """Yields the address, and the process."""
    address = f"http://127.0.0.1:{(port := port or free_port())}"
    with running([*command, "--port", str(port), *options], log, **settings) as process:

        def answers():
            assert process.poll() is None, log and log.read_text()
            return requests.get(f"{address}/robots.txt").status_code

        wait_until(answers, "the site", 300)
        yield address, process
