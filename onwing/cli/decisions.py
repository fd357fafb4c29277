"""`onwing decide`: its arguments, and what it prints."""

from datetime import datetime
from getpass import getuser
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from onwing.cli.terminal import console, plain_errors, text
from schemas.alerts import Choice, Stage
from schemas.site import Site

if TYPE_CHECKING:
    from flows.commands.deciding import Recorded

_WORDS = [*Choice, *Stage]


def _day(help: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(formats=["%Y-%m-%d"], metavar="DATE", help=help)
    return option


def decide(
    words: Annotated[
        list[str],
        typer.Argument(metavar=f"[SITE] TASK {'|'.join(_WORDS)}", help="The site's folder, the task and the decision."),
    ],
    why: Annotated[
        str | None, typer.Option(metavar="TEXT", help="The reason. Only submit and approve can do without.")
    ] = None,
    by: Annotated[str | None, typer.Option(metavar="NAME", help="Who decided. Default: your login name.")] = None,
    interval: Annotated[
        str | None, typer.Option(metavar="TEXT", help='With accept: the interval chosen, as "6000 FH". Default: ours.')
    ] = None,
    threshold: Annotated[str | None, typer.Option(metavar="TEXT", help="With accept: the threshold chosen.")] = None,
    until: Annotated[datetime | None, _day("With snooze: the day on which to be reminded.")] = None,
    reference: Annotated[
        str | None, typer.Option(metavar="TEXT", help="With submit or approve: the application or the approval.")
    ] = None,
    effective: Annotated[datetime | None, _day("With approve: the day on which it comes into force.")] = None,
) -> None:
    """Record a decision on a task, or take an accepted change to the authority and into force.

    For example: onwing decide . 21-51-00-01 accept --interval "6000 FH" --why "Board of 4 March, item 2"
    """
    if len(words) not in (2, 3) or words[-1].lower() not in _WORDS:
        raise typer.BadParameter(
            "give the task, and then accept, reject or snooze; or for an accepted change submit, approve or withdraw: "
            "onwing decide . TASK reject --why TEXT"
        )
    *folder, task, word = *words[:-1], words[-1].lower()
    if why is None and word in list(Choice):
        raise typer.BadParameter("give the reason for the decision", param_hint="'--why'")
    with plain_errors():
        from flows.commands.deciding import Terms, sitting

        terms = Terms(interval, threshold, until and until.date(), reference, effective and effective.date())
        with sitting(Site(Path(*folder))) as own:
            recorded = own.record(task, word, getuser() if by is None else by, why, terms)
        _print(recorded)


def _print(recorded: "Recorded") -> None:
    from onwing.pages.recorded import what_was_recorded, what_was_replaced

    for line in what_was_recorded(recorded):
        console().print(text(line))
    for line in what_was_replaced(recorded):
        console().print(text(line, "yellow"))
    for caution in recorded.cautions:
        console(stderr=True).print(text(f"Note: {caution}", "yellow"))
