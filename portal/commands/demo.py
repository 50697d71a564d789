"""`phongdoc demo`: building and serving a sample archive."""

import os
import shutil

import click

from indexer.messages import Conflict, Message
from portal import server
from portal.archive import Archive
from portal.copies import fonts_and_signer
from portal.demo import activity, holdings, sample_site, showpieces
from portal.intake.service import index_paths
from portal.operations import data_folder, logs, serving_checks
from portal.search.index import indexing
from portal.settings import Settings, load_settings
from portal.terminal import open_archive, port_option

_SETTINGS: dict[str, str | bool] = {
    "demo": True,
    "archive_name": "Trung tâm Lưu trữ lịch sử tỉnh Mẫu",
    "archive_place": "Tỉnh Mẫu",
    "archive_address": "Số 1, đường Mẫu, tỉnh Mẫu",
    "archive_email": "phongdoc@example.org",
    # No bank has this number, so the sample VietQR code cannot move money.
    "bank_bin": "000000",
    "bank_account": "0000000000",
    "bank_name": "Ngân hàng Mẫu",
}
_BUILT, _BUILDING = "demo-built", "demo-building"


def _start_empty_folder(settings: Settings) -> None:
    """Start an empty data folder for the demo. Only a demo whose building was cut short is ever deleted."""
    if (settings.data / _BUILDING).exists():
        shutil.rmtree(settings.data)
    if settings.data.exists() and any(settings.data.iterdir()):
        raise Conflict(
            Message(
                "%(folder)s is not a demo's folder. Unset PHONGDOC_DATA, or name an empty folder.",
                folder=str(settings.data),
            )
        )
    data_folder.write_settings(settings, _SETTINGS)
    (settings.data / _BUILDING).touch()


def build(archive: Archive) -> None:
    """Fill the archive with sample holdings, accounts, requests and an exhibition."""
    data_folder.prepare(archive, test_signer=True)
    holdings.write_packages(archive.folder("packages"), fonts_and_signer.marks_of(archive).fonts)
    showpieces.write_packages(archive.folder("packages"), fonts_and_signer.marks_of(archive).fonts)
    index_paths(archive, [archive.folder("packages")])
    with archive.session() as db:
        activity.add_topics(db)
        activity.add_requests(db)
        showpieces.add_exhibition(db)
        sample_site.add_pages(db)
        db.commit()
    indexing.catch_up(archive)


@click.command()
@port_option
def demo(port: int) -> None:
    """Build a sample archive in ./phongdoc-demo, and serve it on this machine."""
    address = f"http://127.0.0.1:{port}"
    # Samples never go into a real database or index, and no sample mail leaves. The worker inherits this.
    for name in [name for name in os.environ if name.startswith("PHONGDOC_")]:
        if name not in ("PHONGDOC_DATA", "PHONGDOC_ARCHIVE_NAME", "PHONGDOC_FONT", "PHONGDOC_DEBUG"):
            del os.environ[name]
    settings = load_settings(data=os.environ.get("PHONGDOC_DATA") or "phongdoc-demo")
    is_new = not (settings.data / _BUILT).exists()
    if is_new:
        _start_empty_folder(settings)
        click.echo("Building the sample archive…")
    archive = open_archive(data=settings.data, base_url=address)
    if is_new:
        build(archive)
        (settings.data / _BUILDING).replace(settings.data / _BUILT)

    def announce() -> None:
        click.echo(f"\nOpen {address} and sign in with the password {serving_checks.DEMO_PASSWORD}\n")
        for email, (_name, roles) in activity.ACCOUNTS.items():
            click.echo(f"  {email:22}{', '.join(roles) or 'reader'}")
        click.echo("\nCtrl-C stops it.")

    logs.start(requests=False)
    server.serve(archive, "127.0.0.1", port, True, announce)
