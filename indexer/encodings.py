"""Bytes to text, and the Vietnamese font encodings from before Unicode (TCVN3 and VNI) to Unicode."""

import codecs
import re
import unicodedata
from collections.abc import Callable

import charset_normalizer

from indexer.messages import BadInput, Message, Problem

_GRAVE, _HOOK, _TILDE, ACUTE, DOT = TONES = "\u0300\u0309\u0303\u0301\u0323"
CIRCUMFLEX, BREVE = "\u0302", "\u0306"


def _nfc(text: str) -> str:
    return unicodedata.normalize("NFC", text)


# Each vowel's five toned forms, in the order of TONES.
_TCVN3_VOWELS = (
    "a b5b6b7b8b9,ă bbbcbdbec6,â c7c8c9cacb,e cccecfd0d1,ê d2d3d4d5d6,i d7d8dcddde,"
    "o dfe1e2e3e4,ô e5e6e7e8e9,ơ eaebecedee,u eff1f2f3f4,ư f5f6f7f8f9,y fafbfcfdfe"
)
_TCVN3 = {
    **dict(enumerate("ĂÂÊÔƠƯĐăâêôơưđ", 0xA1)),
    **{
        byte: _nfc(row[0] + tone)
        for row in _TCVN3_VOWELS.split(",")
        for byte, tone in zip(bytes.fromhex(row[2:]), TONES, strict=True)
    },
    0x3BC: "à",  # Word swaps the micro sign for a Greek letter, and the soft hyphen for a minus
    0x2212: "ư",
}
_VNI_LETTERS = str.maketrans("ôöñæóòîÔÖÑÆÓÒÎ", "ơưđỉĩịỵƠƯĐỈĨỊỴ")
_VNI_MARKS = {
    **dict(zip("øûõùï", TONES, strict=True)),
    **{mark: CIRCUMFLEX + tone for mark, tone in zip("âàåãáä", ("", *TONES), strict=True)},
    **{mark: BREVE + tone for mark, tone in zip("êèúüéë", ("", *TONES), strict=True)},
}
# A mark that was typed twice is drawn over itself, so nobody saw the slip.
_VNI_PAIR = re.compile(rf"([aeouyơư])([{''.join(_VNI_MARKS)}])\2*", re.IGNORECASE)

_SYLLABLE = re.compile(
    "(?:ngh?|[cgknpt]h|gi|qu|tr|[bcdđghklmnprstvx])?"
    "(?:(?:[aăâeêioôơuưy]|iê|yê|uô|ươ|oa|oă|oe|oo|uâ|uê|uy|uyê)(?P<coda>ng|nh|ch|[cmnpt])?"
    "|ai|ao|au|ay|âu|ây|eo|êu|ia|iu|oi|ôi|ơi|ua|ui|ưa|ưi|ưu|uơ|iêu|yêu|oai|oay|oeo|uây|uôi|ươi|ươu|uya|uyu)"
)
_WORD = re.compile(r"[A-Za-z\xa1-\u1eff\u2212]+")
_QUOTED = re.compile(r"(?<!\w)«([^«»]*)»(?!\w)")
# A sign that French does not use, a capital with an accent inside a word, or two vowels that only VNI joins.
_NOT_WESTERN = re.compile(
    r"[^\0-\x7f\xa0àâçéèêëîïôùûüÿÀÂÇÉÈÊËÎÏÔÙÛÜ°\u2010-\u2026]|[a-z][À-Þ]|[A-Z][À-Þ][a-z]|(?i:[aeo]â|aê)"
)
_BEYOND_LATIN_1 = re.compile("[\u0100-\u03bb\u1e00-\u1eff]")


def from_tcvn3(text: str) -> str:
    """Convert text that was typed in a TCVN3 font to Unicode."""

    def word(match: re.Match[str]) -> str:
        # TCVN3 has no toned capitals: a second font drew the small letters large.
        plain = re.sub("[^A-Za-z]", "", match[0])
        converted = match[0].translate(_TCVN3)
        return converted.upper() if len(plain) > 1 and plain.isupper() else converted

    return _WORD.sub(word, text)


def from_vni(text: str) -> str:
    """Convert text that was typed in a VNI font to Unicode.

    Text that cannot be VNI is returned unchanged.
    """
    if _VNI_MARKS.keys() & set(_VNI_PAIR.sub("", text.translate(_VNI_LETTERS)).lower()):
        return text  # VNI has no mark without a vowel before it
    return _nfc(_VNI_PAIR.sub(lambda m: m[1] + _VNI_MARKS.get(m[2].lower(), ""), text.translate(_VNI_LETTERS)))


LEGACY: dict[str, Callable[[str], str]] = {"TCVN3": from_tcvn3, "VNI": from_vni}


def is_syllable(word: str) -> bool:
    """Return True if the word, with its accents as they stand, can be a Vietnamese syllable."""
    letters = unicodedata.normalize("NFD", word.lower())
    tones = [mark for mark in letters if mark in TONES]
    match = _SYLLABLE.fullmatch(_nfc("".join(letter for letter in letters if letter not in TONES)))
    if match is None or len(tones) > 1:
        return False
    return match["coda"] not in ("c", "ch", "p", "t") or tones in ([ACUTE], [DOT])


def vietnamese_share(text: str) -> float:
    """Return the share of the words, from 0 to 1, that are possible Vietnamese syllables.

    Abbreviations are left out.
    """
    words = [word for word in _WORD.findall(_nfc(text[:20_000])) if not (word.isupper() and word.isascii())]
    words = [word for word in words if not (word.isupper() and "Đ" in word and not is_syllable(word))]
    return sum(map(is_syllable, words)) / len(words) if words else 0.0


def is_surely_unicode(text: str) -> bool:
    """Return True if the text has a letter that neither TCVN3 nor VNI can give."""
    return bool(_BEYOND_LATIN_1.search(text))


def legacy_encoding_of(text: str) -> str | None:
    """Return "TCVN3" or "VNI" if the text is Vietnamese only when converted from that encoding, or else None."""
    if text.isascii() or is_surely_unicode(text) or (as_written := vietnamese_share(text)) == 1:
        return None
    if not _NOT_WESTERN.search(_QUOTED.sub(r" \1 ", text)):
        return _legacy_encoding_of_western_text(text)
    share, name = max((vietnamese_share(convert(text)), name) for name, convert in LEGACY.items())
    enough_words = len(_WORD.findall(text)) > 1
    return name if enough_words and share >= 0.75 and share - as_written >= 0.15 else None


def _legacy_encoding_of_western_text(text: str) -> str | None:
    """Return the legacy encoding of a text that has only the letters of French, or None.

    Every word must become a syllable, and several must not have been one.
    """
    words = _WORD.findall(text)
    for name, convert in LEGACY.items():
        if vietnamese_share(convert(text)) == 1 and sum(not (one.isascii() or is_syllable(one)) for one in words) > 1:
            return None if _QUOTED.search(text) else name
    return None


def to_unicode(values: list[str], usual: str | None = None) -> tuple[list[str], str | None]:
    """Convert values that were typed together, such as a row's, and return them with the legacy encoding found.

    `usual` is the encoding of what was typed before them. A short value can be good Vietnamese both ways, so it is
    converted only when its neighbours leave no doubt.
    """
    found = [legacy_encoding_of(value) for value in values]
    names = {name for name in (*found, usual) if name}
    if not names:
        return values, None
    shared = min(names) if len(names) == 1 and not any(map(is_surely_unicode, values)) else None
    converted = []
    for value, own in zip(values, found, strict=True):
        share = vietnamese_share(LEGACY[shared](value)) if shared else 0
        is_sure = _NOT_WESTERN.search(_QUOTED.sub(r" \1 ", value)) or share == 1
        fits = is_sure and share >= vietnamese_share(value)
        name = own or (shared if fits else None)
        converted.append(LEGACY[name](value) if name else value)
    return converted, min(names)


_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def decode(content: bytes, declared: str | None = None) -> tuple[str, str]:
    """Decode bytes, and return the text and the name of its encoding.

    Raises UnicodeDecodeError when the bytes are not what they claim.
    """
    name = next((name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)), None)
    head = content[:400]
    if name is None and head.count(0) > len(head) / 4:
        name = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if name:
        return content.decode(name).lstrip("\ufeff"), name
    try:
        return content.decode("utf-8"), "utf-8"
    except UnicodeDecodeError:
        # UTF-8 with a damaged byte must not be reread whole as a code page.
        lenient = content.decode("utf-8", "replace")
        if len(re.findall("[^\0-\x7f\ufffd]", lenient)) > lenient.count("\ufffd"):
            raise
    name = _declared_code_page(content, declared) or _guess_code_page(content)
    return content.decode(name), name


def undecodable(name: str, error: UnicodeDecodeError) -> Problem:
    """Return the Problem that names the line of a file at which decoding failed."""
    line = error.object[: error.start].count(b"\n") + 1
    return BadInput(
        Message("Line %(line)s of %(file)s is not valid text. Mend it, and save as UTF-8.", line=line, file=name)
    )


def _declared_code_page(content: bytes, declared: str | None) -> str | None:
    try:
        name = codecs.lookup(declared or "utf-8").name
        name = "gb18030" if name in ("gb2312", "gbk") else name
        content.decode(name)
    except (LookupError, ValueError):
        return None
    return None if name.startswith("utf") else name


def _guess_code_page(content: bytes) -> str:
    western = content.decode("cp1252", "replace")
    shares = {
        "cp1258": vietnamese_share(content.decode("cp1258", "replace")),
        "cp1252": max(vietnamese_share(convert(western)) for convert in (str, *LEGACY.values())),
    }
    best = max(shares, key=lambda name: shares[name])
    if shares[best] >= 0.3:
        return best
    guess = charset_normalizer.from_bytes(content, cp_isolation=["cp1252", "cp1258", "gb18030"]).best()
    return guess.encoding if guess else "cp1252"
