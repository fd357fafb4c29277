"""`onwing escalate`. It imports what it needs when it is called."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from onwing.cli.options import HERE, AsJson, SiteFolder
from onwing.cli.terminal import plain_errors
from schemas.site import Site


def escalate(
    check: Annotated[str, typer.Option(metavar="NAME", help="The letter check, as A. Its multiples move with it.")],
    to: Annotated[str, typer.Option(metavar="INTERVAL", help='Its new interval, as "700 FH".')],
    site: SiteFolder = HERE,
    aircraft_type: Annotated[
        str | None, typer.Option("--type", metavar="TYPE", help="Only this aircraft type. Default: all.")
    ] = None,
    as_json: AsJson = False,
    pack: Annotated[
        bool, typer.Option("--pack", help="Also write the pack for the authority, and the rows for the amp file.")
    ] = False,
    out: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Write those two here. Default: the site's reports/.")
    ] = None,
    effective: Annotated[
        datetime | None,
        typer.Option(formats=["%Y-%m-%d"], metavar="DATE", help="The effective_date of those rows. Default: blank."),
    ] = None,
) -> None:
    """Make the case for a longer letter check: which tasks are supported, drop out or need evidence.

    It takes the last run, and changes nothing.
    """
    with plain_errors():
        from onwing.cli.escalation import show_escalation

        folder = out or (Site(site).reports if pack else None)
        show_escalation(Site(site), (check, to, aircraft_type), as_json, folder, effective and effective.date())
