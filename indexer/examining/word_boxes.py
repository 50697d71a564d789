"""Where each word that OCR read stands, as shares of the page's width and height."""

import re
import struct
from collections.abc import Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from indexer.text import clean

# Left, top, right and bottom.
Box = tuple[float, float, float, float]
Line = Sequence[tuple[str, Box]]
NOWHERE: Box = (0, 0, 0, 0)
_PACKED, _WHOLE = struct.Struct("<4H"), 65535


class ReadPage(NamedTuple):
    """The text that OCR read on one page, with the packed box of each word."""

    text: str
    # One for each run of the text that has no space in it.
    boxes: bytes

    @classmethod
    def of(cls, lines: Iterable[Line]) -> "ReadPage":
        """Build a page from lines of words and their boxes."""
        kept = [[(part, box) for word, box in line for part in clean(word).split()] for line in lines]
        shares = ([round(min(max(side, 0), 1) * _WHOLE) for side in box] for line in kept for _, box in line)
        text = "\n".join(" ".join(word for word, _ in line) for line in kept if line)
        return cls(text, b"".join(_PACKED.pack(*box) for box in shares))

    def all_boxes(self) -> Iterator[Box]:
        """Yield the box of each word."""
        for left, top, right, bottom in _PACKED.iter_unpack(self.boxes):
            yield left / _WHOLE, top / _WHOLE, right / _WHOLE, bottom / _WHOLE

    def retyped(self, text: str) -> "ReadPage":
        """Return another text of the same page, each of whose words has the box of the one in its place here."""
        old_boxes, words = list(self.all_boxes()), text.split()
        if not old_boxes:
            return ReadPage(text, b"")
        boxes = [NOWHERE] * len(words)
        for _, old_start, old_end, start, end in SequenceMatcher(None, self.text.split(), words).get_opcodes():
            for offset in range(end - start if old_end > old_start else 0):
                boxes[start + offset] = old_boxes[min(old_start + offset, old_end - 1)]
        return ReadPage(text, ReadPage.of([list(zip(words, boxes, strict=True))]).boxes)

    def boxes_of(self, spans: Iterable[tuple[int, int]]) -> Iterator[Box]:
        """Yield the boxes of the words that these (start, end) spans of the text touch."""
        wanted = list(spans)
        for word, box in zip(re.finditer(r"\S+", self.text), self.all_boxes(), strict=False):
            if any(start < word.end() and word.start() < end for start, end in wanted):
                yield box
