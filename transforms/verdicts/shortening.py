"""The verdict on a limit that is longer than its optimum."""

from dataclasses import replace

from schemas.codes import Method, Verdict
from schemas.notices import Notice, on_cards, on_verdicts
from schemas.wording import counted, figure, percent
from transforms.intervals.cases import Case
from transforms.intervals.methods.installed_units import eases_a_shortening
from transforms.intervals.optimum import Optimum, optimum_of
from transforms.verdicts.judgement import Judgement, blocked, held, said


def _no_wear_out(case: Case) -> Notice:
    if case.evidence.cards:
        return on_cards.WEAR_OUT_NOT_ON_CARDS.notice()
    shape, bound = case.evidence.shape or 0, case.evidence.least_shape or 0
    would = "would add failures" if shape < 1 else "may prevent no failure"
    return on_verdicts.NO_WEAR_OUT.notice(shape=figure(shape), bound=figure(bound), would=would)


def _by_installed_units(case: Case, optimum: Optimum) -> Optimum | Notice:
    """Return the optimum with the target read for the installed units, or why that calls for no shortening."""
    evidence, installed = case.evidence, case.installed
    if installed is None:
        units = counted(evidence.installed_of_unknown_age, "installed unit")
        unknown = on_verdicts.INSTALLED_AGES_UNKNOWN.notice(what="the need for a shorter interval", units=units)
        return unknown if evidence.installed_of_unknown_age else optimum
    target, *others = case.results
    eased = optimum_of([replace(installed, plan=replace(installed.plan, competes=target.plan.competes)), *others], 0)
    chance, policy = evidence.chance_to_survive(case.limit) or 0, case.settings.policy
    too_long = eased and eased.upper and eased.upper < case.limit and eased.value < (1 - policy.divergence) * case.limit
    if eased and too_long and (eased.governing.method is not installed.method or chance < case.task.reliability):
        return eased
    return on_verdicts.INSTALLED_UNITS_MAY_MEET_TARGET.notice(
        shape=figure(evidence.shape or 0), target=percent(case.task.reliability), chance=percent(chance)
    )


def _safe_interval(case: Case, optimum: Optimum) -> float:
    """Return the least lower bound of the limits on risk, or the optimum if that is less. A cost needs no bound."""
    counting = (each for each in case.results if each.plan.competes or each is optimum.governing)
    bounds = (each.answer.lower for each in counting if each.answer and each.method.limits_risk)
    return min([optimum.value, *(bound for bound in bounds if bound is not None)])


def too_long(case: Case, found: str, optimum: Optimum, upper: float) -> Judgement:
    """Return `shorten` if the optimum is surely below the limit and a shorter one would help, and else `watch`."""
    if notice := case.against_any_change:
        return blocked(case, found, notice)
    if upper >= case.limit:
        notice = on_verdicts.UPPER_BOUND_NOT_BELOW.notice(bound=case.amount(upper), programme=case.programme)
        return held(case, found, notice)
    if case.task.hard_time and not case.evidence.wears_out:
        return blocked(case, found, _no_wear_out(case))
    basis = ""
    by_target = optimum.governing.method.name == Method.RELIABILITY_TARGET
    if by_target and not case.first and eases_a_shortening(case.task, case.evidence):
        if isinstance(eased := _by_installed_units(case, optimum), Notice):
            return blocked(case, found, eased)
        if eased.value > optimum.value:
            basis, optimum = f" (the optimum {eased.governing.method.purpose}, which is longer)", eased
    if not optimum.needs_no_model:
        found += f", and its upper bound ({case.amount(upper)}) is below the {case.programme} too"
    # A constant rate of findings errs short already, wherever they rise with the time since the check.
    wanted = _safe_interval(case, optimum) if case.task.safety and not case.evidence.cards else optimum.value
    if wanted < optimum.value:
        basis = " (the lower bound, as safety is at stake)"
    if (interval := case.rounded(wanted)) < min(1, case.limit / 100):
        return said(
            case, Verdict.SHORTEN, found, ", yet no usable interval meets the target, so review the task or the design"
        )
    return said(case, Verdict.SHORTEN, found, f", so shorten to {case.as_limit(interval)}{basis}", recommended=interval)
