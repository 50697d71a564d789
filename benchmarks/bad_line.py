"""A relay on loopback that stands between a browser and the site, and drops its connections as a bad line does."""

import socket
import struct
import threading
from contextlib import suppress

_RESET_ON_CLOSE = struct.pack("ii", 1, 0)


class BadLine:
    """After each `cut_every` bytes that go up, every connection is reset, wherever its request has got to."""

    def __init__(self, port, cut_every):
        self.site_port, self.cut_every = port, cut_every
        self.sent = self.cuts = 0
        self._listener, self._open, self._lock = socket.create_server(("127.0.0.1", 0)), set(), threading.Lock()
        self.address = f"http://127.0.0.1:{self._listener.getsockname()[1]}"
        threading.Thread(target=self._accept, daemon=True).start()

    def close(self):
        self._listener.close()
        self._cut()

    def _accept(self):
        with suppress(OSError):
            while True:
                threading.Thread(target=self._join, args=(self._listener.accept()[0],), daemon=True).start()

    def _join(self, browser):
        with browser, suppress(OSError), socket.create_connection(("127.0.0.1", self.site_port)) as site:
            browser.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, _RESET_ON_CLOSE)
            self._open.add(site)
            threading.Thread(target=self._pass_up, args=(browser, site), daemon=True).start()
            with suppress(OSError):
                while answer := site.recv(1 << 16):
                    browser.sendall(answer)
            browser.shutdown(socket.SHUT_RD)  # wakes the other direction

    def _pass_up(self, browser, site):
        with suppress(OSError):
            while part := browser.recv(1 << 20):
                self._count(len(part))
                site.sendall(part)
            site.shutdown(socket.SHUT_RDWR)

    def _count(self, size):
        with self._lock:
            self.sent += size
            if self.sent // self.cut_every > self.cuts:
                self.cuts += 1
                self._cut()

    def _cut(self):
        while self._open:
            with suppress(OSError):
                self._open.pop().shutdown(socket.SHUT_RDWR)
