"""The rows of the `amp` file that put a longer check in force without moving any task that must stay."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from math import isclose
from typing import NamedTuple

from transforms.intervals.limits import Limits, schedule_in
from transforms.intervals.tasks import Task
from transforms.programme.escalation.checks import Move, written
from transforms.programme.escalation.members import doubt_about_limits, limits_to_keep


class AmpRow(NamedTuple):
    """A row for the `amp` file, but for its date. With no `interval`, it must be written by hand."""

    task: str
    interval: str | None
    threshold: str | None
    applicability: str | None
    reason: str


def _text(limits: Limits) -> str:
    later = " WHICHEVER COMES LATER" * limits.whichever_later
    return " OR ".join(filter(None, [written(limits), *limits.unread])) + later + " NOTE" * limits.has_note


def _gives(read: Limits, wanted: Limits) -> bool:
    return all(isclose(read.by_clock.get(clock, 0), limit) for clock, limit in wanted.by_clock.items())


def amp_rows(
    tasks: Iterable[Task],
    move: Move,
    extended: Mapping[str, Mapping[str, float]],
    left_behind: Mapping[str, Limits],
    only_type: str | None,
) -> Iterator[AmpRow]:
    """Yield a row for each task that is left behind, and for any other that `[letter_checks]` would not get right.

    `extended` has the new limits of the tasks that move past their own. For `only_type`, the letter checks stay.
    """
    checks = move.before if only_type else move.after
    for task in tasks:
        name, limits = task.name, left_behind.get(task.name) or limits_to_keep(task)
        if not (name in extended or name in left_behind or task.limits.checks or task.threshold.checks):
            continue
        limits = replace(limits, by_clock={**limits.by_clock, **extended.get(name, {})})
        by_itself, first = schedule_in(task.row["interval"], task.row["threshold"], checks.stated)
        unmoved, unmoved_first = schedule_in(task.row["interval"], task.row["threshold"], move.before.stated)
        if name in left_behind and task.limits.longer_than(limits):
            reason = "It is held shorter than its interval in force, so that it is done as often as it must be."
        elif name in left_behind:
            reason = "It does not move with the check."
        elif name in extended and not _gives(by_itself, limits):
            reason = "It moves with the check, and a change of letter_checks would not give it this interval."
        elif name not in extended and by_itself.longer_than(unmoved):
            reason = "Its interval names the check, and must not grow with it."
        elif first.longer_than(unmoved_first):
            reason = "Its threshold names the check, and must not grow with it."
            limits = by_itself
        else:
            continue
        threshold = _text(task.threshold) if task.threshold.checks or task.amp_text(first=True) else None
        if doubt := doubt_about_limits(task):
            yield AmpRow(name, None, threshold, only_type, f"Write this row by hand, since {doubt.sentence}.")
        else:
            yield AmpRow(name, _text(limits), threshold, only_type, reason)
