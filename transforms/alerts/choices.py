"""The interval that a person chooses for a task, set against its limits and their evidence."""

import re
from collections.abc import Iterator, Mapping, Sequence
from math import inf
from typing import Any

from schemas.alerts import INTERVAL, THRESHOLD, Choice, Limit
from schemas.codes import Verdict
from schemas.errors import OnwingError
from schemas.journal import Chosen, Decision
from schemas.wording import limit_in_words, words
from transforms.intervals.limits import read_limits

_WITH_AN_INTERVAL = (Verdict.EXTEND, Verdict.SHORTEN)


def in_own_unit(value: float | None, limit: Limit) -> str:
    """Return an interval in the unit in which the limit is written. Earlier releases kept only its clock."""
    return limit_in_words(value, limit.unit or limit.clock)


def _read(
    text: str, of: str, limits: Sequence[Limit], letter_checks: Mapping[str, str]
) -> tuple[str, dict[str, float]]:
    """Return the text with its unit, and its amount on each clock. Refuse one that is not on the task's clocks."""
    clocks = [limit.clock for limit in limits if limit.clock]
    # A bare number of a calendar limit could be days or months.
    if re.fullmatch(r"[\d,. ]+", text) and clocks in (["FH"], ["FC"]):
        text = f"{text} {clocks[0]}"
    read = read_limits(text, letter_checks)
    if read.unread or not read.by_clock or read.whichever_later:
        raise OnwingError(
            f"The {of} '{text}' is not understood. Write it with its unit, as '6000 FH' or '24 MO OR 8000 FC'."
        )
    if clocks and (strange := [clock for clock in read.by_clock if clock not in clocks]):
        own = " and ".join(limit.unit or limit.clock for limit in limits if limit.clock)
        raise OnwingError(
            f"The task's {of} is in {own}, and '{text}' is in {read.units[strange[0]]}. Give it on that clock."
        )
    return text, read.by_clock


def _written(chosen: Sequence[Chosen], of: str) -> str | None:
    """Return the chosen interval or threshold as text, or None. A limit with no advice keeps its figure."""
    own = [each for each in chosen if each.evidence.applies_to == of]
    amounts = (in_own_unit(each.interval or each.evidence.current_interval, each.evidence) for each in own)
    return " OR ".join(filter(None, amounts)) if any(each.interval for each in own) else None


def chosen_limits(
    limits: Sequence[Limit],
    choice: Choice,
    interval: str | None,
    threshold: str | None,
    letter_checks: Mapping[str, str],
) -> tuple[list[Chosen], dict[str, Any]]:
    """Return each limit with what is chosen for it, and the interval and threshold in words.

    To accept without naming either is to take the advice on every limit.
    """
    stated = {of: text.strip() for of, text in ((INTERVAL, interval), (THRESHOLD, threshold)) if text is not None}
    read = {
        of: _read(text, of, [limit for limit in limits if limit.applies_to == of], letter_checks)
        for of, text in stated.items()
    }
    as_advised = choice == Choice.ACCEPT and not stated

    def chosen_for(limit: Limit) -> float | None:
        if as_advised:
            return limit.recommended_interval
        return read[limit.applies_to][1].get(limit.clock or "") if limit.applies_to in read else None

    chosen = [Chosen(evidence=limit, interval=chosen_for(limit)) for limit in limits]
    if as_advised and not any(each.interval or each.evidence.verdict == Verdict.CHANGE_TASK for each in chosen):
        raise OnwingError(
            f"Onwing advises no interval for {limits[0].task}: its verdict is '{words(limits[0].verdict)}'. "
            "Give the one that you chose with --interval, or reject or snooze."
        )
    return chosen, {of: read[of][0] if of in read else _written(chosen, of) for of in (INTERVAL, THRESHOLD)}


def caution(seen: Limit, interval: float) -> str | None:
    """Return a sentence on how an interval goes beyond the evidence, or None if it does not."""
    own = in_own_unit(interval, seen)
    if seen.mandatory and seen.mpd_interval and interval > seen.mpd_interval:
        return f"{own} exceeds the mandatory limit of {in_own_unit(seen.mpd_interval, seen)}."
    if seen.verdict in _WITH_AN_INTERVAL and seen.recommended_interval:
        if interval > (advised := seen.recommended_interval):
            return f"{own} is longer than the {in_own_unit(advised, seen)} that the evidence supports."
    elif seen.current_interval and interval > seen.current_interval:
        return f"{own} is longer than the {seen.programme}'s limit, and Onwing advises no extension. {seen.reason}"
    elif seen.safety_review and seen.optimal_interval and interval > seen.optimal_interval:
        return f"{own} is longer than the optimum, on a task that needs a safety review. {seen.reason}"
    if seen.safety_review and not (seen.optimal_interval or inf) < (seen.current_interval or 0):
        return f"The task needs a safety review for another part or method, and {own} is not known to settle it."
    return None


def cautions(decision: Decision) -> Iterator[str]:
    """Yield a sentence for each way in which a decision goes beyond the evidence, or leaves a call to shorten."""
    for of, text in ((INTERVAL, decision.interval), (THRESHOLD, decision.threshold)):
        own = [each for each in decision.limits if each.evidence.applies_to == of and each.evidence.current_interval]
        if text and not own:
            yield f"Onwing has judged no {of} for this task, so it cannot say whether {text} is supported."
        for each in own:
            seen = each.evidence
            if each.interval:
                yield from filter(None, [caution(seen, each.interval)])
            elif decision.choice == Choice.ACCEPT and (seen.safety_review or seen.verdict == Verdict.SHORTEN):
                yield f"The {of} of {in_own_unit(seen.current_interval, seen)} stays as it is. {seen.reason}"
