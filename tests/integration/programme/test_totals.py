"""The view `programme_totals`."""

import pytest

MPD = """
    task,task_type,interval,fec,source,part_number,man_hours,consequence,pf_interval,test_accuracy,allowed_probability
    spare,DET,1000 FH,7,MRB,P,2,Non-significant,,,
    longer,FNC,200 FH,7,MRB,P,2,,900 FH,0.9,0.001
    hourly,FNC,1000 FH,7,MRB,P,2,,12 FH,0.9,0.001
    kept,GVI,1000 FH,7,MRB,P,2,,,,
    not costed,OPC,1000 FH,7,MRB,P,,,,,
"""


def test_the_totals_add_up(site):
    results = site.run(mpd=MPD, parts="part_number,quantity_per_aircraft\nP,3")
    totals = {row["outcome"]: row for row in results.programme_totals.iter_rows(named=True)}
    tasks = {outcome: row["tasks"] for outcome, row in totals.items()}
    assert tasks == {"cancel": 1, "adjust": 1, "keep": 2, "redesign": 1, "total": 5}
    assert totals["total"]["yearly_saving"] == pytest.approx(results.programme_review["yearly_saving"].sum())
    assert [totals[outcome]["tasks_not_costed"] for outcome in ("keep", "redesign", "total")] == [1, 1, 2]
