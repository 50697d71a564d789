"""The `phongdoc` command. A subcommand is imported only when it runs."""

import io
import logging
import os
import sys
from importlib import import_module
from typing import Any

import click

from indexer.fast_imports import collector_paused

# Each subcommand's module, and its line in --help, which must not wait for the whole product to be imported.
_LISTED = {
    "audit": ("portal.commands.audit", "Check that the audit log is unchanged."),
    "backup": ("portal.commands.backups", "Write a backup into an empty folder."),
    "check": ("portal.commands.intake", "Report on packages, and store nothing."),
    "copy": ("portal.commands.copies", "Issue copies of open documents at the counter."),
    "demo": ("portal.commands.demo", "Build a sample archive, and serve it."),
    "doctor": ("portal.commands.operations", "Say what this installation lacks."),
    "fixity": ("portal.commands.intake", "Check the files against their checksums."),
    "index": ("portal.commands.intake", "Index packages, finding aids and lists of fonds."),
    "init": ("portal.commands.operations", "Prepare the data folder."),
    "move": ("portal.commands.backups", "Copy the database into an empty one."),
    "pack": ("portal.commands.intake", "Build AIPs from a catalogue workbook."),
    "publish": ("portal.commands.publishing", "Let anyone read these open records."),
    "reindex": ("portal.commands.search", "Rebuild the search index."),
    "replace-key": ("portal.commands.backups", "Replace the master key."),
    "restore": ("portal.commands.backups", "Restore a backup into an empty data folder."),
    "review-copies": ("portal.commands.copies", "List earlier copies of Office files to look over."),
    "search": ("portal.commands.search", "Search as the public does."),
    "serve": ("portal.commands.operations", "Run the site and its background work."),
    "sign-agent": ("portal.commands.signing", "Sign what waits, on the computer that has the token."),
    "sweep": ("portal.commands.operations", "Expire, delete and deliver whatever is due."),
    "text": ("portal.commands.page_text", "Say how many pages are searchable, or read those that wait."),
    "user": ("portal.commands.accounts", "Manage accounts."),
    "verify": ("portal.commands.copies", "Check a certified copy, a certificate or a DIP."),
    "worker": ("portal.commands.operations", "Run the background work, without the site."),
}
COMMANDS = {name: module for name, (module, _summary) in _LISTED.items()}


class Commands(click.Group):
    """The group of subcommands, which imports each on demand and prints errors without a traceback."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        """Return the names of all subcommands."""
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        """Import and return the subcommand of this name, or None if there is none."""
        if cmd_name not in COMMANDS:
            return None
        with collector_paused():
            found = vars(import_module(COMMANDS[cmd_name])).values()
        return next(thing for thing in found if isinstance(thing, click.Command) and thing.name == cmd_name)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Write the subcommands into --help, without importing any."""
        with formatter.section("Commands"):
            formatter.write_dl([(name, summary) for name, (_module, summary) in _LISTED.items()])

    def invoke(self, ctx: click.Context) -> Any:
        """Run the subcommand, and turn an error into one line and exit status 1.

        With PHONGDOC_DEBUG set, the error is raised as it is.
        """
        wants_json = "--json" in ctx.args
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.Abort, click.exceptions.Exit, BrokenPipeError):
            raise
        except Exception as error:
            if os.environ.get("PHONGDOC_DEBUG"):
                raise
            cause = _explain(error)
        from portal.terminal import print_json, warn

        warn(f"Error: {cause}")
        if wants_json:
            print_json({"error": cause})
        raise click.exceptions.Exit(1)


def _explain(error: Exception) -> str:
    import sqlalchemy as sa

    from indexer.messages import Problem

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
