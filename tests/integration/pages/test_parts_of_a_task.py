"""A task is found by any of its parts, lists their removals, and opens with its advice."""

import pytest

from onwing.pages import parts, removals, task, task_answer, task_list, what_if_inputs
from onwing.pages.blocks import Tone
from onwing.pages.snapshot import snapshot_of
from onwing.pages.subject import subjects_of
from schemas.site import Site
from tests.support import FLEET, TestSite, daily

PARTS = """
    part_number,aircraft_type,quantity_per_aircraft,family,shape,scale
    PUMP-1,T,1,PUMPS,,
    PUMP-2,T,1,PUMPS,,
    PUMP-1,U,1,PUMPS,,
    VALVE,T,1,,1.71,68881.6
    SEAL,T,1,,,
"""
MPD = """
    task,task_type,interval,fec,source,part_number
    two,DET,9000 FH,6,MRB,PUMP-1;VALVE
    linked,DET,9000 FH,6,MRB,
    zonal,ZON,9000 FH,6,MRB,
    short,DET,90000 FH OR 40 YR,5,MRB,VALVE
    right,DET,28000 FH,6,MRB,VALVE
"""
REMOVALS = """
    part_number,tail,serial_number,installed_date,removed_date,removal_type
    PUMP-1,A,1,,2024-01-10,unscheduled
    PUMP-2,A,2,,2024-02-10,scheduled
    PUMP-1,C,3,,2024-02-11,unscheduled
    SEAL,A,4,,2024-02-12,unscheduled
    PUMP-2,B,5,2024-02-13,,
    PUMP-1,A,6,,2024-04-05,unscheduled
"""


@pytest.fixture(scope="module")
def snapshot(tmp_path_factory):
    site = TestSite(tmp_path_factory.mktemp("parts") / "site")
    site.put(fleet=FLEET + "    C,U,2024-01-01", utilisation=daily("ABC"), parts=PARTS, removals=REMOVALS, mpd=MPD)
    site.run("2024-03-31", task_parts="task,part_number\nlinked,PUMPS\nlinked,SEAL\nzonal,SEAL")
    with snapshot_of(Site(site.root)) as opened:
        yield opened


@pytest.mark.parametrize(
    ("words", "tasks"),
    [
        ("valve", "right short two"),
        ("pump-1", "linked two"),
        ("pump-2", "linked two"),
        ("pumps", "linked two"),
        ("seal", "linked zonal"),
        ("seal valve", ""),
    ],
)
def test_search_finds_a_task_by_any_part_number_or_family(snapshot, words, tasks):
    assert sorted(task_list.Filters(words).apply(task_list.every_task(snapshot))["task"]) == tasks.split()


def test_a_parts_page_lists_the_tasks_that_another_part_decides(snapshot):
    for number, tasks in (("VALVE", {"right", "short", "two"}), ("PUMP-2", {"linked", "two"})):
        (part,) = (each for each in parts.part_types_of(snapshot, number) if each["aircraft_type"] == "T")
        assert set(parts.tasks_on(snapshot, part).rows["task"]) == tasks


def test_the_removals_are_those_of_the_family_on_that_type_up_to_the_as_of_day(snapshot):
    heading, table = removals.listing(snapshot, ("PUMPS", "T"))
    assert table.rows.select("serial_number", "file", "line").rows() == [
        ("2", "removals.csv", 3),
        ("1", "removals.csv", 2),
    ]
    assert (heading.note, table.download) == ("2 removals on record: 1 unscheduled, 1 scheduled.", "removals")
    assert heading in removals.of(snapshot, ("PUMPS", "T"))
    assert removals.listing(snapshot, ("VALVE", "T"))[0].tone == Tone.EMPTY


@pytest.mark.parametrize(
    ("name", "said"),
    [
        (
            "short",
            "This task needs a safety review. Onwing advises no new interval, so the review must decide whether it can "
            "stay at 90,000 FH or 40 YR.",
        ),
        ("right", "The advice is to keep the task at 28,000 FH."),
        ("linked", "There is not yet enough evidence to judge the task, which is now at 9,000 FH."),
        ("zonal", "Onwing has not analysed this task, and gives no advice on it."),
    ],
)
def test_a_task_opens_with_its_advice(snapshot, name, said):
    assert [note.text for note in task_answer.answer(snapshot, task.limits_of(snapshot, name))] == [said]


def test_a_change_to_one_limit_of_several_says_that_the_others_stay(snapshot):
    hours, years = sorted(task.limits_of(snapshot, "short"), key=lambda limit: limit["clock"], reverse=True)
    (advice,) = task_answer.answer(snapshot, [hours | {"verdict": "shorten", "recommended_interval": 18_000}, years])
    assert advice.text.endswith("to shorten the interval of 90,000 FH to 18,000 FH; any other limit stays as it is.")


def test_an_amp_over_a_mandatory_limit_is_never_told_to_stay(snapshot):
    (limit,) = task.limits_of(snapshot, "right")
    warning, advice = task_answer.answer(snapshot, [limit | {"exceeds_mandatory": True}])
    assert (warning.tone, advice.text.startswith("Bring the AMP within")) == (Tone.DANGER, True)


def test_a_what_if_with_a_bad_input_shows_each_mistake_and_no_figures(snapshot):
    (limit,) = task.limits_of(snapshot, "right")
    (subject,) = subjects_of(snapshot, limit)
    blocks = what_if_inputs.answer(snapshot, limit, subject, None, "-5", "90")
    assert [(note.tone, note.text.split("'")[1]) for note in blocks] == [(Tone.DANGER, "-5"), (Tone.DANGER, "90")]
    beside, *_ = what_if_inputs.answer(snapshot, limit, subject, None, "18000", "90%")
    assert "18,474 FH" in dict(beside.left[-1].rows)["Optimum"]
