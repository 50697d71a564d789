"""Identification and phone numbers in a file's text, which the public can neither match nor see."""

import re

_GAP = r"(?: ?[.)-] ?|\s)?"
_LABELS = (
    r"cmnd|cmt|cccd|s?[dđ]t|tel|ch[uứ]ng minh|c[aă]n c[uư][oớ]c|[dđ][iị]nh danh|h[oộ] chi[eế]u|[dđ]i[eệ]n tho[aạ]i"
    r"|di [dđ][oộ]ng"
)
# “Đồng” with a capital may as well begin a province, and “đ/c” an address.
_MONEY = r" ?(?-i:[dđ][oồ]ng|đ|VN[DĐ])\b(?![/.]c)"
_NUMBERS = re.compile(
    rf"(?i)(?<!\d)(?:\d{{8,}}|(?:\(?\+ ?84\)?|\(?0)(?:{_GAP}\d){{8,11}})(?!\d)"
    rf"|(?<!\d)\d{{3}}([ .])\d{{3}}\1\d{{3}}(?:\1\d{{3}})?(?!\d|\.\d|{_MONEY})"
    rf"|\b(?:{_LABELS})\b\D{{0,25}}(?P<labelled>\d(?:{_GAP}\d){{5,}})"
)
_MANY_FIGURES = re.compile(rf"\d(?:{_GAP}\d){{5}}")
_SOME_FIGURES = re.compile(r"\d\d")
_FIGURES_AND_LOOK_ALIKES = re.compile(r"(?<![^\W\d])[\dOoIl|iSBZ]{3,}(?![^\W\d])")
_AS_FIGURES = str.maketrans("OoIl|iSBZ", "001111582")
MASK = "•••"


def _span(found: re.Match[str]) -> tuple[int, int]:
    return found.span("labelled") if found["labelled"] else found.span()


def _as_figures(text: str) -> str:
    """Return the text with the letters that OCR put among figures turned back into figures. Its length is the same."""
    return _FIGURES_AND_LOOK_ALIKES.sub(
        lambda found: (
            found[0].translate(_AS_FIGURES) if 2 * sum(map(str.isdigit, found[0])) >= len(found[0]) else found[0]
        ),
        text,
    )


def _spans(text: str) -> list[tuple[int, int]]:
    if not _SOME_FIGURES.search(text):
        return []
    figures = _as_figures(text)
    return list(map(_span, _NUMBERS.finditer(figures))) if _MANY_FIGURES.search(figures) else []


def numbers_in(text: str) -> list[str]:
    """Return the identification and phone numbers in the text."""
    return [text[start:end] for start, end in _spans(text)]


def masked(text: str) -> str:
    """Return the text with each identification or phone number replaced by `MASK`."""
    parts, done = [], 0
    for start, end in _spans(text):
        parts += [text[done:start], MASK]
        done = end
    return "".join([*parts, text[done:]])
