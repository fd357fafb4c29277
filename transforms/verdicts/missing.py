"""Why a limit has no optimum."""

from schemas.codes import STATUS_IN_WORDS, Model, Status
from schemas.notices import Notice, on_cards, on_lives, on_tasks, on_verdicts
from schemas.wording import counted
from transforms.intervals.cases import Case

_AGES_COME_FROM = {
    "FH": "hours in the utilisation file",
    "FC": "cycles in the utilisation file",
    "DY": "installation and removal dates",
}


def what_is_missing(case: Case) -> Notice:
    """Return why a limit has no optimum."""
    evidence, needed = case.evidence, case.settings.policy.min_failures
    part, clock, service = evidence.family, case.clock, case.amount(evidence.exposure)
    if evidence.cards:
        return on_cards.NO_TRIAL.notice(cards=counted(evidence.cards.accomplishments, "card"))
    if not evidence.on_record:
        return on_verdicts.PART_UNKNOWN.notice(part=part)
    if evidence.scale is not None and (obstacle := next(filter(None, (each.obstacle for each in case.results)), None)):
        return obstacle
    if evidence.status == Status.NO_EXPOSURE and evidence.exposure:
        return on_verdicts.NEVER_CHECKED.notice(part=part, service=service)
    if evidence.status == Status.NO_EXPOSURE and evidence.model == Model.POWER_LAW:
        return on_verdicts.NO_AIRCRAFT_AGES.notice(part=part, clock=clock)
    if evidence.status == Status.NO_EXPOSURE:
        return on_verdicts.NO_AGES.notice(part=part, clock=clock, source=_AGES_COME_FROM[clock])
    if unknown := evidence.noticed(on_lives.SURVIVORS_UNKNOWN):
        return unknown
    if evidence.failures < needed:
        failures, more = counted(evidence.failures, "usable failure"), needed - evidence.failures
        return on_verdicts.TOO_FEW_FAILURES.notice(part=part, failures=failures, service=service, more=more)
    if evidence.status == Status.NOT_CONVERGED:
        return on_tasks.NOT_CONVERGED.notice(what=f"the model of {part}")
    why = STATUS_IN_WORDS[Status(evidence.status)]
    return on_verdicts.NO_ESTIMATE.notice(part=part, failures=evidence.failures, why=why)
