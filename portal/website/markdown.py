"""Turns the text of a page that staff wrote into HTML: paragraphs, headings, lists, emphasis and links.

Everything else stays text, HTML included.
"""

import re
from functools import cache
from typing import TYPE_CHECKING

from markupsafe import Markup

if TYPE_CHECKING:
    from markdown_it import MarkdownIt

_ALLOWED_LINK = re.compile(r"https?://|mailto:|tel:|/(?![/\\])", re.IGNORECASE)


@cache
def _parser() -> "MarkdownIt":
    from markdown_it import MarkdownIt

    parser = MarkdownIt("zero", {"breaks": True, "maxNesting": 100})
    parser.enable(["heading", "list", "emphasis", "link", "autolink", "newline", "escape"])
    parser.validateLink = lambda url: bool(_ALLOWED_LINK.match(url))  # type: ignore[method-assign]
    return parser


def as_html(text: str, site_prefix: str = "") -> Markup:
    """Return the text as HTML. Its headings stand below the page's title, and `site_prefix` goes before its paths."""
    parser = _parser()
    tokens = parser.parse(text)
    levels = sorted({token.tag for token in tokens if token.type == "heading_open"})
    for token in tokens:
        if token.type in ("heading_open", "heading_close"):
            token.tag = "h2" if token.tag == levels[0] else "h3"
        for link in (child for child in token.children or () if child.type == "link_open"):
            if str(link.attrs["href"]).startswith("/"):
                link.attrs["href"] = f"{site_prefix}{link.attrs['href']}"
    return Markup(parser.renderer.render(tokens, parser.options, {}))


def first_paragraph(text: str) -> str:
    """Return the words of the text's first paragraph, without any marks."""
    paragraph = re.search(r"<p>.*?</p>", as_html(text), re.DOTALL)
    return Markup(paragraph[0]).striptags() if paragraph else ""
