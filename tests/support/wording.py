"""The English messages in the source, and the Vietnamese that the catalogues give them."""

from babel.messages.extract import extract_from_dir
from babel.messages.pofile import read_po

from portal.translation import FOLDER
from tests.support.tools import ROOT


def in_source():
    """Each message, with the first file that uses it."""
    found = {}
    methods = [("**.py", "python"), ("**.html", "jinja2")]
    for package in ("indexer", "portal"):
        for file, _line, message, *_ in extract_from_dir(
            ROOT / package, methods, keywords={"_": None, "Message": None}
        ):
            found.setdefault(message, f"{package}/{file}")
    return found


def in_catalogues():
    """Each (file name, English, Vietnamese)."""
    for path in sorted((FOLDER / "vi").glob("*.po")):
        with path.open("rb") as source:
            yield from ((path.name, entry.id, entry.string) for entry in read_po(source) if entry.id)
