"""One row for each limit of each task: the optimum, the verdict and the reason."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import polars as pl

from schemas.codes import ANY_TYPE, CLOCKS, Method, Model, Verdict
from schemas.settings import Settings
from schemas.wording import amount, counted, listed
from transforms.intervals.arithmetic import direct_maintenance_cost
from transforms.intervals.cases import Case, LimitKey
from transforms.intervals.task_frequency import DailyUse, governing_clock
from transforms.intervals.tasks import Task
from transforms.verdicts.method_rows import study_figures
from transforms.verdicts.rules import Judgement

_TEXT = (
    "task clock task_type fec description source mpd_text threshold part_number aircraft_type "
    "model method verdict reason notes"
)
_FIGURES = (
    "mpd_interval required_reliability optimal_interval optimal_lower optimal_upper sequential_lower "
    "recommended_interval age_reached sample_age next_interval_survival man_hours cost_at_mpd cost_at_recommended"
)
SCHEMA = pl.Schema(
    dict.fromkeys(_TEXT.split(), pl.String())
    | dict.fromkeys(_FIGURES.split(), pl.Float64())
    | {"failures": pl.Int64(), "governs": pl.Boolean(), "safety_review": pl.Boolean()}
)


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


def _reason(judgement: Judgement, governing: str | None, chance: float | None, several: bool) -> str:
    """The verdict's sentence, with what no reader of it alone may miss."""
    case, evidence, reason = judgement.case, judgement.case.evidence, judgement.reason.removesuffix(".")
    if several:
        on_type = "" if evidence.aircraft_type in (ANY_TYPE, "") else f" on {evidence.aircraft_type}"
        reason += f" (the most restrictive case is {evidence.family}{on_type})"
    if chance is not None and chance < case.task.reliability and judgement.verdict in (Verdict.EXTEND, Verdict.KEEP):
        reason += f"; only {chance:.0%} of the installed units would survive that interval from their present ages"
    if any(doubt.topic == "removal_type_assumed" for doubt in evidence.notices):
        reason += "; removals with no type were read as unscheduled"
    if governing:
        which = "this" if governing == case.clock else f"the {'calendar' if governing == 'DY' else governing}"
        reason += f"; {which} limit comes first at the fleet's utilisation"
    return reason + "."


def _notes(case: Case, chance: float | None) -> Iterator[str]:
    task, evidence = case.task, case.evidence
    yield from (doubt.message for doubt in case.doubts)
    if (ceiling := case.ceiling) and not ceiling.exceeded:
        cap = ceiling.cautious_cap
        hours = amount(cap.cautious_interval or cap.interval, "FH")
        yield f"{cap.name} allows {cap.component} {amount(cap.interval, 'FH')}, and no extension beyond {hours}"
    yield from (result.obstacle for result in case.results if result.obstacle)
    if chance is not None and chance < task.reliability:
        yield (
            f"an inspection does not renew a unit, and the installed units have a {chance:.1%} chance of "
            f"surviving the next interval, below the target of {task.reliability:.1%}"
        )
    if chance is not None and evidence.installed_of_unknown_age and evidence.model == Model.WEIBULL:
        unaged = counted(evidence.installed_of_unknown_age, "installed unit")
        yield f"the chance of surviving the next interval leaves out {unaged} of unknown age, likely the oldest"
    if tails := task.tails_of(evidence.aircraft_type):
        yield (
            f"the task is for {listed(tails)}; the model pools every {evidence.aircraft_type}, "
            "so check that those aircraft are like the others"
        )
    if task.limits.has_note or (case.first and task.threshold.has_note):
        yield "the MPD interval carries a NOTE; read it before changing anything"


def _too_risky(case: Case) -> bool:
    """Whether a limit on risk, and not merely the cost, lies below the MPD's."""
    governing = case.optimum.governing if case.optimum else None
    return case.overruled or any(
        result.hopeless or (result.answer is not None and result.answer.optimum < case.limit)
        for result in case.results
        if (result.plan.competes or result is governing) and result.plan.method != Method.COST_OPTIMUM
    )


def _judged_row(judgement: Judgement, cases: list[Case], daily_use: DailyUse) -> dict[str, Any]:
    case = judgement.case
    task, evidence, settings, optimum = case.task, case.evidence, case.settings, case.optimum
    limits = task.limits_of(case.first).by_clock
    later = task.limits_of(case.first).whichever_later
    governing = None if later else governing_clock(limits, evidence.aircraft_type, daily_use)
    repeats = not task.hard_time and not case.first
    chance = evidence.chance_to_survive(judgement.recommended or case.limit) if repeats else None
    reason = _reason(
        judgement, governing if len(limits) > 1 else None, chance, len(cases) > 1 and not judgement.by_study
    )
    row = _row(task, case.clock, judgement.verdict, reason, settings) | {
        "mpd_interval": case.limit,
        "part_number": evidence.family or None,
        "aircraft_type": evidence.aircraft_type or None,
        "model": evidence.model,
        "failures": evidence.failures,
        "method": optimum and optimum.governing.plan.method.value,
        "required_reliability": task.reliability,
        "optimal_interval": optimum and optimum.value,
        "optimal_lower": optimum and optimum.lower,
        "optimal_upper": optimum and optimum.upper,
        "sequential_lower": optimum and optimum.sequential,
        "recommended_interval": judgement.recommended,
        "safety_review": task.safety and any(map(_too_risky, cases)),
        "governs": governing and governing == case.clock,
        "age_reached": evidence.age_reached or None,
        "sample_age": judgement.sample_age,
        "next_interval_survival": chance,
        "cost_at_recommended": direct_maintenance_cost(
            settings.costs.labour_rate, task.row["man_hours"], judgement.recommended
        ),
        "notes": "\n".join(dict.fromkeys(_notes(case, chance))) or None,
    }
    if not case.results:
        row |= {"model": None, "failures": None}
    if judgement.by_study and case.ceiling:
        row |= study_figures(case.ceiling)
    return row


def recommend(
    tasks: Sequence[Task],
    cases: Mapping[LimitKey, list[Case]],
    judgements: Mapping[LimitKey, Judgement],
    daily_use: DailyUse,
    settings: Settings,
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The rows of the repeat intervals, with one at least for every task, and those of the thresholds."""
    rows: dict[bool, list[dict[str, Any]]] = {False: [], True: []}
    for key, judgement in judgements.items():
        rows[judgement.case.first].append(_judged_row(judgement, cases[key], daily_use))
    for task in tasks:
        if task.unjudgeable:
            reason = "; ".join([f"Not analysed: {task.unjudgeable}", *(cap.in_words for cap in task.caps)]) + "."
            for clock in [clock for clock in CLOCKS if clock in task.limits.by_clock] or (None,):
                if (task.row["task"], False, clock) not in judgements:
                    rows[False].append(_row(task, clock, Verdict.NOT_ANALYSED, reason, settings))
    intervals, thresholds = (pl.DataFrame(each, SCHEMA).sort("task", maintain_order=True) for each in rows.values())
    return intervals, thresholds.drop("next_interval_survival", "man_hours", "cost_at_mpd", "cost_at_recommended")
