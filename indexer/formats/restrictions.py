"""Access conditions written as sentences, as finding aids and Dublin Core have them.

A note is understood only if each of its sentences is one of a few plain statements. Looking for words in it would
take “open in 2050” for open, and “no secret records” for secret.
"""

import re
from collections.abc import Iterable
from functools import lru_cache

from indexer import vocabulary
from indexer.kinds import Access
from indexer.text import clean, fold

_THINGS = (
    r"(?:(?:all )?(?:of )?(?:the|this|these) |all )?"
    r"(?:collection|series|records?|papers|materials?|files?|fonds|items?|documents?|archives?)"
)
_SUBJECT = rf"(?:(?:{_THINGS}|access(?: to {_THINGS})?) (?:is |are )?)?"
_TO_WHOM = r"(?: (?:for|to) (?:the )?(?:research(?:ers| use)?|public(?: use| access)?|use|all|consultation))*"
_LIMITS = (
    r"(?:(?:known|special|access) )*restrictions?(?: (?:on|to) (?:access|use))?" + rf"(?: (?:on|to|for) {_THINGS})?"
)
_HOLDINGS = r"(?:(?:toan bo |cac )?(?:tai lieu|ho so|phong|van ban)(?: luu tru)?(?: (?:nay|trong phong|cua phong))* )?"
_VERBS = r"(?:(?:duoc|phep|khai thac|su dung|tiep can|phuc vu|va|thuoc dien) )*"
_STATEMENTS = {
    Access.OPEN: (
        rf"{_SUBJECT}(?:open(?: access)?|unrestricted(?: access)?|not restricted|publicly available|public(?: access)?)"
        rf"{_TO_WHOM}(?: without {_LIMITS})?",
        rf"(?:there (?:is|are) |{_THINGS} (?:has|have) )?no {_LIMITS}(?: apply)?|none",
        rf"{_HOLDINGS}{_VERBS}(?:cong khai|rong rai|khong (?:bi |co )?han che(?: tiep can| su dung| khai thac)*)",
        r"(?:(?:les |ces |ce |le )?(?:documents?|fonds|archives) (?:est |sont )?)?"
        r"(?:(?:librement |immediatement )?communicables?|acces libre|communication libre|libre|sans restrictions?)",
    ),
    Access.CONDITIONAL: (
        rf"{_SUBJECT}(?:restricted(?: access)?|conditional)",
        rf"{_HOLDINGS}{_VERBS}(?:co dieu kien|han che(?: tiep can| su dung| khai thac)*)",
    ),
    Access.SECRET: (
        rf"{_SUBJECT}(?:top secret|secret|classified|classified as (?:a state secret|state secrets|secret|top secret))",
        rf"{_HOLDINGS}(?:la |thuoc |co |do mat |danh muc )*(?:(?:toi |tuyet )?mat|bi mat nha nuoc)",
    ),
}
_PLAIN = {access: re.compile("|".join(forms)) for access, forms in _STATEMENTS.items()}
# These say nothing against what the rest of the note says.
_HARMLESS = re.compile(r"archives publiques|public records?|khong mat|da giai mat")

# “Mật” is also honey and density, and is in the names of the Sûreté and of the Nguyễn court's privy council.
_NO_WARNING = re.compile(
    r"\b(?:không(?: có (?:hồ sơ|tài liệu))?|cơ|thân|rỉ|túi) mật\b"
    r"|\bđã(?: được)? giải mật\b(?! (?:một phần|1 phần|từ|tờ|trang)\b)"
    r"|\bđất chưa sử dụng|\bkhông sử dụng (?:chữ|dấu|k[ýí] tự)"
    r"|\bmật (?:độ|ong|thám|thiết|mía|khẩu)"
    r"|\bđộ mật ?:? (?:không|(?:bình )?thường)\b|\b(?:không|khong) (?:bị |có )?(?:hạn chế|han che)|\bkhong mat\b"
    r"|\bkhông (?:đọc|xem) (?:được|rõ)|\bmat (?:tran|bang)\b"
)
_A_NAME = re.compile(r"(?<=\w )(?:Văn|Thị) Mật\b")
_USES = "công khai|công bố|sao chụp|phổ biến|phục vụ|khai thác|sử dụng|tiếp cận|cung cấp|đọc|xem|đăng tải|đưa lên"
# These are looked for in each clause of a remark, so ^ and $ are a clause's ends.
_OF_SECRECY_OR_CLOSURE = re.compile(
    r"(?m)(?<!bảo )\bmật\b|(?:^|tài liệu |hồ sơ |diện |cần )bảo mật$|(?:^|tài liệu |văn bản |sử dụng )nội bộ$"
    rf"|\b(?:không|ko|chưa|cấm|dừng|ngừng) (?:được |cho )?(?:phép )?(?:đưa ra )?(?:{_USES})|\blưu hành nội bộ"
    r"|\btạm đóng\b|\bđóng (?:đến|tới)\b|\bniêm phong\b|\b(?:khong|chua) (?:duoc )?(?:cong khai|phuc vu|khai thac)\b"
    r"|\b(?:toi|tuyet|tai lieu|ho so|chua giai|vb|hs|tl) mat\b|^mat$|\btop secret\b|^secret$|\bconfidenti[ae]l\b"
    r"|\b(?:mët|maät)\b"  # one word is too little to be known as TCVN3 or VNI, and converted
)
_OF_CONDITIONS = re.compile(
    r"(?m)\bhạn chế (?:sử dụng|tiếp cận|khai thác)|^h[aạ]n ch[eế]\b|^restricted\b|\bphải xin phép"
    r"|\b(?:sử dụng|tiếp cận|khai thác|phổ biến|văn bản|vb|danh mục) hạn chế"
    r"|(?:^|tài liệu |hồ sơ |diện |\btl |\bhs )(?:hạn chế|có điều kiện)$|\b(?:sử dụng|tiếp cận|khai thác) có điều kiện"
)


def access_in_prose(text: str) -> Access | None:
    """None for a blank. A date, a delay, a condition, a negation or words that are not understood give held."""
    if not clean(text):
        return None
    if code := re.fullmatch(r"(0?[123])[ .]*", clean(text)):
        return vocabulary.access_of(code[1])
    sentences = [words for sentence in re.split(r"[.;,!]", text) if (words := fold(sentence))]
    said = {_stated_by(words) for words in sentences if not _HARMLESS.fullmatch(words)}
    if len(said) != 1 or "?" in text or (said == {Access.SECRET} and vocabulary.only_looks_secret(text)):
        return Access.HELD
    return said.pop()


def _stated_by(words: str) -> Access:
    return next((access for access, form in _PLAIN.items() if len(words) < 200 and form.fullmatch(words)), Access.HELD)


def warns_of_restriction(remark: str) -> bool:
    """For a list's remarks and headings, where the statutory lists note secrecy. It may be wrong: only hold."""
    return warns_of_more_than_conditions(remark) or bool(_OF_CONDITIONS.search(_clauses(remark)))


def warns_of_more_than_conditions(remark: str) -> bool:
    """Then even a record that is marked conditional, and so has a public description, must be held."""
    return bool(_OF_SECRECY_OR_CLOSURE.search(_clauses(remark)))


def gravest_warning(remarks: Iterable[str]) -> str:
    """Or "" if none of them warns."""
    return max(filter(warns_of_restriction, filter(None, remarks)), key=warns_of_more_than_conditions, default="")


@lru_cache(maxsize=256)
def _clauses(remark: str) -> str:
    """One on each line. A line break may end a clause or only wrap it, so the remark is read both ways."""
    whole = _A_NAME.sub("", clean(remark.replace("\n", " "))).lower()
    lines = (clean(line).lower() for line in remark.splitlines()) if "\n" in remark else ()
    # The lines are only for the short marks that must fill a clause: “mật” may be the end of “không mật”.
    readings = [_NO_WARNING.sub(" ", whole), *(line for line in lines if "mật" not in line)]
    return "\n".join(clause.strip() for one in readings for clause in re.split(r"[,;:.()]| [-–] ", one))


def is_a_secrecy_mark(remark: str) -> bool:
    """Whether a record's note says that it is secret, and nothing else."""
    return len(remark) < 60 and not remark.strip().isdigit() and access_in_prose(remark) is Access.SECRET


def marks_in(title: str) -> list[str]:
    """A title may well speak of secrets. A mark is in brackets, in capitals, or stands apart from the rest."""
    parts = re.split(r"\n| [-–—] ", title)
    at_an_end = [part for part in (parts[0], parts[-1]) if len(parts) > 1 and len(part.split()) <= 4]
    marks = [*re.findall(r"[(\[]([^)\]]{1,60})(?:[)\]]|$)", title), *at_an_end]
    if re.search("(?i)mật|hạn chế", title):
        # “Ưu điểm, hạn chế” are strengths and weaknesses.
        clauses = (one for one in re.split(r"[-–—.,;:_/\n]", title) if fold(one) != "han che")
        marks += (
            one for one in clauses if len(one) < 60 and access_in_prose(one) in (Access.SECRET, Access.CONDITIONAL)
        )
        marks += [] if title.isupper() else re.findall(r"(?<!BÍ )(?<!BẢO )\bMẬT\b.{0,8}", title)
    return marks
