"""What tests/in_memory.py gives must be what a real run publishes."""

from polars.testing import assert_frame_equal

from tests.in_memory import analysed
from tests.support import daily

WORN = "".join(
    f"P,{tail},1,{tail}{day},,2024-{day},unscheduled\n"
    for tail, days in {"A": "01-14 01-30 02-20 03-03 03-22", "B": "01-19 02-05 02-16 03-09 03-25"}.items()
    for day in days.split()
)
#: Legs, a blank, a month's total and a reading; a robbery, a repeated row, a family, repairs in place and a check.
FILES = {
    "fleet": "tail,aircraft_type,in_service_date\nA,T,2024-01-01\nB,T,2024-01-01\nC,U,2023-06-01",
    "utilisation": daily()
    .replace("cycles", "cycles,total_hours")
    .replace(",4\n", ",4,\n")
    .replace("3-05,10,4", "3-05,10,")
    + "A,2024-04-10,3,1,\nA,2024-04-10,2,1,\nA,2024-04-10,0,0,\nB,2024-04-10,0,0,\n"
    + "C,2024-01,200,90,\nC,2024-04-10,,,2500",
    "parts": "part_number,quantity_per_aircraft,family,repair\nP,1,,\nQ-1,3,Q,\nQ-2,3,Q,\nR,1,,minimal\nNEVER,2,,",
    "removals": "part_number,tail,position,serial_number,installed_date,removed_date,removal_type\n"
    + WORN
    + "Q-1,A,1,X,,2024-01-10,robbery\nQ-2,B,2,Y,,2024-01-10,unscheduled\nQ-1,B,2,X,2024-01-10,,\n"
    + "Q-2,A,3,Z,2024-02-01,2024-02-01,unscheduled\n"
    + "R,A,,,,2024-02-02,unscheduled\nR,C,,,,2024-03-02,unscheduled\n"
    + "P,C,1,7,,2024-02-11,unscheduled\n" * 2,
    "mpd": "task,task_type,interval,fec,source,part_number,applicability\n"
    "1,DIS,400 FH,5,MRB,P,T\n2,OPC,100 FH OR 30 DY,8,MRB,Q-1,\n3,DET,50 FC,6,MRB,,\n4,LUB,9 DY,6,MRB,,",
    "task_parts": "task,part_number\n3,R\n9,R",
    "inspections": "task,tail,date,result\n2,A,2024-02-01,passed",
}
VIEWS = ("lives", "exposure", "fits", "model_checks", "forecasts", "recommendations", "notices", "alert_levels")


def test_it_agrees_with_a_run(site):
    run, in_memory = site.run(**FILES), analysed(batch_checks=True, **FILES)
    assert {"shorten", "insufficient_data", "not_analysed"} <= set(run.recommendations["verdict"])
    for view in VIEWS:
        published = getattr(run, view)
        frame = getattr(in_memory, view)
        shared = [name for name in published.columns if name in frame.columns]
        assert published.height, view
        assert_frame_equal(frame.select(shared).sort(shared), published.select(shared).sort(shared), check_dtypes=False)
