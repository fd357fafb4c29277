"""The verdict on a limit that is shorter than its optimum. Each test in turn can hold the extension back."""

from math import ceil

from schemas.codes import Role, Verdict
from schemas.notices import on_lives, on_verdicts
from schemas.wording import counted
from transforms.intervals.cases import Case
from transforms.intervals.optimum import Optimum
from transforms.verdicts import guards
from transforms.verdicts.judgement import Awaited, Judgement, blocked, held, said


def _caps(case: Case, optimum: Optimum, lower: float, name: str) -> dict[str, float]:
    """Return each figure that an extension may not pass, by its name in a reason."""
    step = case.settings.policy.max_step
    caps = {
        name: lower,
        f"one step of {step:.0%}": case.limit * (1 + step),
        **case.other_caps,
    }
    found_late = case.task.role == Role.FAILURE_FINDING and case.evidence.noticed(on_lives.FAILURES_BETWEEN_CHECKS)
    if found_late and not optimum.needs_no_model:
        late = guards.if_found_late(case, optimum, lower)
        caps["that bound less an allowance for faults that waited for a check"] = late
    if ceiling := case.ceiling:
        caps[f"the {case.amount(ceiling.cautious)} that {ceiling.cautious_cap.name} allows"] = ceiling.cautious
    if (installed := guards.for_installed_units(case)) is not None:
        caps[f"the {case.amount(installed)} that the installed units support"] = installed
    return caps


def too_short(case: Case, found: str, optimum: Optimum, lower: float, sequential: float, name: str) -> Judgement:
    """Return `extend`, or the verdict of the first test that the extension fails. `name` is that of the lower bound."""
    task, policy = case.task, case.settings.policy
    if sequential <= case.limit:
        not_yet = on_verdicts.REPEATED_LOOKS.notice(bound=case.amount(sequential), programme=case.programme)
        return held(case, found, not_yet)
    if task.lock:
        return held(case, found, on_verdicts.LOCKED.notice(how="extended", why=task.lock), Verdict.LOCKED)
    if task.maybe_safety and not task.target_stated:
        which = "a safety task (FEC 5 or 8)" if task.safety else "a task with no FEC"
        return held(case, found, on_verdicts.TARGET_NOT_STATED.notice(which=which))
    if notice := case.against_extension or guards.risk_to_installed_units(case):
        return blocked(case, found, notice)

    caps = _caps(case, optimum, lower, name)
    cap = min(caps, key=caps.__getitem__)
    if (interval := case.rounded(caps[cap])) <= case.limit:
        return held(case, found, on_verdicts.NOTHING_AFTER_ROUNDING.notice(limit=cap))
    experienced = case.rounded(min(caps[cap], case.evidence.age_reached))
    if notice := guards.unproven_without_the_model(case, experienced if experienced > case.limit else interval):
        return blocked(case, found, notice)
    if experienced <= case.limit:
        age = ceil(round(interval / (1 - policy.margin), 6))
        units = counted(policy.experience_units, "lead-the-fleet unit")
        notice = on_verdicts.EXPERIENCE_NEEDED.notice(units=units, age=case.amount(age))
        return held(
            case, found, notice, Verdict.SAMPLE, sample_age=age, awaited=Awaited(notice.message, None, interval)
        )
    if notice := guards.step_not_earned(case):
        return held(case, found, notice, Verdict.SAMPLE, awaited=guards.flying_awaited(case, experienced))
    if experienced < interval:
        cap = f"the age that {counted(policy.experience_units, 'unit')} have reached"
    ending = f", so extend to {case.as_limit(experienced)} (limited by {cap})"
    return said(case, Verdict.EXTEND, found, ending, recommended=experienced)
