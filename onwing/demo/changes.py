"""The demo's approved programme, and the changes that are on their way into it."""

from datetime import date

import polars as pl

from flows.commands.deciding import Terms, sitting
from onwing.demo.a_check import EXTENDED, EXTENDED_ON
from schemas.site import Site
from warehouse.queries import published

_BOARD, _OFFICE = "Reliability board", "Programme office"
_WHY = "Synthetic meeting of the board"
#: The last extensions in the order of the MPD, so that those which save most are left for the user to decide.
_TO_DECIDE = """
    select task from task_verdicts
    where verdict = 'extend' and outcome <> 'cancel' and not safety_review
    order by task desc limit 4
"""


def amp() -> pl.DataFrame:
    """Return the rows of the AMP. Every other task is flown as the MPD has it."""
    rows = [
        ("ZL-600-01", "20 MO", date(2016, 1, 1), "AMP rev 1"),
        (EXTENDED, "1800 FH", EXTENDED_ON, "AMP rev 12"),
        ("ZL-600-01", "24 MO", date(2025, 6, 1), "AMP rev 14"),
    ]
    return pl.DataFrame(rows, ["task", "interval", "effective_date", "reference"], orient="row")


def decide_some(site: Site) -> None:
    """Reject one extension, and take three as far as accepted, submitted and approved."""
    with published(site) as warehouse:
        tasks = warehouse.ask(_TO_DECIDE)["task"]
    accept, submit = ("accept", _BOARD, _WHY, Terms()), ("submit", _OFFICE, "", Terms(reference="Letter 2025/31"))
    approve = "approve", _OFFICE, "", Terms(reference="AMP rev 15", effective=date(2026, 3, 1))
    reject = "reject", _BOARD, f"{_WHY}: the access is open at that check anyway", Terms()
    with sitting(site) as board:
        for task, steps in zip(tasks, ([reject], [accept], [accept, submit], [accept, submit, approve]), strict=False):
            for step in steps:
                board.record(task, *step)
