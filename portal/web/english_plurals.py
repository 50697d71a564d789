"""Makes an English phrase agree with its number: "%(count)s result(s)" gives "1 result" or "21 results".

Vietnamese has no plurals, so a phrase has one translation, and only its English needs this.
"""

import re
from collections.abc import Mapping
from typing import Any

_SINGULAR_VERBS = {"have": "has", "are": "is", "were": "was", "need": "needs", "wait": "waits", "lie": "lies"}
_PLACEHOLDER_OR_PLURAL = re.compile(rf"%\((\w+)\)s|\(s\)(?: ({'|'.join(_SINGULAR_VERBS)})\b)?")


def agreeing(pattern: str, values: Mapping[str, Any]) -> str:
    """Return the pattern with each "(s)", and the verb after it, made to agree with the placeholder before it."""
    is_one = False

    def agree(match: re.Match[str]) -> str:
        nonlocal is_one
        placeholder, verb = match.groups()
        if placeholder:
            is_one = str(values.get(placeholder)) == "1"
            return match[0]
        ending = "" if is_one else "s"
        return f"{ending} {_SINGULAR_VERBS[verb] if is_one else verb}" if verb else ending

    return _PLACEHOLDER_OR_PLURAL.sub(agree, pattern)
