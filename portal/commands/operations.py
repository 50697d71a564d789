"""`phongdoc init`, `serve`, `worker`, `sweep` and `doctor`."""

import os
import signal
import sys
import threading
from contextlib import suppress
from dataclasses import asdict

import click

from portal import connection_budget, server
from portal.archive import Archive
from portal.jobs import service as jobs
from portal.operations import data_folder, first_time_setup, logs
from portal.operations import doctor as examination
from portal.operations import worker as background
from portal.search.index import indexing
from portal.settings import SETTINGS_FILE, load_settings
from portal.terminal import json_option, lower_priority, open_archive, port_option, print_json, warn


@click.command()
@click.option("--test-signer", is_flag=True, help="Make a signer for trials. What it signs has no legal value.")
def init(test_signer: bool) -> None:
    """Prepare the data folder. Running it again does no harm."""
    settings = load_settings()
    name = settings.archive_name
    if sys.stdin.isatty() and "archive_name" not in settings.model_fields_set:
        name = click.prompt("The archive's name, as printed on copies", default=name)
    data_folder.write_settings(settings, {"archive_name": name})
    data_folder.prepare(archive := open_archive(), test_signer)
    click.echo(f"The data folder is ready. Its settings are in {settings.data / SETTINGS_FILE}")
    click.echo("Next:\n  phongdoc serve")
    _show_first_link(archive)


def _show_first_link(archive: Archive) -> None:
    if link := first_time_setup.link(archive):
        click.echo(f"To become the first administrator, open this link. It works once:\n  {link}")


@click.command()
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@port_option
@click.option("--no-worker", is_flag=True, help="Serve pages only, and leave jobs to phongdoc worker.")
def serve(host: str, port: int, no_worker: bool) -> None:
    """Run the site and its background work."""
    address = f"http://{f'[{host}]' if ':' in host else host}:{port}"
    archive = open_archive() if "base_url" in load_settings().model_fields_set else open_archive(base_url=address)
    logs.start()

    def announce() -> None:
        click.echo(f"Serving on {address}")
        _show_first_link(archive)

    server.serve(archive, host, port, not no_worker, announce)


@click.command()
@click.option("--child", is_flag=True, hidden=True)
def worker(child: bool) -> None:
    """Run jobs, indexing and expiry, without the site."""
    archive, stop = open_archive(database_connections=connection_budget.FOR_A_WORKER), threading.Event()
    logs.start()

    def stop_with_parent() -> None:
        os.read(sys.stdin.fileno(), 1)
        stop.set()

    if child:
        threading.Thread(target=stop_with_parent, daemon=True).start()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    lower_priority()
    with suppress(KeyboardInterrupt):
        background.run(archive, stop)


@click.command()
def sweep() -> None:
    """Expire, delete and deliver now whatever is due."""
    archive = open_archive()
    failures = background.sweep(archive)
    jobs.run_due(archive, seconds_for_text=300)
    indexing.catch_up(archive)
    for failure in failures:
        warn(f"Error: {failure}")
    click.echo("Swept.")
    raise SystemExit(1 if failures else 0)


@click.command()
@json_option
def doctor(as_json: bool) -> None:
    """Say what is missing from this installation, and how to mend it."""
    found = list(examination.examine(load_settings()))
    if as_json:
        print_json({"checks": [asdict(one) for one in found]})
    else:
        for one in found:
            click.echo(f"{one.status:8}{one.name:10}{one.message}" + (f"\n{'':18}{one.remedy}" if one.remedy else ""))
    raise SystemExit(1 if any(one.status == "error" for one in found) else 0)
