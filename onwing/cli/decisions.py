"""What `onwing decide` prints."""

from flows.commands.deciding import Recorded
from onwing.cli.terminal import console, text
from onwing.phrases import choice_in_words
from schemas.alerts import Choice


def print_recorded(recorded: Recorded) -> None:
    """Print the decision that was recorded, and its cautions on standard error."""
    decision, out = recorded.decision, console()
    what = choice_in_words(decision.choice, decision.interval, decision.threshold, decision.until)
    basis = f"on the evidence of run {decision.run_id}"
    out.print(text(f"Recorded for {decision.task}: {what}, by {decision.by}, {basis}."))
    until = "until then, unless" if decision.choice == Choice.SNOOZE else "until"
    out.print(text(f"The task stays quiet {until} its evidence changes materially."))
    if decision.choice == Choice.ACCEPT and (decision.interval or decision.threshold):
        out.print(text("Onwing judges the MPD in the inbox, so revise that once the change is in force."))
    for caution in recorded.cautions:
        console(stderr=True).print(text(f"Note: {caution}", "yellow"))
