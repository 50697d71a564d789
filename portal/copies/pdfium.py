"""The one lock around PDFium, which is not thread-safe. Making, proving and checking all take it."""

import threading

PDFIUM_LOCK = threading.RLock()
