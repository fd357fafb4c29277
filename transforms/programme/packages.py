"""Puts each task into the longest letter check that is never later than its interval, on each aircraft type."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import polars as pl

from schemas.codes import ANY_TYPE, CLOCKS, DAYS_PER_YEAR
from schemas.notices import on_files
from schemas.settings import Settings
from schemas.tables.results import LETTER_CHECKS, TASK_PACKAGES
from schemas.wording import Row, limit_in_words, listed, sentence
from transforms.intervals.limits import SAME, Limits, read_limits
from transforms.intervals.task_frequency import governing_clock
from transforms.intervals.tasks import Task
from transforms.programme.fleet import Due, Fleet, Group

ByClock = Mapping[str, float]


def _checks_in(settings: Settings) -> dict[str, Limits]:
    return {name: read_limits(text, settings.letter_checks) for name, text in settings.letter_checks.items()}


def mistyped_checks(settings: Settings) -> Iterator[tuple[str, str]]:
    """Yield each letter check that has a figure and is not understood in full: its name, and the unread text."""
    for name, limits in _checks_in(settings).items():
        if limits.unread and any(map(str.isdigit, settings.letter_checks[name])):
            yield name, limits.unread[0]


def _usable_checks(settings: Settings) -> dict[str, Limits]:
    read = _checks_in(settings)
    return {name: each for name, each in read.items() if each.by_clock and not (each.unread or each.whichever_later)}


def letter_checks(settings: Settings) -> dict[str, ByClock]:
    """Return the limits of each letter check that can hold a task. One may be a multiple of another."""
    return {name: each.by_clock for name, each in _usable_checks(settings).items()}


def notices_on_letter_checks(settings: Settings) -> Iterator[pl.DataFrame]:
    """Yield a notice if any letter check in the settings can hold no task."""
    if unused := sorted(settings.letter_checks.keys() - letter_checks(settings)):
        yield on_files.LETTER_CHECKS.about_site(checks=listed(unused))


class _Schedule(NamedTuple):
    """Limits that a task has or may get, and whose they are."""

    basis: str
    interval: ByClock
    threshold: ByClock
    decision_id: int | None = None


def _exceeded(due: Mapping[str, Due], limits: ByClock) -> list[str]:
    """Return the clocks on which a check comes later than some limits allow."""
    return [clock for clock, limit in limits.items() if due[clock].amount > limit * SAME]


def _in_words(task: Task, limits: ByClock, clocks: Sequence[str]) -> str:
    units = task.mpd_limits.units | task.limits.units
    return " and ".join(limit_in_words(limits[clock], units.get(clock, clock)) for clock in clocks)


@dataclass(frozen=True)
class _Checks:
    """The letter checks, on the aircraft of one type that a task is for."""

    stated: Mapping[str, Limits]
    fleet: Fleet
    group: Group

    def due(self, check: str, every: bool = False) -> Mapping[str, Due]:
        return self.fleet.due(self.stated[check], self.group, every and bool(self.group.tails))

    def longest(self, limits: ByClock, clock: str, every: bool) -> str | None:
        """Return the longest check that is within some limits, at the mean utilisation or on `every` aircraft."""
        fitting = [name for name in self.stated if not _exceeded(self.due(name, every), limits)]
        return max(fitting, key=lambda name: self.due(name)[clock].amount, default=None)

    def _too_late(self, task: Task, limits: ByClock, clock: str, check: str | None) -> Iterator[str]:
        """Yield why a mandatory task is not in the check that would hold it at the mean utilisation."""
        if (longer := self.longest(limits, clock, every=False)) not in (check, None):
            due = self.due(longer or "", every=True)
            for late in _exceeded(due, limits)[:1]:
                limit = _in_words(task, limits, [late])
                yield f"It is mandatory, and {due[late].tail} may pass {limit} before its {longer} check."

    def _remarks(self, task: Task, schedule: _Schedule, check: str, loose: list[str]) -> Iterator[str]:
        hours = self.due(check)["FH"].amount
        for cap in task.caps:
            if cap.redesign or (cap.interval or inf) * SAME < hours < inf:
                yield sentence(f"this is not enough: {cap.in_words}")
        if loose:
            whose = "each aircraft's present" if task.mandatory else "the fleet's"
            those = "those limits" if len(loose) > 1 else "that limit"
            limits = _in_words(task, schedule.interval, loose)
            yield f"The check is within {limits} only at {whose} utilisation, so keep {those} on the task."
        if _exceeded(self.due(check, task.mandatory), schedule.threshold):
            yield "Its threshold comes before the first such check."

    def place(self, task: Task, schedule: _Schedule) -> Row:
        """Return the check that a task goes to with some limits, and what that costs."""
        limits, labour = schedule.interval, task.row["man_hours"]
        clock = governing_clock(limits, self.group.aircraft_type, self.fleet.mean) or min(limits)
        row: Row = {"clock": clock, "interval": limits[clock]}
        check = self.longest(limits, clock, task.mandatory)
        remarks = list(self._too_late(task, limits, clock, check))
        if check is None:
            unknown = [each for each in limits if all(self.due(name)[each].amount == inf for name in self.stated)]
            why = f"the utilisation in {unknown[0]} is not known" if unknown else "no letter check comes that often"
            return row | {"reason": " ".join([f"It keeps its own interval, since {why}.", *remarks])}
        packaged, days = min(self.due(check)[clock].amount, limits[clock]), self.due(check)["DY"].amount
        loose = [each for each, limit in limits.items() if self.stated[check].by_clock.get(each, inf) > limit * SAME]
        if labour is not None and days < inf:
            times = len(self.group.tails) * DAYS_PER_YEAR / days
            row["yearly_man_hours_added"] = labour * times * (1 - packaged / limits[clock])
        return row | {
            "letter_check": check,
            "packaged_interval": packaged,
            "by_utilisation": bool(loose),
            "reason": " ".join([*remarks, *self._remarks(task, schedule, check, loose)]) or None,
        }


def _unplaced(task: Task) -> str | None:
    limits = task.limits
    if task.row["rejected"]:
        return "a row of it was rejected"
    if limits.whichever_later:
        return "its limits apply whichever comes later"
    if limits.unread or not limits.by_clock:
        return f"'{limits.unread[0]}' is no limit in FH, FC or days" if limits.unread else "it has no numeric interval"
    return None


def _changes(advice: tuple[pl.DataFrame, pl.DataFrame], accepted: pl.DataFrame) -> dict[str, list[_Schedule]]:
    """Return, by task, the limits that the advice and an accepted change would each alter."""
    found: dict[tuple[str, str, int | None], tuple[dict[str, float], ...]] = defaultdict(lambda: ({}, {}))
    for first, rows in enumerate(advice):
        changed = rows.filter(pl.col("recommended_interval") != pl.coalesce("amp_interval", "mpd_interval"))
        for task, clock, interval in changed.select("task", "clock", "recommended_interval").iter_rows():
            found[task, "advised", None][first][clock] = interval
    for row in accepted.iter_rows(named=True):
        own = found[row["task"], "chosen" if row["chosen"] else "accepted", row["decision_id"]]
        own[row["applies_to"] == "threshold"][row["clock"]] = row["interval"]
    by_task = defaultdict(list)
    for (task, basis, decision_id), (interval, threshold) in found.items():
        by_task[task].append(_Schedule(basis, interval, threshold, decision_id))
    return by_task


def _schedules(task: Task, changes: Sequence[_Schedule]) -> Iterator[_Schedule]:
    """Yield a task's limits in force, and as each change would leave them. None exceeds a mandatory limit."""

    def held(first: bool, changed: ByClock) -> ByClock:
        limits, mpd = task.limits_of(first).by_clock | dict(changed), task.mpd_limits_of(first)
        most = mpd.by_clock if task.mandatory and not mpd.whichever_later else {}
        return limits | {clock: min(limit, limits.get(clock, inf)) for clock, limit in most.items()}

    own = "amp" if task.amp_text(first=False) and not task.over_mandatory else "mpd"
    for each in (_Schedule(own, {}, {}), *changes):
        basis = each.basis if each.interval else own
        yield _Schedule(basis, held(False, each.interval), held(True, each.threshold), each.decision_id)


def packages(
    tasks: Sequence[Task],
    advice: tuple[pl.DataFrame, pl.DataFrame],
    accepted: pl.DataFrame,
    fleet: Fleet,
    settings: Settings,
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the rows of `TASK_PACKAGES` and `LETTER_CHECKS`.

    A task is packaged as it is in force, as advised and as `accepted`, so that the views can follow a decision at once.
    """
    stated, changes = _usable_checks(settings), _changes(advice, accepted)
    rows, types = [], set()
    for task in tasks if stated else ():
        without_aircraft = [Group(kind, ()) for kind in task.types_among(fleet.types) or [ANY_TYPE]]
        for group in fleet.groups_of(task) or without_aircraft:
            types.add(group.aircraft_type)
            row = {"task": task.name, "aircraft_type": group.aircraft_type, "man_hours": task.row["man_hours"]}
            if why := _unplaced(task):
                rows.append(row | {"reason": f"It is not packaged, since {why}.", "is_change": False})
                continue
            for nth, each in enumerate(_schedules(task, changes.get(task.name, ()))):
                whose = {"basis": each.basis, "decision_id": each.decision_id, "is_change": nth > 0}
                rows.append(row | whose | _Checks(stated, fleet, group).place(task, each))
    checks = [
        (kind, name, settings.letter_checks[name], *(due[clock].amount for clock in CLOCKS))
        for kind in sorted(types)
        for name, limits in stated.items()
        for due in [fleet.due(limits, Group(kind, ()))]
    ]
    known = pl.col("hours", "cycles", "days").replace(inf, None)
    return TASK_PACKAGES.of_rows(rows), LETTER_CHECKS.of_rows(checks).with_columns(known)
