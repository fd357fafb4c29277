"""The verdict on one limit of one task, and the sentence that explains it. docs/intervals.md states the rules."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil, inf
from typing import Any

from schemas.codes import Role, Verdict
from schemas.notices import Notice, on_lives, on_models, on_verdicts
from schemas.wording import amount, counted
from transforms.intervals.cases import Case
from transforms.intervals.optimum import Optimum
from transforms.verdicts.guards import if_found_late, risk_to_installed_units, unproven_without_the_model
from transforms.verdicts.missing import what_is_missing
from transforms.verdicts.reasons import what_was_found


@dataclass(frozen=True)
class Judgement:
    """The verdict on one limit, with its reason."""

    verdict: Verdict
    reason: str
    case: Case
    recommended: float | None = None
    #: For `sample`: the age that lead-the-fleet units must reach.
    sample_age: float | None = None
    #: The optimum is a study's, and not that of the task's own parts.
    by_study: bool = False
    #: What holds the limit back from a change. Every verdict has this but shorten, extend, change_task and keep.
    held_by: Notice | None = None
    #: The limit on each of its part types. `case` is the one that decides.
    cases: Sequence[Case] = ()

    @cached_property
    def installed_survival(self) -> float | None:
        """Return the chance that an installed unit lasts the next interval of an inspection, as advised."""
        repeats = not self.case.task.hard_time and not self.case.first
        return self.case.evidence.chance_to_survive(self.recommended or self.case.limit) if repeats else None


def _say(case: Case, verdict: Verdict, reason: str, recommended: float | None = None, **more: Any) -> Judgement:
    return Judgement(verdict, f"{reason[0].upper()}{reason[1:]}.", case, recommended, **more)


def _held(case: Case, found: str, notice: Notice, verdict: Verdict = Verdict.WATCH, **more: Any) -> Judgement:
    """Return the verdict on a limit that one of the rules here holds back."""
    return _say(case, verdict, f"{found}, but {notice.sentence}", held_by=notice, **more)


def _blocked(case: Case, found: str, notice: Notice) -> Judgement:
    """Return `watch` for a limit that its data hold back. The reason also says how to mend them."""
    return _say(case, Verdict.WATCH, f"{found}, but {notice.message}", held_by=notice)


def _too_long(case: Case, found: str, optimum: Optimum, lower: float, upper: float) -> Judgement:
    """Judge a limit that is longer than its optimum."""
    if notice := case.against_any_change:
        return _blocked(case, found, notice)
    if upper >= case.limit:
        return _held(case, found, on_verdicts.UPPER_BOUND_NOT_BELOW.notice(bound=case.amount(upper)))
    at_bound = case.task.safety and lower < optimum.value
    interval = case.rounded(lower if at_bound else optimum.value)
    if not optimum.needs_no_model:
        found += f", and its upper bound ({case.amount(upper)}) is below the MPD too"
    if not interval:
        return _say(
            case, Verdict.SHORTEN, f"{found}, yet no usable interval meets the target, so review the task or the design"
        )
    basis = " (the lower bound, as safety is at stake)" if at_bound else ""
    return _say(case, Verdict.SHORTEN, f"{found}, so shorten to {case.amount(interval)}{basis}", interval)


def _too_short(case: Case, found: str, optimum: Optimum, lower: float, sequential: float) -> Judgement:
    """Judge a limit that is shorter than its optimum. Each test in turn can hold the extension back."""
    task, policy = case.task, case.settings.policy
    if lower <= case.limit:
        return _held(case, found, on_verdicts.LOWER_BOUND_NOT_ABOVE.notice(bound=case.amount(lower)))
    bounded = lower < optimum.value
    found += f", with a lower bound of {case.amount(lower)}" if bounded else ""
    if sequential <= case.limit:
        return _held(case, found, on_verdicts.REPEATED_LOOKS.notice(bound=case.amount(sequential)))
    if task.lock:
        return _held(case, found, on_verdicts.LOCKED.notice(how="extended", why=task.lock), Verdict.LOCKED)
    if task.maybe_safety and not task.target_stated:
        which = "a safety task (FEC 5 or 8)" if task.safety else "a task with no FEC"
        return _held(case, found, on_verdicts.TARGET_NOT_STATED.notice(which=which))
    if notice := case.against_extension:
        return _blocked(case, found, notice)

    caps = {
        "that bound" if bounded else "that optimum": lower,
        f"one step of {policy.max_step:.0%}": case.limit * (1 + policy.max_step),
    }
    found_late = task.role == Role.FAILURE_FINDING and case.evidence.noticed(on_lives.FAILURES_BETWEEN_CHECKS)
    if found_late and not optimum.needs_no_model:
        caps["that bound less an allowance for faults that waited for a check"] = if_found_late(case, optimum, lower)
    if case.ceiling:
        caps[f"the {case.amount(case.ceiling.cautious)} that {case.ceiling.cautious_cap.name} allows"] = (
            case.ceiling.cautious
        )
    cap = min(caps, key=caps.__getitem__)
    interval = case.rounded(caps[cap])
    if interval <= case.limit:
        return _held(case, found, on_verdicts.NOTHING_AFTER_ROUNDING.notice(limit=cap))

    experienced = case.rounded(min(caps[cap], case.evidence.age_reached))
    longer = experienced if experienced > case.limit else interval
    if risk := risk_to_installed_units(case, longer) or unproven_without_the_model(case, longer):
        return _blocked(case, found, risk)
    if experienced <= case.limit:
        age = ceil(round(interval / (1 - policy.margin), 6))
        units = counted(policy.experience_units, "lead-the-fleet unit")
        notice = on_verdicts.EXPERIENCE_NEEDED.notice(units=units, age=case.amount(age))
        return _held(case, found, notice, Verdict.SAMPLE, sample_age=age)
    if experienced < interval:
        cap = f"the age that {counted(policy.experience_units, 'unit')} have reached"
    return _say(
        case, Verdict.EXTEND, f"{found}, so extend to {case.amount(experienced)} (limited by {cap})", experienced
    )


def judge_interval(case: Case) -> Judgement:
    """Return the verdict on one limit, by the evidence on one part type."""
    optimum, band = case.optimum, case.settings.policy.divergence
    if optimum is None:
        missing = what_is_missing(case)
        return _say(case, Verdict.INSUFFICIENT_DATA, missing.message, held_by=missing)
    found = what_was_found(case, optimum)
    if 1 - band <= optimum.value / case.limit <= 1 + band:
        though = f", though {notice.message}" if (notice := case.against_any_change) else ""
        return _say(case, Verdict.KEEP, f"{found}, which is within {band:.0%}{though}", case.limit)
    if optimum.lower is None or optimum.upper is None or optimum.sequential is None:
        return _held(case, found, on_verdicts.MODEL_STATED.notice())
    if optimum.value < case.limit:
        return _too_long(case, found, optimum, optimum.lower, optimum.upper)
    return _too_short(case, found, optimum, optimum.lower, optimum.sequential)


def _judge_task_type(case: Case) -> Judgement | None:
    """Return whether a hard time should give way to an inspection, or None if that is not the question."""
    task, evidence, policy = case.task, case.evidence, case.settings.policy
    if not task.hard_time or task.maybe_safety or task.caps or case.first or evidence.shape_upper is None:
        return None
    if evidence.shape_upper >= policy.no_wear_out_shape or case.against_extension or evidence.noticed(on_models.MISFIT):
        return None
    found = (
        f"the {evidence.failures:,} failures show no wear-out "
        f"(the shape's upper bound is {evidence.shape_upper:.2f}, below {policy.no_wear_out_shape:g})"
    )
    if task.lock:
        return _held(case, found, on_verdicts.LOCKED.notice(how="changed", why=task.lock), Verdict.LOCKED)
    age = ceil(round(policy.past_limit_factor * case.limit, 6))
    if case.evidence.age_reached < age:
        units = counted(policy.experience_units, "lead-the-fleet unit")
        notice = on_verdicts.WEAR_OUT_MAY_BE_HIDDEN.notice(
            limit=case.amount(case.limit), units=units, age=case.amount(age)
        )
        return _held(case, found, notice, Verdict.SAMPLE, sample_age=age)
    return _say(
        case,
        Verdict.CHANGE_TASK,
        f"{found} on lives up to {case.amount(case.evidence.age_reached)}, "
        f"so the hard time of {case.amount(case.limit)} prevents nothing: inspect instead",
    )


def _restrictiveness(judgement: Judgement, limit: float) -> tuple[int, float, float]:
    verdict, optimum = judgement.verdict, judgement.case.optimum
    order = [
        verdict == Verdict.SHORTEN,
        verdict == Verdict.WATCH and optimum is not None and optimum.value < limit,
        *(
            verdict == other
            for other in (Verdict.INSUFFICIENT_DATA, Verdict.KEEP, Verdict.WATCH, Verdict.LOCKED, Verdict.SAMPLE)
        ),
        True,
    ]
    return order.index(True), judgement.recommended or 0, inf if optimum is None else optimum.value


def _under_studies(own: Judgement) -> Judgement:
    """Apply the studies' caps to a verdict. They are limits of safety, so no band of tolerance applies."""
    case, ceiling = own.case, own.case.ceiling
    if hopeless := next((cap for cap in case.task.caps if cap.redesign), None):
        notice = on_verdicts.STUDY_REDESIGN.notice(study=hopeless.name, component=hopeless.component)
        if own.verdict == Verdict.SHORTEN:
            own = replace(own, reason=f"{own.reason.removesuffix('.')}; but {notice.sentence}.")
        else:
            own = _say(case, Verdict.WATCH, notice.sentence, held_by=notice)
    if not ceiling or not ceiling.exceeded:
        return own
    cap, at_bound = ceiling.cap, case.task.safety and ceiling.cautious < ceiling.interval
    interval = case.rounded(ceiling.cautious if at_bound else ceiling.interval)
    if own.verdict == Verdict.SHORTEN and (own.recommended or 0) <= interval:
        return own
    allowed = amount(cap.interval, "FH") + ("" if case.clock == "FH" else f" (about {case.amount(ceiling.interval)})")
    found = f"{cap.name} allows {cap.component} {allowed} between checks, less than the MPD's {case.amount(case.limit)}"
    if cap.unsure and own.verdict != Verdict.SHORTEN:
        return _say(
            case,
            Verdict.WATCH,
            f"{found}, but it {cap.doubt}",
            held_by=on_verdicts.STUDY_UNSURE.notice(study=cap.name, why=cap.doubt),
            by_study=True,
        )
    found += f", so shorten to {case.amount(interval)}" + " (the lower bound, as safety is at stake)" * at_bound
    found += "; though taken together, the MPD's intervals meet the limits too" * bool(cap.met_at_mpd)
    found += f"; but {hopeless.name} also calls for a redesign" if hopeless else ""
    return _say(case, Verdict.SHORTEN, found, interval, by_study=True)


def judge(cases: Sequence[Case]) -> Judgement:
    """Return the verdict on one limit, given its case on each part type."""
    own = _most_restrictive(cases)
    return replace(_under_studies(own) if own.case.overruled else own, cases=cases)


def _most_restrictive(cases: Sequence[Case]) -> Judgement:
    """Return the most restrictive verdict among a task's parts. Its type changes only if all of them allow it."""

    def strictest(judgements: list[Judgement]) -> Judgement:
        return min(judgements, key=lambda judgement: _restrictiveness(judgement, cases[0].limit))

    on_interval = strictest([judge_interval(case) for case in cases])
    on_type = [judgement for judgement in map(_judge_task_type, cases) if judgement]
    if len(on_type) < len(cases):
        return on_interval
    change = strictest(on_type)
    # Until the task can change, an interval that the evidence already supports is the better advice.
    supported = on_interval.verdict in (Verdict.SHORTEN, Verdict.EXTEND)
    return on_interval if supported and change.verdict != Verdict.CHANGE_TASK else change
