"""The clauses of a verdict's sentence that state the evidence."""

from schemas.codes import Basis, Status, Verdict
from schemas.wording import counted, figure, percent
from transforms.intervals.cases import Case
from transforms.intervals.methods.installed_units import eases_a_shortening, limits_an_extension
from transforms.intervals.optimum import Optimum
from transforms.verdicts.judgement import Judgement


def _distance(ratio: float) -> str:
    """Return how an optimum stands to a limit, in the words that go between the two."""
    if not 0.05 < ratio < 100:
        return "far above" if ratio > 1 else "far below"
    if ratio >= 3:
        return f"{figure(ratio)} times"
    if abs(ratio - 1) <= 0.005:
        return "about the same as"
    return f"{ratio - 1:.0%} above" if ratio > 1 else f"{1 - ratio:.0%} below"


def what_was_found(case: Case, optimum: Optimum) -> str:
    """Return the clause that sets the optimum against the MPD."""
    evidence, plan, ratio = case.evidence, optimum.governing.plan, optimum.value / case.limit
    basis = f"from {counted(evidence.failures, 'failure')}"
    if plan.basis:
        basis = plan.basis
    elif evidence.status == Status.STATED:
        basis = "by the stated model"
    elif evidence.status == Status.WEIBAYES:
        basis = f"by the stated shape and {counted(evidence.failures, 'failure')}"
        basis += "" if evidence.failures else " (so a low estimate)"
    what = " ".join(filter(None, ("the optimum", "threshold" * case.first, optimum.governing.method.purpose)))
    limit = f"the {case.programme}'s {case.as_limit(case.limit)}"
    return f"{what} {basis} is {case.amount(optimum.value)}, {_distance(ratio)} {limit}"


def basis_of(judgement: Judgement) -> Basis | None:
    """Return the reading of the reliability target on which a verdict rests, or None if the target does not count."""
    case, optimum = judgement.case, judgement.case.optimum
    if case.evidence.cards:
        return Basis.INSTALLED
    if judgement.demonstrated is not None and (shown := case.as_demonstrated):
        case, optimum = shown, shown.optimum
    if optimum is None or not case.results[0].plan.competes or not case.results[0].answer:
        return None
    if case.installed is None or case.installed is case.results[0]:
        return Basis.INSTALLED if case.installed else Basis.NEW
    longer = optimum.value > case.limit
    both = (
        limits_an_extension(case.task, case.settings.policy) if longer else eases_a_shortening(case.task, case.evidence)
    )
    return Basis.BOTH if both else Basis.NEW


def two_readings(judgement: Judgement) -> str | None:
    """Return the clause that sets new units beside the installed ones: for a change, or if only the first do well."""
    case, installed, basis = judgement.case, judgement.installed_survival, basis_of(judgement)
    new, target = case.evidence.new_unit_survival(judgement.interval), case.task.reliability
    if installed is None or new is None or not judgement.recommended or basis == Basis.INSTALLED or judgement.by_study:
        return None
    if installed >= target and (basis is None or judgement.verdict == Verdict.KEEP):
        return None
    clause = f"{percent(new)} of new units survive that interval and {percent(installed)} of those now installed"
    if installed < target and judgement.interval != case.limit:
        clause += f" ({percent(case.evidence.chance_to_survive(case.limit) or 0)} at the {case.programme}'s)"
    if basis is None:
        return clause
    rests_on = "both readings" if basis == Basis.BOTH else "new units"
    return f"{clause}, against a target of {percent(target)}; the advice rests on {rests_on}"
