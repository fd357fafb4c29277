"""The pages of tasks that rest on their cards, or on parts with few failures, must show what the run found."""

import re
from html import unescape
from io import BytesIO
from math import log

import altair as alt
import numpy as np
import polars as pl
import pytest
from scipy import stats

from onwing.pages import card_records, demonstration, model, quality, task, task_list
from onwing.pages import cards as card_page
from onwing.pages.blocks import Beside, Figure, Table
from onwing.pages.markup import as_html
from onwing.pages.snapshot import snapshot_of
from onwing.pages.subject import subjects_of
from onwing.pages.task_cards import cards_of
from onwing.pages.today import today
from onwing.pages.what_if import what_if
from onwing.pages.what_if_cards import what_if_on_cards
from onwing.reports.evidence_pack import evidence_pack
from onwing.reports.month.findings import findings as findings_of_a_month
from onwing.reports.recommendations import recommendations
from schemas.site import Site
from tests.cards import cards, day, failed, files, finding
from tests.support import TestSite, call

MIXED = [row for place, row in enumerate(failed(cards("mixed", 60, every=90), 12, 30)) if place != 22]
MIXED[6] |= {"result": None}
MIXED += [MIXED[12] | {"result": "passed"}]
TASKS = {
    "clean": {},
    "waits": {"man_hours": 2},
    "mixed": {"interval": "1000 FH or 4 MO", "threshold": "2000 FH"},
    "young": {},
    "long": {},
    "once": {},
    "part": {"part_number": "P"},
    "both": {"part_number": "Q"},
}
CARDS = [
    *cards("clean", 40),
    *cards("waits", 31, every=90),
    *MIXED,
    *cards("young", 40, aircraft=range(4, 8)),
    *failed(cards("long", 40), *range(6, 45, 2)),
    *cards("once", 0),
    *cards("both", 40),
]
FINDINGS = [finding(MIXED[12], "significant"), finding(MIXED[7], "minor"), finding(MIXED[-2], None, 30)]


def write_site(folder):
    site = TestSite(folder)
    site.settings(f"records_start = {day(-800)}")
    parts = pl.DataFrame({"part_number": ["P", "Q"], "aircraft_type": "T", "quantity_per_aircraft": [10, 1]})
    removals = pl.DataFrame({"part_number": ["P", "P", "Q"], "removed_date": [day(300), day(1500), day(900)]})
    removals = removals.with_columns(tail=pl.lit("A0"), position=1, removal_type=pl.lit("unscheduled"))
    frames = files(TASKS, CARDS, FINDINGS) | {"parts": parts, "removals": removals}
    site.run(**{kind: rows.write_csv() for kind, rows in frames.items()})
    return site


@pytest.fixture(scope="module")
def snapshot(tmp_path_factory):
    with snapshot_of(Site(write_site(tmp_path_factory.mktemp("cards") / "site").root)) as opened:
        yield opened


def limit_of(snapshot, name, clock="FH"):
    return snapshot.first("from task_limits where task = ? and clock = ? and applies_to = 'interval'", name, clock)


def own(snapshot, name, clock="FH"):
    return cards_of(snapshot, limit_of(snapshot, name, clock))


def words_of(blocks):
    return " ".join(unescape(re.sub("<.*?>", " ", as_html(blocks, picture=lambda _: ""))).split())


def each(kind, blocks):
    for block in blocks:
        yield from (
            each(kind, [*block.left, *block.right]) if isinstance(block, Beside) else [block] * isinstance(block, kind)
        )


@pytest.mark.parametrize("clock", ["FH", "DY"])
def test_the_source_rows_give_the_counts_and_the_demonstrated_interval(snapshot, clock):
    mixed = own(snapshot, "mixed", clock)
    findings, done = (table.rows for table in each(Table, card_records.source_rows(mixed)))
    counts = dict(done["counts_as"].value_counts().iter_rows())
    assert counts == {"First on record": 5, "Clean": 55, "Spoilt": 2, "Too long": 1, "Unconfirmed": 1}
    for name, rows in (("inspections", done), ("findings", findings)):
        lines = (snapshot.site.root / "inbox" / f"{name}.csv").read_text().splitlines()
        for tail, date, file, line in rows.select("tail", "date", "file", "line").iter_rows():
            assert (file, lines[line - 1].split(",")[:3]) == (f"{name}.csv", ["mixed", tail, str(date)])
    assert done.drop_nulls("other_cards")["result"].to_list() == ["failed"]

    words = words_of(card_page.tab(mixed))
    assert "65 = 64 accomplishments + 1 more on the same aircraft and day" in words
    assert "59 = 55 clean + 2 spoilt + 1 too long + 1 unconfirmed" in words
    assert "3 = 2 spoilt trials + 1 open finding" in words
    assert "3 findings: 1 significant, 1 not stated and so significant, 1 minor. 2 cards failed" in words
    needed, count = map(float, re.search(r"m\* = ([\d.]+) .*?DIST\(m,(\d+)", words).groups())
    assert stats.gamma.cdf(needed, count) / stats.gamma.pdf(needed, count) / needed == pytest.approx(20, rel=1e-3)
    yields = done.filter(counts_as="Clean")["yield"].to_numpy()
    redone = min((-log(0.8) * (yields**shape).sum() / needed) ** (1 / shape) for shape in np.linspace(1, 3, 41))
    stored = snapshot.first("from task_evidence where task = 'mixed' and clock = ?", clock)["demonstrated_interval"]
    assert redone * mixed.limit["mpd_interval"] == pytest.approx(stored, rel=1e-3)
    assert mixed.working().reliability_at(np.array([stored])) == pytest.approx(0.8)


def test_every_chart_is_valid_and_has_all_that_it_counts(snapshot):
    totals = {}
    for figure in each(Figure, card_page.tab(own(snapshot, "mixed"))):
        alt.LayerChart.validate(figure.spec)
        first = figure.spec["layer"][0].get("data") or figure.spec["data"]
        totals[figure.title] = sum(row["y"] for row in figure.spec["datasets"][first["name"]])
    assert list(totals.values())[:5] == [64, 64, 59, 64, 3]


def test_a_guard_that_fails_says_so_in_words(snapshot):
    def results(name):
        [table] = each(Table, card_page.guards(own(snapshot, name)))
        return table.rows["result"].to_list()

    assert results("clean") == [*["Passes"] * 3, *["Not tested"] * 2, "Passes"]
    assert results("young")[:3] == ["FAILS", "Passes", "FAILS"]
    assert "2 guards fail, so the cards carry no extension" in words_of(card_page.tab(own(snapshot, "young")))
    assert "no trial is clean yet" in words_of(card_page.tab(own(snapshot, "once")))


def test_a_demonstration_reads_as_at_least_wherever_an_optimum_is_shown(snapshot):
    rows = task_list.every_task(snapshot)
    assert "at least 1,255 FH" in words_of(task.key_figures(snapshot, limit_of(snapshot, "clean")))
    assert "at least 1,255 FH" in words_of([task_list.table(rows, "")])
    assert "A hollow mark is a demonstrated interval" in words_of(today(snapshot))
    assert "31 clean checks of 48" in words_of(task.key_figures(snapshot, limit_of(snapshot, "waits")))
    assert [table.rows["task"][0] for table in each(Table, quality.missing(snapshot)[1:3])] == ["waits"]
    assert re.search(r"\d tasks wait for evidence, which could save 536 USD", words_of(today(snapshot)))
    sheet = pl.read_excel(BytesIO(recommendations(snapshot)), read_options={"header_row": 3}).filter(Task="waits")
    assert sheet["Evidence due"].item() == limit_of(snapshot, "waits")["evidence_due"]
    assert sheet["Evidence needed"].item().startswith("31 clean checks of 48")


def test_what_if_gives_the_clean_checks_that_it_would_take(snapshot):
    def said(name, interval, reliability=0.8):
        return words_of(what_if_on_cards(own(snapshot, name), interval, reliability))

    assert "Yes: up to 1,255 FH" in said("clean", 1200)
    assert "longer than the 1,200 FH that the evidence supports" in said("clean", 1250)
    assert "40 clean checks of 75 for 1,200 FH" in said("clean", 1200, 0.9)
    assert "Fewer findings" in said("long", 1000)
    assert "but is not yet demonstrated" in said("mixed", 1000)
    assert "Against an extension A sample needs clean trials on 5 aircraft" in said("young", 1200)


def test_a_part_with_few_failures_shows_its_working_in_place_of_a_model(snapshot):
    [part] = subjects_of(snapshot, limit := limit_of(snapshot, "part"))
    [table] = each(Table, demonstration.of_a_part(part))
    lives = snapshot.ask("from lives where family = 'P' and clock = 'FH'")
    for shape, exposure in table.rows.select("shape", "exposure").iter_rows():
        by_hand = lives["count"] * ((lives["sound_age"] / 1000) ** shape - (lives["entry_age"] / 1000) ** shape)
        assert exposure == pytest.approx(by_hand.sum())
    assert table.rows["interval"].min() == pytest.approx(limit["optimal_lower"])
    assert "without a model" not in words_of(model.evidence(part))
    assert "no evidence" not in words_of(what_if(part, limit, 900, 0.8))


def test_the_pack_and_the_terminal_say_which_of_cards_and_parts_carries_the_verdict(snapshot, monkeypatch):
    monkeypatch.setattr("onwing.reports.document.as_svg", lambda _: "")
    [table] = each(Table, card_page.beside_parts(own(snapshot, "both")))
    assert table.rows.select("evidence", "failures").rows() == [
        ("Task cards", "0 spoilt of 40 trials"),
        ("Part Q on T", "1 failure in 180,080 FH"),
    ]
    assert table.rows["carries"].to_list() == [own(snapshot, "both").decides, not own(snapshot, "both").decides]
    for shown in (evidence_pack(snapshot, "both").decode(), call("show", snapshot.site.root, "--task", "both").stdout):
        for words in ("Cards and parts", "What the cards demonstrate", "What its service demonstrates", "Guards"):
            assert words in shown
    assert re.findall(r"<h2>\d\. (.*?)<", evidence_pack(snapshot, "mixed").decode())[2] == "Task cards"


def test_the_monthly_report_counts_the_cards_and_findings_of_its_month(snapshot):
    month = MIXED[12]["date"].replace(day=1)
    said = "1 finding, 1 of them significant. 10 accomplishments of 2 tasks, with 1 of 10 trials spoilt."
    assert findings_of_a_month(snapshot, month).answer == said
