"""Removal dates that stand for "still installed"."""

from datetime import date, timedelta

import pytest

from schemas.errors import OnwingError
from tests.support import read

#: Thirty true failures, one every ten days.
FAILED = [(f"T{n % 4}", date(2023, 1, 1) + timedelta(10 * n), "U") for n in range(30)]


def log(day, units=40, kind="", typed=True, more=FAILED, tails=4):
    rows = [*more, *((f"T{n % tails}", day, kind) for n in range(units))]
    lines = [f"P,{tail},S{n},2020-01-01,{off}" + f",{why}" * typed for n, (tail, off, why) in enumerate(rows)]
    return "\n".join(["part_number,tail,serial_number,installed_date,removed_date" + ",removal_type" * typed, *lines])


def outcome(text, **shared_days):
    """Removed, still installed and rejected."""
    rows = read(text, reading={"shared_days": shared_days}).rows
    sound = rows.filter(rows["reason"].is_null())
    return sound["removed"].sum(), (~sound["removed"]).sum(), rows["reason"].count()


@pytest.mark.parametrize("typed", [True, False])
@pytest.mark.parametrize("day", ["9999-12-31", "2099-01-01", "1900-01-01", "1899-12-30", "1970-01-01", "1971-12-31"])
def test_a_day_on_which_nothing_came_off_needs_no_setting(day, typed):
    assert outcome(log(day, units=2, typed=typed)) == (30, 2, 0)


@pytest.mark.parametrize(
    ("text", "key"),
    [
        (log("2024-06-30", typed=False), "last"),
        (log("2024-06-30"), "last"),
        (log("2024-06-30", kind="U"), "last"),
        (log("2049-12-31", typed=False), "last"),
        (log("9999-12-31", kind="U"), "9999-12-31"),
        (log("1999-12-31", typed=False), "1999-12-31"),
    ],
    ids=range(6),
)
def test_a_day_of_very_many_units_is_asked_about(text, key):
    with pytest.raises(OnwingError, match=f'line 32: 40 units have the same removed_date.*shared_days.{key} = "inst'):
        read(text)
    assert outcome(text, **{key: "installed"}) == (30, 40, 0)
    assert "of 40 units, read as still installed" in " ".join(
        read(text, reading={"shared_days": {key: "installed"}}).remarks
    )


def test_three_units_that_end_a_list_of_installations_are_asked_about():
    with pytest.raises(OnwingError, match="3 units have the same"):
        read(log("2024-06-30", units=3, typed=False))


def test_an_answer_on_one_day_does_not_hold_for_the_next_export():
    assert outcome(log("2024-06-30", typed=False), **{"2024-06-30": "removed"}) == (70, 0, 0)
    for answer in ("removed", "installed"):
        with pytest.raises(OnwingError, match="2024-07-31"):
            outcome(log("2024-07-31", typed=False), **{"2024-06-30": answer})


def test_a_failure_on_the_day_of_the_export_stays_one():
    assert outcome(log("2024-06-30", more=[*FAILED, ("T1", "2024-06-30", "U")]), last="installed") == (31, 40, 0)
    assert outcome(log("", units=0, typed=False), last="installed") == (30, 0, 0)


@pytest.mark.parametrize(
    "text",
    [log("2024-06-30", tails=1, typed=False), log("2024-06-30", kind="MOD"), log("2024-06-30", kind="U", more=[])],
    ids=["a heavy check", "a campaign", "one night's removals"],
)
def test_busy_days_are_removals(text):
    assert outcome(text)[1:] == (0, 0)
