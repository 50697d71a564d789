"""The archive's logo. It is drawn afresh as a small PNG, so that nothing else in the file is served."""

from typing import IO

from PIL import Image, ImageOps

from indexer.messages import BadInput, Message
from indexer.writing import finished
from portal.settings import LOGO_FILE, Settings

_SIDE, _MOST_PIXELS = 176, 50_000_000


def changed_at(settings: Settings) -> int:
    """Return the logo's time of change, to put in its address, or 0 if there is no logo."""
    try:
        return int((settings.data / LOGO_FILE).stat().st_mtime)
    except OSError:
        return 0


def redrawn(stream: IO[bytes], side: int, refusal: Message) -> Image.Image:
    """Return an uploaded picture upright, fitted to a square and with no metadata. Refuse any other file."""
    try:
        with Image.open(stream, formats=("PNG", "JPEG", "WEBP", "GIF", "BMP")) as picture:
            if picture.width * picture.height > _MOST_PIXELS:
                raise ValueError
            small = ImageOps.contain(ImageOps.exif_transpose(picture).convert("RGBA"), (side, side))
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise BadInput(refusal, "file") from None
    small.info.clear()
    return small


def replace(settings: Settings, stream: IO[bytes]) -> None:
    """Store an uploaded picture as the logo, shrunk and with no metadata."""
    small = redrawn(stream, _SIDE, Message("The logo must be a PNG or JPEG picture."))
    with finished(settings.data / LOGO_FILE) as draft:
        small.save(draft, "PNG")


def remove(settings: Settings) -> None:
    """Delete the logo, if there is one."""
    (settings.data / LOGO_FILE).unlink(missing_ok=True)
