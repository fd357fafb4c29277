"""All that an authority needs to check the case for a longer letter check, in one file."""

from collections.abc import Iterable, Iterator
from datetime import date

import polars as pl

from onwing.pages import batch, cards, chapter, demonstration, escalation, life_records, model, studies, task
from onwing.pages.blocks import Block, Facts, Heading, Note, Tone
from onwing.pages.columns import label
from onwing.pages.snapshot import Snapshot
from onwing.pages.subject import subjects_of
from onwing.pages.task_cards import cards_of
from onwing.reports.document import document
from onwing.reports.evidence_pack import _identity, _policy, _task_as_loaded
from onwing.reports.writing import safe_name
from schemas.alerts import INTERVAL
from schemas.wording import percent
from transforms.programme.escalation.case import Escalation, TaskOutcome
from transforms.programme.escalation.checks import written
from transforms.programme.escalation.outcomes import Outcome

_EVERY_ROW = 100_000


def file_stem(case: Escalation, run_id: int) -> str:
    """Return the name, with no ending, of the files on an escalation."""
    question = case.question
    about = [question.whole.name, written(question.whole.to).replace(",", "").replace(" ", ""), question.aircraft_type]
    return f"escalation-{safe_name('-'.join(filter(None, about)).upper())}-run-{run_id}"


def _method(case: Escalation) -> Iterator[Block]:
    policy = case.settings.policy
    yield Facts(
        [
            (
                "The tasks",
                "Those whose interval in force names the check or a multiple, and those whose limits package them "
                "into one: the longest letter check that comes no later, at the type's mean utilisation over the last "
                "year. A multiple moves in proportion.",
            ),
            (
                "Supported",
                "The task's own limits already allow the new check. Or, on every clock that the move would pass, its "
                f"verdict is Extend, and its lower bound at {percent(policy.confidence)} confidence reaches the new "
                "interval, with the rule for repeated looks met and no guard failed. No limit grows by more than "
                f"{percent(policy.max_step)}. The rules are under Policy.",
            ),
            (
                "Drops out",
                "It is mandatory or locked, and the new check is not within its limits on every aircraft at that "
                "aircraft's own utilisation. Or a study caps it, or its evidence speaks against the new interval. It "
                "keeps its limits, in a shorter check or out of phase.",
            ),
            ("Needs evidence", "Any other task. It keeps its limits until it has what it lacks."),
            (
                "Task cards",
                "A trial is an aircraft's flying from one card to the next. A significant finding spoils it, and only "
                "clean trials count in favour. Its yield is its length as a share of the interval in force. Trials "
                "hardly ever outlast that interval, so the case assumes that the chance of a finding grows with the "
                f"interval as a Weibull's does, at some shape from {min(policy.card_shapes):g} to "
                f"{max(policy.card_shapes):g}, and takes the worst of those.",
            ),
            (
                "Parts",
                "Where a task has parts, their failures and survivors are fitted, or with few failures their service "
                "demonstrates an interval. Cards or parts must carry the extension, and the other not speak against.",
            ),
            (
                "Assumed",
                "The records are complete from their first day, and the fleet goes on flying as it has. Each task is "
                "judged by itself, on all its aircraft. The confidence holds for each task, and not for all at once.",
            ),
        ]
    )


def _evidence_of(snapshot: Snapshot, own: TaskOutcome, to: str) -> Iterator[Block]:
    """Yield a task's outcome, its row, and the verdict, cards and parts of each limit of its repeat interval."""
    limits = [limit for limit in task.limits_of(snapshot, own.task) if limit["applies_to"] == INTERVAL]
    yield Note(" — ".join(filter(None, [own.task, own.description])), Tone.TITLE)
    yield Facts([(f"At {to}", f"{label(own.outcome)}. {own.reason}"), *(("Caution", each) for each in own.cautions)])
    yield Facts([("In force", f"{own.interval}, in the check {own.check}"), ("New interval", own.new_interval)])
    yield from _task_as_loaded(snapshot, own.task)
    yield from task.rulings(snapshot, limits)
    on_cards = [each for limit in limits if (each := cards_of(snapshot, limit))]
    for each in on_cards:
        yield Heading(f"{task.name_of(each.limit)}: task cards", level=3)
        yield from cards.in_short(each, with_counts=each is on_cards[0])
    for limit in limits:
        for subject in subjects_of(snapshot, limit):
            yield Heading(f"{task.name_of(limit)}: {subject.name}", level=3)
            yield from (*life_records.totals(subject), model.figures(subject), *model.methods(subject))
            yield from (*demonstration.of_a_part(subject, in_short=True), *model.checks(subject))
    if caps := studies.caps_on(snapshot, own.task):
        yield Facts(caps)


def _data(snapshot: Snapshot, case: Escalation) -> Iterator[Block]:
    rows = []
    for kind, group in case.fleet.types.items():
        if case.question.aircraft_type in (None, kind):
            flying = [f"{use:.3g} {clock}" for clock in ("FH", "FC") if (use := case.fleet.mean.get((kind, clock)))]
            daily = f"each flying {' and '.join(flying)} a day" if flying else "whose utilisation is not known"
            rows.append((kind, f"{len(group.tails):,} aircraft in service, {daily}"))
    yield from (Facts(rows), batch.totals(snapshot), *_identity(snapshot))
    yield from (Heading("Checks on the whole batch", level=3), batch.batch_checks(snapshot))


def _sections(snapshot: Snapshot, case: Escalation, effective: date | None) -> Iterator[tuple[str, Iterable[Block]]]:
    yield "Question and answer", [Note(escalation.asked(case)), *escalation.summary(case), *escalation.multiples(case)]
    yield "Method and assumptions", _method(case)
    yield "Data basis and run identity", _data(snapshot, case)
    to = written(case.move.to)
    yield f"Tasks that are supported at {to}", [escalation.tasks(case, [Outcome.SUPPORTED], _EVERY_ROW)]
    yield f"Drop-outs at {to}", [escalation.tasks(case, [Outcome.DROPS_OUT], _EVERY_ROW)]
    yield f"Tasks that need evidence for {to}", [escalation.tasks(case, [Outcome.NEEDS_EVIDENCE], _EVERY_ROW)]
    yield "Savings", escalation.savings(case)
    yield "The longest interval that is supported", escalation.longest(case)
    yield "Trial plan", escalation.trial(case, _EVERY_ROW)
    yield "Putting it in force", escalation.in_force(case, effective, _EVERY_ROW)
    yield (
        "Reports and interruptions in the tasks' chapters",
        chapter.of_tasks(snapshot, [own.task for own in case.tasks], case.question.aircraft_type),
    )
    yield "Each task's evidence", (block for own in case.tasks for block in _evidence_of(snapshot, own, to))
    yield "Policy", _policy(snapshot)


def escalation_pack(snapshot: Snapshot, case: Escalation, effective: date | None = None) -> bytes:
    """Return the HTML pack of an escalation. It has no links, since its readers have no dashboard."""
    question = case.question
    title = f"{question.whole.name} check from {written(question.now)} to {written(question.whole.to)}"
    blocks: list[Block] = [Heading(title, question.aircraft_type, 1)]
    for number, (name, own) in enumerate(_sections(snapshot, case, effective), start=1):
        blocks += [Heading(f"{number}. {name}"), *own]
    return document(snapshot, "Escalation pack", title, blocks, linked=False)


def amp_csv(case: Escalation, effective: date | None = None) -> bytes:
    """Return the rows for the `amp` file as CSV that is safe to open in a spreadsheet."""
    rows = escalation.amp_file(case, effective)
    return rows.with_columns(pl.col(pl.String).str.replace(r"^(\s*[=+\-@]|[\t\r])", "'$1")).write_csv().encode()
