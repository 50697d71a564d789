"""What a file stores, as its readers report it."""

from dataclasses import dataclass, field
from datetime import datetime, time, timedelta

from indexer.messages import Message

GENERATED = "\ufffc"  # stands where a program writes something of its own, such as a footnote's number


@dataclass(frozen=True)
class Value:
    """A number or a moment in a cell, and the format that it is shown in."""

    content: float | datetime | time | timedelta
    format: str
    place: str


@dataclass
class Stored:
    """`asides` may rightly be absent from the result, such as the header of a first page that is switched off."""

    passages: list[str] = field(default_factory=list)
    values: list[Value] = field(default_factory=list)
    asides: list[str] = field(default_factory=list)
    font_names: str = ""
    # Parts that a conversion is known to drop or alter, and that cannot be looked for as words.
    unprovable: list[Message] = field(default_factory=list)
