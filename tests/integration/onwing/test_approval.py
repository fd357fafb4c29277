"""A change on its way from advice into force."""

from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest

import onwing
from flows.commands.deciding import Terms, sitting
from schemas.errors import OnwingError
from schemas.site import Site
from tests.steps import PARTS, amp, mpd
from tests.support import call

TASKS = [("1", "200 FH"), ("2", "200 FH OR 3 MO"), ("3", "200 FH")]
STATES = (
    "select task, mpd_interval, current_interval, state, effective_date, reference from programme where clock = 'FH'"
)


def decide(site, task, word, **terms):
    return onwing.decide(site.root, task, word, **{"by": "Ann", "why": "Board"} | terms)


def states(site):
    return {task: tuple(rest) for task, *rest in site.ask(STATES)}


def refusal(site, *words):
    done = call("decide", site.root, *words, "--why", "Board")
    assert done.exit_code == 1
    return " ".join(done.stderr.split())


@pytest.fixture
def advised(site):
    site.run(as_of="2024-02-10", parts=PARTS, mpd=mpd(*TASKS))
    return site


def test_a_change_comes_into_force_on_its_day_with_no_file_to_edit(advised):
    site, day = advised, date(2024, 2, 20)
    assert states(site)["1"] == (200, 200, "proposed", None, None)
    assert "no accepted change to submit" in refusal(site, "1", "submit")
    decide(site, "1", "accept")
    assert states(site)["1"][2] == "accepted"
    assert call("decide", site.root, "1", "submit", "--by", "Bob", "--reference", "Letter 7").exit_code == 0
    assert states(site)["1"] == (200, 200, "submitted", None, "Letter 7")
    assert "already submitted (Bob" in refusal(site, "1", "submit")
    assert "needs its reference and the day" in refusal(site, "1", "approve", "--reference", "Rev 12")
    assert decide(site, "1", "approve", by="Cy", reference="Rev 12", effective=day) == []
    assert "approved (Rev 12) to come into force on 2024-02-20" in refusal(site, "1", "reject")

    # The second names one of its two limits, with a figure of its own and a day before the evidence.
    [beyond] = decide(site, "2", "accept", interval="260 FH")
    again, backdated = decide(site, "2", "approve", reference="Rev 11", effective="2023-01-01")
    assert again == beyond and "before the evidence" in backdated
    decide(site, "3", "reject")

    site.run(as_of="2024-02-19")
    assert states(site) == {
        "1": (200, 200, "approved", day, "Rev 12"),
        "2": (200, 260, "in_force", date(2023, 1, 1), "Rev 11"),
        "3": (200, 200, "rejected", None, None),
    }
    assert site.ask("select distinct amp_text, chosen from programme where task = '2'") == [("260 FH OR 3 MO", True)]
    results = site.run(as_of=day)
    assert states(site)["1"] == (200, 240, "in_force", day, "Rev 12")
    # Neither has been flown yet, so there is no second step, and no news.
    assert results.recommendations.filter(clock="FH")["verdict"].to_list() == ["sample", "sample", "extend"]
    assert site.ask("select message from alerts where run_id > 1 and task = '1'") == []
    assert site.ask("select causes from changes where task = '1'")[0][0].startswith("amp_revision")
    assert site.ask("select state, taken_by, run_id, reference from change_steps where task = '1'") == [
        ("proposed", "Onwing", 1, None),
        ("accepted", "Ann", 1, None),
        ("submitted", "Bob", 1, "Letter 7"),
        ("approved", "Cy", 1, "Rev 12"),
        ("in_force", "Onwing", 3, "Rev 12"),
    ]
    assert site.ask("select chosen, cautions from programme_changes") == [
        (False, None),
        (True, f"{beyond}\n{backdated}"),
    ]
    assert site.ask("select distinct verdict, chosen_interval from step_evidence where task = '1'") == [("extend", 240)]
    assert "Approved, Rev 12, effective 2024-02-20 (Cy" in call("history", site.root, "--task", "1").stdout
    assert call("reproduce", site.root, "--run", 3).exit_code == 0

    # The journal alone carries an approval, and a withdrawal undoes one.
    decide(site, "2", "withdraw")
    (site.root / "warehouse.duckdb").unlink()
    site.run(as_of=day)
    assert [states(site)[task][1:3] for task in "12"] == [(240, "in_force"), (200, "proposed")]


@pytest.mark.parametrize(
    "mistake",
    [
        {"mpd": mpd(("1", "2OO FH"))},
        {"mpd": mpd(("1", "200 FH")).replace(",7,", ",77,")},
        {"mpd": mpd(("1", "200 FH")).replace(",P,", ",PP,")},
        {"amp": amp(("1", "200 FH", "2023-13-45"))},
        {"task_parts": "task,part_number\n1,"},
    ],
    ids=["interval", "fec", "part", "amp", "link"],
)
def test_a_night_with_a_typing_mistake_reopens_no_decision(site, mistake):
    site.run(parts=PARTS, mpd=mpd(("1", "200 FH")))
    decide(site, "1", "accept")
    assert site.run(**mistake).recommendations["verdict"].to_list() != ["extend"]
    assert site.ask("select status from decisions") == [("standing",)]
    assert site.ask("select state from programme_changes") == [("accepted",)]
    assert site.ask("select kind from alerts where run_id = 2 and task = '1'") == [("not_judged",)]


def test_once_the_mistake_is_mended_the_decision_is_watched_as_before(advised):
    site = advised
    for task in "13":
        decide(site, task, "accept")
    decide(site, "3", "submit")
    for _ in range(2):
        site.run(mpd=mpd(("1", "2OO FH"), *TASKS[1:]))
    site.run(mpd=mpd(*TASKS).replace("3000 FH", "600 FH"))
    assert site.ask("select kind from alerts where task = '1' and run_id > 1") == [
        ("not_judged",),
        ("advice_withdrawn",),
    ]
    assert site.ask("select state, reopened from programme_changes") == [("reopened", True), ("submitted", True)]
    assert "has been submitted" in site.ask("select message from alerts where task = '3' and run_id = 4")[0][0]
    assert "reopened that decision" in refusal(site, "1", "submit")
    [caution] = decide(site, "3", "approve", reference="Rev 1", effective="2024-05-01")
    assert caution.startswith("240 FH is longer than the MPD's limit, and Onwing advises no extension.")


def test_people_who_decide_at_once_or_during_a_run_lose_nothing(advised):
    site = advised
    for task in "13":
        decide(site, task, "accept")

    def submit(by):
        try:
            return decide(site, "1", "submit", by=by)
        except OnwingError as error:
            return str(error)

    with ThreadPoolExecutor(4) as pool:
        submitted = [pool.submit(submit, by) for by in ("Bob", "Cy")]
        others = [pool.submit(decide, site, "2", word, by=word) for word in ("accept", "reject")]
    assert sorted("already submitted" in each.result() for each in submitted) == [False, True]
    assert [each.result() for each in others] == [[], []]

    def meanwhile(step, job):
        if step.run.__name__ == "judge_tasks":
            decide(site, "3", "approve", reference="Rev 1", effective="2024-02-10")
        step.run(job)

    site.run(as_of="2024-02-10", call=meanwhile)
    assert site.ask("select status from decisions where task = '2'") == [("replaced",), ("standing",)]
    assert [states(site)[task][1:3] for task in "13"] == [(200, "submitted"), (200, "approved")]

    site.run(as_of="2024-02-10")
    assert states(site)["3"][1:3] == (240, "in_force")
    with pytest.raises(OnwingError, match="has changed the advice on 3"), sitting(Site(site.root), seen_run=2) as own:
        own.record("3", "reject", "Ann", "Board", Terms())


def test_an_amp_file_is_the_whole_of_its_rows_and_an_edit_in_place_earns_no_step(site):
    tasks = mpd(("1", "200 FH"), ("2", "200 FH"), ("3", "200 FH", "CMR"))
    rows = [("1", "200 FH", "2023-01-01"), ("2", "300 FH", "2023-01-01"), ("3", "300 FH", "2023-01-01")]
    site.run(parts=PARTS, mpd=tasks, amp=amp(*rows))
    results = site.run(amp=amp(("1", "240 FH", "2023-01-01"), ("2", "300 FH", "2032-01-01"), rows[2]))
    assert results.recommendations.select("current_interval", "verdict").rows() == [
        (240, "sample"),
        (200, "extend"),
        (300, "shorten"),
    ]
    assert site.ask("select next_text, next_date from programme where task = '2'") == [("300 FH", date(2032, 1, 1))]
    assert site.ask("select run_id, task, safety from alerts where kind = 'mandatory_limit'") == [(1, "3", True)]


def test_a_mandatory_task_does_not_move_with_its_letter_check(site):
    site.put(parts=PARTS, mpd=mpd(("open", "1A"), ("cmr", "1A", "CMR"), ("twice", "2A", "AD")))
    for hours in (600, 700):
        site.settings(f'records_start = 2024-01-01\n[letter_checks]\nA = "{hours} FH"')
        site.run()
    assert site.ask("select task, current_interval from programme") == [("cmr", 600), ("open", 700), ("twice", 1200)]
    assert site.ask("select message from task_notices where topic = 'mandatory_held' and task = 'cmr'") == [
        ("it is mandatory, so its 1A stays at 600 FH, though that letter check is now 700 FH",)
    ]
    assert call("reproduce", site.root, "--run", 2).exit_code == 0
