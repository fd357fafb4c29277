"""One row for each limit of each task: the optimum, the verdict and the reason."""

from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from schemas.codes import ANY_TYPE, CLOCKS, Verdict
from schemas.settings import Settings
from schemas.wording import counted, listed
from transforms.intervals.arithmetic import direct_maintenance_cost
from transforms.intervals.evidence import Evidence, Question, gather
from transforms.intervals.tasks import Subject, Task
from transforms.intervals.verdicts import Case, Judgement, judge

METHOD = "reliability_target"
_TEXT = (
    "task clock task_type fec description source mpd_text threshold part_number aircraft_type "
    "model method verdict reason notes"
)
_FIGURES = (
    "mpd_interval required_reliability optimal_interval optimal_lower optimal_upper recommended_interval "
    "age_reached sample_age next_interval_survival man_hours cost_at_mpd cost_at_recommended"
)
SCHEMA = pl.Schema(
    dict.fromkeys(_TEXT.split(), pl.String())
    | dict.fromkeys(_FIGURES.split(), pl.Float64())
    | {"failures": pl.Int64(), "governs": pl.Boolean(), "safety_review": pl.Boolean()}
)
DailyUse = Mapping[tuple[str, str], float | None]


def _governing_clock(task: Task, aircraft_type: str, daily_use: DailyUse) -> str | None:
    """The limit that comes first at the type's utilisation, if that is known on every clock."""
    limits = task.limits.by_clock
    if len(limits) == 1:
        return next(iter(limits))
    rates = {clock: 1.0 if clock == "DY" else daily_use.get((aircraft_type, clock)) for clock in limits}
    if None in rates.values():
        return None
    return max(sorted(limits), key=lambda clock: (rates[clock] or 0) / limits[clock])


def _row(task: Task, clock: str | None, verdict: Verdict, reason: str, settings: Settings) -> dict[str, Any]:
    limit = task.limits.by_clock.get(clock or "")
    shown = ("task", "task_type", "fec", "description", "source", "threshold", "part_number", "man_hours")
    return {name: task.row[name] for name in shown} | {
        "clock": clock,
        "mpd_text": task.row["interval"],
        "mpd_interval": limit,
        "verdict": verdict.value,
        "reason": reason,
        "safety_review": False,
        "governs": True if len(task.limits.by_clock) < 2 else None,
        "cost_at_mpd": direct_maintenance_cost(settings.costs.labour_rate, task.row["man_hours"], limit),
    }


def _reason(case: Case, judgement: Judgement, governing: str | None, chance: float | None, several: bool) -> str:
    """The verdict's sentence, with what no reader of it alone may miss."""
    evidence, reason = judgement.evidence, judgement.reason.removesuffix(".")
    if several:
        on_type = "" if evidence.aircraft_type in (ANY_TYPE, "") else f" on {evidence.aircraft_type}"
        reason += f" (the most restrictive case is {evidence.family}{on_type})"
    if chance is not None and chance < case.task.reliability and judgement.verdict in (Verdict.EXTEND, Verdict.KEEP):
        reason += f"; only {chance:.0%} of the installed units would survive that interval from their present ages"
    if any(doubt.topic == "removal_type_assumed" for doubt in evidence.doubts):
        reason += "; removals with no type were read as unscheduled"
    if governing and len(case.task.limits.by_clock) > 1:
        which = "this" if governing == case.clock else f"the {'calendar' if governing == 'DY' else governing}"
        reason += f"; {which} limit comes first at the fleet's utilisation"
    return reason + "."


def _judged_row(cases: list[Case], daily_use: DailyUse) -> dict[str, Any]:
    judgement = judge(cases)
    case = next(case for case in cases if case.evidence is judgement.evidence)
    task, evidence, settings = case.task, case.evidence, case.settings
    governing = _governing_clock(task, evidence.aircraft_type, daily_use)
    judged = evidence.optimum is not None
    chance = evidence.chance_to_survive(judgement.recommended or case.limit) if judged and not task.hard_time else None

    notes = [doubt.message for doubt in evidence.doubts] + list(task.doubts)
    if chance is not None and chance < task.reliability:
        notes.append(
            f"an inspection does not renew a unit, and the installed units have a {chance:.1%} chance of "
            f"surviving the next interval, below the target of {task.reliability:.1%}"
        )
    if chance is not None and evidence.installed_of_unknown_age:
        unaged = counted(evidence.installed_of_unknown_age, "installed unit")
        notes.append(f"the chance of surviving the next interval leaves out {unaged} of unknown age, likely the oldest")
    if tails := task.tails_of(evidence.aircraft_type):
        notes.append(
            f"the task is for {listed(tails)}; the model pools every {evidence.aircraft_type}, "
            "so check that those aircraft are like the others"
        )
    if task.limits.has_note:
        notes.append("the MPD interval carries a NOTE; read it before changing anything")
    reason = _reason(case, judgement, governing, chance, several=len(cases) > 1)
    below_limit = [other.evidence.optimum is not None and other.evidence.optimum < case.limit for other in cases]
    return _row(task, case.clock, judgement.verdict, reason, settings) | {
        "part_number": evidence.family,
        "aircraft_type": evidence.aircraft_type or None,
        "model": evidence.model,
        "failures": evidence.failures,
        "method": METHOD if judged else None,
        "required_reliability": task.reliability,
        "optimal_interval": evidence.optimum,
        "optimal_lower": evidence.lower,
        "optimal_upper": evidence.upper,
        "recommended_interval": judgement.recommended,
        "safety_review": task.safety and any(below_limit),
        "governs": governing and governing == case.clock,
        "age_reached": case.age_reached or None,
        "sample_age": judgement.sample_age,
        "next_interval_survival": chance,
        "cost_at_recommended": direct_maintenance_cost(
            settings.costs.labour_rate, task.row["man_hours"], judgement.recommended
        ),
        "notes": "\n".join(dict.fromkeys(notes)) or None,
    }


def _question(task: Task, subject: Subject, clock: str) -> Question:
    return (*subject, clock, task.reliability, task.tails_of(subject[1]) or ())


def _rows(
    task: Task, evidence: Mapping[Question, Evidence], daily_use: DailyUse, settings: Settings
) -> Iterator[dict[str, Any]]:
    clocks = [clock for clock in CLOCKS if clock in task.limits.by_clock]
    if task.unjudgeable:
        for clock in clocks or (None,):
            yield _row(task, clock, Verdict.NOT_ANALYSED, f"Not analysed: {task.unjudgeable}.", settings)
        return
    for clock in clocks:
        cases = [Case(task, clock, evidence[_question(task, subject, clock)], settings) for subject in task.subjects]
        cases += [Case(task, clock, Evidence(part, "", on_record=False), settings) for part in task.unknown_parts]
        yield _judged_row(cases, daily_use)


def recommend(
    tasks: list[Task],
    fits: pl.DataFrame,
    lives: pl.DataFrame,
    notices: pl.DataFrame,
    daily_use: pl.DataFrame,
    settings: Settings,
) -> pl.DataFrame:
    questions = (
        _question(task, subject, clock)
        for task in tasks
        if not task.unjudgeable
        for subject in task.subjects
        for clock in task.limits.by_clock
    )
    evidence = gather(questions, fits, lives, notices, settings.policy)
    rates = {(row["aircraft_type"], row["clock"]): row["per_day"] for row in daily_use.iter_rows(named=True)}
    return pl.DataFrame([row for task in tasks for row in _rows(task, evidence, rates, settings)], SCHEMA)
