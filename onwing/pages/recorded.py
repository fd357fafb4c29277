"""What someone is told who has just recorded a decision or a step."""

from collections.abc import Iterator

from flows.commands.deciding import Recorded
from onwing.phrases import choice_in_words
from schemas.alerts import Choice, Stage
from schemas.journal import Decision, Step


def _terms(decision: Decision, lead: str) -> str:
    terms = choice_in_words(lead, decision.interval, decision.threshold, decision.until)
    return terms + " (chosen, not as advised)" * decision.chosen


def _after_a_step(recorded: Recorded, step: Step) -> str:
    if step.stage == Stage.SUBMIT:
        return "Once it is approved, record that with its reference and its effective date."
    if step.stage == Stage.WITHDRAW:
        return "From the next run on, the task is judged as if the change had never been accepted."
    if not (recorded.decision.interval or recorded.decision.threshold):
        return "It changes the type of task and no interval, so revise the task's row in the MPD on that day."
    if step.effective_date and step.effective_date > recorded.as_of:
        return f"It is in force from the first run whose records reach {step.effective_date}, with no file to edit."
    return "It is in force from the next run, with no file to edit."


def what_was_replaced(recorded: Recorded) -> Iterator[str]:
    """Yield the sentences that tell of the decision that stood until this one, which its author may not have seen."""
    if old := recorded.replaced:
        yield (
            f"This replaces the decision of {old.by} on {old.task} ({old.at:%Y-%m-%d %H:%M} UTC): "
            f"{_terms(old, old.choice)}. The reason given was: {old.why}"
        )
    if step := recorded.replaced_submission:
        reference = f", as {step.reference}" if step.reference else ""
        yield (
            f"{step.by} had submitted that change to the authority on {step.at:%Y-%m-%d}{reference}. "
            "It can no longer be approved here, so tell them."
        )


def what_was_recorded(recorded: Recorded) -> Iterator[str]:
    """Yield the sentences that say what is now on record, and what comes next."""
    decision, step = recorded.decision, recorded.step
    entry, what = step or decision, _terms(decision, step.stage if step else decision.choice)
    what += f", reference {step.reference}" if step and step.reference else ""
    yield f"Recorded for {entry.task}: {what}, by {entry.by}, on the evidence of run {entry.run_id}."
    if step:
        yield _after_a_step(recorded, step)
        return
    until = "until then, unless" if decision.choice == Choice.SNOOZE else "until"
    yield f"The task stays quiet {until} its evidence changes materially."
    if decision.choice == Choice.ACCEPT:
        yield "The present limits stay in force until the change is approved. The next steps are submit and approve."
