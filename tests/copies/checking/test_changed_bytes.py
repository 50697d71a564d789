"""One changed byte makes a copy invalid, also where no signature reaches.

These try a spread of positions. With PHONGDOC_TEST_EVERY_BYTE=1 they take minutes, and try every byte of a PDF's last
signature, and of a DIP from its signature to its end.
"""

import os
import re
import zipfile

import pytest

from portal.copies.checking import check_file
from portal.copies.making import DipFile, make_certified_copy, make_dip
from tests.copies.making.fixtures import PDF, SEAL, document, order_of

pytestmark = pytest.mark.thorough

EVERY_BYTE = bool(os.environ.get("PHONGDOC_TEST_EVERY_BYTE"))


def spread(start, end, count, *, every=False):
    return range(start, end, 1 if every else max((end - start) // count | 1, 1))


def unnoticed(path, trusted, changes):
    """The (position, new byte) changes that do not make the file invalid."""
    good = path.read_bytes()
    assert check_file(path, trusted).verdict == "valid"
    missed = []
    with path.open("r+b", buffering=0) as file:
        for position, byte in changes:
            assert byte != good[position]
            file.seek(position)
            file.write(bytes([byte]))
            if check_file(path, trusted).verdict != "invalid":
                missed.append((position, byte))
            file.seek(position)
            file.write(good[position : position + 1])
    return missed


@pytest.mark.parametrize(("holder", "stamped"), [("archive", False), ("successor", True)])
def test_in_a_certified_pdf(holder, stamped, original, tmp_path, marks, pki):
    (copy,) = make_certified_copy(original, PDF, tmp_path, "copy", marks, pki.signer(holder, timestamps=stamped), SEAL)
    good = copy.read_bytes()
    *_, last = re.finditer(rb"/Contents <([0-9A-F]+?)(0*)>", good)
    (start, padding), end = last.span(1), last.end()

    anywhere = [*range(6), *spread(0, len(good), 60), start - 1, end - 2, end - 1, *range(len(good) - 8, len(good))]
    changes = [(position, good[position] ^ 1) for position in anywhere]
    # Inside the signature, changes that leave it readable: another digit, another case, a blank for a zero.
    digits = [*range(start, start + 110), *spread(start, padding, 120, every=EVERY_BYTE), *spread(padding, end - 1, 5)]
    changes += [(position, ord(f"{int(chr(good[position]), 16) ^ 2:X}")) for position in digits]
    changes += [(next(at for at in range(start, padding) if good[at] in b"ABCDEF"), None), (end - 2, ord(" "))]
    changes = [(position, good[position] | 0x20 if byte is None else byte) for position, byte in changes]

    assert unnoticed(copy, [pki.pem(holder)], changes) == []


def test_in_a_dip(tmp_path, marks, pki):
    order = order_of(document("A", DipFile.from_bytes("a.txt", b"words"), DipFile.from_bytes("b.txt", b"")))
    dip = make_dip(order, tmp_path, marks, pki.signer("successor", timestamps=True), SEAL)
    good = dip.read_bytes()
    with zipfile.ZipFile(dip) as package:
        directory, comment, signature = package.start_dir, len(good) - len(package.comment), package.infolist()[-1]

    positions = [
        *range(120),
        *spread(0, directory, 80),
        *spread(signature.header_offset, directory, 40, every=EVERY_BYTE),
    ]
    positions += [*range(directory, directory + 46), *spread(directory, len(good), 80, every=EVERY_BYTE)]
    positions += [*range(comment - 22, comment + 16), *range(len(good) - 4, len(good))]
    changes = [(position, good[position] ^ 1) for position in positions] + [(comment - 2, 0)]

    assert unnoticed(dip, [pki.pem("successor")], changes) == []
