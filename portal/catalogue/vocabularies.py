"""The English for the circular's closed lists of words, which the catalogue stores in Vietnamese."""

import re

from indexer import code_lists

_DOCUMENT_TYPES = (
    "Resolution; Decision; Directive; Regulations; Rules; Communiqué; Notice; Guidance; Programme; Plan; "
    "Scheme; Proposal; Project; Report; Submission; Power of attorney; Dispatch slip; Transfer slip; Advice slip; "
    "Minutes; Contract; Official letter; Official telegram; Memorandum; Agreement; Invitation; "
    "Letter of introduction; Leave permit; Formal letter; Map; Technical drawing; Other"
)
_IN_ENGLISH = {
    **dict(zip(code_lists.DOCUMENT_TYPES.values(), _DOCUMENT_TYPES.split("; "), strict=True)),
    **dict(zip(code_lists.PICTURE_TYPES.values(), ("Negative", "Photograph"), strict=True)),
    **dict(zip(code_lists.MEDIA_TYPES.values(), ("Sound recording", "Video recording"), strict=True)),
    "Vĩnh viễn": "Permanent",
    # Legal instruments, which the circular's list leaves to “Khác”.
    "Luật": "Law",
    "Pháp lệnh": "Ordinance",
    "Lệnh": "Order",
    "Sắc lệnh": "Presidential decree",
    "Nghị định": "Decree",
    "Thông tư": "Circular",
    "Thông tư liên tịch": "Joint circular",
    "Văn bản hợp nhất": "Consolidated text",
}


def in_language(term: str, language: str) -> str:
    """Return a type of document or a retention period in this language. A term of no list stays as it is."""
    if language != "en":
        return term
    return _IN_ENGLISH.get(term) or re.sub(r"^(\d+) năm$", r"\1 years", term)
