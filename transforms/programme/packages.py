"""Puts each task into the longest letter check that is never later than its interval, on each aircraft type."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from schemas.codes import CLOCKS, DAYS_PER_YEAR
from schemas.notices import on_files
from schemas.settings import Settings
from schemas.tables.results import LETTER_CHECKS, TASK_PACKAGES
from schemas.wording import Row, limit_in_words, listed, sentence
from transforms.intervals.limits import read_limits
from transforms.intervals.task_frequency import DailyUse, first_due, governing_clock
from transforms.intervals.tasks import Task
from transforms.programme.savings import Workload

ByClock = Mapping[str, float]
#: The last digit of a conversion between clocks.
_SAME = 1 + 1e-12


def letter_checks(settings: Settings) -> dict[str, ByClock]:
    """Return the limits of each letter check that is understood in full. One may be a multiple of another."""
    read = {name: read_limits(text, settings.letter_checks) for name, text in settings.letter_checks.items()}
    return {
        name: each.by_clock
        for name, each in read.items()
        if each.by_clock and not (each.unread or each.whichever_later)
    }


def notices_on_letter_checks(settings: Settings) -> Iterator[pl.DataFrame]:
    """Yield a notice if any letter check in the settings is not understood."""
    if unread := sorted(settings.letter_checks.keys() - letter_checks(settings)):
        yield on_files.LETTER_CHECKS.about_site(checks=listed(unread))


@dataclass(frozen=True)
class _Checks:
    """The letter checks on one type."""

    aircraft_type: str
    stated: Mapping[str, ByClock]
    #: When each comes, as an amount on every clock on which that is known.
    due: Mapping[str, Mapping[str, float | None]]
    daily_use: DailyUse

    def exceeds(self, check: str, limits: ByClock) -> bool:
        due = self.due[check]
        return any((due[clock] or float("inf")) > limit * _SAME for clock, limit in limits.items())

    def place(self, task: Task, limits: ByClock, first: ByClock, aircraft: int) -> Row:
        clock = governing_clock(limits, self.aircraft_type, self.daily_use) or min(limits)
        row: Row = {"clock": clock, "interval": limits[clock]}
        fitting = [name for name in self.due if not self.exceeds(name, limits)]
        if not fitting:
            unknown = [each for each in limits if all(due[each] is None for due in self.due.values())]
            why = f"the utilisation in {unknown[0]} is not known" if unknown else "no letter check comes that often"
            return row | {"reason": f"It keeps its own interval, since {why}."}
        check = max(fitting, key=lambda name: self.due[name][clock] or 0)
        packaged, labour = min(self.due[check][clock] or 0, limits[clock]), task.row["man_hours"]
        loose = [each for each, limit in limits.items() if self.stated[check].get(each, float("inf")) > limit * _SAME]
        hours = self.due[check]["FH"] or 0
        remarks = [
            sentence(f"this is not enough: {cap.in_words}")
            for cap in task.caps
            if cap.redesign or hours > (cap.interval or hours) * _SAME
        ]
        if loose:
            own = limit_in_words(limits[loose[0]], task.limits.units[loose[0]])
            remarks.append(
                f"The check is within {own} only at the fleet's utilisation, so keep that limit on the task."
            )
        if self.exceeds(check, first):
            remarks.append("Its threshold comes before the first such check.")
        if labour is not None and (days := self.due[check]["DY"]):
            row["yearly_man_hours_added"] = labour * aircraft * DAYS_PER_YEAR / days * (1 - packaged / limits[clock])
        return row | {
            "letter_check": check,
            "packaged_interval": packaged,
            "by_utilisation": bool(loose),
            "reason": " ".join(remarks) or None,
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


def _advised(advice: pl.DataFrame) -> dict[str, dict[str, float]]:
    found: dict[str, dict[str, float]] = {}
    changed = advice.filter(pl.col("recommended_interval") != pl.coalesce("amp_interval", "mpd_interval"))
    for task, clock, interval in changed.select("task", "clock", "recommended_interval").iter_rows():
        found.setdefault(task, {})[clock] = interval
    return found


def packages(
    tasks: Sequence[Task],
    advice: tuple[pl.DataFrame, pl.DataFrame],
    work: Workload,
    daily_use: DailyUse,
    settings: Settings,
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the rows of `TASK_PACKAGES` and `LETTER_CHECKS`. Limits are as advised, or else the MPD's."""
    stated, (repeat, first) = letter_checks(settings), map(_advised, advice)
    by_type: dict[str, _Checks] = {}
    rows = []
    for task in tasks if stated else ():
        name = task.name
        for kind, aircraft in work.aircraft_by_type(task).items():
            if kind not in by_type:
                due = {
                    check: {clock: first_due(limits, clock, kind, daily_use) for clock in CLOCKS}
                    for check, limits in stated.items()
                }
                by_type[kind] = _Checks(kind, stated, due, daily_use)
            row = {"task": name, "aircraft_type": kind, "man_hours": task.row["man_hours"]}
            if why := _unplaced(task):
                rows.append(row | {"reason": f"It is not packaged, since {why}."})
                continue
            limits = task.limits.by_clock | repeat.get(name, {}), task.threshold.by_clock | first.get(name, {})
            basis = "advised" if name in repeat else "mpd"
            rows.append(row | {"basis": basis} | by_type[kind].place(task, *limits, aircraft))
    checks = [
        (kind, name, settings.letter_checks[name], *due.values())
        for kind, own in by_type.items()
        for name, due in own.due.items()
    ]
    return TASK_PACKAGES.of_rows(rows), LETTER_CHECKS.of_rows(checks)
