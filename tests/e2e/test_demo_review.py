"""What the review makes of the demo's programme."""

import pytest

import onwing


def test_the_demos_review(demo):
    steps = onwing.query(demo, "select distinct outcome, step from programme_review").rows()
    assert set(steps) >= {("change", "applicable"), ("redesign", "applicable"), ("cancel", "duplicated")}
    assert onwing.query(demo, "select kind, part_number from programme_findings").rows() == [
        ("early_failures_after_task", "2610-01"),
        ("wears_out_without_task", "2530-01"),
    ]
    # The starter is restored more often, which costs labour and saves more than that in failures.
    rates = dict(onwing.query(demo, "select policy, cost_rate from task_effects where part_number = '8010-01'").rows())
    use = onwing.query(demo, "select positions * yearly_use from forecasts where part_number = '8010-01'").item()
    row = onwing.query(demo, "from programme_review where task = '80-10-00-01-01'").row(0, named=True)
    assert (
        row["yearly_labour_saving"] < 0 < row["yearly_saving"] == pytest.approx(use * (rates["mpd"] - rates["advised"]))
    )
