"""The verdict on one limit of one task, and the sentence that explains it, by docs/reference/verdicts.md."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from math import inf

from schemas.codes import Verdict
from schemas.notices import on_verdicts
from schemas.wording import amount
from transforms.intervals.cases import Case
from transforms.intervals.limits import SAME
from transforms.verdicts.cards_and_parts import parts_say_it_better, side_by_side
from transforms.verdicts.demonstration import by_demonstration
from transforms.verdicts.extension import too_short
from transforms.verdicts.hard_times import against_shortening, judge_task_type
from transforms.verdicts.judgement import Judgement, blocked, held, said
from transforms.verdicts.missing import what_is_missing
from transforms.verdicts.reasons import what_was_found
from transforms.verdicts.shortening import too_long

#: A `watch` for one of these says only that its own evidence is thin, so the other's `keep` says more.
_NOT_YET = (on_verdicts.LOWER_BOUND_NOT_ABOVE, on_verdicts.MODEL_STATED)


def judge_interval(case: Case) -> Judgement:
    """Return the verdict on one limit, by the evidence on one part type or on the task's cards."""
    own = _by_optimum(case)
    return own if case.optimum and case.optimum.needs_no_model else by_demonstration(case, own)


def _by_optimum(case: Case) -> Judgement:
    optimum, band = case.optimum, case.settings.policy.divergence
    if optimum is None:
        missing = what_is_missing(case)
        return said(case, Verdict.INSUFFICIENT_DATA, missing.message, held_by=missing)
    found = what_was_found(case, optimum)
    if 1 - band <= optimum.value / case.limit <= 1 + band:
        though = f", though {notice.message}" if (notice := case.against_any_change) else ""
        return said(case, Verdict.KEEP, found, f", which is within {band:.0%}{though}", recommended=case.limit)
    if optimum.lower is None or optimum.upper is None or optimum.sequential is None:
        return held(case, found, on_verdicts.MODEL_STATED.notice())
    if optimum.value < case.limit:
        return too_long(case, found, optimum, optimum.upper)
    if optimum.lower <= case.limit:
        notice = on_verdicts.LOWER_BOUND_NOT_ABOVE.notice(bound=case.amount(optimum.lower), programme=case.programme)
        return held(case, found, notice)
    bounded = optimum.lower < optimum.value
    found += f", with a lower bound of {case.amount(optimum.lower)}" if bounded else ""
    name = "that bound" if bounded else "that optimum"
    return too_short(case, found, optimum, optimum.lower, optimum.sequential, name)


def _restrictiveness(judgement: Judgement, limit: float) -> tuple[int, float, float]:
    verdict, optimum = judgement.verdict, judgement.case.optimum
    order = [
        verdict == Verdict.SHORTEN,
        judgement.is_held_by(on_verdicts.NO_WEAR_OUT),
        verdict == Verdict.WATCH and optimum is not None and optimum.value < limit,
        *(
            verdict == other
            for other in (Verdict.INSUFFICIENT_DATA, Verdict.KEEP, Verdict.WATCH, Verdict.LOCKED, Verdict.SAMPLE)
        ),
        True,
    ]
    return order.index(True), judgement.recommended or 0, optimum.value if optimum else judgement.case.proven or inf


def _under_studies(own: Judgement) -> Judgement:
    """Apply the studies' caps to a verdict. They are limits of safety, so no band of tolerance applies."""
    case, ceiling = own.case, own.case.ceiling
    if hopeless := next((cap for cap in case.task.caps if cap.redesign), None):
        notice = on_verdicts.STUDY_REDESIGN.notice(study=hopeless.name, component=hopeless.component)
        if own.verdict == Verdict.SHORTEN:
            own = replace(own, reason=f"{own.reason.removesuffix('.')}; but {notice.sentence}.")
        else:
            own = said(case, Verdict.WATCH, notice.sentence, held_by=notice)
    if not ceiling or not ceiling.exceeded:
        return own
    cap, at_bound = ceiling.cap, case.task.safety and ceiling.cautious < ceiling.interval
    interval = case.rounded(ceiling.cautious if at_bound else ceiling.interval)
    if own.verdict == Verdict.SHORTEN and (own.recommended or 0) <= interval:
        return own
    allowed = amount(cap.interval, "FH") + ("" if case.clock == "FH" else f" (about {case.amount(ceiling.interval)})")
    limit = f"the {case.programme}'s {case.as_limit(case.limit)}"
    found = f"{cap.name} allows {cap.component} {allowed} between checks, less than {limit}"
    if cap.unsure and own.verdict != Verdict.SHORTEN:
        notice = on_verdicts.STUDY_UNSURE.notice(study=cap.name, why=cap.doubt)
        return said(case, Verdict.WATCH, found, f", but it {cap.doubt}", held_by=notice, by_study=True)
    ending = f", so shorten to {case.as_limit(interval)}" + " (the lower bound, as safety is at stake)" * at_bound
    ending += f"; though taken together, the {case.programme}'s intervals meet the limits too" * bool(cap.met_at_mpd)
    ending += f"; but {hopeless.name} also calls for a redesign" if hopeless else ""
    return said(case, Verdict.SHORTEN, found, ending, recommended=interval, by_study=True)


def _within_mandatory(own: Judgement) -> Judgement:
    """Return `shorten` for a limit that exceeds a mandatory one, whatever the evidence says for it."""
    case, most = own.case, own.case.mpd_limit
    if not (notice := case.task.over_mandatory):
        return own
    if not most or case.limit <= most * SAME or (own.verdict == Verdict.SHORTEN and own.interval <= most):
        return replace(own, reason=f"{own.reason.removesuffix('.')}; and {notice.sentence}.")
    return said(case, Verdict.SHORTEN, notice.sentence, f", so shorten to {case.as_limit(most)}", recommended=most)


def judge(cases: Sequence[Case]) -> Judgement:
    """Return the verdict on one limit, given its case on each part type and on its cards."""
    parts, cards = side_by_side(cases)
    if cards and cards.task.role is None:
        parts = []  # they have had their say on an extension
    if cards and parts_say_it_better(parts, cards):
        cards = None
    counted = [*parts, *filter(None, [cards])]
    sides = (side for side in (parts, [cards] if cards else []) if side)
    own = min((_most_restrictive(side, counted) for side in sides), key=_precedence)
    return replace(_within_mandatory(_under_studies(own) if own.case.overruled else own), cases=counted)


def _precedence(judgement: Judgement) -> tuple[int, float, bool, date]:
    """Return the order in which the verdicts of parts and cards are preferred: a warning, a change, the surer."""
    verdict, optimum, awaited = judgement.verdict, judgement.case.optimum, judgement.awaited
    order = [
        verdict == Verdict.SHORTEN,
        judgement.is_held_by(on_verdicts.NO_WEAR_OUT, on_verdicts.HARMS_ANOTHER_PART)
        and not judgement.case.evidence.cards,
        verdict == Verdict.WATCH and optimum is not None and optimum.value < judgement.case.limit,
        *(verdict == other for other in (Verdict.CHANGE_TASK, Verdict.EXTEND, Verdict.SAMPLE, Verdict.LOCKED)),
        verdict == Verdict.WATCH and not judgement.is_held_by(*_NOT_YET),
        verdict == Verdict.KEEP,
        verdict == Verdict.WATCH,
        awaited is not None,
        True,
    ]
    interval = (judgement.recommended or 0) * (-1 if verdict == Verdict.EXTEND else 1)
    fitted = judgement.case.evidence.fitted
    return order.index(True), interval, not fitted, (awaited and awaited.due) or date.max


def _most_restrictive(cases: Sequence[Case], every: Sequence[Case]) -> Judgement:
    """Return the most restrictive verdict among some of `every` case. The type changes only if they all allow it."""

    def strictest(judgements: list[Judgement]) -> Judgement:
        return min(judgements, key=lambda judgement: _restrictiveness(judgement, cases[0].limit))

    on_interval = strictest([judge_interval(case) for case in cases])
    if harm := against_shortening(on_interval, every):
        on_interval = blocked(on_interval.case, on_interval.found, harm)
    on_type = [judgement for judgement in map(judge_task_type, cases) if judgement]
    if len(on_type) < len(cases):
        return on_interval
    change = strictest(on_type)
    # Until the task can change, an extension that the evidence supports, or a missed target, is the more useful news.
    pressing = on_interval.verdict == Verdict.EXTEND or on_interval.is_held_by(on_verdicts.NO_WEAR_OUT)
    return on_interval if pressing and change.verdict != Verdict.CHANGE_TASK else change
