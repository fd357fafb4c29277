"""The commands and their options. Each imports what it needs when it is called, so that --help is quick."""

from datetime import date, datetime
from pathlib import Path
from typing import Annotated

import typer

from onwing.cli import acting, decisions, escalating, keeping, showing, single_files, unattended
from onwing.cli.options import HERE, AsJson, SiteFolder
from onwing.cli.terminal import console, plain_errors, progress, text
from onwing.version import __version__
from schemas.site import Site

app = typer.Typer(
    help="Checks maintenance intervals against your fleet's own experience. Start with: onwing demo my-demo",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

Direct = Annotated[bool, typer.Option("--direct", help="Do the same steps without Prefect.")]


def _print_version(asked: bool) -> None:
    if asked:
        print(f"onwing {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    pass


def _run(folder: Path, direct: bool, as_of: date | None = None, reload: bool = False, demo: bool = False) -> None:
    with progress(with_times=not demo) as turn_to:
        turn_to("Making a synthetic airline" if demo else "Starting")
        from flows.attempts import attempt_at
        from onwing.reports.writing import write_nightly

        if demo:
            from onwing.demo.site import write_demo

            write_demo(Site(folder))
        with attempt_at(folder, __version__, as_of, reload, write_nightly) as job:
            if direct:
                from flows.steps import run_steps

                unreported = run_steps(job, turn_to)
            else:
                from flows.prefect.orchestrated import run_with_prefect

                unreported = run_with_prefect(job, turn_to)
        if demo:
            from onwing.demo.actions import respond_to_the_run

            respond_to_the_run(Site(folder))
    from onwing.cli.today import show_today

    show_today(Site(folder), with_reports=not unreported)
    if unreported:
        console(stderr=True).print(text(unreported, "yellow"), soft_wrap=True)


@app.command()
def demo(site: SiteFolder = HERE, direct: Direct = False) -> None:
    """Make a synthetic airline and run it."""
    with plain_errors():
        _run(site, direct, demo=True)


@app.command()
def init(site: SiteFolder = HERE) -> None:
    """Make a site: commented settings and empty input files."""
    with plain_errors():
        from onwing.templates import make_site

        written = make_site(Site(site))
        lines = [f"Wrote {', '.join(written)} in {site.resolve()}." if written else "The site already has every file."]
        lines.append(
            "Fill in the files in inbox/ or put your own exports there, "
            "set records_start in onwing.toml, then use `onwing run`.\n"
            "Task cards (inspections.csv) with an MPD, a fleet and a log are enough: they need no removals."
        )
        console().print(text("\n".join(lines)))


@app.command()
def run(
    site: SiteFolder = HERE,
    as_of: Annotated[
        datetime | None,
        typer.Option(
            formats=["%Y-%m-%d"],
            metavar="DATE",
            help="Judge as on this day, written 2024-12-31. Default: the last on record.",
        ),
    ] = None,
    direct: Direct = False,
    reload: Annotated[
        bool,
        typer.Option("--reload", help="Forget the records loaded so far and read the inbox afresh. Past results stay."),
    ] = False,
) -> None:
    """Load the inbox, refit every part, judge every task and send the alerts."""
    with plain_errors():
        _run(site, direct, as_of.date() if as_of else None, reload)


@app.command()
def show(
    site: SiteFolder = HERE,
    task: Annotated[str | None, typer.Option(metavar="TASK", help="Show this task's evidence.")] = None,
    every_task: Annotated[bool, typer.Option("--all", help="List every task, flagged or not.")] = False,
) -> None:
    """Show the flagged tasks, or one task's evidence."""
    with plain_errors():
        from onwing.cli.overview import show_overview
        from onwing.cli.task import show_task

        if task is None:
            show_overview(Site(site), every_task=every_task)
        else:
            show_task(Site(site), task)


@app.command()
def query(
    words: Annotated[
        list[str], typer.Argument(metavar="[SITE] SQL", help="The site's folder, then one SELECT in quotes.")
    ],
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV that is safe to open in Excel.")] = False,
    as_json: AsJson = False,
) -> None:
    """Ask the warehouse a question in SQL. `show tables` lists the views."""
    if len(words) > 2 or (len(words) == 1 and " " not in words[0].strip() and "\n" not in words[0]):
        raise typer.BadParameter('give the site and then the SQL in quotes: onwing query . "select * from fits"')
    if as_csv and as_json:
        raise typer.BadParameter("choose one of --csv and --json")
    with plain_errors():
        from onwing.cli.answers import print_as_json, print_csv, print_table
        from warehouse.queries import published

        with published(Site(Path(words[0]) if len(words) == 2 else HERE)) as warehouse:
            answer = warehouse.ask(words[-1])
        if as_json:
            print_as_json(answer.to_dicts())
        else:
            (print_csv if as_csv else print_table)(answer)


@app.command()
def backtest(
    site: SiteFolder = HERE,
    days: Annotated[int, typer.Option(min=1, metavar="N", help="Replay up to this many past days.")] = 5,
    every: Annotated[int, typer.Option(min=1, metavar="MONTHS", help="The months between two of them.")] = 12,
    as_of: Annotated[
        list[datetime] | None,
        typer.Option(formats=["%Y-%m-%d"], metavar="DATE", help="Replay this day instead. May be repeated."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Replay past days, and set each forecast and verdict beside what followed.

    It takes the records of the last run. The results go to the warehouse, and to the dashboard's page Backtest.
    """
    with plain_errors():
        with progress() as turn_to:
            turn_to("Starting")
            from flows.commands.backtesting import backtest as replay
            from onwing.cli.backtest import print_backtest

            replay(Site(site), __version__, [day.date() for day in as_of or ()], days, every, turn_to)
        print_backtest(Site(site), as_json)


app.command("import")(single_files.import_)
for command in (
    single_files.check,
    single_files.fit,
    single_files.study,
    showing.dashboard,
    showing.report,
    escalating.escalate,
    unattended.serve,
    unattended.alerts,
    acting.act,
    decisions.decide,
    unattended.history,
    unattended.reproduce,
    keeping.status,
    keeping.backup,
    keeping.restore,
    keeping.prune,
):
    app.command()(command)
