"""A defect that names a task is a finding for it. Each task here has cards enough to be extended."""

import polars as pl
import pytest

from onwing.pages import chapter
from onwing.pages.markup import as_html
from onwing.pages.snapshot import snapshot_of
from schemas.site import Site
from tests.cards import cards, day, files
from tests.support import TestSite

NAMES = "clean charged twice graded other rejected shifted misspelt blank"
TASKS = {name: f"21-{str(nth + 1) * 3}-{name}" for nth, name in enumerate(NAMES.split())}
DEFECTS = """
    tail,date,ata,task,reference
    A0,{early},21,,1
    A0,{day},21,{charged},2
    A0,{day},21,{twice},3
    A0,{day},21,{graded},4
    A0,{day},21,{other},5
    A0,{day},99,{rejected},6
    A0,{day},21,leak,stray comma,{shifted},7
    A0,{day},21,{misspelt}x,8
    A0,{day},99,,9
    A1,{late},21,,10
"""


@pytest.fixture(scope="module")
def ran(tmp_path_factory):
    site = TestSite(tmp_path_factory.mktemp("defects") / "site")
    site.settings("")
    done = [
        card for name, task in TASKS.items() for card in cards(task, 80, result=None if name == "blank" else "passed")
    ]
    findings = [
        {"task": TASKS[name], "tail": "A0", "date": day(when), "significance": grade, "reference": reference}
        for name, when, grade, reference in (
            ("twice", 150, "significant", "NRC-1"),
            ("graded", 153, "minor", "4"),
            ("other", 150, "minor", "NRC-2"),
        )
    ]
    frames = files({task: {} for task in TASKS.values()}, done, findings)
    texts = {kind: None if rows is None else rows.write_csv() for kind, rows in frames.items()}
    return site, site.run(**texts, defects=DEFECTS.format(early=day(-5), day=day(150), late=day(1790), **TASKS))


def by_name(rows, column):
    names = {task: name for name, task in TASKS.items()}
    return {names[task]: value for task, value in rows.select("task", column).iter_rows()}


def test_a_defect_spoils_its_trial_unless_a_finding_grades_it_as_minor(ran):
    spoilt = by_name(ran[1].task_evidence.filter(pl.col("spoilt") > 0, clock="FH"), "spoilt")
    assert spoilt == {"charged": 1, "twice": 1, "other": 1}


def test_a_defect_that_is_among_the_findings_counts_once(ran):
    counts = by_name(ran[1].task_findings.group_by("task").len(), "len")
    assert counts == {"charged": 1, "twice": 1, "graded": 1, "other": 2}


def test_a_defect_that_does_not_count_blocks_the_task_that_it_may_name_and_no_other(ran):
    verdicts = by_name(ran[1].recommendations, "verdict")
    assert [verdicts[name] == "extend" for name in ("clean", "rejected", "shifted", "misspelt")] == [True, *[False] * 3]
    lost = ran[1].task_notices.filter(pl.col("message").str.contains("defects.csv"), blocks="extension")
    assert by_name(lost, "topic") == {
        "rejected": "rejected_task_row",
        "shifted": "rejected_task_row",
        "misspelt": "defect_misspelt",
    }


def test_a_technical_log_does_not_vouch_for_a_card_with_no_result(ran):
    assert set(ran[1].accomplishments.filter(task=TASKS["blank"])["outcome"]) == {"first", "unconfirmed"}
    assert by_name(ran[1].recommendations, "verdict")["blank"] != "extend"


def test_the_packs_have_the_trend_of_a_tasks_chapter(ran):
    with snapshot_of(Site(ran[0].root)) as snapshot:
        own, together = chapter.of_a_task(snapshot, TASKS["clean"]), chapter.of_tasks(snapshot, [*TASKS.values()], None)
        assert "ATA 21 Air conditioning on T" in as_html(own, picture=lambda figure: figure.title)
        assert "21 Air conditioning" in as_html(list(together))
