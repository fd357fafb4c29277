"""The commands and their options. Each imports what it needs when it is called, so that --help is quick."""

from datetime import date, datetime
from pathlib import Path
from typing import Annotated

import typer

from onwing.cli import showing, unattended
from onwing.cli.options import HERE, SiteFolder
from onwing.cli.terminal import console, plain_errors, progress, text
from onwing.version import __version__
from schemas.codes import STATED_SHAPES
from schemas.site import Site

app = typer.Typer(
    help="Checks maintenance intervals against your fleet's own experience. Start with: onwing demo my-demo",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

Direct = Annotated[bool, typer.Option("--direct", help="Do the same steps without Prefect.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
#: A run ends with this many flagged tasks; `show` has them all.
_TASKS_AFTER_A_RUN = 25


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
    with progress() as turn_to:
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
                from flows.orchestrated import run_with_prefect

                unreported = run_with_prefect(job, turn_to)
    from onwing.cli.overview import print_where_to_look, show_overview

    show_overview(Site(folder), most=_TASKS_AFTER_A_RUN)
    if unreported:
        console(stderr=True).print(text(unreported, "yellow"), soft_wrap=True)
    else:
        print_where_to_look(Site(folder))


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
            "set records_start in onwing.toml, then use `onwing run`."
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
def check(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="An export: CSV, Excel or Parquet, gzipped or not.")],
    kind: Annotated[
        str | None,
        typer.Option(
            "--as",
            metavar="KIND",
            help="fleet, utilisation, removals, parts, mpd, task_parts or inspections. Default: by its name.",
        ),
    ] = None,
    site: Annotated[
        Path | None,
        typer.Option(metavar="SITE", help="Use this site's settings and fleet. Default: the current folder's."),
    ] = None,
) -> None:
    """Print a file as it would be loaded, and load nothing.

    Clean CSV goes to standard output. Remarks and rejected rows go to standard error.
    """
    with plain_errors():
        from onwing.cli.check import check_file

        check_file(file, kind, site)


@app.command()
def show(
    site: SiteFolder = HERE,
    task: Annotated[str | None, typer.Option(metavar="TASK", help="Show this task's evidence.")] = None,
    every_task: Annotated[bool, typer.Option("--all", help="List every task, flagged or not.")] = False,
) -> None:
    """Show the flagged tasks, or one task's evidence."""
    with plain_errors():
        from onwing.cli.evidence import show_task
        from onwing.cli.overview import show_overview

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
        from onwing.cli.answers import print_csv, print_json, print_table
        from warehouse.queries import published

        with published(Site(Path(words[0]) if len(words) == 2 else HERE)) as warehouse:
            answer = warehouse.ask(words[-1])
        (print_csv if as_csv else print_json if as_json else print_table)(answer)


@app.command()
def fit(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A table in one of the two layouts.")],
    as_json: AsJson = False,
    shape: Annotated[
        float | None,
        typer.Option(
            min=STATED_SHAPES[0], max=STATED_SHAPES[1], help="Take this shape, and fit only the scale (Weibayes)."
        ),
    ] = None,
) -> None:
    """Fit one data set.

    For a Weibull, the columns are entry, lower, upper and count: a failure has its age in lower and
    upper, or the ages of the two checks that it lies between. A survivor leaves upper blank, and entry is
    the age at which watching began.

    For a power law, the columns are system, age and event: 1 for a failure, and one row with 0 for
    the end of each system's observation.
    """
    with plain_errors():
        from onwing.cli.answers import print_fit
        from transforms.fitting.single import fit_one
        from transforms.reading.samples import read_sample

        sample, systems, remarks = read_sample(file.read_bytes(), file.name)
        for remark in remarks:
            console(stderr=True).print(text(f"{file.name} {remark}."))
        print_fit(fit_one(sample, systems, stated_shape=shape), as_json)


@app.command()
def study(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A study, in TOML.")],
    as_json: AsJson = False,
    site: Annotated[
        Path | None,
        typer.Option(
            "--site",
            metavar="SITE",
            help="Use this site's latest fits. Default: the one that holds the file, or the current folder.",
        ),
    ] = None,
) -> None:
    """Solve one study of a redundant system or of maintenance strategy.

    \b
        kind = "system"
        checks = { A = 750, C = 6000 }
        components.main = { hidden = false, part_number = "2910-01" }
        components.standby = { hidden = true, rate = 4e-5, check_hours = 1 }
        conditions.loss = { limit = 1e-6, cut_sets = [["main", "standby"]] }

    \b
        kind = "strategy"
        failure_modes = "modes.xlsx"

    The table has a row for each failure mode, with the columns failure_mode, consequence, hidden, failure_cost,
    and part_number or rate; then each task's own. `onwing demo` writes one study of each kind, and docs/studies.md
    lists every key. Those in a site's studies/ folder are solved by every run.
    """
    with plain_errors():
        from flows.one_study import solve_file
        from onwing.cli.answers import print_as_json
        from onwing.cli.study import print_study
        from onwing.study_json import as_plain

        solved, settings, origin = solve_file(file, site, __version__)
        if as_json:
            print_as_json(as_plain(solved, origin))
        else:
            print_study(solved, settings.costs.currency, origin)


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
            from flows.backtesting import backtest as replay
            from onwing.cli.backtest import print_backtest

            replay(Site(site), __version__, [day.date() for day in as_of or ()], days, every, turn_to)
        print_backtest(Site(site), as_json)


for command in (
    showing.dashboard,
    showing.report,
    unattended.serve,
    unattended.alerts,
    unattended.decide,
    unattended.history,
    unattended.reproduce,
):
    app.command()(command)
