"""A step is earned by flying. Two aircraft fly 10 hours a day, and a P-F interval supports any step up to 1,000 FH."""

from datetime import date, timedelta

import pytest

from tests.in_memory import analysed
from tests.support import call

HEAD = "task,task_type,interval,fec,source,part_number,test_accuracy,allowed_probability,pf_interval,in_force_since\n"
PARTS = "part_number,aircraft_type,quantity_per_aircraft\nP,T,3"


def mpd(*tasks):
    return HEAD + "".join(f"{task},FNC,{hours} FH,7,MRB,P,0.9,0.001,3000 FH,{since}\n" for task, hours, since in tasks)


def advice(results):
    rows = results.recommendations.select("task", "verdict", "recommended_interval", "in_force_since").rows()
    return {task: (verdict, interval, since and str(since)) for task, verdict, interval, since in rows}


def test_the_day_of_a_revision_is_known_from_run_to_run(site):
    first = site.run(as_of="2024-02-10", parts=PARTS, mpd=mpd(("1", 200, ""), ("2", 200, "2024-01-01"), ("3", 300, "")))
    assert advice(first) == {"1": ("extend", 240, None), "2": ("extend", 240, "2024-01-01"), "3": ("extend", 360, None)}

    # The second keeps the day of its old interval, the third is shortened, and the fourth is new.
    revised = site.run(
        as_of="2024-02-10", mpd=mpd(("1", 240, ""), ("2", 240, "2024-01-01"), ("3", 250, ""), ("4", 500, ""))
    )
    waiting = ("sample", None, "2024-02-10")
    assert advice(revised) == {"1": waiting, "2": waiting, "3": ("extend", 300, None), "4": waiting}
    assert (
        "0 of the 2 aircraft that must fly 240 FH since 2024-02-10; at the present flying, about March 2024"
        in revised.recommendations["reason"][0]
    )

    earned = ("extend", 280, "2024-02-10")
    assert advice(site.run(as_of="2024-03-05")) == {"1": earned, "2": earned, "3": ("extend", 300, None), "4": waiting}
    assert call("reproduce", site.root, "--run", 2).exit_code == 0


def test_a_stated_day_counts_from_the_end_of_that_day():
    results = analysed(
        "verdicts", parts=PARTS, mpd=mpd(("1", 240, "2024-03-16"), ("2", 240, "2024-03-17"), ("3", 240, "2030-01-01"))
    )
    assert [each[0] for each in advice(results).values()] == ["extend", "sample", "sample"]
    assert results.in_force["due"].to_list() == [None, date(2024, 4, 10), date(2030, 1, 25)]


@pytest.mark.parametrize(("every", "completed"), [(21, 0), (22, 8), (37, 0)])
def test_with_task_cards_the_accomplishments_must_run_nine_tenths_of_the_interval(every, completed):
    days = (date(2024, 1, 1) + timedelta(day) for day in range(0, 100, every))
    cards = "task,tail,date,result\n" + "".join(f"1,{tail},{day},passed\n" for day in days for tail in "AB")
    results = analysed("verdicts", parts=PARTS, mpd=mpd(("1", 240, "2024-01-01")), inspections=cards)
    assert results.in_force.select("on_cards", "completed").rows() == [(True, completed)]
    assert advice(results)["1"][0] == ("extend" if completed else "sample")
