"""The verdict on a limit by what its cards, or the service of a part with no fit, demonstrate."""

from dataclasses import replace

from schemas.codes import Role, Status, Verdict
from schemas.notices import Notice, on_cards, on_files
from schemas.wording import counted, figure, percent
from transforms.intervals.cases import Case
from transforms.verdicts.awaited import awaited_by
from transforms.verdicts.extension import too_short
from transforms.verdicts.judgement import Judgement, said

_OF_CARDS = (on_cards.CARDS_LOST.name, on_cards.RESULTS_BLANK.name, on_cards.NO_FLYING.name)
_GUARDS = (on_cards.TOO_FEW_AIRCRAFT.name, on_cards.TYPE_NOT_SAMPLED.name, on_cards.OLDEST_NOT_SAMPLED.name)
_DISAGREEING = (on_cards.CARDS_DISAGREE, on_cards.PART_DISAGREES)


def _what_was_shown(case: Case, longest: float) -> str:
    """Return the clause that gives the evidence and the interval that it demonstrates."""
    evidence, policy = case.evidence, case.settings.policy
    if cards := evidence.cards:
        findings = f"{cards.failures:,} more" if cards.failures else "none"
        trials = f"{counted(cards.clean, 'clean trial')} on {cards.aircraft:,} aircraft"
        basis = f"{trials}, and {findings} with a significant finding,"
    else:
        failures = counted(evidence.failures, "usable failure") if evidence.failures else "no failure"
        least, most = map(figure, sorted(policy.part_shapes))
        shape = (
            f"the stated shape of {figure(evidence.shape)}" if evidence.shape else f"any shape from {least} to {most}"
        )
        basis = f"part {evidence.family} has {failures} in {case.amount(evidence.exposure)} of service, at {shape}"
        basis += " and with each unit sound only up to its last check" * (case.task.role == Role.FAILURE_FINDING)
    target = case.as_demonstrated and case.as_demonstrated.optimum and case.as_demonstrated.optimum.governing.method
    purpose = (target and target.purpose) or f"for a reliability of {percent(case.task.reliability)}"
    shown = case.amount(longest) if longest >= case.limit / 100 else "next to nothing"
    verb = "demonstrate" if cards else "and that demonstrates"
    limit = f"the {case.programme}'s {case.as_limit(case.limit)}"
    return f"{basis}{'' if cards else ','} {verb} {shown} {purpose}, against {limit}"


def _on_silence(case: Case) -> Notice | None:
    """Return the notice that the part's service may only seem sound for want of records, if it has one."""
    silent = (on_files.NO_REMOVALS.name, on_cards.NO_REMOVAL_ON_RECORD.name)
    return next((each for each in case.evidence.notices if each.blocks and each.topic in silent), None)


def _short_of_the_limit(case: Case, otherwise: Judgement, found: str) -> Judgement:
    """Return `insufficient_data`, with what is demonstrated so far, unless there is an optimum to go by."""
    cards = case.evidence.cards
    if case.optimum or not (cards.trials if cards else case.evidence.failures < case.settings.policy.min_failures):
        return otherwise
    notice = next((each for each in case.notices if each.blocks and each.topic in _OF_CARDS), None)
    if notice:
        return said(case, Verdict.INSUFFICIENT_DATA, found, f", since {notice.message}", held_by=notice)
    guard = next((f"; {each.sentence}" for each in case.notices if each.topic in _GUARDS), "")
    return said(case, Verdict.INSUFFICIENT_DATA, found, guard, held_by=on_cards.NOT_DEMONSTRATED.notice(found=found))


def by_demonstration(case: Case, otherwise: Judgement) -> Judgement:
    """Return the verdict that a demonstration carries, or else the one that the limit has `otherwise`.

    An optimum near the limit or below it, from findings or a stated model, is not overruled.
    """
    shown, optimum, band = case.as_demonstrated, case.optimum, case.settings.policy.divergence
    if shown is None or shown.optimum is None or (longest := case.proven) is None:
        return otherwise
    # With no failure, a stated shape's optimum is a low estimate, and so says nothing against the limit.
    estimated = optimum if case.evidence.failures or case.evidence.status == Status.STATED else None
    if estimated and estimated.value <= (1 + band) * case.limit:
        return otherwise
    found, supported = _what_was_shown(case, longest), min(longest, estimated.value) if estimated else longest
    if longest < case.limit:
        own = _short_of_the_limit(case, otherwise, found)
    elif notice := shown.against_any_change or _on_silence(case):
        own = (
            otherwise
            if optimum
            else said(case, Verdict.INSUFFICIENT_DATA, found, f", but {notice.message}", held_by=notice)
        )
    elif notice := next(filter(None, map(case.evidence.noticed, _DISAGREEING)), None):
        own = said(
            case,
            Verdict.KEEP,
            found,
            f", so the {case.programme}'s holds, but {notice.sentence}",
            recommended=case.limit,
        )
    elif case.rounded(supported) <= case.limit:
        though = f", though {notice.message}" if (notice := shown.against_extension) else ""
        own = said(case, Verdict.KEEP, found, f", so that holds, and no longer one yet{though}", recommended=case.limit)
    else:
        name = "what is demonstrated" if supported == longest else "the stated model's optimum"
        own = too_short(shown, found, shown.optimum, supported, supported, name)
    unjudged = own.verdict == Verdict.INSUFFICIENT_DATA
    rests_on_it = bool(case.evidence.cards) if unjudged else own is not otherwise
    # Once the limit is demonstrated, more service is of no use while something else stands in the way.
    obstructed = longest >= case.limit and any(each.blocks and each.topic not in _GUARDS for each in shown.notices)
    awaited = own.awaited or (None if obstructed else awaited_by(case))
    return replace(own, case=case, demonstrated=longest if rests_on_it else None, awaited=awaited)
