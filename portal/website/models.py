"""The table of the pages and news that staff write for the public site."""

from datetime import date
from enum import StrEnum

from sqlalchemy.orm import Mapped, mapped_column

from portal.database import Base


class PageKind(StrEnum):
    """Where on the site a page is shown."""

    INTRODUCTION = "introduction"
    ABOUT = "about"
    GUIDE = "guide"
    NEWS = "news"


class SitePage(Base):
    """A page in Vietnamese, and perhaps in English. Its texts are Markdown."""

    __tablename__ = "site_pages"
    __table_args__ = ({"sqlite_autoincrement": True},)

    id: Mapped[int] = mapped_column(primary_key=True)
    slug: Mapped[str] = mapped_column(unique=True)
    kind: Mapped[PageKind]
    title: Mapped[str]
    text: Mapped[str]
    english_title: Mapped[str] = mapped_column(default="")
    english_text: Mapped[str] = mapped_column(default="")
    published: Mapped[bool] = mapped_column(default=False)
    # The day on which it was first published.
    dated: Mapped[date | None]

    def language_for(self, wanted: str) -> str:
        """Return the language in which a reader of `wanted` gets this page."""
        return "en" if wanted == "en" and self.english_title else "vi"

    def title_in(self, language: str) -> str:
        """Return the title in this language, or else in Vietnamese."""
        return self.english_title if self.language_for(language) == "en" else self.title

    def text_in(self, language: str) -> str:
        """Return the text in this language, or else in Vietnamese."""
        return self.english_text if self.language_for(language) == "en" else self.text
