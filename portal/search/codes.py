"""Document numbers and archival codes, compared without their punctuation, case and leading zeros."""

from collections.abc import Iterator, Sequence

_LONGEST_CODE_WORDS = 14


def key(words: Sequence[str]) -> str:
    """49/2026/NĐ-CP, "049 2026 nd cp" and 49/2026/NDCP have one key."""
    parts = [f"{word}." if word.isdigit() else word for word in words]
    return "".join(parts)[:200]


def keys_of(code: str, code_words: Sequence[str], number_words: Sequence[str]) -> list[str]:
    """What a record is found by: "!" marks its very code, "=" a whole key, and "~" the start of its number."""
    keys = [literal(code), f"={key(code_words)}"]
    if number_words:
        keys.append(f"={key(number_words)}")
        keys += [f"~{key(number_words[:end])}" for end in range(2, min(len(number_words), _LONGEST_CODE_WORDS))]
    return keys


def literal(code: str) -> str:
    return f"!{code.strip().casefold()[:200]}"


def numbers_within(words: Sequence[str]) -> Iterator[Sequence[str]]:
    """The runs of a longer query that could be a document's number: a figure and what follows it."""
    starts = [at for at, word in enumerate(words) if word.isdigit() and not (at and words[at - 1].isdigit())]
    for start in starts[:3]:
        for end in range(start + 2, min(len(words), start + 7) + 1):
            yield words[start:end]
