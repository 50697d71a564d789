"""Reads a recording's transcript from WebVTT, SRT or typed lines, and writes it as WebVTT."""

import html
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from indexer.messages import BadInput, Message
from indexer.text import clean


class Cue(NamedTuple):
    """Words, and the seconds of the recording at which they start and end."""

    start: float
    end: float
    text: str


_TIME = r"(?:\d{1,3}:)?\d{1,3}:\d{1,2}(?:[.,:]\d{1,3})?"
_ARROW = r"\s*(?:-{1,2}|[–—])\s?>\s*"
_TIMING = re.compile(rf"({_TIME}){_ARROW}({_TIME})(?:\s+\w+:\S+)*")
_TYPED = re.compile(rf"[\[(]?({_TIME})(?:\s*[-–]\s*({_TIME}))?[\])]?(?:[\s:–-]+(.*))?")
_SPEAKER = re.compile(r"<v(?:\.\S+)?\s+([^>]+)>")
_STYLING = re.compile(rf"(?i)</?(?:[bciuv]|font|lang|ruby|rt)(?:[.\s][^>]*)?>|<{_TIME}>|\{{\\[^}}]*\}}")
_SECONDS_FOR_A_WORD, _SHORTEST_CUE = 0.5, 2
# A passage ends with its sentence, at a pause of this many seconds, or at this many words.
_PAUSE, _MOST_WORDS = 3, 120


def parse(text: str) -> list[Cue]:
    """Return the cues of a transcript, in order of time. Raises BadInput, naming the line, for a faulty time.

    A typed line may start with its time, as in “1:05 Thưa đồng bào”. One without a time goes on from the line before.
    """
    lines = [clean(line) for line in text.splitlines()]
    is_subtitles = any(re.match(rf"[\d:.,]+{_ARROW}", line) for line in lines)
    cues = _subtitles(lines) if is_subtitles else _typed(lines)
    return sorted((cue for cue in cues if cue.text), key=lambda cue: cue.start)


def _subtitles(lines: Sequence[str]) -> Iterator[Cue]:
    for index, line in enumerate(lines):
        if not _is_a_timing(line):
            continue
        timing = _TIMING.fullmatch(line)
        if timing is None or _seconds(timing[2]) < _seconds(timing[1]):
            raise BadInput(
                Message("Line %(line)s has no start and end that can be read: “%(text)s”.", line=index + 1, text=line)
            )
        spoken = " ".join(_lines_of_cue(lines, index + 1))
        plain = html.unescape(_STYLING.sub("", _SPEAKER.sub(r"\1: ", spoken)))
        yield Cue(_seconds(timing[1]), _seconds(timing[2]), clean(plain))


def _is_a_timing(line: str) -> bool:
    return "-->" in line or bool(_TIMING.fullmatch(line))


def _lines_of_cue(lines: Sequence[str], first: int) -> Iterator[str]:
    """Yield a cue's lines up to the next cue, whatever blank lines an editor has added or dropped."""
    is_after_a_blank = has_text = False
    for index in range(first, len(lines)):
        line = lines[index]
        following = next(filter(None, lines[index + 1 : index + 3]), "")
        labels_the_next = _is_a_timing(following) and (line.isdigit() or (is_after_a_blank and has_text))
        if _is_a_timing(line) or (line and labels_the_next) or re.match(r"(?:NOTE|STYLE|REGION)\b", line):
            return
        is_after_a_blank, has_text = not line, has_text or bool(line)
        yield line


def _typed(lines: Sequence[str]) -> Iterator[Cue]:
    starts: list[float] = []
    ends: list[float | None] = []
    texts: list[str] = []
    for line in (line for line in lines if line and not line.startswith("WEBVTT")):
        timed = _TYPED.fullmatch(line)
        if timed or not starts:
            starts.append(_seconds(timed[1]) if timed else 0)
            ends.append(_seconds(timed[2]) if timed and timed[2] else None)
            texts.append(timed[3] or "" if timed else line)
        else:
            texts[-1] = f"{texts[-1]} {line}".strip()
    for start, end, following, text in zip(starts, ends, [*starts[1:], 0], texts, strict=False):
        spoken_until = start + max(_SECONDS_FOR_A_WORD * len(text.split()), _SHORTEST_CUE)
        yield Cue(start, end if end and end > start else following if following > start else spoken_until, text)


def _seconds(time: str) -> float:
    whole, _, fraction = re.sub(r"^(\d+:\d+:\d+):", r"\1.", time).replace(",", ".").partition(".")
    units = reversed(whole.split(":"))
    return sum(int(unit) * 60.0**place for place, unit in enumerate(units)) + float(f"0.{fraction or 0}")


def clock_time(seconds: float) -> str:
    """Return a moment as a player shows it: 1:05, or 1:02:05."""
    minutes, second = divmod(int(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{second:02}" if minutes >= 60 else f"{minutes}:{second:02}"


def as_webvtt(cues: Sequence[Cue], delay: float = 0) -> str:
    """Return the cues as a WebVTT file, each `delay` seconds later. Their text stays text."""

    def stamp(seconds: float) -> str:
        whole, milliseconds = divmod(round((seconds + delay) * 1000), 1000)
        return f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}.{milliseconds:03}"

    blocks = (f"{stamp(cue.start)} --> {stamp(cue.end)}\n{html.escape(cue.text, quote=False)}\n" for cue in cues)
    return "\n".join(["WEBVTT\n", *blocks])


def passages(cues: Sequence[Cue]) -> list[list[Cue]]:
    """Group the cues into passages, which search treats as pages. So a name that two cues share is found."""
    grouped: list[list[Cue]] = []
    words = 0
    for cue in cues:
        last = grouped[-1][-1] if grouped else None
        if last is None or last.text[-1] in ".!?" or cue.start - last.end > _PAUSE or words > _MOST_WORDS:
            grouped.append([])
            words = 0
        grouped[-1].append(cue)
        words += len(cue.text.split())
    return grouped
