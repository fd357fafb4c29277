"""`onwing act`: its arguments, and what it prints."""

from getpass import getuser
from typing import Annotated

import typer

from onwing.cli.options import HERE, SiteFolder
from onwing.cli.terminal import console, plain_errors, text
from onwing.version import __version__
from schemas.site import Site


def act(
    alert: Annotated[
        list[int],
        typer.Option(min=1, max=2**31 - 1, metavar="N", help="Its number in `onwing alerts`. May be repeated."),
    ],
    site: SiteFolder = HERE,
    owner: Annotated[str | None, typer.Option(metavar="NAME", help="Who is to deal with it.")] = None,
    action: Annotated[str | None, typer.Option(metavar="TEXT", help="What was done, or is to be.")] = None,
    close: Annotated[bool, typer.Option("--close", help="Close it. That takes an action, now or before.")] = False,
    reopen: Annotated[bool, typer.Option("--reopen", help="Open it again.")] = False,
    by: Annotated[str | None, typer.Option(metavar="NAME", help="Who records this. Default: your login name.")] = None,
) -> None:
    """Give an alert an owner or an action, close it, or open it again.

    For example: onwing act . --alert 12 --owner "Powerplant engineering" --action "Borescope at the next A check"
    """
    if close and reopen:
        raise typer.BadParameter("choose one of --close and --reopen")
    with plain_errors():
        from flows.commands.acting import Response, respond
        from onwing.cli.alerts import print_waiting_actions

        response = Response(getuser() if by is None else by, owner, action, close if close or reopen else None)
        for line in respond(Site(site), __version__, alert, response):
            console().print(text(line))
        print_waiting_actions(console(), Site(site))
