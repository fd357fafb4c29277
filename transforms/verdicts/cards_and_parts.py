"""A task's cards beside its parts: an extension needs one to carry it, and the other not to speak against it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf, log

from schemas.codes import SERVICING_TASKS, Status
from schemas.notices import Notice, on_cards, on_files, on_lives, on_operators
from transforms.intervals.cases import Case
from transforms.intervals.method_inputs import NO_INPUTS
from transforms.intervals.methods.installed_units import limits_an_extension

#: Notices on a part that cast doubt on a longer interval, whatever carries it.
_ON_THE_PART = ("model_", on_files.REJECTED_REMOVALS.name, on_operators.OWN_FAILURES_LEFT_OUT.name)


def _allowed_by(case: Case) -> float | None:
    """Return the longest interval that a part does not speak against, or None if it has nothing to say.

    That is its lower bound if it has many failures, its optimum if few, and with no model that of a constant rate.
    """
    evidence, optimum = case.evidence, case.optimum
    if optimum and (evidence.failures or evidence.status == Status.STATED or optimum.needs_no_model):
        both = limits_an_extension(case.task, case.settings.policy) and case.installed and case.installed.answer
        many = evidence.failures >= case.settings.models.min_failures_to_test and optimum.lower is not None
        return min(optimum.lower or 0 if many else optimum.value, both.optimum if both else inf)
    if evidence.failures and not evidence.noticed(on_lives.SURVIVORS_UNKNOWN):
        return -log(case.task.reliability) * evidence.exposure / evidence.failures
    return None


def _against(case: Case, optimum: float | None, name: str, notice: Notice) -> Case:
    """Return the case with another's optimum as a cap, or with a notice if that is too near the limit for any step."""
    if optimum is None:
        return case
    if optimum <= (1 + case.settings.policy.divergence) * case.limit:
        return case.noting(notice)
    return replace(case, other_caps={**case.other_caps, f"the {case.amount(optimum)} that {name} allow": optimum})


def _why_parts_must_agree(case: Case) -> str | None:
    if case.task.task_type in SERVICING_TASKS:
        return "lubrication and servicing cards find little"
    stated = replace(case.task.inputs, caps_reliability=False, notices=()) != NO_INPUTS
    return "the task states a limit on risk that cards cannot show" if stated else None


def _with_agreement(cards: Case, parts: Sequence[Case]) -> Case:
    """Return the cards' case, held to what every part shows if the task needs that."""
    if not (why := _why_parts_must_agree(cards)):
        return cards
    proven = [0.0 if part.against_extension else part.proven or 0.0 for part in parts]
    if min(proven, default=0) > cards.limit:
        return replace(cards, other_caps={**cards.other_caps, "what its parts show": min(proven)})
    state = f"{parts[proven.index(min(proven))].evidence.family} does not yet" if parts else "none is linked"
    return cards.noting(on_cards.PARTS_MUST_AGREE.notice(why=why, state=state))


def _beside_parts(cards: Case, parts: Sequence[Case]) -> Case:
    for part in parts:
        family, optimum = part.evidence.family, _allowed_by(part)
        notice = on_cards.PART_DISAGREES.notice(part=family, optimum=part.amount(optimum or 0))
        cards = _against(cards, optimum, f"the failures of {family}", notice).noting(
            *(
                each._replace(sentence=f"for the part {family}, {each.sentence}")
                for each in part.evidence.notices
                if each.blocks and each.topic.startswith(_ON_THE_PART)
            )
        )
    shapes = [part.evidence.least_shape or 0 for part in parts]
    # A hard time hides the wear-out that it prevents, so units on record must have run past it.
    reached = (part.evidence.age_reached for part in parts if cards.task.hard_time and part.evidence.exposure)
    known = replace(cards.evidence, least_shape=min(shapes, default=None), age_reached=min(reached, default=inf))
    cards = replace(cards, evidence=known)
    return _with_agreement(cards, parts)


def _doubts_silence(part: Case, cards: Case | None) -> Iterator[Notice]:
    """Yield a notice on a part with no removal on record, unless the user vouches for that or the cards agree."""
    evidence, own = part.evidence, cards and cards.evidence.cards
    if evidence.ever_removed or not evidence.may_demonstrate or part.settings.lives.removals_complete:
        return
    agree = cards and own and not any(own.guards()) and (not own.failures or (cards.proven or 0) >= cards.limit)
    if not agree and not (part.optimum and part.optimum.needs_no_model):
        yield on_cards.NO_REMOVAL_ON_RECORD.notice(part=evidence.family)


def _beside_cards(part: Case, cards: Case | None) -> Case:
    part = part.noting(*_doubts_silence(part, cards))
    if cards is None or cards.evidence.cards is None:
        return part
    part, optimum = (
        part.noting(*cards.evidence.cards.trends(part.settings.policy)),
        cards.optimum.value if cards.optimum else None,
    )
    if _has_its_own_method(part):
        return part
    return _against(part, optimum, "its cards", on_cards.CARDS_DISAGREE.notice(optimum=cards.amount(optimum or 0)))


def _has_its_own_method(part: Case) -> bool:
    """Return whether a part is judged by a method in place of the reliability target, which is all that cards have."""
    return bool(part.optimum and not part.results[0].plan.competes)


def parts_say_it_better(parts: Sequence[Case], cards: Case) -> bool:
    """Return whether the cards get no verdict of their own, since the parts have a better method or the same faults.

    A fit that has the faults which the checks found counts each unit apart, and at its own age. The cards
    speak for themselves if their other findings would miss the target even without those.
    """
    found, own = sum(part.evidence.between_checks for part in parts), cards.evidence.cards
    same_faults = (
        own is not None
        and min(own.spoilt, found) > 0
        and own.spoilt - found <= (1 - cards.task.reliability) * own.trials
    )
    fitted = all(part.evidence.fitted and not part.against_any_change for part in parts)
    return bool(parts) and (all(map(_has_its_own_method, parts)) or (same_faults and fitted))


def side_by_side(cases: Sequence[Case]) -> tuple[list[Case], Case | None]:
    """Return the cases of a limit's parts and of its cards, each with what the other says against an extension."""
    cards = next((case for case in cases if case.evidence.cards), None)
    parts = [_beside_cards(case, cards) for case in cases if case is not cards]
    return parts, cards and _beside_parts(cards, parts)
