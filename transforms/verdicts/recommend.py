"""One row for each limit of each task: the optimum, the verdict and the reason."""

from collections.abc import Sequence
from typing import Any

import polars as pl

from schemas.codes import ANY_TYPE, CLOCKS, Verdict
from schemas.notices import on_cards, on_lives, on_verdicts
from schemas.settings import Settings
from schemas.tables import Table
from schemas.tables.results import RECOMMENDATIONS, TASK_NOTICES, THRESHOLDS
from schemas.wording import Row, sentence
from transforms.intervals.arithmetic import direct_maintenance_cost
from transforms.intervals.task_frequency import DailyUse, governing_clock
from transforms.intervals.tasks import Task
from transforms.verdicts.judgement import Judgement
from transforms.verdicts.method_rows import demonstrated_figures, outside_figures, study_figures
from transforms.verdicts.one_answer import type_of
from transforms.verdicts.reasons import basis_of, two_readings
from transforms.verdicts.safety import needs_safety_review
from transforms.verdicts.task_notices import notes_on, task_notices

#: These say no more than the service that is awaited does.
_WAITING = (
    on_cards.NOT_DEMONSTRATED,
    on_verdicts.STEP_NOT_EARNED,
    on_verdicts.EXPERIENCE_NEEDED,
    on_verdicts.LOWER_BOUND_NOT_ABOVE,
)


def _row(task: Task, first: bool, clock: str | None, verdict: Verdict, reason: str, settings: Settings) -> Row:
    limit, revised = task.limits.by_clock.get(clock or ""), task.amp_text(first)
    shown = ("task", "task_type", "fec", "description", "source", "threshold", "part_number", "man_hours")
    return {name: task.row[name] for name in shown} | {
        "clock": clock,
        "unit": task.limits.units.get(clock or ""),
        "mpd_text": task.row["mpd_text"],
        "mpd_interval": task.mpd_limits_of(first).by_clock.get(clock or ""),
        "amp_text": revised,
        "amp_interval": task.limits_of(first).by_clock.get(clock or "") if revised else None,
        "effective_date": task.row["effective_date"] if revised else None,
        "mandatory": task.mandatory,
        "exceeds_mandatory": task.over_mandatory is not None,
        "verdict": verdict.value,
        "reason": reason,
        "safety_review": False,
        "governs": True if len(task.limits.by_clock) < 2 else None,
        "cost_at_mpd": direct_maintenance_cost(settings.costs.labour_rate, task.row["man_hours"], limit),
    }


def _why_a_review(judgement: Judgement) -> str:
    """Return the clause that explains a safety review on a limit whose own optimum is near the MPD's."""
    case = judgement.case
    if judgement.verdict != Verdict.KEEP or not case.optimum or case.optimum.value >= case.limit:
        return ""
    surely = f"{case.settings.policy.review_confidence:.0%} confidence"
    return f", since the optimum is below the {case.programme} at {surely}"


def _reason(judgement: Judgement, governing: str | None) -> str:
    """Return the verdict's sentence, with what no reader of it alone may miss."""
    case, evidence, reason = judgement.case, judgement.case.evidence, judgement.reason.removesuffix(".")
    if judgement.outside:
        return judgement.reason
    if sum(not each.evidence.cards for each in judgement.cases) > 1 and not judgement.by_study and not evidence.cards:
        on_type = "" if evidence.aircraft_type in (ANY_TYPE, "") else f" on {evidence.aircraft_type}"
        reason += f"; the most restrictive case is {evidence.family}{on_type}"
    if judgement.verdict in (Verdict.KEEP, Verdict.WATCH) and needs_safety_review(judgement):
        reason += "; as a safety task it needs a review" + _why_a_review(judgement)
    if judgement.verdict == Verdict.INSUFFICIENT_DATA and judgement.awaited:
        reason += f"; it {'has' if evidence.cards else 'needs'} {judgement.awaited.what}"
    if readings := two_readings(judgement):
        reason += f"; {readings}"
    if evidence.noticed(on_lives.REMOVAL_TYPE_ASSUMED):
        reason += "; removals with no type were read as unscheduled"
    if governing:
        which = "this" if governing == case.clock else f"the {'calendar' if governing == 'DY' else governing}"
        reason += f"; {which} limit comes first at the fleet's utilisation"
    return reason + "."


def _evidence_needed(judgement: Judgement) -> dict[str, Any]:
    """Return the columns that say what a limit lacks: what holds it back, and any service that it waits for."""
    notice, awaited = judgement.held_by, judgement.awaited
    waits = awaited and judgement.is_held_by(*_WAITING)
    phrases = (
        notice and not waits and judgement.verdict != Verdict.LOCKED and notice.message,
        awaited and awaited.what,
    )
    return {
        "evidence_needed": " ".join(sentence(each) for each in phrases if isinstance(each, str)) or None,
        "evidence_due": awaited and awaited.due,
        "awaited_interval": awaited and awaited.interval,
    }


def _judged_row(judgement: Judgement, daily_use: DailyUse) -> dict[str, Any]:
    case = judgement.case
    task, evidence, settings, optimum = case.task, case.evidence, case.settings, case.optimum
    limits = task.limits_of(case.first).by_clock
    later = task.limits_of(case.first).whichever_later
    governing = None if later else governing_clock(limits, type_of(case, daily_use), daily_use)
    reason = _reason(judgement, governing if len(limits) > 1 else None)
    row = _row(task, case.first, case.clock, judgement.verdict, reason, settings) | {
        "part_number": evidence.family or None,
        "aircraft_type": evidence.aircraft_type or None,
        "model": evidence.model,
        "failures": evidence.failures,
        "method": optimum and optimum.governing.method.name,
        "required_reliability": task.reliability,
        "optimal_interval": optimum and optimum.value,
        "optimal_lower": optimum and optimum.lower,
        "optimal_upper": optimum and optimum.upper,
        "sequential_lower": optimum and optimum.sequential,
        "least_optimum": min((each.optimum.value for each in judgement.cases if each.optimum), default=None),
        "recommended_interval": judgement.recommended,
        "safety_review": needs_safety_review(judgement),
        "governs": governing and governing == case.clock,
        "age_reached": evidence.age_reached or None,
        "sample_age": judgement.sample_age,
        "unit": case.unit,
        "recommended_text": case.as_limit(judgement.recommended) if judgement.recommended else None,
        "in_force_since": case.in_force and case.in_force["since"],
        "reliability_basis": None if judgement.by_study else basis_of(judgement),
        "new_unit_survival": evidence.new_unit_survival(judgement.interval),
        "next_interval_survival": judgement.installed_survival,
        "installed_optimum": installed.optimum if (installed := case.installed and case.installed.answer) else None,
        "cost_at_recommended": direct_maintenance_cost(
            settings.costs.labour_rate, task.row["man_hours"], judgement.recommended
        ),
        "notes": "\n".join(dict.fromkeys(notice.message for notice in notes_on(judgement))) or None,
    }
    row |= _evidence_needed(judgement)
    if evidence.cards:
        row |= {"model": None, "age_reached": None, "part_number": None}
    if judgement.demonstrated is not None:
        row |= demonstrated_figures(case, judgement.demonstrated)
    if not case.results:
        row |= {"model": None, "failures": None}
    if judgement.by_study and case.ceiling:
        row |= study_figures(case.ceiling)
    if theirs := judgement.outside:
        least = min(each.optimum.value for each in (theirs.case, *judgement.cases) if each.optimum)
        row |= outside_figures(theirs) | {"failures": theirs.case.evidence.failures, "least_optimum": least}
        row |= {"model": None, "reliability_basis": None}
    return row


def _unjudged_row(task: Task, clock: str | None, settings: Settings) -> dict[str, Any]:
    why = task.unjudgeable and task.unjudgeable.message
    over = [each.sentence for each in [task.over_mandatory] if each]
    reason = "; ".join([f"Not analysed: {why}", *(cap.in_words for cap in task.caps), *over]) + "."
    row = _row(task, False, clock, Verdict.NOT_ANALYSED, reason, settings)
    return row | {"evidence_needed": why and sentence(why)}


def recommend(
    tasks: Sequence[Task], judgements: Sequence[Judgement], daily_use: DailyUse, settings: Settings
) -> dict[Table, pl.DataFrame]:
    """Return the rows of the intervals, thresholds and their notices. Every task has at least one interval's row."""
    judged = {(each.case.task.name, each.case.clock) for each in judgements if not each.case.first}
    unjudged = [
        (task, clock)
        for task in tasks
        if task.unjudgeable
        for clock in [clock for clock in CLOCKS if clock in task.limits.by_clock] or (None,)
        if (task.name, clock) not in judged
    ]
    intervals = [_judged_row(each, daily_use) for each in judgements if not each.case.first]
    intervals += (_unjudged_row(task, clock, settings) for task, clock in unjudged)
    return {
        RECOMMENDATIONS: RECOMMENDATIONS.of_rows(intervals),
        THRESHOLDS: THRESHOLDS.of_rows(_judged_row(each, daily_use) for each in judgements if each.case.first),
        TASK_NOTICES: task_notices(judgements, unjudged),
    }
