"""Prefect's scheduler starts runs at the very times that Onwing announces."""

import asyncio
import os
from datetime import UTC, datetime

import pytest

from flows.prefect import prefect_server
from schemas.settings.unattended import ScheduleSettings

EXPRESSIONS = (
    *("30 4 * * *", "*/20 1-3 * * MON-FRI", "0 2-2 * * *", "5/15 4 1,15 * 7", "0 4 1-31 * 1", "0 4 1 * 0-6"),
    *("0 2 1-7 * */7", "0 4 */2 JAN,jul 1", "0 4 L * *", "0 2 * * 5L", "0,30 4,5 LW * *", "0 4 LW,10 * */2"),
    *("0 4 * * 1#2,3", "0 4 */2 * 7L", "0 4 L * 1#1,5", "0 4 LW 2 1"),
)


@pytest.mark.parametrize("cron", EXPRESSIONS)
def test_prefect_is_given_the_times_that_were_checked(cron, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "environ", os.environ.copy())
    prefect_server.set_up(tmp_path)
    from prefect.server.schemas import schedules

    from flows.prefect.schedules import for_prefect

    # The clocks change at 01:00 in Dublin, and an hour that is skipped or repeated is Prefect's to settle.
    schedule = ScheduleSettings(cron=cron, timezone="Asia/Tokyo" if "1-3 " in cron else "Europe/Dublin")
    announced = [datetime(2027, 1, 1, 0, 1, tzinfo=UTC)]
    for _ in range(40):
        announced.append(schedule.next_after(announced[-1]))
    given = for_prefect(schedule)
    on_the_server = getattr(schedules, type(given).__name__)(**given.model_dump())
    started = asyncio.run(on_the_server.get_dates(40, announced[0]))
    assert [each.timestamp() for each in started] == [each.timestamp() for each in announced[1:]]
