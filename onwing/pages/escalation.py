"""The case for a longer letter check: the answer, each task's outcome, the savings, the trial and the next steps."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import Any

import polars as pl

from flows.commands.escalating import escalate
from onwing.pages.blocks import Block, Facts, Heading, Note, Table, Tile, Tiles, Tone
from onwing.pages.columns import AIRCRAFT_TYPE, TASK, TASKS, Column, Kind, label
from onwing.pages.snapshot import Snapshot
from schemas.codes import Verdict
from schemas.errors import OnwingError
from schemas.inputs import AMP
from schemas.wording import amount, counted, figure, listed, percent
from transforms.programme.escalation.case import Escalation
from transforms.programme.escalation.checks import written
from transforms.programme.escalation.outcomes import Outcome
from transforms.programme.escalation.savings import Savings

_TASKS = (
    TASK,
    Column("check", "In check", Kind.NAME),
    Column("interval", "In force", Kind.NAME),
    Column("afterwards", "Afterwards"),
    Column("evidence_due", "Evidence due", Kind.MONTH),
    Column("man_hours_saved", "Saved (man-hours a year)", Kind.FIGURE),
)
_CHECKS = (Column("check", "Check", Kind.NAME), Column("now", "Now"), Column("new", "Afterwards"), TASKS)
_SAVINGS = (
    Column("what", "In a year"),
    Column("today", "On today's evidence", Kind.FIGURE),
    Column("later", "With the evidence that is needed", Kind.FIGURE),
)
_TRIED = (
    Column("interval", "Interval", Kind.NAME),
    *(Column(each.value, f"{label(each)} (tasks)", Kind.WHOLE) for each in Outcome),
    Column("net_man_hours_saved", "Net saved (man-hours a year)", Kind.FIGURE),
    Column("limited_by", "Not yet supported there"),
)
_LEAD = (
    Column("tail", "Tail", Kind.NAME),
    AIRCRAFT_TYPE,
    Column("chosen_as", "Chosen as", Kind.CODE),
    Column("aged", "Age", Kind.NAME),
    Column("flies", "Flies in a day", Kind.NAME),
    Column("ends", "Would finish", Kind.MONTH),
)
_STOPS = (
    TASK,
    Column("accomplishments", "Done in the trial (count)", Kind.WHOLE),
    Column("findings", "Stop at (findings)", Kind.WHOLE),
    Column("reason", "Why so many"),
)
_AMP = tuple(
    Column(name, name, Kind.DAY if name == "effective_date" else Kind.NAME)
    for name in ("task", "interval", "effective_date", "threshold", "applicability", "reference")
)
_ORDER = [Outcome.DROPS_OUT, Outcome.NEEDS_EVIDENCE, Outcome.SUPPORTED]


def case_for(snapshot: Snapshot, check: str, to: str, aircraft_type: str | None = None) -> Escalation:
    """Return the case for a longer check on a run. Raise if another version made it, or the question is not clear."""
    if not snapshot.by_this_version:
        raise OnwingError(
            "An escalation judges the tasks again, so it waits for a run by this version of Onwing. Use onwing run."
        )
    return escalate(snapshot.warehouse, snapshot.settings, check, to, aircraft_type)


def _frame(rows: Iterable[Any]) -> pl.DataFrame:
    return pl.DataFrame([row if isinstance(row, dict) else row._asdict() for row in rows], infer_schema_length=None)


def asked(case: Escalation) -> str:
    """Return the question in one sentence."""
    question = case.question
    on = f" on {question.aircraft_type}" if question.aircraft_type else ""
    return f"Can the {question.whole.name} check{on} go from {written(question.now)} to {written(question.whole.to)}?"


def _gain(value: float, what: str) -> str:
    return f"{'saves' if value >= 0 else 'adds'} {figure(abs(value))} {what}"


def _verdict(case: Escalation) -> str:
    counts, to = Counter(task.outcome for task in case.tasks), written(case.move.to)
    supported, dropped, waiting = (counts[each] for each in Outcome)
    if waiting:
        need = f"{counted(waiting, 'task')} of {len(case.tasks):,} {'needs' if waiting == 1 else 'need'} evidence"
        return f"Not yet: {need} for {to}, with {supported:,} supported and {dropped:,} dropping out."
    if not supported:
        return f"No: every task would drop out at {to}."
    if dropped:
        drop = f"{counted(dropped, 'task')} {'drops' if dropped == 1 else 'drop'} out"
        return f"Yes, if {drop}: {to} is supported for the other {supported:,}."
    return f"Yes: {to} is supported for every task."


def answer(case: Escalation) -> str:
    """Return the answer in a few sentences."""
    if not case.tasks:
        return f"No task is in the {case.move.name} check or its multiples, so there is nothing to judge."
    net, visits = case.savings.net_man_hours_saved, case.savings.net_visits_saved
    priced = case.savings.tasks_left_out < len(case.tasks)
    gains = [_gain(net, "man-hours")] * priced + ([] if visits is None else [_gain(visits, "visits")])
    behind = any(task.outcome != Outcome.SUPPORTED for task in case.tasks)
    move = "Net of the tasks that it leaves behind today, the move" if behind else "The move"
    effect = f" {move} {' and '.join(gains)} a year{', so it does not pay' * (net < 0)}." if gains else ""
    verdict = _verdict(case)
    if case.question.steps > 1:
        verdict = f"Not in one step. As for the first step, {verdict[0].lower()}{verdict[1:]}"
    return verdict + effect


def steps(case: Escalation) -> str | None:
    """Return how a move beyond one step is divided, or None if one step is enough."""
    question, policy = case.question, case.settings.policy
    if question.steps == 1:
        return None
    first, whole = written(question.first.to), written(question.whole.to)
    margin = f", less the margin of {percent(policy.margin)}" * bool(policy.margin)
    split = f"It is split in two steps: first to {first}, and then to {whole}."
    if question.steps > 2:
        split = f"Two steps do not suffice: it takes {question.steps}, of which the first is to {first}."
    return (
        f"{whole} is beyond one step of {percent(policy.max_step)} (policy.max_step){margin}. {split} "
        f"Every outcome and figure here is for {first}. Nothing is supported for {whole} until the fleet has flown "
        "the step before it; ask again then."
    )


def _longest(case: Escalation) -> Tile:
    name = "Longest supported today"
    if longest := case.longest_supported:
        return Tile(name, longest.interval, "for every task that does not drop out")
    return Tile(name, written(case.question.now), "the present interval")


def summary(case: Escalation) -> list[Block]:
    """Return the answer, any warning that it is only for a first step, and the key figures."""
    blocks: list[Block] = [Note(each, Tone.WARNING) for each in [steps(case)] if each]
    if not case.tasks:
        return [*blocks, Note(answer(case), Tone.EMPTY)]
    counts, at, saved = Counter(task.outcome for task in case.tasks), f"at {written(case.move.to)}", case.savings
    days = [task.evidence_due for task in case.tasks if task.outcome == Outcome.NEEDS_EVIDENCE]
    dated = list(filter(None, days))
    due = f"{'all' if len(dated) == len(days) else f'{len(dated):,} of them'} by {max(dated):%B %Y}" if dated else at
    visits = Tile("Visits saved a year", "not known")
    if saved.net_visits_saved is not None:
        apart = f"{amount(saved.visits_saved)} saved, {amount(saved.visits_added)} added"
        visits = Tile("Visits saved a year", figure(saved.net_visits_saved), apart)
    apart = f"{figure(saved.man_hours_saved)} saved, {figure(saved.man_hours_added)} added"
    tiles = [
        Tile("Supported", f"{counts[Outcome.SUPPORTED]:,}", at, Verdict.EXTEND.value),
        Tile("Drop out", f"{counts[Outcome.DROPS_OUT]:,}", at, Verdict.SHORTEN.value),
        Tile("Need evidence", f"{len(days):,}", due, Verdict.WATCH.value),
        Tile("Man-hours saved a year", figure(saved.net_man_hours_saved), apart),
        visits,
        _longest(case),
    ]
    return [*blocks, Note(answer(case), Tone.ANSWER), Tiles(tiles)]


def multiples(case: Escalation) -> list[Block]:
    """Return the table of the check and its multiples, and a note of the tasks that could be placed in none."""
    rows = pl.DataFrame(case.multiples, [each.name for each in _CHECKS], orient="row")
    left_out = f"Not considered, for want of an interval that can be packaged: {listed(case.unplaced)}."
    return [Table(rows, _CHECKS, most=100), *([Note(left_out, Tone.QUIET)] if case.unplaced else ())]


def tasks(case: Escalation, outcomes: Sequence[str] = (), most: int = 25) -> Table:
    """Return the table of the tasks with these outcomes, or of all, the drop-outs first."""
    chosen = [task for task in case.tasks if not outcomes or task.outcome in outcomes]
    rows = (
        task._asdict()
        | {
            "outcome": task.outcome.value,
            "afterwards": task.goes_to or task.new_interval or "the same limits, in the new check",
            "reason": " ".join([task.reason, *task.cautions]),
        }
        for task in sorted(chosen, key=lambda task: _ORDER.index(task.outcome))
    )
    chosen_by = "; ".join([f"the {case.move.name} check at {written(case.move.to)}", *map(label, outcomes)])
    detail = Column("reason", "Reason")
    columns = (*_TASKS[:3], Column("outcome", f"At {written(case.move.to)}", Kind.CODE), *_TASKS[3:])
    return Table(_frame(rows), columns, "There is none.", None, most, detail, "escalation", chosen_by=chosen_by)


def _figures(own: Savings, currency: str) -> dict[str, float | None]:
    return {
        "Man-hours saved": own.man_hours_saved,
        "Man-hours added": own.man_hours_added,
        "Net man-hours saved": own.net_man_hours_saved,
        f"Net labour saving ({currency})": own.net_labour_saving,
        "Check visits saved": own.visits_saved,
        "Visits added, out of phase": own.visits_added,
        "Net visits saved": own.net_visits_saved,
    }


def assumptions(case: Escalation) -> list[str]:
    """Return what the savings assume and leave out, in sentences."""
    found = [
        "On today's evidence, a task that needs evidence keeps its limits and is left behind, as a drop-out is. "
        "With the evidence that is needed, it moves with its check.",
        "The aircraft in service fly as their type did over the last year, and each check is done when it falls due.",
        "Man-hours are the tasks' own, with nothing for access, ground time or parts. A multiple is done during a "
        "visit of the check. Tasks out of phase take a visit for each interval, though that may be a short one.",
    ]
    if unknown := case.savings.tasks_left_out:
        found.append(f"The man-hours leave out {counted(unknown, 'task')} with no man_hours, or no known utilisation.")
    if case.done_early:
        found.append(
            f"The limits of {listed(case.done_early)} would allow every second such check. If that is how they are "
            "done, the saving is overstated: name that multiple under [letter_checks]."
        )
    return found


def savings(case: Escalation) -> list[Block]:
    """Return the savings and the added work, apart and net, with what they assume."""
    currency = case.settings.costs.currency
    today, later = (_figures(each, currency) for each in (case.savings, case.savings_with_evidence))
    rows = _frame({"what": name, "today": today[name], "later": later[name]} for name in today)
    return [Table(rows, _SAVINGS), *(Note(each, Tone.QUIET) for each in assumptions(case))]


def longest(case: Escalation) -> list[Block]:
    """Return the longest interval that today's evidence supports, and the outcomes at each that was tried."""
    to, best = written(case.move.to), case.longest_supported
    every = f"every task that does not drop out at {to}"
    said = f"Today's evidence supports {best.interval} for {every}." if best else ""
    said = said or f"Today's evidence supports nothing longer than {written(case.question.now)} for {every}."
    rows = _frame(each._asdict() | {"limited_by": listed(each.limited_by, 3)} for each in case.tried)
    return [Note(f"{said} Nothing beyond one step is tried."), Table(rows, _TRIED)]


def trial(case: Escalation, most: int = 25) -> list[Block]:
    """Return the trial plan: who flies it, for how long, and what would stop it."""
    plan, name, units = case.trial, case.move.name, case.settings.policy.experience_units
    waiting = "A task that drops out or needs evidence keeps its limits on every aircraft, and is no part of a trial."
    if not plan.stops:
        return [
            Note(f"No task is supported past its present limits, so there is nothing to try. {waiting}", Tone.EMPTY)
        ]
    lead = (
        each._asdict()
        | {"aged": amount(each.age, "YR" if each.age_clock == "DY" else "FH")}
        | {"flies": amount(each.daily_use, each.clock)}
        for each in plan.lead_aircraft
    )
    return [
        Note(
            f"Once the trial is approved, {len(plan.lead_aircraft):,} lead aircraft each have the {name} check "
            f"{plan.checks} times in a row at {plan.interval}, "
            f"with {counted(len(plan.stops), 'task')} past the present limits. "
            f"Each should run at least {percent(case.settings.policy.earned_share)} of the new interval, and every "
            f"card must state its result. {waiting}"
        ),
        Heading(
            "Lead aircraft",
            f"The oldest of each type, then the busiest and the oldest in turn, until each task has {units} or all "
            f"of its aircraft. The months are for a start on {case.as_of}.",
            3,
        ),
        Table(_frame(lead), _LEAD, most=max(most, len(plan.lead_aircraft))),
        Heading(
            "Findings that would stop it",
            "Count each task's accomplishments with a significant finding, at the check or before it; a failure of "
            "its part is one. At the count below, the lead aircraft go back to the present interval. So they do if a "
            "run finds that a task's findings rise, or calls for a shorter interval or a safety review.",
            3,
        ),
        Table(_frame(plan.stops), _STOPS, most=most, download="trial stops"),
    ]


def amp_file(case: Escalation, effective: date | None = None, reference: str | None = None) -> pl.DataFrame:
    """Return the rows for the `amp` file. Without a date they are not loaded until one is filled in."""
    rows = [row._asdict() | {"effective_date": effective, "reference": reference} for row in case.amp_rows]
    return pl.DataFrame([row for row in rows if row["interval"]], AMP.schema)


def _can_move(case: Escalation) -> bool:
    return any(task.outcome == Outcome.SUPPORTED for task in case.tasks)


def has_rows(case: Escalation) -> bool:
    """Return whether there are rows to offer for the `amp` file."""
    return _can_move(case) and any(row.interval for row in case.amp_rows)


def next_steps(case: Escalation) -> Iterator[str]:
    """Yield what to do, in order, to put the first step in force."""
    move, rows = case.move, [row for row in case.amp_rows if row.interval]
    yield "Have the change approved, by your own procedure."
    if rows:
        yield (
            f"First add the {counted(len(rows), 'row')} below to the amp file, each with the effective_date and the "
            "reference of the approval. Those of the tasks that do not move come first."
        )
    yield from (f"Task {row.task}: {row.reason}" for row in case.amp_rows if not row.interval)
    if case.only_type:
        yield (
            f"Leave letter_checks in onwing.toml as it is, since it holds for every type. The rows give "
            f"{case.only_type} its new intervals. Onwing extends no task further while its aircraft differ."
        )
    else:
        entries = "; ".join(f'{name} = "{text}"' for name, text in move.restated.items())
        then = "Then, once a run's as-of day has reached that date and not before,"
        then = then if case.amp_rows else "On the day that it takes effect,"
        yield f"{then} change [letter_checks] in onwing.toml to: {entries}."
    yield "Use onwing run, and see under Check packages that each task is where this case puts it."


def in_force(case: Escalation, effective: date | None = None, most: int = 25) -> list[Block]:
    """Return how to put the move in force, with the rows for the `amp` file."""
    if not _can_move(case):
        return [Note("No task is supported, so there is nothing to put in force yet.", Tone.EMPTY)]
    numbered = [(f"Step {number}", each) for number, each in enumerate(next_steps(case), start=1)]
    reasons = pl.Series([row.reason for row in case.amp_rows if row.interval], dtype=pl.String)
    rows = amp_file(case, effective).with_columns(why=reasons)
    return [Facts(numbered), Table(rows, (*_AMP, Column("why", "Why")), most=most)]
