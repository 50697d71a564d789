"""Access conditions written as sentences, as finding aids and Dublin Core have them."""

import re

from indexer import vocabulary
from indexer.kinds import Access
from indexer.text import fold

_NO_LIMITS = re.compile(
    r"\b(?:no|without|not subject to|free of|free from)(?: known| special| any| access)* restrictions?\b"
    r"|\bunrestricted\b|\bnot restricted\b|\bkhong (?:co |bi )?han che\b|\bkhong mat\b|\bsans restrictions?\b"
)
_SECRET = re.compile(r"\b(?:top secret|classified|state secrets?|toi mat|tuyet mat|bi mat|tai lieu mat|do mat)\b")
_LIMITS = re.compile(
    r"\b(?:restrict\w*|closed|sealed|embargo\w*|confidential|permission|approval|consent|except|unavailable|until|only"
    r"|(?:not|never|cannot|no longer)(?: \w+){0,6} (?:open|available|accessible|public)"
    r"|no (?:public )?access|will (?:be )?open"
    r"|han che|dieu kien|(?:khong|chua)(?: \w+){0,6} (?:cong khai|phuc vu|mo|rong rai)|cho phep|ferme\w*"
    r"|(?:non|pas) (?:librement )?communicables?|derogation|gesperrt)\b"
)
_OPEN = re.compile(r"\b(?:open|publicly available|public access|cong khai|rong rai|librement communicables?)\b")


def access_in_prose(text: str) -> Access | None:
    """None when the text does not say. Any word of a restriction outweighs every word of openness."""
    coded = vocabulary.access_of(text) if len(text) <= 30 else None
    if coded not in (None, Access.HELD):
        return coded
    words = fold(text)
    rest = _NO_LIMITS.sub(" ", words)
    if _SECRET.search(rest):
        return Access.SECRET
    if _LIMITS.search(rest):
        return Access.CONDITIONAL
    return Access.OPEN if rest != words or _OPEN.search(words) or words == "none" else None
