"""`phongdoc text`."""

import click

from portal.terminal import json_option, lower_priority, open_archive, print_json, warn


@click.command()
@click.option("--read", is_flag=True, help="First read every page that waits, without a worker. It can take days.")
@json_option
def text(read: bool, as_json: bool) -> None:
    """Say how many pages of each fonds are searchable, how many wait, and which files could not be read."""
    from portal.jobs import service as jobs
    from portal.page_text import jobs as page_text_jobs
    from portal.page_text import progress
    from portal.search.index import indexing

    archive = open_archive()
    if read:
        lower_priority()
        page_text_jobs.sweep(archive)
        jobs.run_due(archive)
        indexing.catch_up(archive)
    with archive.session() as db:
        rows, backlog, speed = progress.by_fonds(db), progress.backlog(db), progress.pages_a_minute(db)
        unreadable = [
            {"code": one.file.record.code, "file": one.file.name, "cause": str(one.cause)}
            for one in db.scalars(progress.UNREADABLE)
        ]
    for obstacle in backlog.obstacles:
        warn(str(obstacle))
    if as_json:
        names = ("code", "pages", "searchable", "waiting", "poor")
        fonds = [{name: getattr(row, name) for name in names} for row in rows]
        print_json({"fonds": fonds, "pages_a_minute": speed and round(speed, 1), "unreadable": unreadable})
    else:
        for row in rows:
            left = f", about {row.time_left.total_seconds() / 3600:.1f} hours" if row.time_left else ""
            click.echo(
                f"{row.code}: {row.searchable} of {row.pages} pages searchable ({row.percent}%); "
                f"{row.waiting} wait{left}; {row.poor} need a person"
            )
        for one in unreadable:
            click.echo("{code}: {file}: {cause}".format(**one))
        click.echo(f"{backlog.pages} pages wait.")
    raise SystemExit(1 if read and (unreadable or backlog.obstacles) else 0)
