"""Tasks that do the same at different levels of maintenance, and whether one can stand for the other."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from math import inf
from typing import NamedTuple

from schemas.inputs.code_spellings import FLAGS
from schemas.inputs.columns import plain
from schemas.inputs.programme import METHOD_INPUTS
from transforms.intervals.tasks import Task


class Schedule(NamedTuple):
    """The limits by clock of the repeat interval, and of the first time."""

    repeat: dict[str, float]
    first: dict[str, float]

    def covers(self, other: "Schedule") -> bool:
        """Return whether this schedule is never later than the other, on any of its clocks."""
        pairs = zip(self, other, strict=True)
        sooner = (own.get(clock, inf) <= limit for own, theirs in pairs for clock, limit in theirs.items())
        return bool(other.repeat) and all(sooner)


def _on_aircraft(task: Task) -> bool:
    return FLAGS.get(plain(task.row["on_aircraft"] or "")) == "yes"


def duplicates(tasks: Iterable[Task]) -> Iterator[tuple[Task, Task]]:
    """Yield pairs of one task type on the same parts and aircraft: the on-aircraft or cheaper task, and another."""
    alike = defaultdict(list)
    for task in tasks:
        if task.row["level"] and task.row["part_number"] and not task.row["rejected"]:
            aircraft = tuple(sorted(task.applicability.tails_by_type.items())), task.applicability.strange
            alike[task.task_type, task.row["part_number"], aircraft].append(task)

    def preference(task: Task) -> tuple[bool, float]:
        return not _on_aircraft(task), inf if task.row["man_hours"] is None else task.row["man_hours"]

    for kept, *others in (sorted(same, key=preference) for same in alike.values()):
        yield from ((kept, other) for other in others if plain(other.row["level"]) != plain(kept.row["level"]))


def advantage(kept: Task, other: Task) -> str | None:
    """Return why one task is preferred to its duplicate, or None if nothing tells them apart."""
    if _on_aircraft(kept) and not _on_aircraft(other):
        return "done on the aircraft"
    own, theirs = kept.row["man_hours"], other.row["man_hours"]
    return None if own is None or theirs is None else "cheaper" if own < theirs else "no dearer"


def against_relying_on(kept: Task, other: Task, advised: Mapping[str, Schedule]) -> str | None:
    """Return why cancelling `other` would be an extension in disguise, or a guess; or None."""
    both = (kept, other)
    if other.maybe_safety and not (kept.safety if other.safety else kept.maybe_safety):
        return "this one may be a safety task, and that one is not"
    as_written = (Schedule(task.limits.by_clock, task.threshold.by_clock or task.limits.by_clock) for task in both)
    as_advised = (advised[task.name] for task in both)
    unclear = any(each.unread or each.whichever_later for task in both for each in (task.limits, task.threshold))
    if unclear or not (Schedule.covers(*as_written) and Schedule.covers(*as_advised)):
        return "that one is not due as soon and as often"
    stated = (column.name for column in METHOD_INPUTS if other.row[column.name] is not None)
    if other.reliability > kept.reliability or any(other.row[name] != kept.row[name] for name in stated):
        return "it has a stricter target, or method inputs of its own"
    return None if advantage(kept, other) else "without both tasks' man_hours neither is known to be the cheaper"
