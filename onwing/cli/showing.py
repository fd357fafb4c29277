"""The commands that show a run to people. Each imports what it needs when it is called."""

from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from onwing.cli.options import HERE, SiteFolder
from onwing.cli.terminal import console, plain_errors, text
from schemas.errors import OnwingError
from schemas.site import Site


def dashboard(
    site: SiteFolder = HERE,
    port: Annotated[
        int | None,
        typer.Option(
            min=0, max=65535, metavar="N", help="On 127.0.0.1; 0 is any that is free. Default: dashboard.port, 8501."
        ),
    ] = None,
    decide: Annotated[
        bool, typer.Option("--decide", help="Let people decide in the browser. Default: it only reads.")
    ] = False,
) -> None:
    """Show the latest run in a browser, until stopped."""
    with plain_errors(), suppress(KeyboardInterrupt):
        from flows.attempts import site_at
        from onwing.dashboard.server import serve
        from schemas.settings.file import load_settings
        from schemas.settings.unattended import DashboardSettings

        where, settings, remarks = site_at(site), DashboardSettings(), console(stderr=True)
        try:
            settings = load_settings(where.settings).dashboard
        except OnwingError as error:  # the run fails for it too, and the dashboard is where people look
            if decide:  # the defaults would let anyone type any name
                raise
            remarks.print(text(f"{error} The dashboard starts with its default settings.", "yellow"), soft_wrap=True)

        def ready(taken: int) -> None:
            console().print(text(f"The dashboard of {where.root.name} is at http://127.0.0.1:{taken}"), soft_wrap=True)
            if taken != settings.port and not settings.url:
                remarks.print(
                    text(f"Links in alerts and reports lead to port {settings.port}, the setting dashboard.port.")
                )
            if decide:
                who = "Those in dashboard.deciders" if settings.url else "Anyone on this machine"
                remarks.print(text(f"{who} can decide there."))
            remarks.print(text("Ctrl-C stops it.", "dim"))

        serve(where, settings, settings.port if port is None else port, ready, decide)


def report(
    site: SiteFolder = HERE,
    task: Annotated[
        list[str] | None,
        typer.Option(metavar="TASK", help="Write this task's evidence pack. May be given several times."),
    ] = None,
    month: Annotated[
        datetime | None,
        typer.Option(formats=["%Y-%m"], metavar="MONTH", help="Write the report and workbook of a month: 2024-12."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Where to write. Default: the site's reports/.")
    ] = None,
    study: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Write this study in full. May be given several times."),
    ] = None,
    agenda: Annotated[bool, typer.Option("--agenda", help="Write the agenda: what awaits the board.")] = False,
    minutes: Annotated[
        datetime | None,
        typer.Option(formats=["%Y-%m-%d"], metavar="DATE", help="Write the minutes of this day, as 2024-12-31."),
    ] = None,
    minutes_to: Annotated[
        datetime | None,
        typer.Option(formats=["%Y-%m-%d"], metavar="DATE", help="With --minutes: the last day, if there are several."),
    ] = None,
    changes: Annotated[
        bool, typer.Option("--changes", help="Write the change list for the maintenance system, as CSV and Excel.")
    ] = False,
) -> None:
    """Write reports on the latest run, and print their paths.

    If none is named: the summary, the Excel workbook, and the report on the last complete month.
    """
    with plain_errors():
        from onwing.cli.alerts import print_failure
        from onwing.reports.writing import board_papers, write_reports

        print_failure(console(stderr=True), Site(site))
        papers = board_papers(agenda, minutes and minutes.date(), minutes_to and minutes_to.date(), changes)
        for path in write_reports(Site(site), task or (), month and month.date(), out, study or (), papers):
            console().print(text(path), soft_wrap=True)
            if path.match("monthly-*"):
                console(stderr=True).print(text(f"Its workbook is {path.with_suffix('.xlsx')}"), soft_wrap=True)
