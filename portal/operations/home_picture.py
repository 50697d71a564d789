"""The picture on the archive's home page. It is drawn afresh as a JPEG, so that nothing else in the file is served."""

from typing import IO

from PIL import Image

from indexer.messages import Message
from indexer.writing import finished
from portal.operations import logo
from portal.settings import HOME_PICTURE_FILE, Settings

_LONGEST_SIDE = 900


def changed_at(settings: Settings) -> int:
    """Return the picture's time of change, to put in its address, or 0 if there is no picture."""
    try:
        return (settings.data / HOME_PICTURE_FILE).stat().st_mtime_ns // 1_000_000
    except OSError:
        return 0


def replace(settings: Settings, stream: IO[bytes]) -> None:
    """Store an uploaded picture, shrunk and with no metadata."""
    picture = logo.redrawn(stream, _LONGEST_SIDE, Message("The picture must be a PNG or JPEG file."))
    on_white = Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture).convert("RGB")
    with finished(settings.data / HOME_PICTURE_FILE) as draft:
        on_white.save(draft, "JPEG", quality=78, progressive=True)


def remove(settings: Settings) -> None:
    """Delete the picture, if there is one."""
    (settings.data / HOME_PICTURE_FILE).unlink(missing_ok=True)
