"""Records a person's decision on a task, with the evidence that it was made on."""

import json
from dataclasses import dataclass
from datetime import date

from flows.delivery.outbox import amend_quietly
from schemas.alerts import Choice
from schemas.errors import OnwingError
from schemas.journal import Decision, now
from schemas.site import Site
from transforms.alerts.choices import cautions, chosen_limits
from warehouse import journal
from warehouse.advice import limits_in
from warehouse.queries import published


@dataclass(frozen=True)
class Recorded:
    """A decision that is in the journal, with any cautions about it."""

    decision: Decision
    #: Where the choice goes beyond the evidence. People approve, so it is recorded all the same.
    cautions: list[str]


def _check(choice: Choice, by: str, why: str, chosen: bool, until: date | None) -> None:
    if not by or not why:
        raise OnwingError("A decision needs who made it and why, for whoever reads it later. Give both.")
    if chosen and choice != Choice.ACCEPT:
        raise OnwingError(f"An interval or threshold goes with accept, and not with {choice}. Leave it out.")
    if (until is None) == (choice == Choice.SNOOZE):
        raise OnwingError("A snooze, and only a snooze, needs the day on which it ends. Give it as --until 2030-01-31.")
    if until and until <= now().date():
        raise OnwingError(f"A snooze until {until} is already over. Give a day after {now().date()}.")


def decide(
    site: Site,
    task: str,
    choice: Choice,
    by: str,
    why: str,
    interval: str | None = None,
    threshold: str | None = None,
    until: date | None = None,
) -> Recorded:
    """Check a decision and write it to the journal with its evidence. This is safe while a run is at work."""
    task, by, why = (text.strip().encode(errors="replace").decode() for text in (task, by, why))
    _check(choice, by, why, interval is not None or threshold is not None, until)
    with published(site) as warehouse:
        run = warehouse.run()
        if run.get("looked_back"):
            raise OnwingError(
                f"The latest run looks back to {run['as_of']}, and a decision needs today's evidence. "
                "Run again without --as-of, and then decide."
            )
        if not (limits := limits_in(warehouse, run["run_id"], task)):
            raise warehouse.no_such_task(task)
    letter_checks = json.loads(run["settings"]).get("letter_checks", {})
    chosen, written = chosen_limits(limits, choice, interval, threshold, letter_checks)
    seen = {"run_id": run["run_id"], "run_started_at": run["started_at"], "as_of": run["as_of"], "limits": chosen}
    decision = Decision(task=task, choice=choice, by=by, why=why, until=until, **seen, **written)
    journal.write(site, decision)
    amend_quietly(site)
    return Recorded(decision, list(cautions(decision)))
