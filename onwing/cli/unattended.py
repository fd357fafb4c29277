"""The commands for a site that runs every night. Each imports what it needs when it is called."""

from typing import Annotated

import typer

from onwing.cli.options import HERE, SiteFolder
from onwing.cli.terminal import console, plain_errors, text
from onwing.version import __version__
from schemas.errors import OnwingError
from schemas.site import Site


def serve(
    site: SiteFolder = HERE,
    port: Annotated[
        int | None,
        typer.Option(
            min=0, max=65535, metavar="N", help="For Prefect, on 127.0.0.1. Default: 4200, or any that is free."
        ),
    ] = None,
    work_pool: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Deploy to this pool of the server in PREFECT_API_URL, and exit."),
    ] = None,
) -> None:
    """Run the site on its schedule, until stopped."""
    with plain_errors():
        from flows.prefect import serving

        if work_pool is None:
            serving.serve(site, __version__, port)
        else:
            console().print(text(serving.deploy_to_pool(site, __version__, work_pool)))


def alerts(
    site: SiteFolder = HERE,
    every_alert: Annotated[bool, typer.Option("--all", help="List them all, and not only the latest.")] = False,
    only_open: Annotated[bool, typer.Option("--open", help="List all those that are open.")] = False,
    send: Annotated[bool, typer.Option("--send", help="Send those that are waiting.")] = False,
    test: Annotated[bool, typer.Option("--test", help="Send a test message to every channel.")] = False,
) -> None:
    """List the alerts, send those that wait, or test the channels."""
    if every_alert + only_open + send + test > 1:
        raise typer.BadParameter("choose one of --all, --open, --send and --test")
    with plain_errors():
        from flows.delivery import outbox
        from flows.job import plan
        from onwing.cli.alerts import print_sent, show_alerts

        if not (send or test):
            show_alerts(Site(site), every_alert, only_open)
            return
        job = plan(site, __version__)
        if not job.settings.alerts.urls:
            raise OnwingError(
                "There is no channel to send to. Set alerts.urls in onwing.toml; see docs/guides/run-every-night.md."
            )
        sent = (outbox.send_test if test else outbox.send)(job.site, job.settings)
        outbox.amend_quietly(job.site)
        if send:
            outbox.check_readable(job.site)
        print_sent(sent, test)
        if sent.problems:
            raise OnwingError(" ".join(f"Nothing was sent to {name}: {why}." for name, why in sent.problems.items()))


def history(
    site: SiteFolder = HERE,
    task: Annotated[str | None, typer.Option(metavar="TASK", help="This task's changes, alerts and decisions.")] = None,
    run: Annotated[
        int | None, typer.Option(metavar="N", help="What changed in this run and why; with --task, its evidence then.")
    ] = None,
) -> None:
    """List the runs, or explain a past run or recommendation."""
    with plain_errors():
        from onwing.cli.history import show_history

        show_history(Site(site), task, run)


def reproduce(
    run: Annotated[int, typer.Option(metavar="N", help="A run that `onwing history` lists.")], site: SiteFolder = HERE
) -> None:
    """Work a past run's verdicts out again, and compare."""
    with plain_errors():
        from onwing.cli.reproduction import print_reproduction

        print_reproduction(Site(site), run)
