"""Whether a record's text says something sensitive of a person, which search must then not give away."""

import re
from collections.abc import Iterator, Sequence
from functools import cache

from portal import vietnamese
from portal.search.personal_text import misreadings
from portal.search.persons import people_on_pages

# A letter or a form is about one matter from end to end. In a volume, the words must be near the name.
_ONE_PAPER_LETTERS, _NEAR_WORDS = 8000, 25
# Every personal history and commendation has some of these, and they say nothing against anybody. Folded.
_STOCK_PHRASES = re.compile(
    r"(?<= )(?:ten khai sinh|(?:to chuc|i thuc|khen thuong(?: va)?|giu vung|co) ki luat|ki luat (?:tot|cao|khong)"
    r"|(?:chua|khong)(?: tung)? (?:bi|co) (?:ki luat|tien an)|tien an(?: tien su)? khong)(?= )"
)
_AN_IDENTITY_PAPER = re.compile(r" (?:cmnd|cccd|chung minh|can cuoc|dinh danh|ho chieu) (?:[a-z]+ ){0,4}\d")


@cache
def _forms(matter: str) -> tuple[str, list[str]]:
    return vietnamese.padded(matter), vietnamese.padded_exactly(matter).split()


def _matters_in(text: str, matters: Sequence[str], folded: str = "") -> list[str]:
    """Return the sensitive matters that the text mentions, outside stock phrases.

    A word may have lost its accents, but with others it is another word: “tiền ăn” is not “tiền án”.
    """
    folded = folded or vietnamese.padded(text)
    if not (likely := [matter for matter in matters if _forms(matter)[0] in folded]):
        return []
    without_stock = _STOCK_PHRASES.sub(lambda found: " ".join("_" * len(found[0].split())), folded)
    exact, plain = vietnamese.padded_exactly(text).split(), folded.split()

    def is_said(matter: str) -> bool:
        sought, accents = _forms(matter)
        starts = (
            without_stock.count(" ", 0, found.start())
            for found in re.finditer(f"(?={re.escape(sought)})", without_stock)
        )
        return any(all(exact[at] in (word, plain[at]) for at, word in enumerate(accents, start)) for start in starts)

    return list(filter(is_said, likely))


def matters_in_any_reading(
    titles: str, pages: Sequence[tuple[str, str]], read: Sequence[people_on_pages.Page], matters: Sequence[str]
) -> set[tuple[int, str]]:
    """Return what `matters_tied_to_people` finds in the pages as they stand, and with their misreadings undone."""
    found = set(matters_tied_to_people(titles, pages, read, matters))
    readings = [misreadings.readings_of(text, matters) for text, _ in pages]
    for number in range(max(map(len, readings), default=0)):
        mended_pages, mended_read = list(pages), list(read)
        for at, its in enumerate(readings):
            if its:
                mended = its[min(number, len(its) - 1)]
                mended_pages[at], mended_read[at] = (mended, vietnamese.padded(mended)), people_on_pages.Page(mended)
        found.update(matters_tied_to_people(titles, mended_pages, mended_read, matters))
    return found


def matters_tied_to_people(
    titles: str, pages: Sequence[tuple[str, str]], read: Sequence[people_on_pages.Page], matters: Sequence[str]
) -> Iterator[tuple[int, str]]:
    """Yield the page's index and the matter, for each sensitive matter that the record ties to a person.

    Each of `pages` is a page's text and its folded text, and `read` has the people on each.
    """
    about = [
        at
        for at, page in enumerate(read)
        if page.identified or (page.named and _AN_IDENTITY_PAPER.search(pages[at][1]))
    ]
    is_one_persons_paper = about and sum(len(text) for text, _ in pages) <= _ONE_PAPER_LETTERS
    if about:
        yield from ((about[0], matter) for matter in _matters_in(titles, matters))
    for at, (text, folded) in enumerate(pages):
        if is_one_persons_paper or any(page.in_forms for page in read[max(at - 1, 0) : at + 1]):
            yield from ((at, matter) for matter in _matters_in(text, matters, folded))
        elif (read[at].identified or read[at].named) and (found := _matters_in(text, matters, folded)):
            yield from ((at, matter) for matter in _near_names(text, read[at], found))


def _near_names(text: str, page: people_on_pages.Page, matters: Sequence[str]) -> Iterator[str]:
    """Yield the matters that stand near a name on the page.

    A list's heading stands further off, and speaks of all who are in it.
    """
    for name in {*page.identified, *page.named}:
        reach = _NEAR_WORDS * (3 if page.listed[:1] == [name] else 1)
        before, after = text[: name.start].split()[-reach:], text[name.end :].split()[:_NEAR_WORDS]
        if name not in page.identified:  # perhaps the signer, under the text's last lines
            before, after = text[: name.start].rpartition("\n")[2].split()[-8:], after[:12]
        yield from _matters_in(" ".join([*before, "x", *after]), matters)
