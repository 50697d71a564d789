"""Scenarios in the archive's own site: its pages, its news and its picture."""

import io

from benchmarks.growth.site import Site
from portal.website import pages
from portal.website.models import PageKind, SitePage
from tests.support.orders import photo


def write_pages(site: Site) -> None:
    """Write, read, change and delete a page among much news, and change the home page's picture."""
    staff, guest = site.staff, site.guest
    for number in range(site.size):
        pages.save(site.db, pages.TypedPage(PageKind.NEWS, f"Tin {number}", "Nội dung.", published=True), None)
    typed = {"kind": "guide", "title": "Hướng dẫn", "text": "Nội dung.", "published": "y"}
    staff.get("site_pages.listing", "site_pages.add")
    staff.post("site_pages.add", typed)
    page = site.newest(SitePage)
    shown = staff.get("site_pages.change", page_id=page.id)
    staff.post("site_pages.change", typed | {"text": "Nội dung mới."}, form_on=shown, page_id=page.id)
    staff.get("site_pages.change_picture")
    staff.post("site_pages.change_picture", {"file": (io.BytesIO(photo()), "anh.png")})
    guest.get("archive_pages.about", "archive_pages.news", "archive_pages.foreign_readers", "archive_pages.picture")
    guest.get("archive_pages.show", slug=page.slug)
    staff.post("site_pages.delete", page_id=page.id)
