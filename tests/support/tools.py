"""What a test needs from outside the project. A missing thing skips the test, but fails it in CI."""

import os
import shutil
import socket
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"


def missing(what):
    if os.environ.get("CI"):
        pytest.fail(f"{what} is missing, and CI must have it")
    pytest.skip(f"{what} is missing")


def tool(name):
    return shutil.which(name) or missing(f"the program {name}")


def sample(relative):
    path = SHARED / "samples" / relative
    return path if path.exists() else missing(f"../shared/samples/{relative}")


def fault_input(relative):
    path = SHARED / "faults" / relative
    return path if path.exists() else missing(f"../shared/faults/{relative}")


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]
