"""A SIP becomes an AIP (Art. 25.3.a).

Every member stays as it was submitted, but for METS, which now says AIP and lists two more files: a PREMIS event for
the ingest, and the submitted METS itself.
"""

from datetime import datetime
from pathlib import Path

from lxml import etree

from indexer import xml
from indexer.containers import Container, open_container
from indexer.enums import Level
from indexer.formats.circular05 import Circular05Reader
from indexer.formats.codes import UNKNOWN_FONDS
from indexer.formats.mets import Layout
from indexer.messages import BadInput, Message
from indexer.metadata_reading import describe, layout_of
from indexer.records import Defaults, Package
from indexer.writing.aip import VIETNAM
from indexer.writing.mets import CSIP, PROFILES, XLINK, Agent, Header, new_id
from indexer.writing.output_files import finished, safe_name
from indexer.writing.premis import premis
from indexer.writing.zips import Entry, Payload, ZipWriter

_EVENT, _SUBMITTED = "metadata/preservation/PREMIS_ingest.xml", "metadata/other/submitted-METS.txt"


def is_a_sip(path: Path) -> bool:
    """Return True if the package's METS says that it is a SIP."""
    with open_container(path) as container:
        layout = layout_of(container)
        return bool(layout and "SIP" in (layout.mets.package_type, layout.mets.attributes.get("type", "").upper()))


def write_as_aip(sip: Path, target: Path, defaults: Defaults, archive: Agent) -> None:
    """Write a SIP as the AIP `target`.

    Raises Problem, and leaves no file, unless the AIP gives the very records that the SIP gives.
    """
    submitted = describe(sip, defaults)
    with finished(target) as draft, open_container(sip) as container:
        layout = layout_of(container)
        assert layout
        header = Header(_objid(submitted, layout), "", "AIP", datetime.now(VIETNAM), [archive])
        writer = ZipWriter(draft, safe_name(header.objid or sip.stem), header.created)
        try:
            _copy(container, layout, writer, header)
        finally:
            writer.close()
        if _what_must_match(describe(draft, defaults)) != _what_must_match(submitted):
            raise BadInput(Message("%(file)s could not be turned into an AIP with the same records.", file=sip.name))


def _objid(package: Package, layout: Layout) -> str:
    """Return the AIP's OBJID, in which Annex I names the fonds.

    The UUID stays, since linked documents name their targets by it.
    """
    fonds = next((record.code for record in package.records if record.level is Level.FONDS), UNKNOWN_FONDS)
    is_annex_1 = package.format == Circular05Reader.name and package.uuid and fonds != UNKNOWN_FONDS
    return f"urn:{fonds}:uuid:{package.uuid.upper()}" if is_annex_1 else layout.mets.attributes.get("objid", "")


def _what_must_match(package: Package) -> object:
    return package.refused, [
        (
            one.code,
            one.title,
            one.access,
            one.parent,
            one.link,
            [(Path(f.member).name, f.size, f.declared) for f in one.files],
        )
        for one in package.records
    ]


def _copy(container: Container, layout: Layout, writer: ZipWriter, header: Header) -> None:
    def inside(member: str) -> str:
        return member.removeprefix(layout.root)

    own_manifests = [own.member for folder in layout.representations if (own := layout.mets_of(folder))]
    rewritten = {}
    for member in layout.members:
        if member in own_manifests:
            root = _mark_as_aip(xml.read(container, member, layout.findings))
            rewritten[member] = writer.add_bytes(inside(member), serialised(root))
        elif member != layout.mets.member:
            writer.add_payload(inside(member), _payload(container, member))
    root = _mark_as_aip(xml.read(container, layout.mets.member, layout.findings))
    for division in (one for one in xml.descendants(root, "div") if one.get("LABEL") == root.get("OBJID")):
        division.set("LABEL", header.objid)
    root.set("OBJID", header.objid)
    restate_checksums(root, layout, rewritten, layout.root)
    event = writer.add_bytes(_EVENT, premis(header, header.objid, "intellectualEntity", event_type="ingestion"))
    _list_as_provenance(root, [event, writer.add_payload(_SUBMITTED, _payload(container, layout.mets.member))], header)
    writer.add_bytes("METS.xml", serialised(root))


def _payload(container: Container, member: str) -> Payload:
    return Payload(member, "text/xml", container.members[member], "", lambda: container.open(member))


def serialised(root: xml.Element) -> bytes:
    """Return a METS file's bytes, with its layout as it was read."""
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8")


def _mark_as_aip(root: xml.Element) -> xml.Element:
    headers = xml.children(root, "metshdr")
    for element in (root, *headers):
        for name in [name for name in element.attrib if xml.local_name(str(name)).lower() == "oaispackagetype"]:
            element.set(name, "AIP")
        for child in xml.children(element, "oaispackagetype"):
            child.text = "AIP"
    for element in headers:
        element.set(f"{{{CSIP}}}OAISPACKAGETYPE", "AIP")
    if root.get("TYPE", "").upper() == "SIP":
        root.set("TYPE", "AIP")
    root.set("PROFILE", PROFILES["AIP"])
    return root


def restate_checksums(root: xml.Element, layout: Layout, rewritten: dict[str, Entry], folder: str) -> None:
    """Correct the size and checksum that the METS file in `folder` gives for each rewritten member."""
    for element in xml.descendants(root, "file", "mdref"):
        place = next(iter(xml.children(element, "flocat")), element)
        if entry := rewritten.get(layout.resolve(xml.attributes(place).get("href", ""), folder) or ""):
            for name in [name for name in element.attrib if str(name).upper() in ("SIZE", "CHECKSUM", "CHECKSUMTYPE")]:
                del element.attrib[name]
            element.attrib.update(_fixity(entry))


def _fixity(entry: Entry) -> dict[str, str]:
    return {"SIZE": str(entry.size), "CHECKSUM": entry.sha256.upper(), "CHECKSUMTYPE": "SHA-256"}


def _list_as_provenance(root: xml.Element, entries: list[Entry], header: Header) -> None:
    space = str(root.tag).removesuffix(xml.local_name(str(root.tag)))
    section = next(iter(xml.children(root, "amdsec")), None)
    if section is None:
        before = xml.children(root, "metshdr", "dmdsec")
        section = etree.Element(f"{space}amdSec", ID=new_id())
        root.insert(max(map(root.index, before), default=-1) + 1, section)
    for entry, kind in zip(entries, ({"MDTYPE": "PREMIS"}, {"MDTYPE": "OTHER", "OTHERMDTYPE": "METS"}), strict=True):
        holder = etree.SubElement(section, f"{space}digiprovMD", ID=new_id(), CREATED=header.time, STATUS="CURRENT")
        place = {"LOCTYPE": "URL", f"{{{XLINK}}}type": "simple", f"{{{XLINK}}}href": entry.path}
        about = {"ID": new_id(), "MIMETYPE": "text/xml", "CREATED": header.time}
        etree.SubElement(holder, f"{space}mdRef", about | kind | place | _fixity(entry))
