"""A run with --as-of must equal one on the files as they stood that day."""

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import onwing
from tests.support import FLEET, UP_TO_LIVES, daily, frame

DAY = "2024-03-01"
REMOVALS = "part_number,tail,serial_number,installed_date,removed_date,removal_type,finding,hours_since_install\n"
EARLIER = "".join(
    f"P,{tail},{tail}{on},2024-{on},2024-{off},unscheduled,,\n"
    for tail in "AB"
    for on, off in (("01-01", "01-12"), ("01-12", "01-30"), ("01-30", "02-20"))
)
THEN = {
    "removals": REMOVALS + EARLIER + "P,A,1,2024-02-20,,,,\n",
    "utilisation": daily(last=DAY),
    "inspections": "task,tail,date,result\n1,A,2024-02-01,passed\n",
}
NOW = {
    "removals": REMOVALS
    + EARLIER
    + "P,A,1,2024-02-20,2024-03-02,scheduled,confirmed,110\n"  # on its aircraft then
    + "P,A,2,2024-03-02,2024-03-20,unscheduled,,\n"
    + "P,B,3,,2024-03-10,unscheduled,,\n"
    + "NEW,B,4,2024-03-05,2024-03-25,unscheduled,,\n"  # a part not yet heard of
    + "p,B,5,2024-03-10,2024-03-26,unscheduled,,\n"  # one that looks like ours
    + "P,B,6,2024-03-10,2024-03-27,broke,,\n"  # rejected
    + "P,LATE,7,2024-03-10,2024-03-28,unscheduled,,\n",
    "utilisation": daily() + "A,2024-04-12,,4\nB,2024-04-12,30,4\nA,2024-04-13,10,4\n",
    "inspections": THEN["inspections"] + "1,A,2024-03-02,failed\n1,B,2024-03-15,maybe\n",
}


def results(files, with_fleet, as_of):
    given = {kind: frame(text) for kind, text in files.items()}
    return onwing.analyse(
        **given,
        fleet=frame(FLEET) if with_fleet else None,
        parts=frame("part_number,quantity_per_aircraft\nP,1"),
        mpd=frame("task,task_type,interval,fec,source,part_number\n1,DET,20 FH,6,MRB,P"),
        settings={"records_start": "2024-01-01"},
        as_of=as_of,
    )


@pytest.mark.parametrize("with_fleet", [True, False])
def test_nothing_dated_later_counts(with_fleet):
    then, now = results(THEN, with_fleet, None), results(NOW, with_fleet, DAY)
    assert then.fits["failures"].max() == 6
    assert now.lives.filter(serial_number="1", clock="FH").select("exit_age", "failed").rows() == [(100, False)]
    for view in ("recommendations", "fits", "lives", "exposure", "removal_rates", "forecasts"):
        assert_frame_equal(getattr(now, view), getattr(then, view))
    assert_frame_equal(*(each.notices.filter(pl.col("blocks").is_not_null()) for each in (now, then)))


@pytest.mark.parametrize("day", ["soon", "2042-03-02"])
def test_a_removal_rejected_for_its_date_may_belong_to_any_day(site, day):
    files = THEN | {"removals": THEN["removals"] + f"P,B,9,2024-02-20,{day},unscheduled,,\n"}
    assert "rejected_removals" in site.run(DAY, steps=UP_TO_LIVES, **files).notices["topic"]
