"""The production server."""

import signal
import sys
import threading
from collections.abc import Callable

from waitress.server import create_server

from indexer.messages import Message, Problem
from portal.app import LARGEST_FILE_TO_VERIFY, create_app
from portal.archive import Archive
from portal.operations.serving import check_exposure, keep_a_worker


def serve(archive: Archive, host: str, port: int, with_worker: bool, announce: Callable[[], None]) -> None:
    check_exposure(archive, host)
    settings = archive.settings
    try:
        server = create_server(
            create_app(archive),
            host=host,
            port=port,
            threads=settings.web_threads,
            connection_limit=500,
            asyncore_use_poll=True,
            max_request_body_size=LARGEST_FILE_TO_VERIFY,
            clear_untrusted_proxy_headers=not settings.proxies,
            ident="phongdoc",
        )
    except (OSError, ValueError) as error:
        raise Problem(
            Message(
                "Cannot listen on %(address)s: %(cause)s. Try another --port.",
                address=f"{host}:{port}",
                cause=str(error),
            )
        ) from None
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    if with_worker:
        threading.Thread(target=keep_a_worker, args=(archive,), daemon=True).start()
    announce()
    server.run()
