"""The production server, with its worker as a child process so that a heavy copy never slows a page."""

import ipaddress
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable

import sqlalchemy as sa
from waitress.server import create_server

from indexer.messages import Message, Problem
from portal.accounts import sign_in
from portal.accounts.models import User
from portal.app import LARGEST_FILE_TO_VERIFY, create_app
from portal.archive import Archive

DEMO_PASSWORD = "Mau-PhongDoc-2025"


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def has_demo_passwords(archive: Archive) -> bool:
    with archive.session() as db:
        samples = db.scalars(sa.select(User).where(User.is_sample)).all()
    return any(user.can_sign_in and sign_in.password_matches(user, DEMO_PASSWORD) for user in samples)


def check_exposure(archive: Archive, host: str) -> None:
    """Behind a proxy, a server on loopback is public too."""
    is_public = not is_loopback(host) or archive.settings.proxies
    if is_public and (archive.settings.demo or has_demo_passwords(archive)):
        raise Problem(
            Message(
                "This is a demo, whose passwords everyone knows, so it is served on this machine only. "
                "Make a real archive with: phongdoc init"
            )
        )


def _keep_a_worker(archive: Archive) -> None:
    settings = archive.settings
    environment = {**os.environ, "PHONGDOC_DATA": str(settings.data), "PHONGDOC_BASE_URL": settings.base_url}
    while True:
        command = [sys.executable, "-P", "-m", "portal", "worker", "--child"]
        # The worker ends when this pipe closes, which it does however we end.
        with subprocess.Popen(command, stdin=subprocess.PIPE, env=environment) as child:
            child.wait()
        time.sleep(2)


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
        threading.Thread(target=_keep_a_worker, args=(archive,), daemon=True).start()
    announce()
    server.run()
