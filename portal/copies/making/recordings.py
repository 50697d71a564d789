"""Sound with a spoken note before it, and video with the archive's name burnt in, through FFmpeg.

No text of ours reaches a filter: the caption is a picture, and the note goes to the synthesiser's input.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

from indexer.messages import Message, Problem
from portal.copies.making import programs
from portal.copies.making.marks import Marks
from portal.copies.making.picture_labels import band_mask

Arguments = Sequence[str | Path]

# A playlist dressed as a recording would make FFmpeg read other files, so only these containers are opened.
_CONTAINERS = "mov,avi,asf,wav,w64,mp3,aac,flac,ogg,matroska,mpeg,mpegts,mpegvideo,rm,flv,aiff,amr,mxf,dv"
_SQUARE_PIXELS = "scale=trunc(iw*sar/2+0.5)*2:trunc(ih/2+0.5)*2,setsar=1"
_H264 = ("-c:v", "libx264", "-preset", "veryfast", "-crf", "20", "-pix_fmt", "yuv420p")
_AAC = ("-c:a", "aac", "-b:a", "192k")
_MP3 = ("-c:a", "libmp3lame", "-b:a", "192k")
_WMA = ("-c:a", "wmav2", "-b:a", "192k")
_SEEKABLE = ("-movflags", "+faststart")
_A_DAY = 86_400


@dataclass(frozen=True)
class Format:
    suffix: str
    arguments: tuple[str, ...]
    stereo_at_most: bool = False


BROWSER_SOUND = Format(".mp3", (*_MP3, "-f", "mp3"), stereo_at_most=True)
BROWSER_VIDEO = Format(".mp4", (*_H264, *_AAC, *_SEEKABLE, "-f", "mp4"))

# By FFmpeg's name for the original's container. One that is not here is copied into the browser's format.
_SOUND_FORMATS = {
    "wav": Format(".wav", ("-c:a", "pcm_s16le", "-rf64", "auto", "-f", "wav")),
    "flac": Format(".flac", ("-f", "flac")),
    "ogg": Format(".ogg", ("-c:a", "libvorbis", "-q:a", "6", "-f", "ogg")),
    "asf": Format(".wma", (*_WMA, "-f", "asf"), stereo_at_most=True),
    "aac": Format(".aac", (*_AAC, "-f", "adts")),
    "mov": Format(".m4a", (*_AAC, *_SEEKABLE, "-f", "mp4")),
}
_DEEP_WAV = Format(".wav", ("-c:a", "pcm_s24le", "-rf64", "auto", "-f", "wav"))
_VIDEO_FORMATS = {
    "avi": Format(".avi", ("-c:v", "mpeg4", "-q:v", "2", *_MP3, "-f", "avi"), stereo_at_most=True),
    "asf": Format(".wmv", ("-c:v", "wmv2", "-q:v", "2", *_WMA, "-f", "asf"), stereo_at_most=True),
    "mpeg": Format(".mpg", ("-c:v", "mpeg2video", "-q:v", "2", *_MP3, "-f", "vob"), stereo_at_most=True),
    "matroska": Format(".mkv", (*_H264, *_AAC, "-f", "matroska")),
}
_QUICKTIME = Format(".mov", (*_H264, *_AAC, *_SEEKABLE, "-f", "mov"))


@dataclass(frozen=True)
class Recording:
    path: Path
    report: str  # what FFmpeg says of it; ffprobe does not come with every FFmpeg

    @classmethod
    def probe(cls, path: Path) -> "Recording":
        result = programs.run([programs.ffmpeg(), "-hide_banner", "-nostdin", *_input(path)], 120)
        report = result.stderr.decode(errors="replace")
        if not re.search(r"^Input #0", report, re.MULTILINE):
            raise _unreadable(programs.last_words(result).replace(f"file:{path.resolve()}", path.name))
        return cls(path, report)

    @property
    def has_picture(self) -> bool:
        return any("attached pic" not in stream for stream in self._streams("Video"))

    @property
    def sound(self) -> str:
        return next(iter(self._streams("Audio")), "")

    @property
    def own_format(self) -> Format:
        container = re.findall(r"^Input #0, (\w+)", self.report, re.MULTILINE)[0]
        if self.has_picture:
            is_quicktime = re.search(r"major_brand\s*: qt", self.report)
            return _QUICKTIME if is_quicktime else _VIDEO_FORMATS.get(container, BROWSER_VIDEO)
        if container == "wav" and re.match(r"pcm_[sf](24|32|64)", self.sound):
            return _DEEP_WAV
        return _SOUND_FORMATS.get(container, BROWSER_SOUND)

    def _streams(self, kind: str) -> list[str]:
        return re.findall(rf"^ {{2,4}}Stream #0:\d+\S*: {kind}: (.*)", self.report, re.MULTILINE)


def write_marked(
    recording: Recording, target: Path, form: Format, marks: Marks, lines: Sequence[str], say: str
) -> None:
    """A video shows `lines`; a sound begins with the archive's note, then `say`."""
    with TemporaryDirectory(prefix="phongdoc-") as scratch:
        if recording.has_picture:
            work = _captioned(recording, form, marks, lines, Path(scratch))
        else:
            work = _announced(recording, form, marks, say, Path(scratch))
        comment = " · ".join(lines).replace("\0", "")
        _ffmpeg(*work, "-map_metadata", "-1", "-metadata", f"comment={comment}", *form.arguments, _file(target))


def _captioned(recording: Recording, form: Format, marks: Marks, lines: Sequence[str], scratch: Path) -> Arguments:
    frame, caption = scratch / "frame.bmp", scratch / "caption.png"
    _ffmpeg(*_input(recording.path), "-map", "0:V:0", "-vf", _SQUARE_PIXELS, "-frames:v", "1", _file(frame))
    if not frame.exists():
        raise _unreadable("no frames")
    with Image.open(frame) as first:
        width, height = first.size
    band = band_mask(lines, width, max(min(width, height) / 300, 1.4), marks.fonts)
    band.save(caption)
    # The fixed size also serves a recording whose frames change size midway.
    graph = f"[0:V:0]scale={width}:{height},setsar=1,pad=iw:ih+{band.height}[padded];[padded][1:v]overlay=0:{height}[v]"
    sound = ("-map", "0:a?", *(_at_most_stereo(recording) if form.stereo_at_most and recording.sound else ()))
    return (*_input(recording.path), "-i", _file(caption), "-filter_complex", graph, "-map", "[v]", *sound)


def _announced(recording: Recording, form: Format, marks: Marks, say: str, scratch: Path) -> Arguments:
    if not (shape := re.search(r"(\d+) Hz, ([^,]+)", recording.sound)):
        raise _unreadable("no sound")
    layout = re.sub(r"^(\d+) channels.*", r"\1c", shape[2])
    if not re.fullmatch(r"[\w.()]+", layout):
        layout = "stereo"
    source = programs.source_of_note(marks.sound_note)
    notes = [source] if marks.sound_note else []
    words = say if marks.sound_note else f"Tài liệu của {marks.archive_name}. {say}"
    if words and programs.synthesiser():
        notes.append(_spoken(words, scratch / "note.wav"))

    alike = f"aformat=sample_fmts=s32:sample_rates={shape[1]}:channel_layouts={layout}"
    graph = "".join(f"[{n}:a:0]{alike},apad=pad_dur=0.5[part{n}];" for n in range(len(notes)))
    graph += f"[{len(notes)}:a:0]{alike}[part{len(notes)}];"
    graph += "".join(f"[part{n}]" for n in range(len(notes) + 1)) + f"concat=n={len(notes) + 1}:v=0:a=1[a]"
    inputs = [argument for path in (*notes, recording.path) for argument in _input(path)]
    return (
        *inputs,
        "-filter_complex",
        graph,
        "-map",
        "[a]",
        *(_at_most_stereo(recording) if form.stereo_at_most else ()),
    )


def _at_most_stereo(recording: Recording) -> Arguments:
    """MP3 and WMA take two channels at most, and only some sample rates at a decent bit rate."""
    rate = "48000" if re.search(r"\b(48|96|192)000 Hz", recording.sound) else "44100"
    return ("-ar", rate, "-ac", "1" if re.search(r"mono|\b1 channels", recording.sound) else "2")


def _spoken(words: str, target: Path) -> Path:
    # eSpeak reads [[…]] as phonemes.
    plain = re.sub(r"[\[\]\x00-\x1f]", " ", words)
    command: Arguments = [programs.source_of_note(None), "-v", "vi", "-s", "150", "-b", "1", "--stdin", "-w", target]
    result = programs.run(command, 120, plain.encode())
    if result.returncode or not target.exists():
        raise Problem(Message("The spoken note could not be made: %(cause)s", cause=programs.last_words(result)))
    return target


def _ffmpeg(*arguments: str | Path) -> None:
    result = programs.run([programs.ffmpeg(), "-nostdin", "-y", "-v", "error", *arguments], _A_DAY)
    if result.returncode:
        raise _unreadable(programs.last_words(result))


def _input(path: Path) -> Arguments:
    return ("-protocol_whitelist", "file", "-format_whitelist", _CONTAINERS, "-i", _file(path))


def _file(path: Path) -> str:
    return f"file:{path.resolve()}"


def _unreadable(cause: str) -> Problem:
    return Problem(Message("The recording could not be processed: %(cause)s", cause=cause))
