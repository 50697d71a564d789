"""Scenarios in the catalogue: publishing, topics, descriptions, and the public's pages."""

import io

import sqlalchemy as sa

from benchmarks.growth.holdings import FONDS, LARGE, SCANNED_WHOLE
from benchmarks.growth.site import METRICS_TOKEN, Site
from portal.catalogue import exhibitions
from portal.catalogue.models import Correction, Topic
from portal.search.models import SensitiveMatter
from portal.search.personal_text import review
from tests.support.lists import workbook

# The values of the routes that show a file's first page.
FIRST_PAGE = {"position": 0, "page": 1, "region": "full", "size": "200,", "rotation": "0", "name": "default.jpg"}


def browse(site: Site) -> None:
    """Search, browse and harvest, as the public and its programs do."""
    guest, sought = site.guest, {"q": "sửa chữa cầu"}
    guest.get("catalogue.home", "catalogue.all_fonds", "search.advanced")
    guest.get("search.results", "api.search", "exports.search_csv", query=sought)
    guest.get("search.results", case="words in files", query={"q": "trang quet ca tap"})
    guest.get("api.suggest", query={"q": "sửa ch"})
    guest.get("persons.find", query={"name": "Nguyễn Văn Mẫu"})
    middle, scan = site.documents_of(LARGE)[site.size // 2].code, f"{SCANNED_WHOLE}.0000000"
    for case, code in {"fonds": FONDS, "dossier": LARGE, "document": middle, "whole scan": scan}.items():
        guest.get("catalogue.record", "api.record", case=case, code=code)
        site.staff.get("curation.record", case=case, code=code)
    guest.get("catalogue.branch", code=LARGE)
    for_a_person = {"Accept": "text/html"}  # who is told to wait for a large fonds' job
    guest.get(
        "exports.finding_aid_xml",
        "exports.finding_aid_pdf",
        case="making it",
        status=(200, 202),
        headers=for_a_person,
        code=FONDS,
    )
    guest.get("exports.finding_aid_xml", "exports.finding_aid_pdf", code=FONDS)
    guest.get("crawlers.sitemap", "crawlers.sitemap_part", number=0)
    guest.get("oai.answer", query={"verb": "ListRecords", "metadataPrefix": "oai_dc"})
    guest.post("oai.answer", {"verb": "ListIdentifiers", "metadataPrefix": "oai_dc"}, status=200)
    guest.get("health.health", "health.metrics", headers={"Authorization": f"Bearer {METRICS_TOKEN}"})
    site.staff.get("curation.find", case="searching", query=sought)


def publish(site: Site) -> None:
    """Publish the large dossier, read it, and make a topic and an exhibition of it."""
    staff, guest = site.staff, site.guest
    staff.post("exhibitions.publish", {"code": LARGE})
    documents = site.documents_of(LARGE)
    middle = documents[site.size // 2]
    guest.get("published.manifest", "published.cover", code=LARGE)
    guest.get("published.viewer", case="dossier", status=302, code=LARGE)
    guest.get("published.viewer", "published.whole_text", code=middle.code)
    page = FIRST_PAGE | {"record_id": middle.id}
    guest.get("published.content", "published.pages", "published.words", **page)
    guest.get("published.information", "published.tile", **page)
    guest.get("published.to_information", status=303, **page)
    guest.get("catalogue.home", "catalogue.record", case="published", code=LARGE)
    guest.get("search.results", case="published", query={"q": "sửa chữa cầu"})

    staff.post("curation.create_topic", {"title": "Cầu đường"})
    topic = site.newest(Topic)
    members = {"topic": topic.id, "codes": "\n".join(one.code for one in documents)}
    staff.post("curation.change_members", members)
    shown = staff.get("curation.topics", "curation.topic", topic_id=topic.id)
    staff.post("curation.topic", {"published": "y"}, form_on=shown, topic_id=topic.id)
    for document in documents[1 : site.size // 10]:
        exhibitions.add(site.db, topic, document, 1, text="Chú thích")
    staff.post("exhibitions.change", {"action": "add", "code": documents[0].code}, topic_id=topic.id)
    shown = staff.get("exhibitions.build", query={"q": "cầu"}, topic_id=topic.id)
    moving = {"action": "down", "exhibit": exhibitions.exhibits_of(site.db, topic)[0].id, "text": "Chú thích mới"}
    staff.post("exhibitions.change", moving, case="moving", form_on=shown, topic_id=topic.id)
    guest.get("catalogue.topics", "catalogue.topic", slug=topic.slug)

    staff.post("exhibitions.publish", {"code": LARGE, "undo": "y"}, case="undoing")
    staff.post("exhibitions.publish", {"topic": topic.id}, case="a topic")
    staff.post("exhibitions.publish", {"topic": topic.id, "undo": "y"}, case="undoing a topic")
    staff.post("curation.change_members", members | {"remove": "y"}, case="removing")
    staff.post("curation.topic", {"delete": "y"}, case="deleting", topic_id=topic.id)


def correct(site: Site) -> None:
    """Correct the large dossier's title on a form, and all its documents' titles from a workbook."""
    staff = site.staff
    shown = staff.get("corrections.describe", code=LARGE)
    staff.post("corrections.describe", {"title": "Hồ sơ tu sửa cầu", "reason": "Rà soát"}, form_on=shown, code=LARGE)
    staff.post("corrections.undo", correction_id=site.newest(Correction).id)
    staff.get("corrections.workbook", "corrections.from_workbook", code=LARGE)
    rows = [["Mã lưu trữ", "Trích yếu"], *([one.code, f"{one.title} (đã soát)"] for one in site.documents_of(LARGE))]
    sent = {"file": (io.BytesIO(workbook({"Mô tả": rows})), "sua.xlsx")}
    shown = staff.post("corrections.from_workbook", sent, case="looking over", status=200)
    staff.post("corrections.from_workbook", {"reason": "Rà soát"}, form_on=shown)


def clear_personal_text(site: Site) -> None:
    """Clear a text that tells of a person, and change the list of sensitive matters."""
    staff = site.staff
    staff.get("personal_text.listing")
    (record,) = site.all(review.PERSONAL.limit(1))
    staff.post("personal_text.decide", {"code": record.code, "seen": review.stamp_of(site.db, record)})
    staff.post("personal_text.add_matter", {"words": f"hồ sơ {LARGE}"})
    (matter_id,) = site.all(sa.select(sa.func.max(SensitiveMatter.id)))
    staff.post("personal_text.remove_matter", matter_id=matter_id)
