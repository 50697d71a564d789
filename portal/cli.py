"""The `phongdoc` command. Each subcommand lives with its feature, and is imported only when it runs."""

import io
import logging
import os
import sys
from importlib import import_module
from typing import Any

import click
import sqlalchemy as sa

from indexer.messages import Problem
from portal.terminal import print_json, warn

COMMANDS = {
    "audit": "portal.commands.audit",
    "backup": "portal.commands.backups",
    "check": "portal.commands.intake",
    "copy": "portal.commands.copies",
    "demo": "portal.commands.demo",
    "doctor": "portal.commands.operations",
    "fixity": "portal.commands.intake",
    "index": "portal.commands.intake",
    "init": "portal.commands.operations",
    "move": "portal.commands.backups",
    "pack": "portal.commands.intake",
    "reindex": "portal.commands.search",
    "restore": "portal.commands.backups",
    "search": "portal.commands.search",
    "serve": "portal.commands.operations",
    "sweep": "portal.commands.operations",
    "user": "portal.commands.accounts",
    "verify": "portal.commands.copies",
    "worker": "portal.commands.operations",
}


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        found = vars(import_module(COMMANDS[cmd_name])).values()
        return next(thing for thing in found if isinstance(thing, click.Command) and thing.name == cmd_name)

    def invoke(self, ctx: click.Context) -> Any:
        wants_json = "--json" in ctx.args
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.Abort, click.exceptions.Exit, BrokenPipeError):
            raise
        except Exception as error:
            if os.environ.get("PHONGDOC_DEBUG"):
                raise
            cause = _explain(error)
        warn(f"Error: {cause}")
        if wants_json:
            print_json({"error": cause})
        raise click.exceptions.Exit(1)


def _explain(error: Exception) -> str:
    if isinstance(error, Problem | OSError):
        return str(error)
    if isinstance(error, sa.exc.DBAPIError):
        return f"the database failed: {str(error.orig).strip()}"
    return f"unexpected {type(error).__name__}: {error}. Set PHONGDOC_DEBUG=1 to see where."


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="phongdoc")
def main() -> None:
    """Phòng Đọc, the online reading room of an archive."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")  # Windows pipes default to a code page
    # Libraries log tracebacks for input that they merely refuse.
    logging.getLogger().addHandler(logging.NullHandler())
