"""What the demo's task cards and findings show, against the truth from which they were drawn."""

import tomllib

import polars as pl
import pytest

import onwing
from onwing.demo.site import TRUTH, TRUTH_OF_TASKS

col = pl.col
UNJUDGED = col("verdict").is_in(["insufficient_data", "not_analysed"])
PAST_THE_PART = col("recommended_interval") > col("of_part")


@pytest.fixture(scope="module")
def tasks(demo):
    """Each task's verdict, with the true optimum of its findings and that of its part for a new unit."""
    rows = onwing.query(
        demo,
        """select task, verdict, reason, method, clock, mpd_interval, recommended_interval, evidence_needed,
            mpd.part_number, limits.required_reliability
        from (select * exclude (part_number) from task_verdicts) as limits
        join (select task, part_number from mpd) as mpd using (task)""",
    )
    of_findings = pl.read_csv(demo / TRUTH_OF_TASKS).select("task", "clock", of_findings="optimum")
    parts = pl.read_csv(demo / TRUTH).select("part_number", "clock", "shape", "scale")
    return (
        rows.join(of_findings, on=["task", "clock"], how="left")
        .join(parts, on=["part_number", "clock"], how="left")
        .with_columns(of_part=col("scale") * (-col("required_reliability").log()) ** (1 / col("shape")))
    )


def test_most_tasks_have_a_verdict_at_the_default_settings_and_the_others_say_what_they_lack(demo, tasks):
    assert set(tomllib.loads((demo / "onwing.toml").read_text())) == {"synthetic", "records_start", "letter_checks"}
    unjudged = tasks.filter(UNJUDGED)
    assert unjudged.height <= 0.15 * tasks.height
    missing = onwing.query(demo, "select task from missing_evidence where length(evidence_needed) > 20")
    assert set(missing["task"]) == set(unjudged["task"])


def test_no_extension_passes_the_truth(tasks):
    extended = tasks.filter(verdict="extend")
    assert {"task_findings", "demonstration"} <= set(extended["method"])
    assert extended["of_findings"].null_count() == 0
    assert (extended["recommended_interval"] <= extended["of_findings"]).all()
    assert not (extended.filter(col("method") != "task_findings").select(PAST_THE_PART).to_series()).any()


def test_no_extension_by_cards_passes_the_truth_of_the_part(tasks):
    assert tasks.filter(PAST_THE_PART, verdict="extend")["task"].to_list() == []


def test_cards_shorten_no_interval_that_a_fit_shows_to_be_right(tasks):
    right = pl.min_horizontal("of_findings", "of_part") >= 0.9 * col("mpd_interval")
    # This hidden function has no fit, and three of its checks in four find a unit failed.
    assert tasks.filter(right, verdict="shorten", method="task_findings")["task"].to_list() == ["21-90-00-05-01"]


def test_the_tasks_with_no_part_that_are_too_long_are_shortened_and_no_others(tasks):
    partless = tasks.filter(col("part_number").is_null())
    too_long = set(partless.filter(col("of_findings") < 0.9 * col("mpd_interval"))["task"])
    # The fifth is too long only for the oldest aircraft, since its findings rise with age.
    assert len(too_long) == 5
    assert set(partless.filter(verdict="shorten")["task"]) == too_long - {"ZL-400-01"}


@pytest.mark.parametrize(
    ("task", "verdict", "words"),
    [
        ("ZL-200-01", "extend", "extend to 28 MO"),
        ("ZL-300-01", "keep", "within 10%"),
        ("ZL-400-01", "watch", "rise with the aircraft's age"),
        ("ZL-500-01", "watch", "oldest quarter"),
        ("ZL-600-01", "sample", "extended to that as of 2025-06-01"),
        ("ZL-700-01", "keep", "clean checks of 48"),
        ("ZL-800-01", "insufficient_data", "on 4 aircraft"),
        ("27-00-00-01-01", "extend", "clean trials"),
        ("32-00-00-01-01", "watch", "cards find little"),
        ("53-10-00-12-01", "locked", "clean trials"),
        ("21-90-00-02-01", "extend", "has no failure"),
        ("32-40-00-01-01", "extend", "extend to 1,800 FC"),
        ("36-10-00-01-01", "watch", "from 18 failures"),
    ],
)
def test_each_showcase_appears(tasks, task, verdict, words):
    row = tasks.row(by_predicate=col("task") == task, named=True)
    assert row["verdict"] == verdict
    assert words in f"{row['reason']} {row['evidence_needed']}"


def test_the_cards_agree_with_the_removals_and_some_are_lost(demo):
    assert onwing.query(demo, "from notices where topic = 'findings_without_removal'").is_empty()
    assert 0 < onwing.query(demo, "select sum(too_long) / sum(trials) from task_evidence").item() < 0.02
    kinds = onwing.query(demo, "select distinct significance from findings")["significance"]
    assert set(kinds) == {"significant", "minor", "unrelated"}
