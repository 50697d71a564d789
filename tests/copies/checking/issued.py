"""Certified copies to check, and to spoil."""

import shutil
import zipfile

import pytest
from PIL import Image

from portal.copies.making import make_certified_copy, make_dip
from tests.copies.making.fixtures import PDF, SEAL, document, order_of

__all__ = ["issue", "ours"]


@pytest.fixture(scope="module")
def issue(tmp_path_factory, original, marks, pki):
    """Gives a fresh duplicate of a copy, so that a test may spoil it."""
    folder = tmp_path_factory.mktemp("issued")
    Image.new("RGB", (300, 200), "navy").save(picture := folder / "Ảnh lễ khánh thành.png")

    def make(kind="pdf", holder="archive", *, stamped=False):
        if not (out := folder / f"{kind}-{holder}-{stamped}").exists():
            signer = pki.signer(holder, timestamps=stamped)
            if kind == "dip":
                make_dip(order_of(document("A", original, picture)), out, marks, signer, SEAL)
            else:
                source = (original, PDF) if kind == "pdf" else (picture, "image/png")
                make_certified_copy(*source, out, "copy", marks, signer, SEAL)
        return min(shutil.copytree(out, tmp_path_factory.mktemp("duplicate"), dirs_exist_ok=True).iterdir())

    return make


@pytest.fixture
def ours(pki):
    return [pki.pem("archive")]


def said(check):
    return f"{check.verdict}: " + " ".join(map(str, check.reasons))


def rezip(dip, change):
    with zipfile.ZipFile(dip) as package:
        files = {name.partition("/")[2]: package.read(name) for name in package.namelist()}
    change(files)
    with zipfile.ZipFile(dip, "w", zipfile.ZIP_DEFLATED) as package:
        package.mkdir("folder")
        for name, content in files.items():
            package.writestr(f"folder/{name}", content)
    return dip
