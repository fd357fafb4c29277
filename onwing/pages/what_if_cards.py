"""What a task's cards say of another interval or required reliability. Nothing is stored."""

from collections.abc import Iterator

import numpy as np

from flows.commands.what_if import rejudge
from onwing.pages.blocks import Beside, Block, Facts, Heading, Note, Tone
from onwing.pages.charts.common import WHAT_IF, marks_of
from onwing.pages.columns import share
from onwing.pages.task_cards import TaskCards
from onwing.pages.what_if import verdict_and_standing
from schemas.wording import figure, in_unit, sentence
from transforms.intervals.arithmetic import direct_maintenance_cost
from transforms.intervals.cases import Case
from transforms.models.demonstration import shapes_in
from transforms.verdicts.awaited import clean_checks_awaited


def _facts(own: TaskCards, case: Case | None, interval: float, reliability: float) -> Iterator[tuple[str, str | None]]:
    if case is None:
        yield "Demonstrated", "The cards do not count, since the task has a method that they cannot serve."
        return
    cards, policy, working = own.cards, case.settings.policy, own.working(reliability)
    if working:
        answer = "Yes" if interval <= working.longest else "No"
        yield "Demonstrated", f"{answer}: up to {case.amount(working.longest)}, at a reliability of {reliability:g}."
        least = share(float(working.reliability_at(np.array([interval]))[0]))
        yield "Clean at that interval", f"At least {least} of checks, with {100 * policy.confidence:g}% confidence."
    else:
        yield "Demonstrated", "No: no trial is clean yet."
    if notice := case.against_extension:
        yield "Against an extension", sentence(notice.message)
    if case.optimum and case.optimum.value < interval:
        optimum = case.amount(case.optimum.value)
        yield "It would take", f"Fewer findings: at their rate so far, the target is just met at {optimum}."
    elif awaited := clean_checks_awaited(case, cards, shapes_in(policy.card_shapes), interval, interval):
        yield "Progress", f"It has {awaited.what}, if no check to come has a significant finding."


def _labour(own: TaskCards, case: Case, interval: float) -> str | None:
    if not (labour := direct_maintenance_cost(case.settings.costs.labour_rate, case.task.row["man_hours"], interval)):
        return None
    rate, at_mpd = (figure(labour / in_unit(1, case.unit) * each) for each in (1, interval / case.limit))
    return f"{rate} {own.snapshot.currency}/{case.unit}, against {at_mpd} at the {case.programme}'s"


def what_if_on_cards(own: TaskCards, interval: float, reliability: float, with_verdict: bool = True) -> list[Block]:
    """Return whether the cards demonstrate an interval at a reliability, and the clean checks that it would take."""
    snapshot, limit = own.snapshot, own.limit
    changed = reliability != limit["required_reliability"]
    again = rejudge(snapshot.warehouse, snapshot.settings, limit, reliability if changed else None)
    case = next((case for case in again.judgement.cases if case.evidence.cards), None)
    labour = "Labour", _labour(own, again.judgement.case, interval) if with_verdict else None
    facts, working = Facts([*_facts(own, case, interval, reliability), labour]), own.working(reliability)
    plot: list[Block] = [Note("There is no curve without a clean trial.", Tone.EMPTY)] if case else []
    if case and working:
        plot = working.chart(marks_of(again.row) | {WHAT_IF: interval})
    step = f"Whatever is demonstrated, an extension goes one step of {snapshot.settings.policy.max_step:.0%} at a time"
    said: list[Block] = [facts, Note(f"{step}, and only if every guard passes.", Tone.QUIET)]
    if with_verdict:
        return [Beside([*verdict_and_standing(limit, again, interval, changed), *said], plot)]
    return [Heading("By its task cards", level=3), Beside(said, plot)]
