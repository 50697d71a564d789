"""QR codes for pages."""

import segno


def qr_code(text: str) -> str:
    """As an image address, so that what it holds never passes through a URL or a log."""
    return segno.make(text, error="m", micro=False).svg_data_uri(scale=5, light="white")
