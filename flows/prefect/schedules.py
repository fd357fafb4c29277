"""A cron expression as a schedule for Prefect. Prefect must be set up before this is imported.

Only cronsim reads the expression. Prefect's own reader differs on ranges, steps, `L` and `LW`, so it is handed
what cronsim made of them: plain lists of numbers, or recurrence rules (RFC 5545) for days that a list cannot name.
"""

from collections.abc import Iterable, Iterator
from datetime import datetime

from cronsim import CronSim
from prefect.client.schemas.schedules import CronSchedule, RRuleSchedule

from schemas.settings.unattended import ScheduleSettings

_WEEKDAYS = ("SU", "MO", "TU", "WE", "TH", "FR", "SA")
_EVERY_DAY, _EVERY_WEEKDAY = set(range(1, 32)), set(range(7))
#: The last working day is the month's last day, or else the Friday that is one or two days before it.
_LAST_WORKING_DAY = (({-1}, {1, 2, 3, 4, 5}), ({-2, -3}, {5}))


def _listed(numbers: Iterable[int]) -> str:
    return ",".join(map(str, sorted(numbers)))


def _weekdays(cron: CronSim) -> set[int]:
    """Return the days of the week that count in every week. Sunday is 0."""
    return {each % 7 for each in cron.weekdays if isinstance(each, int)}


def _as_lists(cron: CronSim, timezone: str) -> CronSchedule:
    days, weekdays = cron.days, _weekdays(cron)
    if not cron.day_and and (days == _EVERY_DAY or weekdays == _EVERY_WEEKDAY):
        days, weekdays = _EVERY_DAY, _EVERY_WEEKDAY
    fields = ((cron.minutes, 60), (cron.hours, 24), (days, 31), (cron.months, 12), (weekdays, 7))
    text = " ".join("*" if len(numbers) == every else _listed(numbers) for numbers, every in fields)
    return CronSchedule(cron=text, timezone=timezone, day_or=not cron.day_and)


def _day_rules(cron: CronSim) -> Iterator[tuple[set[int], list[str]]]:
    """Yield days of the month, each with the days of the week that they must be. -1 is the last of either."""
    days = {-1 if day == CronSim.LAST else day for day in cron.days - {CronSim.LAST_WEEKDAY}}
    weekdays = _weekdays(cron)
    allowed = weekdays if cron.day_and else _EVERY_WEEKDAY
    for numbers, among in ((days, _EVERY_WEEKDAY), *(_LAST_WORKING_DAY if CronSim.LAST_WEEKDAY in cron.days else ())):
        yield numbers, [_WEEKDAYS[each] for each in sorted(among & allowed)]
    if not cron.day_and:
        yield _EVERY_DAY, [_WEEKDAYS[each] for each in sorted(weekdays)]
    counted = sorted(each for each in cron.weekdays if isinstance(each, tuple))
    yield (
        days if cron.day_and else _EVERY_DAY,
        [f"{-1 if nth == CronSim.LAST else nth}{_WEEKDAYS[weekday % 7]}" for weekday, nth in counted],
    )


def _as_rules(cron: CronSim, timezone: str) -> RRuleSchedule:
    times = f"BYMONTH={_listed(cron.months)};BYHOUR={_listed(cron.hours)};BYMINUTE={_listed(cron.minutes)};BYSECOND=0"
    rules = (
        f"RRULE:FREQ=MONTHLY;{times};BYMONTHDAY={_listed(days)};BYDAY={','.join(weekdays)}"
        for days, weekdays in _day_rules(cron)
        if days and weekdays
    )
    return RRuleSchedule(rrule="\n".join(rules), timezone=timezone)


def for_prefect(schedule: ScheduleSettings) -> CronSchedule | RRuleSchedule:
    """Return the schedule on which Prefect starts runs at the times that `schedule.next_after` gives."""
    cron = CronSim(schedule.cron, datetime.now())
    plain = cron.days <= _EVERY_DAY and all(isinstance(each, int) for each in cron.weekdays)
    return (_as_lists if plain else _as_rules)(cron, schedule.timezone)
