"""The verdict on one limit of one task, and the sentence that explains it. docs/intervals.md states the rules."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import ceil, inf

from schemas.codes import Role, Verdict
from schemas.notices import MISFIT, SHOWS_ITSELF
from schemas.wording import amount, counted
from transforms.intervals.cases import Case
from transforms.intervals.methods.optima import Optimum
from transforms.verdicts.guards import if_found_late, risk_to_installed_units, unproven_without_the_model
from transforms.verdicts.reasons import what_is_missing, what_was_found


@dataclass(frozen=True)
class Judgement:
    verdict: Verdict
    reason: str
    case: Case
    recommended: float | None = None
    #: For `sample`: the age that lead-the-fleet units must reach.
    sample_age: float | None = None
    #: The optimum is a study's, and not that of the task's own parts.
    by_study: bool = False


def _say(
    case: Case, verdict: Verdict, reason: str, recommended: float | None = None, sample_age: float | None = None
) -> Judgement:
    return Judgement(verdict, f"{reason[0].upper()}{reason[1:]}.", case, recommended, sample_age)


def _too_long(case: Case, found: str, optimum: Optimum, lower: float, upper: float) -> Judgement:
    if doubt := case.against_any_change:
        return _say(case, Verdict.WATCH, f"{found}, but {doubt}")
    if upper >= case.limit:
        return _say(case, Verdict.WATCH, f"{found}, but its upper bound ({case.amount(upper)}) is not below the MPD")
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
    task, policy = case.task, case.settings.policy
    if lower <= case.limit:
        return _say(case, Verdict.WATCH, f"{found}, but its lower bound ({case.amount(lower)}) is not above the MPD")
    bounded = lower < optimum.value
    found += f", with a lower bound of {case.amount(lower)}" if bounded else ""
    if sequential <= case.limit:
        stricter = f"the stricter bound for repeated looks ({case.amount(sequential)})"
        return _say(case, Verdict.WATCH, f"{found}, but {stricter} is not above the MPD, so more service must show it")
    if task.lock:
        return _say(case, Verdict.LOCKED, f"{found}, but the task cannot be extended here because {task.lock}")
    if task.maybe_safety and not task.target_stated:
        which = "a safety task (FEC 5 or 8)" if task.safety else "a task with no FEC"
        return _say(
            case,
            Verdict.WATCH,
            f"{found}, but {which} is extended only against a required_reliability or allowed_probability stated on it",
        )
    if doubt := case.against_extension:
        return _say(case, Verdict.WATCH, f"{found}, but {doubt}")

    caps = {
        "that bound" if bounded else "that optimum": lower,
        f"one step of {policy.max_step:.0%}": case.limit * (1 + policy.max_step),
    }
    if task.role == Role.FAILURE_FINDING and case.noticed(SHOWS_ITSELF) and not optimum.needs_no_model:
        caps["that bound less an allowance for faults that waited for a check"] = if_found_late(case, optimum, lower)
    if case.ceiling:
        caps[f"the {case.amount(case.ceiling.cautious)} that {case.ceiling.cautious_cap.name} allows"] = (
            case.ceiling.cautious
        )
    cap = min(caps, key=caps.__getitem__)
    interval = case.rounded(caps[cap])
    if interval <= case.limit:
        return _say(
            case, Verdict.WATCH, f"{found}, but an extension is limited by {cap}, which leaves nothing once rounded"
        )

    experienced = case.rounded(min(caps[cap], case.evidence.age_reached))
    longer = experienced if experienced > case.limit else interval
    if risk := risk_to_installed_units(case, longer) or unproven_without_the_model(case, longer):
        return _say(case, Verdict.WATCH, f"{found}, but {risk}")
    if experienced <= case.limit:
        age = ceil(round(interval / (1 - policy.margin), 6))
        need = f"{counted(policy.experience_units, 'lead-the-fleet unit')} must first reach {case.amount(age)}"
        return _say(case, Verdict.SAMPLE, f"{found}, but too few units have run past the limit: {need}", sample_age=age)
    if experienced < interval:
        cap = f"the age that {counted(policy.experience_units, 'unit')} have reached"
    return _say(
        case, Verdict.EXTEND, f"{found}, so extend to {case.amount(experienced)} (limited by {cap})", experienced
    )


def judge_interval(case: Case) -> Judgement:
    optimum, band = case.optimum, case.settings.policy.divergence
    if optimum is None:
        return _say(case, Verdict.INSUFFICIENT_DATA, what_is_missing(case))
    found = what_was_found(case, optimum)
    if 1 - band <= optimum.value / case.limit <= 1 + band:
        doubt = case.against_any_change
        return _say(
            case,
            Verdict.KEEP,
            f"{found}, which is within {band:.0%}" + (f", though {doubt}" if doubt else ""),
            case.limit,
        )
    if optimum.lower is None or optimum.upper is None or optimum.sequential is None:
        return _say(
            case, Verdict.WATCH, f"{found}, but a model that is stated and not fitted has no bounds to carry a change"
        )
    if optimum.value < case.limit:
        return _too_long(case, found, optimum, optimum.lower, optimum.upper)
    return _too_short(case, found, optimum, optimum.lower, optimum.sequential)


def judge_task_type(case: Case) -> Judgement | None:
    """Whether a hard time should give way to an inspection. None if that is not the question."""
    task, evidence, policy = case.task, case.evidence, case.settings.policy
    if not task.hard_time or task.maybe_safety or task.caps or case.first or evidence.shape_upper is None:
        return None
    if evidence.shape_upper >= policy.no_wear_out_shape or case.against_extension or case.noticed(MISFIT):
        return None
    found = (
        f"the {evidence.failures:,} failures show no wear-out "
        f"(the shape's upper bound is {evidence.shape_upper:.2f}, below {policy.no_wear_out_shape:g})"
    )
    if task.lock:
        return _say(case, Verdict.LOCKED, f"{found}, but the task cannot be changed here because {task.lock}")
    age = ceil(round(policy.past_limit_factor * case.limit, 6))
    if case.evidence.age_reached < age:
        need = f"{counted(policy.experience_units, 'lead-the-fleet unit')} must reach {case.amount(age)}"
        hidden = f"the hard time of {case.amount(case.limit)} may be hiding it"
        return _say(case, Verdict.SAMPLE, f"{found}, but {hidden}: {need} before the task can change", sample_age=age)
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
    """A study's limit is one of safety, so no band of tolerance applies to it."""
    case, ceiling = own.case, own.case.ceiling
    if hopeless := next((cap for cap in case.task.caps if cap.redesign), None):
        found = f"{hopeless.name} finds that no check interval of {hopeless.component} meets its limit: redesign"
        if own.verdict == Verdict.SHORTEN:
            own = replace(own, reason=f"{own.reason.removesuffix('.')}; but {found}.")
        else:
            own = _say(case, Verdict.WATCH, found)
    if not ceiling or not ceiling.exceeded:
        return own
    cap, at_bound = ceiling.cap, case.task.safety and ceiling.cautious < ceiling.interval
    interval = case.rounded(ceiling.cautious if at_bound else ceiling.interval)
    if own.verdict == Verdict.SHORTEN and (own.recommended or 0) <= interval:
        return own
    allowed = amount(cap.interval, "FH") + ("" if case.clock == "FH" else f" (about {case.amount(ceiling.interval)})")
    found = f"{cap.name} allows {cap.component} {allowed} between checks, less than the MPD's {case.amount(case.limit)}"
    if cap.unsure and own.verdict != Verdict.SHORTEN:
        return replace(_say(case, Verdict.WATCH, f"{found}, but it {cap.doubt}"), by_study=True)
    found += f", so shorten to {case.amount(interval)}" + " (the lower bound, as safety is at stake)" * at_bound
    found += "; though taken together, the MPD's intervals meet the limits too" * bool(cap.met_at_mpd)
    found += f"; but {hopeless.name} also calls for a redesign" if hopeless else ""
    return replace(_say(case, Verdict.SHORTEN, found, interval), by_study=True)


def judge(cases: Sequence[Case]) -> Judgement:
    own = _by_its_parts(cases)
    return _under_studies(own) if own.case.overruled else own


def _by_its_parts(cases: Sequence[Case]) -> Judgement:
    """The most restrictive verdict among a task's parts. Its type changes only if all of them allow it."""

    def strictest(judgements: list[Judgement]) -> Judgement:
        return min(judgements, key=lambda judgement: _restrictiveness(judgement, cases[0].limit))

    on_interval = strictest([judge_interval(case) for case in cases])
    on_type = [judgement for judgement in map(judge_task_type, cases) if judgement]
    if len(on_type) < len(cases):
        return on_interval
    change = strictest(on_type)
    # Until the task can change, an interval that the evidence already supports is the better advice.
    supported = on_interval.verdict in (Verdict.SHORTEN, Verdict.EXTEND)
    return on_interval if supported and change.verdict != Verdict.CHANGE_TASK else change
