"""Sound with a spoken note before it, and video with the archive's name burnt in, through FFmpeg.

No text of ours reaches a filter: the caption is a picture, and the note goes to the synthesiser's input.
"""

import re
import wave
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

from indexer.messages import BadInput, Message, Outage, Problem
from portal.copies.making import external_programs
from portal.copies.making.image.labels import band_mask
from portal.copies.making.marks import Marks

Arguments = Sequence[str | Path]

# A playlist dressed as a recording would make FFmpeg read other files, so only these containers are opened.
_CONTAINERS = "mov,avi,asf,wav,w64,mp3,aac,flac,ogg,matroska,mpeg,mpegts,mpegvideo,rm,flv,aiff,amr,mxf,dv"
_SQUARE_PIXELS = "scale=trunc(iw*sar/2+0.5)*2:trunc(ih/2+0.5)*2,setsar=1"
_H264 = ("-c:v", "libx264", "-preset", "veryfast", "-crf", "20", "-pix_fmt", "yuv420p")
_AAC = ("-c:a", "aac", "-b:a", "192k")
_MP3 = ("-c:a", "libmp3lame", "-b:a", "192k")
_WMA = ("-c:a", "wmav2", "-b:a", "192k")
_SEEKABLE = ("-movflags", "+faststart")
_TEXT_SUBTITLES = ("subrip", "ass", "ssa", "mov_text", "webvtt", "text")
_NOTE_RATE = 44_100
_A_DAY = 86_400


@dataclass(frozen=True)
class Format:
    """An output format, with the FFmpeg arguments that write it."""

    suffix: str
    arguments: tuple[str, ...]
    stereo_at_most: bool = False
    subtitles: str = ""  # the codec for them, if the container holds any


BROWSER_SOUND = Format(".mp3", (*_MP3, "-f", "mp3"), stereo_at_most=True)
BROWSER_VIDEO = Format(".mp4", (*_H264, *_AAC, *_SEEKABLE, "-f", "mp4"), subtitles="mov_text")

# By FFmpeg's name for the original's container. One that is not here is copied into the browser's format.
_SOUND_FORMATS = {
    "wav": Format(".wav", ("-c:a", "pcm_s16le", "-rf64", "auto", "-f", "wav")),
    "flac": Format(".flac", ("-f", "flac")),
    "ogg": Format(".ogg", ("-c:a", "libvorbis", "-q:a", "6", "-f", "ogg")),
    "asf": Format(".wma", (*_WMA, "-f", "asf"), stereo_at_most=True),
    "aac": Format(".aac", (*_AAC, "-f", "adts")),
    "mov": Format(".m4a", (*_AAC, *_SEEKABLE, "-f", "mp4"), subtitles="mov_text"),
}
_ONE_TRACK_ONLY = (".wav", ".flac", ".aac", ".mp3")
_ANY_SOUND = Format(".mka", (*_AAC, "-f", "matroska"), subtitles="copy")
_ANY_VIDEO = Format(".mkv", (*_H264, *_AAC, "-f", "matroska"), subtitles="copy")
_DEEP_WAV = Format(".wav", ("-c:a", "pcm_s24le", "-rf64", "auto", "-f", "wav"))
_LOSSLESS_M4A = Format(".m4a", ("-c:a", "alac", *_SEEKABLE, "-f", "mp4"), subtitles="mov_text")
_VIDEO_FORMATS = {
    "avi": Format(".avi", ("-c:v", "mpeg4", "-q:v", "2", *_MP3, "-f", "avi"), stereo_at_most=True),
    "asf": Format(".wmv", ("-c:v", "wmv2", "-q:v", "2", *_WMA, "-f", "asf"), stereo_at_most=True),
    "mpeg": Format(".mpg", ("-c:v", "mpeg2video", "-q:v", "2", *_MP3, "-f", "vob"), True, "copy"),
    "matroska": _ANY_VIDEO,
}
_QUICKTIME = Format(".mov", (*_H264, *_AAC, *_SEEKABLE, "-f", "mov"), subtitles="mov_text")


@dataclass(frozen=True)
class Recording:
    """A sound or video file, with FFmpeg's description of its tracks."""

    path: Path
    report: str  # what FFmpeg says of it; ffprobe does not come with every FFmpeg

    @classmethod
    def probe(cls, path: Path) -> "Recording":
        """Ask FFmpeg to describe a file. Raise Problem if it cannot read it."""
        result = external_programs.run([external_programs.ffmpeg(), "-hide_banner", "-nostdin", *_input(path)], 120)
        report = result.stderr.decode(errors="replace")
        if not re.search(r"^Input #0", report, re.MULTILINE):
            raise _unreadable(external_programs.last_error_line(result).replace(f"file:{path.resolve()}", path.name))
        return cls(path, report)

    @property
    def pictures(self) -> list[str]:
        """The video tracks, without a sound file's cover picture."""
        return [stream for stream in self.streams("Video") if "attached pic" not in stream]

    @property
    def has_picture(self) -> bool:
        """Whether the recording has a video track."""
        return bool(self.pictures)

    @property
    def frame_size(self) -> tuple[int, int] | None:
        """The width and height of its first video track, in pixels."""
        found = re.search(r", ([0-9]+)x([0-9]+)\b", self.pictures[0]) if self.pictures else None
        return (int(found[1]), int(found[2])) if found else None

    @property
    def sound(self) -> str:
        """FFmpeg's description of the first sound track, or an empty string."""
        return next(iter(self.streams("Audio")), "")

    @property
    def own_format(self) -> Format:
        """The format of its copies: the usual one for its container, or Matroska if that cannot hold all its tracks."""
        usual = self._usual_format()
        subtitles = self.streams("Subtitle")
        are_text = all(one.startswith(_TEXT_SUBTITLES) for one in subtitles)
        holds_subtitles = not subtitles or usual.subtitles == "copy" or (usual.subtitles and are_text)
        holds_sound = len(self.streams("Audio")) < 2 or usual.suffix not in _ONE_TRACK_ONLY
        if holds_subtitles and holds_sound:
            return usual
        return _ANY_VIDEO if self.has_picture else _ANY_SOUND

    def streams(self, kind: str) -> list[str]:
        """Return FFmpeg's description of each track of a kind: "Video", "Audio", "Subtitle" or "Attachment"."""
        return re.findall(rf"^ {{2,4}}Stream #0:\d+\S*: {kind}: (.*)", self.report, re.MULTILINE)

    def _usual_format(self) -> Format:
        container = re.findall(r"^Input #0, (\w+)", self.report, re.MULTILINE)[0]
        if self.has_picture:
            is_quicktime = re.search(r"major_brand\s*: qt", self.report)
            return _QUICKTIME if is_quicktime else _VIDEO_FORMATS.get(container, BROWSER_VIDEO)
        if container == "wav" and re.match(r"pcm_[sf](24|32|64)", self.sound):
            return _DEEP_WAV
        if container == "mov" and self.sound.startswith("alac"):
            return _LOSSLESS_M4A
        return _SOUND_FORMATS.get(container, BROWSER_SOUND)


def write_marked(
    recording: Recording, target: Path, form: Format, marks: Marks, lines: Sequence[str], say: str
) -> float:
    """Write a marked copy with every track, and return the seconds that the spoken note adds.

    A video shows `lines` under its picture. Each track of a sound file gets the archive's note, and then `say`.

    Returns the seconds that the note adds.
    """
    with TemporaryDirectory(prefix="phongdoc-") as scratch:
        if recording.has_picture:
            work, note_seconds = _captioned(recording, form, marks, lines, Path(scratch)), 0.0
        else:
            note, note_seconds = _note(marks, say, Path(scratch))
            work = _announced(recording, form, note)
        subtitles = ("-map", "0:s?", "-c:s", form.subtitles) if form.subtitles else ()
        fonts = _fonts_of_subtitles(recording) if form is _ANY_VIDEO else ()
        _encode([*work, *subtitles, *fonts], target, form, lines)
    return note_seconds


def write_view(recording: Recording, target: Path, form: Format, marks: Marks) -> None:
    """Write a marked version of the recording for a browser, which plays only one track.

    So a sound file's tracks are joined one after another, and a video's caption says what more the original has.
    """
    lines = [marks.archive_name]
    with TemporaryDirectory(prefix="phongdoc-") as scratch:
        if not recording.has_picture:
            work = _one_after_another(recording, _note(marks, "", Path(scratch))[0])
        else:
            counts = len(recording.pictures), len(recording.streams("Audio")), len(recording.streams("Subtitle"))
            if max(counts[:2]) > 1 or counts[2]:
                lines.append("Bản gốc có {} luồng hình, {} luồng tiếng, {} phụ đề · Bản sao có đủ".format(*counts))
            texts = [n for n, one in enumerate(recording.streams("Subtitle")) if one.startswith(_TEXT_SUBTITLES)]
            subtitles = [argument for n in texts for argument in ("-map", f"0:s:{n}", "-c:s", "mov_text")]
            work = (*_captioned(recording, form, marks, lines, Path(scratch)), *subtitles)
        _encode(work, target, form, lines[:1])


@lru_cache(maxsize=4)
def seconds_of_note(marks: Marks) -> float:
    """Return the length of the note that a view of a sound recording starts with. All that is said comes that late."""
    with TemporaryDirectory(prefix="phongdoc-") as scratch:
        return _note(marks, "", Path(scratch))[1]


def _encode(work: Arguments, target: Path, form: Format, lines: Sequence[str]) -> None:
    comment = " · ".join(lines).replace("\0", "")
    _ffmpeg(*work, "-map_metadata:g", "-1", "-metadata", f"comment={comment}", *form.arguments, _file(target))


def _captioned(recording: Recording, form: Format, marks: Marks, lines: Sequence[str], scratch: Path) -> Arguments:
    """Return the FFmpeg arguments that add a band with these lines under each video track."""
    inputs, graphs, maps = [*_input(recording.path)], [], []
    for track in range(len(recording.pictures)):
        frame, caption = scratch / f"frame{track}.bmp", scratch / f"caption{track}.png"
        _ffmpeg(*_input(recording.path), "-map", f"0:V:{track}", "-vf", _SQUARE_PIXELS, "-frames:v", "1", _file(frame))
        if not frame.exists():
            raise _unreadable("no frames")
        with Image.open(frame) as first:
            width, height = first.size
        band = band_mask(lines, width, max(min(width, height) / 300, 1.4), marks.fonts)
        band.save(caption)
        inputs += ["-i", _file(caption)]
        # The fixed size also serves a recording whose frames change size midway.
        graphs.append(f"[0:V:{track}]scale={width}:{height},setsar=1,pad=iw:ih+{band.height}[padded{track}]")
        graphs.append(f"[padded{track}][{track + 1}:v]overlay=0:{height}[v{track}]")
        maps += ["-map", f"[v{track}]"]
    sound = ("-map", "0:a?", *(_at_most_stereo(recording) if form.stereo_at_most and recording.sound else ()))
    return (*inputs, "-filter_complex", ";".join(graphs), *maps, *sound)


def _announced(recording: Recording, form: Format, note: Path) -> Arguments:
    """Return the FFmpeg arguments that put the note before each sound track.

    It goes after the track instead if there are subtitles or chapters, which are timed from the start.
    """
    is_timed = recording.streams("Subtitle") or "Chapter #0" in recording.report
    graphs, maps = [], []
    for track, sound in enumerate(recording.streams("Audio") or [""]):
        parts = [f"[note{track}]", f"[own{track}]"]
        graphs += [f"[1:a:0]{_format_filter(sound)}{parts[0]}", f"[0:a:{track}]{_format_filter(sound)}{parts[1]}"]
        graphs.append("".join(reversed(parts) if is_timed else parts) + f"concat=n=2:v=0:a=1[a{track}]")
        maps += ["-map", f"[a{track}]", f"-map_metadata:s:a:{track}", f"0:s:a:{track}"]
    channels = _at_most_stereo(recording) if form.stereo_at_most else ()
    return (*_input(recording.path), *_input(note), "-filter_complex", ";".join(graphs), *maps, *channels)


def _one_after_another(recording: Recording, note: Path) -> Arguments:
    tracks = range(len(recording.streams("Audio")))
    sources = [source for track in tracks for source in ("1:a:0", f"0:a:{track}")]
    graph = _concat_filter(sources, _format_filter(recording.sound))
    return (
        *_input(recording.path),
        *_input(note),
        "-filter_complex",
        graph,
        "-map",
        "[a]",
        *_at_most_stereo(recording),
    )


def _note(marks: Marks, say: str, scratch: Path) -> tuple[Path, float]:
    """Write the archive's note and then `say`, each followed by a pause. Return the file and its seconds."""
    source = external_programs.source_of_note(marks.sound_note)
    parts = [source] if marks.sound_note else []
    words = say if marks.sound_note else f"Tài liệu của {marks.archive_name}. {say}"
    if words and external_programs.synthesiser():
        parts.append(_spoken(words, scratch / "spoken.wav"))
    shape = f"aformat=sample_fmts=s16:sample_rates={_NOTE_RATE}:channel_layouts=stereo,apad=pad_dur=0.5"
    graph, note = _concat_filter([f"{n}:a:0" for n in range(len(parts))], shape), scratch / "note.wav"
    _ffmpeg(*(argument for part in parts for argument in _input(part)), "-filter_complex", graph, "-map", "[a]", note)
    with wave.open(str(note)) as written:
        return note, written.getnframes() / _NOTE_RATE


def _concat_filter(sources: Sequence[str], shape: str) -> str:
    shaped = "".join(f"[{source}]{shape}[part{n}];" for n, source in enumerate(sources))
    return shaped + "".join(f"[part{n}]" for n in range(len(sources))) + f"concat=n={len(sources)}:v=0:a=1[a]"


def _format_filter(sound: str) -> str:
    """Return the filter that converts any sound to this track's sample rate and channels."""
    if not (shape := re.search(r"(\d+) Hz, ([^,]+)", sound)):
        raise _unreadable("no sound")
    layout = re.sub(r"^(\d+) channels.*", r"\1c", shape[2])
    if not re.fullmatch(r"[\w.()]+", layout):
        layout = "stereo"
    return f"aformat=sample_fmts=s32:sample_rates={shape[1]}:channel_layouts={layout}"


def _fonts_of_subtitles(recording: Recording) -> Arguments:
    """Return the FFmpeg arguments that copy attached fonts. Refuse other attachments, which cannot be marked."""
    attached = recording.streams("Attachment")
    if not all(one.startswith(("ttf", "otf")) for one in attached):
        raise BadInput(
            Message("The recording has other files embedded in it, which cannot be marked. It can be issued in a DIP.")
        )
    return ("-map", "0:t", "-c:t", "copy") if attached else ()


def _at_most_stereo(recording: Recording) -> Arguments:
    """Return the FFmpeg arguments for mono or stereo at 44.1 or 48 kHz.

    MP3 and WMA take two channels at most, and only some sample rates at a decent bit rate.
    """
    rate = "48000" if re.search(r"\b(48|96|192)000 Hz", recording.sound) else "44100"
    is_mono = all(re.search(r"mono|\b1 channels", sound) for sound in recording.streams("Audio"))
    return ("-ar", rate, "-ac", "1" if is_mono else "2")


def _spoken(words: str, target: Path) -> Path:
    # eSpeak reads [[…]] as phonemes.
    plain = re.sub(r"[\[\]\x00-\x1f]", " ", words)
    command: Arguments = [
        external_programs.source_of_note(None),
        "-v",
        "vi",
        "-s",
        "150",
        "-b",
        "1",
        "--stdin",
        "-w",
        target,
    ]
    result = external_programs.run(command, 120, plain.encode())
    if result.returncode or not target.exists():
        raise Outage(
            Message("The spoken note could not be made: %(cause)s", cause=external_programs.last_error_line(result))
        )
    return target


def _ffmpeg(*arguments: str | Path) -> None:
    result = external_programs.run([external_programs.ffmpeg(), "-nostdin", "-y", "-v", "error", *arguments], _A_DAY)
    if result.returncode:
        raise _unreadable(external_programs.last_error_line(result))


def _input(path: Path) -> Arguments:
    return ("-protocol_whitelist", "file", "-format_whitelist", _CONTAINERS, "-i", _file(path))


def _file(path: Path) -> str:
    return f"file:{path.resolve()}"


def _unreadable(cause: str) -> Problem:
    return Problem(Message("The recording could not be processed: %(cause)s", cause=cause))
