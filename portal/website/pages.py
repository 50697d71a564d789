"""Saves, lists and deletes the pages and news that staff write for the public site."""

from dataclasses import asdict, dataclass

import sqlalchemy as sa

from indexer.messages import BadInput, Conflict, Message
from portal import clock
from portal.archive import Db
from portal.audit import service as audit
from portal.catalogue.service import unused_slug
from portal.website.models import PageKind, SitePage

ALL_PAGES = sa.select(SitePage).order_by(SitePage.kind, SitePage.id.desc())


@dataclass
class TypedPage:
    """A page as staff typed it, not yet checked."""

    kind: PageKind
    title: str
    text: str
    english_title: str = ""
    english_text: str = ""
    published: bool = False


def save(db: Db, typed: TypedPage, actor_id: int | None, replacing: SitePage | None = None) -> SitePage:
    """Add a page, or change one. A page keeps its address when its title changes, so that links to it still work."""
    if bool(typed.english_title) != bool(typed.english_text):
        missing = "english_text" if typed.english_title else "english_title"
        raise BadInput(Message("Give both the title and the text in English, or neither."), missing)
    db.take_lock("site pages")
    introduction = db.scalar(sa.select(SitePage).filter_by(kind=PageKind.INTRODUCTION))
    if typed.kind == PageKind.INTRODUCTION and introduction not in (None, replacing):
        raise Conflict(Message("The archive has an introduction already. Change that one."), "kind")
    page = replacing or SitePage(slug=unused_slug(db, SitePage.slug, typed.title, "page"))
    for name, value in asdict(typed).items():
        setattr(page, name, value)
    if page.published and not page.dated:
        page.dated = clock.today()
    db.add(page)
    db.flush()
    audit.log(db, "settings.site page saved", actor_id, page.slug, page.title)
    return page


def delete(db: Db, page: SitePage, actor_id: int) -> None:
    """Delete a page."""
    audit.log(db, "settings.site page deleted", actor_id, page.slug, page.title)
    db.delete(page)


def find(db: Db, page_id: int) -> SitePage | None:
    """Return a page by its id, published or not."""
    return db.get(SitePage, page_id)


def find_published(db: Db, slug: str) -> SitePage | None:
    """Return the published page that has this address."""
    return db.scalar(sa.select(SitePage).filter_by(slug=slug, published=True))


def published(kind: PageKind) -> sa.Select[SitePage]:
    """Select the published pages of one kind: news with the newest first, and others in the order of writing."""
    order = (SitePage.dated.desc(), SitePage.id.desc()) if kind == PageKind.NEWS else (SitePage.id,)
    return sa.select(SitePage).filter_by(kind=kind, published=True).order_by(*order)


def first_published(db: Db, kind: PageKind, most: int = 100) -> list[SitePage]:
    """Return the first few published pages of one kind."""
    return list(db.scalars(published(kind).limit(most)))
