"""The board's page and papers, on one site that has a change in each state."""

import csv
import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime
from html import unescape

import openpyxl
import polars as pl
import pytest

import onwing
from flows.commands.deciding import Terms
from onwing.dashboard.access import Access
from onwing.dashboard.desk import Desk, Request, as_shown
from onwing.pages import board
from onwing.pages.entries import entries_of
from onwing.pages.markup import as_html
from onwing.pages.snapshot import snapshot_of
from onwing.pages.trail import trail
from onwing.reports.workbook import HEADER_LINE
from schemas.errors import OnwingError
from schemas.inputs import AMP
from schemas.journal import now
from schemas.site import Site
from tests.steps import PARTS, amp, mpd
from tests.support import TestSite, call, read
from warehouse.locks import Lock, holding

FORMULA = "=1+1"
PLAIN = ("00417", "sent", "taken", "no", "later", "undone", "open", "open2", "moved")
BEYOND = "260 FH is longer than the 240 FH that the evidence supports."


def decide(root, task, word, **terms):
    return onwing.decide(root, task, word, **{"by": "Ann", "why": f"Item on {task}"} | terms)


@pytest.fixture(scope="module")
def decided(tmp_path_factory):
    """Tests must not change it."""
    site = TestSite(tmp_path_factory.mktemp("board") / "site")
    tasks = mpd(*((task, "200 FH") for task in PLAIN), (FORMULA, "200 FH OR 3 MO"), ("cmr", "200 FH", "CMR"))
    site.run(as_of="2024-02-10", parts=PARTS, mpd=tasks, amp=amp(("cmr", "300 FH", "2023-01-01")))
    desk, root = Desk(), site.root

    def record(word, tasks, **terms):
        desk.record(Site(root), desk.turn, shown(root, *tasks), Request(word, "Ann", "Item 4", Terms(**terms)))
        assert all(each.recorded for each in desk.outcomes)

    record("accept", ["00417", "sent", "taken", "undone", "moved"])
    decide(root, FORMULA, "accept", interval="260 FH", by="<b>Bob</b>")
    record("submit", ["sent"], reference="Letter 7")
    record("approve", ["00417", "undone"], reference="007", effective=date(2024, 2, 11))
    record("approve", [FORMULA], reference="@Rev 12", effective=date(2030, 1, 1))
    record("withdraw", ["undone"])
    record("reject", ["no"])
    record("snooze", ["later"], until=date(2099, 1, 1))
    moved = "moved,200 FH,MRB,FNC,7,P,0.9,0.001,"
    site.run(as_of="2024-02-12", mpd=tasks.replace(f"{moved}3000", f"{moved}600"))
    return root


@pytest.fixture
def copy(decided, tmp_path):
    return shutil.copytree(decided, tmp_path / "site")


def shown(root, *tasks):
    with snapshot_of(Site(root)) as snapshot:
        entries = entries_of(snapshot)
        return {task: as_shown(task, snapshot.run["run_id"], entries) for task in tasks}


def words_in(markup):
    return " ".join(unescape(re.sub(r"(?s)<style>.*?</style>|<[^>]+>", " ", markup)).split())


def told(desk):
    return [(each.task, each.recorded, each.notes[-1].text) for each in desk.outcomes]


def test_each_change_is_listed_once_in_its_state_with_safety_first(decided):
    with snapshot_of(Site(decided)) as snapshot:
        rows = board.every_change(snapshot, entries_of(snapshot))
        steps = words_in(as_html(trail(snapshot, "00417")))
        assert trail(snapshot, "no") == []
    assert rows.select("task", "state", "amp", "advice", "decided").rows() == [
        ("cmr", "proposed", "300 FH", "200 FH", None),
        ("moved", "reopened", "as the MPD", None, "240 FH"),
        ("open", "proposed", "as the MPD", "240 FH", None),
        ("open2", "proposed", "as the MPD", "240 FH", None),
        ("undone", "proposed", "as the MPD", "240 FH", None),
        ("taken", "accepted", "as the MPD", "240 FH", "240 FH"),
        ("sent", "submitted", "as the MPD", "240 FH", "240 FH"),
        (FORMULA, "approved", "as the MPD", "240 FH", "260 FH (chosen)"),
        ("00417", "in_force", "240 FH", "240 FH", "240 FH"),
        ("later", "snoozed", "as the MPD", "240 FH", None),
        ("no", "rejected", "as the MPD", "240 FH", None),
        ("undone", "withdrawn", "as the MPD", "240 FH", "240 FH"),
    ]
    cautions = dict(rows.drop_nulls("cautions").select("task", "cautions").rows())
    assert cautions == {"cmr": "The AMP exceeds a mandatory limit.", FORMULA: BEYOND}
    assert board.matching(rows, "letter", ["submitted", "accepted"])["task"].to_list() == ["sent"]
    assert re.search("as advised: in force.* Proposed .* MPD interval 200 FH.* Accepted .* 007 .* In force", steps)


def test_the_agenda_has_what_waits_and_the_minutes_what_was_decided(decided, tmp_path):
    done = call(
        "report", decided, "--agenda", "--minutes", "2024-01-01", "--minutes-to", "2099-01-01", "--out", tmp_path
    )
    assert done.exit_code == 0
    agenda, minutes = (path.read_text(encoding="utf-8") for path in sorted(tmp_path.iterdir()))
    linked = re.findall(r'/task\?task=[^"]*">([^<]*)', agenda)
    assert linked == ["cmr", "moved", "open", "open2", "undone", "taken", "sent", FORMULA]
    assert f"Caution: {BEYOND}" in words_in(agenda) and "MPD interval 200 FH: an optimum of" in words_in(agenda)
    assert "<b>Bob" not in minutes
    assert re.search(
        r"6\. Accepted: =1\+1 .*?260 FH \(chosen\), not as advised By <b>Bob</b>.*? Why Item on =1\+1 .*?"
        rf"Evidence of run 1 MPD interval .*?Caution: {BEYOND} 7\. Submitted: sent .*13\. Snoozed: later",
        words_in(minutes),
    )
    [none] = onwing.report(decided, minutes="2024-01-01", out=tmp_path)
    assert (none.name, "No decision or step" in none.read_text(encoding="utf-8")) == ("minutes-2024-01-01.html", True)
    with pytest.raises(OnwingError, match="that day or an earlier one"):
        onwing.report(decided, minutes="2024-01-02", minutes_to="2024-01-01")


def test_the_change_list_keeps_the_approved_apart_and_they_load_as_the_amp(decided, tmp_path, site):
    book, approved, others = onwing.report(decided, changes=True, out=tmp_path / "out")

    def cells(path, *names):
        rows = csv.DictReader(path.read_text(encoding="utf-8").splitlines())
        return [tuple(row[name] for name in names) for row in rows]

    assert cells(approved, "task", "state", "old_interval", "new_interval", "effective_date", "reference", "basis") == [
        ("00417", "in_force", "200 FH", "240 FH", "2024-02-11", "007", "advised"),
        ("'=1+1", "approved", "200 FH OR 3 MO", "260 FH OR 3 MO", "2030-01-01", "'@Rev 12", "chosen"),
    ]
    by_unit = (f"new_interval_{unit}" for unit in ("fh", "fc", "calendar", "calendar_unit"))
    assert cells(approved, "old_interval_fh", *by_unit, "cautions")[1] == ("200", "260", "", "3", "MO", BEYOND)
    assert cells(others, "task", "state", "proposed_interval", "application") == [
        ("moved", "reopened", "240 FH", ""),
        ("sent", "submitted", "240 FH", "Letter 7"),
        ("taken", "accepted", "240 FH", ""),
        ("undone", "withdrawn", "240 FH", ""),
    ]
    assert "Undo it" in cells(others, "cautions")[-1][0]
    with pytest.raises(OnwingError, match="effective_date"):
        read(others.read_bytes(), AMP)

    sheets = openpyxl.load_workbook(book)
    head, *rows = sheets["Approved"].iter_rows(min_row=HEADER_LINE + 1)
    column = {cell.value: [row[place] for row in rows] for place, cell in enumerate(head)}
    assert [(cell.value, cell.data_type) for cell in column["Task"]] == [("00417", "s"), (FORMULA, "s")]
    assert (column["New interval FH"][1].value, column["Effective date"][1].value) == (260, datetime(2030, 1, 1))
    assert sheets["Not approved"]["A3"].value.startswith("NOT APPROVED")

    loaded = [("00417", "240 FH", date(2024, 2, 11), "007"), (FORMULA, "260 FH OR 3 MO", date(2030, 1, 1), "@Rev 12")]
    terms = pl.col("task", "interval", "effective_date", "reference")
    assert read(book.read_bytes(), AMP).rows.select(terms).rows() == loaded
    results = site.run(parts=PARTS, mpd=(decided / "inbox" / "mpd.csv").read_bytes(), amp=approved.read_bytes())
    assert results.amp.select(terms).rows() == loaded
    assert results.programme.filter(task="00417")["current_interval"].to_list() == [240]


def test_a_double_click_records_once_and_a_refusal_loses_no_other_task(copy):
    desk, seen = Desk(), shown(copy, "open", FORMULA, "open2", "undone")
    decide(copy, "open2", "reject", by="Cy")
    with ThreadPoolExecutor(2) as pool:
        for _ in range(2):
            pool.submit(desk.record, Site(copy), 0, seen, Request("accept", "Di", "Board", Terms()))
    assert [each[:2] for each in told(desk)] == [(FORMULA, False), ("open2", False), ("open", True), ("undone", True)]
    assert "Cy has rejected it since it was shown" in told(desk)[1][2]
    assert onwing.query(copy, "select task from decisions where decided_by = 'Di'").rows() == [("open",), ("undone",)]

    earlier = {task: each._replace(run_id=1) for task, each in shown(copy, "moved").items()}
    desk.record(Site(copy), desk.turn, earlier, Request("reject", "Di", "Board", Terms()))
    assert "Run 2 has changed the advice on moved" in told(desk)[0][2]
    assert [each.task for each in desk.outcomes] == ["moved", FORMULA, "open2", "open", "undone"]


def test_a_withdrawal_during_a_run_is_told_and_holds_back_the_change_list(copy):
    with holding(Site(copy), Lock.WRITING):
        decide(copy, FORMULA, "withdraw")
    with pytest.raises(OnwingError, match=r"waits for the next run to end, .* on =1\+1"):
        onwing.report(copy, changes=True)
    agenda, minutes = (each.read_text(encoding="utf-8") for each in onwing.report(copy, agenda=True, minutes=now()))
    assert "=1+1 withdrawn by Ann" in agenda and "Withdrawn: =1+1" in minutes


@pytest.mark.parametrize("names", [[], [""], ["eve"], ["Ann"], ["eve", "ann"], ["ann, eve"]])
def test_only_one_listed_name_in_the_header_may_decide(names):
    shared = Access(True, "X-User", ["ann", "zoë"])
    assert shared.decider({"X-User": ["zoë".encode().decode("latin-1")]}.get) == "zoë"
    with pytest.raises(OnwingError, match="You can read and not decide"):
        shared.decider({"X-User": names}.get)


@pytest.mark.parametrize(
    ("lines", "refusal"),
    [
        ("name_header = 'X-User'", "must know who is who"),
        ("deciders = ['ann']", "must know who is who"),
        ("name_header = 'X-User'\ndeciders = 'ann'", "line 4: dashboard.deciders is not valid"),
    ],
)
def test_a_shared_dashboard_that_cannot_tell_who_decides_does_not_start(site, lines, refusal):
    site.settings(f"[dashboard]\nurl = 'https://onwing.example.com'\n{lines}")
    done = call("dashboard", site.root, "--decide", "--port", 0)
    assert done.exit_code != 0 and refusal in " ".join(done.stderr.split())
