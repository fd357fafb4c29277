"""The four steps. Two aircraft fly 10 hours a day, so a task every 1,000 FH is done 7.305 times a year."""

import polars as pl
import pytest

from tests.in_memory import analysed

SPARE = {"consequence": "Non-significant"}
TESTED = {"task_type": "FNC", "test_accuracy": 0.9, "allowed_probability": 0.001}
LINE, SHOP = {"level": "Line", "on_aircraft": "Y"}, {"level": "Shop", "on_aircraft": "N"}
#: Each task's cells, then its outcome, the step that decides, and words of the reason.
TASKS = {
    "spare": (SPARE, "cancel", "needed", "no significant consequence"),
    "spare unlinked": (SPARE | {"part_number": None}, "cancel", "needed", ""),
    "spare visual": (SPARE | {"task_type": "GVI"}, "not_assessed", None, "simple visual checks are kept"),
    "spare mandatory": (SPARE | {"source": "AD"}, "not_assessed", None, "not cancelled because its source is AD"),
    "spare safety": (SPARE | {"fec": "8"}, "not_assessed", None, "safety categories"),
    "strange": ({"consequence": "minor"}, "not_assessed", None, "'minor' is not understood"),
    "longer": (TESTED | {"pf_interval": "900 FH", "interval": "200 FH"}, "adjust", "effective", "extend to 240"),
    "shorter": (TESTED | {"pf_interval": "1500 FH"}, "adjust", "effective", "shorten to 500"),
    "second limit": (
        TESTED | {"pf_interval": "900 FH OR 600 DY", "interval": "200 FH OR 22 DY"},
        *("adjust", "effective", "extend to 240"),
    ),
    "right": (TESTED | {"pf_interval": "3000 FH"}, "keep", "effective", "within 10%"),
    "both ways": (
        TESTED | {"pf_interval": "900 FH", "interval": "200 FH", "threshold": "500 FH"},
        *("adjust", "effective", "shorten to 300"),
    ),
    "hourly": (TESTED | {"pf_interval": "12 FH"}, "redesign", "effective", "more often than every 1 DY"),
    "a line": (LINE | {"part_number": "A", "man_hours": 9}, "not_assessed", None, ""),
    "a shop": (SHOP | {"part_number": "A"}, "cancel", "duplicated", "a line does the same at level Line"),
    "b dear": ({"part_number": "B", "level": "base", "man_hours": 9}, "cancel", "duplicated", "b cheap"),
    "b cheap": ({"part_number": "B", "level": "line"}, "not_assessed", None, ""),
    "b other": ({"part_number": "B", "level": "base", "task_type": "FNC"}, "not_assessed", None, ""),
    "c line": (LINE | {"part_number": "C"}, "not_assessed", None, ""),
    "c often": (
        SHOP | {"part_number": "C", "interval": "500 FH"},
        "not_assessed",
        None,
        "not due as soon and as often",
    ),
    "c days": (SHOP | {"part_number": "C", "interval": "1000 FH OR 1 YR"}, "not_assessed", None, "not due as soon"),
    "c early": (SHOP | {"part_number": "C", "threshold": "100 FH"}, "not_assessed", None, "not due as soon"),
    "c mandatory": (SHOP | {"part_number": "C", "source": "CMR"}, "not_assessed", None, "mandatory"),
    "c safety": (SHOP | {"part_number": "C", "fec": "5"}, "not_assessed", None, "may be a safety task"),
    "c wordy": (SHOP | {"part_number": "C", "interval": "NOTE"}, "not_assessed", None, "not due as soon"),
    "c strict": (SHOP | {"part_number": "C", "required_reliability": 0.99}, "not_assessed", None, "stricter target"),
    "c harmful": (SHOP | {"part_number": "C", "consequence": "safety"}, "not_assessed", None, "FEC is not 5 or 8"),
    "d line": (
        LINE | TESTED | {"part_number": "D", "pf_interval": "3000 FH", "threshold": "800 FH"},
        "adjust",
        "effective",
        "",
    ),
    "d shop": (
        SHOP | {"task_type": "FNC", "part_number": "D", "threshold": "800 FH"},
        "not_assessed",
        None,
        "not due as soon",
    ),
    "e one": ({"part_number": "E", "level": "shop", "man_hours": None}, "not_assessed", None, "man_hours"),
    "e two": ({"part_number": "E", "level": "line"}, "not_assessed", None, ""),
    "c one tail": (SHOP | {"part_number": "C", "applicability": "A"}, "not_assessed", None, ""),
}


@pytest.fixture(scope="module")
def results():
    usual = {"task_type": "DET", "interval": "1000 FH", "fec": "7", "source": "MRB", "part_number": "P", "man_hours": 2}
    return analysed(
        "verdicts",
        mpd=pl.DataFrame([{"task": task} | usual | case[0] for task, case in TASKS.items()], infer_schema_length=None),
        parts=pl.DataFrame({"part_number": list("PABCDE"), "quantity_per_aircraft": 3}),
    )


@pytest.mark.parametrize("task", TASKS)
def test_the_outcome_and_the_step_that_decided(results, task):
    row, (_, outcome, step, words) = results.programme_review.filter(task=task).row(0, named=True), TASKS[task]
    assert (row["outcome"], row["step"]) == (outcome, step)
    assert words in row["reason"]


@pytest.mark.parametrize(
    ("task", "now", "advised"),
    [
        ("spare", 1000, float("inf")),
        ("longer", 200, 240),
        ("shorter", 1000, 500),
        ("second limit", 200, 240),
        ("strange", 1000, 1000),
        ("c one tail", 2000, 2000),
    ],
)
def test_the_yearly_saving(results, task, now, advised):
    row, hours = results.programme_review.filter(task=task).row(0, named=True), 2 * 7305
    assert (row["yearly_man_hours"], row["yearly_man_hours_saved"], row["yearly_saving"]) == pytest.approx(
        (hours / now, hours / now - hours / advised, 55 * (hours / now - hours / advised))
    )


def test_the_tasks_that_cannot_be_costed(results):
    assert results.programme_review["yearly_man_hours_saved"].null_count() == 3


def test_failures_that_follow_a_check_are_put_down_to_it():
    days = pl.date_range(pl.date(2024, 1, 1), pl.date(2024, 3, 31), "20d", eager=True).to_frame("date")
    checks = days.join(pl.DataFrame({"tail": ["A", "B"]}), how="cross")
    removals = pl.concat(
        checks.select("tail", part_number=pl.lit(part), removed_date=pl.col("date").dt.offset_by(after))
        for part, after in (("P", "2d"), ("Q", "3d"))
    )
    findings = analysed(
        "verdicts",
        removals=removals.with_columns(removal_type=pl.lit("unscheduled")),
        mpd="task,task_type,interval,part_number\n1,DET,20 DY,P;Q",
        inspections=checks.with_columns(task=1, result=pl.lit("passed")),
    ).programme_findings
    assert findings.select("task", "part_number").rows() == [("1", "P")]
    assert findings["message"].item().startswith("10 of the 10 failures")


def test_no_limit_is_extended_while_another_of_its_task_must_be_shortened(results):
    interval, threshold = (
        rows.filter(task="both ways").row(0, named=True) for rows in (results.recommendations, results.thresholds)
    )
    assert (interval["verdict"], threshold["verdict"]) == ("watch", "shorten")
    assert "but the task's threshold of 500 FH must be shortened" in interval["reason"]
