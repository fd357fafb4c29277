"""Every page counts from the interval in force, and shows the MPD, the AMP and the advice side by side."""

import re
from html import unescape
from io import BytesIO

import openpyxl
import pytest

import onwing
from onwing.cli.today import show_today
from onwing.pages import costs, task, task_list
from onwing.pages.markup import as_html
from onwing.pages.snapshot import snapshot_of
from onwing.pages.subject import subjects_of
from onwing.pages.task_cards import cards_of
from onwing.pages.today import today
from onwing.pages.what_if import what_if
from onwing.pages.what_if_cards import what_if_on_cards
from onwing.reports.evidence_pack import evidence_pack
from onwing.reports.recommendations import recommendations
from onwing.reports.workbook import HEADER_LINE
from schemas.site import Site
from tests.steps import amp, mpd
from tests.support import TestSite, call

DAY = "2023-01-01"
TASKS = [(name, "200 FH") for name in ("plain", "tight", "chosen", "sent", "clock")] + [("cmr", "200 FH", "CMR")]
OTHERS = "cards,50 FH,MRB,GVI,7,,,,\nbare,200 FH,AD,GVI,7,,,,\nlife,2000 FH,MRB,DET,6,V,,,\n"
ROWS = [("tight", "100 FH"), ("cmr", "300 FH"), ("clock", "200 FH OR 90 FC"), ("cards", "100 FH"), ("bare", "250 FH")]
STUDY = """
    kind = "system"
    [components]
    valve = { rate = 1e-5, hidden = true, check_hours = 1, task = "life" }
    pump = { rate = 1e-5, hidden = false }
    [conditions.loss]
    limit = 1e-6
    cut_sets = [["valve", "pump"]]
"""


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    site = TestSite(tmp_path_factory.mktemp("amp") / "site")
    parts = "part_number,aircraft_type,quantity_per_aircraft,shape,scale\nP,T,3,,\nV,T,1,1.71,68881.6"
    days = [f"2024-{month:02}-{day}" for month in (1, 2, 3) for day in (10, 20, 29)]
    cards = "task,tail,date,result\n" + "".join(f"cards,{tail},{day},passed\n" for tail in "AB" for day in days)
    rows = [(*row, DAY) for row in (*ROWS, ("life", "40000 FH"))]
    (site.root / "studies").mkdir()
    (site.root / "studies" / "loss.toml").write_text(STUDY)
    site.run(parts=parts, mpd=mpd(*TASKS) + OTHERS, amp=amp(*rows), inspections=cards)
    for name, word, terms in (
        ("chosen", "accept", {"interval": "260 FH"}),
        ("chosen", "approve", {"reference": "Rev 9", "effective": "2024-04-01"}),
        ("sent", "accept", {"interval": "230 FH"}),
        ("sent", "submit", {}),
    ):
        onwing.decide(site.root, name, word, by="Ann", why="Board", **terms)
    site.run()
    return site.root


@pytest.fixture(scope="module")
def snapshot(root):
    with snapshot_of(Site(root)) as opened:
        yield opened


def end_of_the_run(root, capsys):
    show_today(Site(root), with_reports=False)
    return capsys.readouterr().out


def plain(html):
    return " ".join(unescape(re.sub(r"(?s)<style.*?</style>|<[^>]*>", " ", html)).split())


def words_of(blocks):
    return plain(str(as_html(blocks, picture=lambda _: "")))


def shown(root, *words):
    done = call("show", root, *words)
    assert done.exit_code == 0, done.output
    return " ".join(done.stdout.split())


def test_an_amp_over_a_mandatory_limit_comes_first_and_is_flagged_with_its_task(root, snapshot, capsys):
    over = "the AMP's 300 FH exceeds the mandatory limit of 200 FH"
    page = words_of(today(snapshot, 20))
    assert page.startswith("The AMP exceeds a mandatory limit on 2 tasks. Bring the AMP within it")
    assert f"cmr: {over}" in page and "bare AMP over a mandatory limit" in page
    assert end_of_the_run(root, capsys).partition("To do today\n")[2].splitlines()[1] == f"Correct cmr: {over}"
    assert f"Correct cmr: {over}" in shown(root)
    own = shown(root, "--task", "cmr")
    assert "MPD interval 200 FH (a mandatory limit) AMP interval 300 FH (exceeds the mandatory limit;" in own
    assert "Advised 200 FH (-33.3% on the AMP)" in own
    assert "The AMP exceeds a mandatory limit on this task." in shown(root, "--task", "bare")


def test_lists_have_the_mpd_the_amp_the_advice_and_the_state_of_a_change(root, snapshot, capsys):
    tasks = task_list.every_task(snapshot)
    listing = words_of([task_list.table(tasks, "")])
    assert "Verdict MPD AMP Optimum" in listing
    assert "Extend proposed 200 FH 100 FH" in listing and "120 FH +20%" in listing
    assert "submitted: 230 FH, chosen and not as advised" in listing
    assert "change in force, chosen and not as advised 200 FH 260 FH chosen" in listing
    assert "AMP" not in words_of([task_list.table(tasks.filter(task="plain"), "")])
    assert "tight extend 200 FH 100 FH" in shown(root) and "sent: submitted: 230 FH, chosen" in shown(root)
    assert "AMP 100 FH to 120 FH (MPD 200 FH)" in end_of_the_run(root, capsys)

    head, *rows = list(openpyxl.load_workbook(BytesIO(recommendations(snapshot)))["Tasks"].values)[HEADER_LINE:]
    by_task = {row[0]: dict(zip(head, row, strict=True)) for row in rows}
    assert [by_task["tight"][name] for name in ("MPD", "AMP", "Advised", "Change (%)")] == pytest.approx(
        [200, 100, 120, 0.2]
    )
    assert [name for name, row in by_task.items() if row["AMP over a mandatory limit"] == "yes"] == ["cmr", "bare"]
    assert by_task["chosen"]["AMP chosen, and not advised"] == "chosen"


def test_a_tasks_workings_count_from_the_amp(root, snapshot):
    assert "AMP interval 260 FH (chosen and not as advised; in force since 2024-04-01)" in shown(
        root, "--task", "chosen"
    )
    assert "MPD interval none in FC AMP interval 90 FC" in shown(root, "--task", "clock")
    [limit] = task.limits_of(snapshot, "cards")
    cards = cards_of(snapshot, limit)
    assert cards.interval == "100 FH" and cards.accomplishments["yield"].median() == 1
    assert "AMP x (h x E ÷ m*)^(1/b) = 100 FH x" in shown(root, "--task", "cards")
    assert "100 FH is no longer than the AMP's limit" in words_of(what_if_on_cards(cards, 100, 0.75))

    [limit] = task.limits_of(snapshot, "life")
    [subject] = subjects_of(snapshot, limit)
    assert (subject.marks["MPD"], subject.marks["AMP"]) == (2000, 40000)
    assert "AMP 40,000 FH" in words_of(costs.of(subject))
    assert "9,000 FH is no longer than the AMP's limit" in words_of(what_if(subject, limit, 9000, 0.8))


def test_a_study_says_that_it_is_at_the_intervals_in_force(root, snapshot):
    assert "At the intervals in force, loss is above its limit." in shown(root)
    assert "At the intervals in force it is" in snapshot.ask("from alerts where kind = 'study'")["message"][0]
    pack = plain(evidence_pack(snapshot, "life").decode())
    assert "life 40,000 FH AMP" in pack and "At the MPD's" not in pack


@pytest.mark.parametrize("name", ["cmr", "clock", "bare"])
def test_a_limit_with_no_optimum_or_no_mpd_has_its_pages(root, snapshot, name):
    assert "Its rows in the AMP" in plain(evidence_pack(snapshot, name).decode())
    assert "AMP interval" in call("history", root, "--task", name, "--run", 1).stdout
    for limit in task.limits_of(snapshot, name):
        for subject in subjects_of(snapshot, limit):
            assert "As the task stands" in words_of(what_if(subject, limit, 50, limit["required_reliability"]))
