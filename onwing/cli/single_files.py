"""The commands that work on single files, and leave the warehouse as it is."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from onwing.cli.options import AsJson
from onwing.cli.terminal import console, plain_errors, text
from onwing.version import __version__
from schemas.codes import STATED_SHAPES

_FAILURES_ALONE = (
    "has failures and no survivors. If any unit has not failed, add it with its age, "
    "or the fit overstates wear-out and understates the life"
)


def import_(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Exports: CSV, Excel or Parquet.")],
    site: Annotated[
        Path | None,
        typer.Option("--site", metavar="SITE", help="The site's folder, made if need be. Default: the current one."),
    ] = None,
    kind: Annotated[
        str | None,
        typer.Option("--as", metavar="KIND", help="Their kind, such as removals. Default: by name and headers."),
    ] = None,
    yes: Annotated[
        bool, typer.Option("--yes", help="Ask nothing. If anything is open, say so and write nothing.")
    ] = False,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Answer a question, as date_order=day_first. May be repeated."),
    ] = None,
    sheets: Annotated[
        list[str] | None, typer.Option("--sheet", metavar="NAME", help="Take only this sheet. May be repeated.")
    ] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Delete a different file of the same name and kind from the inbox.")
    ] = False,
) -> None:
    """Work out what each file is and how to read it, and copy it to the inbox.

    It shows each header's match and what the rows would become, asks what it cannot tell, and keeps the answers in
    onwing.toml for later files with the same headers.
    """
    with plain_errors():
        from onwing.cli.importing import import_files

        import_files(files, site, kind, yes, settings or (), sheets or (), replace)


def check(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="An export: CSV, Excel or Parquet, gzipped or not.")],
    kind: Annotated[
        str | None,
        typer.Option(
            "--as",
            metavar="KIND",
            help="Its kind, such as fleet, utilisation, removals or mpd. Default: by its name.",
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


def fit(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A table in one of the layouts below.")],
    as_json: AsJson = False,
    shape: Annotated[
        float | None,
        typer.Option(
            min=STATED_SHAPES[0], max=STATED_SHAPES[1], help="Take this shape, and fit only the scale (Weibayes)."
        ),
    ] = None,
    column: Annotated[
        list[str] | None, typer.Option(metavar="NAME=HEADER", help="Read a header of the file as one of our columns.")
    ] = None,
    ignore: Annotated[list[str] | None, typer.Option(metavar="HEADER", help="Do not read this column.")] = None,
) -> None:
    """Fit one data set.

    For a Weibull, the columns are entry, lower, upper and count: a failure has its age in lower and
    upper, or the ages of the two checks that it lies between. A survivor leaves upper blank, and entry is
    the age at which observation began. In place of lower and upper, give time and event: 1 or F for a
    failure, and 0 or S for a survivor.

    For a power law, the columns are system, age and event: 1 for a failure, and one row with 0 for
    the end of each system's observation. With no such row, each ends at its last failure.
    """
    with plain_errors():
        from onwing.cli.answers import print_fit
        from transforms.ingest.reading.samples import read_sample
        from transforms.models.single import fit_one

        columns = {name.strip(): header for name, _, header in (each.partition("=") for each in column or ())}
        sample, systems, remarks = read_sample(file.read_bytes(), file.name, columns, ignore or ())
        for remark in remarks:
            console(stderr=True).print(text(f"{file.name} {remark}."))
        found = replace(fit_one(sample, systems, stated_shape=shape), remarks=remarks)
        print_fit(found, as_json)
        if found.failures and not found.suspensions:
            console(stderr=True).print(text(f"{file.name} {_FAILURES_ALONE}.", "yellow"))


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
    and part_number or rate; then each task's own. `onwing demo` writes one study of each kind, and
    docs/reference/study-keys.md lists every key. Those in a site's studies/ folder are solved by every run.
    """
    with plain_errors():
        from flows.commands.one_study import solve_file
        from onwing.cli.answers import print_as_json
        from onwing.cli.blocks import print_blocks
        from onwing.pages import studies
        from onwing.pages.blocks import Note, Tone
        from onwing.study_json import as_plain

        solved, settings, origin = solve_file(file, site, __version__)
        if as_json:
            print_as_json(as_plain(solved, origin))
        else:
            heading, *results = studies.whole(solved, settings.costs.currency)
            print_blocks(console(), [heading, *([Note(f"On {origin}.", Tone.QUIET)] if origin else ()), *results])
