"""Decisions in words."""

from flows.commands.deciding import Recorded
from onwing.cli.terminal import Facts, console, text
from schemas.alerts import Choice
from schemas.wording import Row
from warehouse.advice import WITH_JOURNAL
from warehouse.queries import Published


def _choice(choice: str, interval: object, threshold: object, until: object) -> str:
    terms = (interval and f"interval {interval}", threshold and f"threshold {threshold}", until and f"until {until}")
    return ", ".join(map(str, filter(None, (choice, *terms))))


def in_words(decision: Row) -> str:
    """A row of `decisions`."""
    what = _choice(decision["decision"], decision["interval"], decision["threshold"], decision["snoozed_until"])
    status = "" if decision["status"] == "standing" else f", {decision['status']} since"
    return f"{what} ({decision['decided_by']}, {decision['decided_at']:%Y-%m-%d}{status}): {decision['why']}"


def decisions_on(warehouse: Published, task: str) -> list[Row]:
    if warehouse.format < WITH_JOURNAL:
        return []
    return warehouse.ask("from decisions where task = ? order by decided_at", [task]).to_dicts()


def last_decision(warehouse: Published, task: str) -> Facts:
    return [("Decision", in_words(decision)) for decision in decisions_on(warehouse, task)[-1:]]


def print_recorded(recorded: Recorded) -> None:
    decision, out = recorded.decision, console()
    what = _choice(decision.choice, decision.interval, decision.threshold, decision.until)
    out.print(
        text(f"Recorded for {decision.task}: {what}, by {decision.by}, on the evidence of run {decision.run_id}.")
    )
    until = "then, unless" if decision.choice == Choice.SNOOZE else ""
    out.print(text(" ".join(filter(None, ("The task stays quiet until", until, "its evidence changes materially.")))))
    if decision.choice == Choice.ACCEPT and (decision.interval or decision.threshold):
        out.print(text("Onwing judges the MPD in the inbox, so revise that once the change is in force."))
    for caution in recorded.cautions:
        console(stderr=True).print(text(f"Note: {caution}", "yellow"))
