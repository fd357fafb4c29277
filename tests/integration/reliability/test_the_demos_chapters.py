"""The demo's technical log against its truth, and the way from the fleet to a source row."""

import re
from datetime import date

import polars as pl

import onwing
from onwing.demo.site import TRUTH_OF_CHAPTERS
from onwing.demo.technical_log import BAD_CHAPTER, BAD_TYPE
from onwing.pages import chapter, fleet
from onwing.pages.blocks import Table
from onwing.pages.columns import link_of
from onwing.pages.log_entries import Selection
from onwing.pages.snapshot import snapshot_of
from schemas.links import fleet_path
from schemas.site import Site

MONTH = date(2025, 12, 1)


def test_only_the_chapter_that_went_bad_has_an_alert(demo):
    messages = onwing.query(demo, "select message from alerts where kind = 'reliability_rate'")["message"]
    assert any(f"ATA {BAD_CHAPTER} pilot reports on {BAD_TYPE}" in each for each in messages)
    assert set(re.findall(r"ATA (\d\d)", " ".join(messages))) == {BAD_CHAPTER}


def test_the_rates_are_the_true_ones(demo):
    truth = pl.read_csv(demo / TRUTH_OF_CHAPTERS, schema_overrides={"ata": pl.String}).filter(since="2021-01-01")
    sql = """select aircraft_type, ata, sum(pilot_reports)::int as count, sum(hours) as hours from chapter_reliability
        where year(month) between 2021 and 2024 group by all"""
    both = onwing.query(demo, sql).join(truth, on=["aircraft_type", "ata"])
    expected = 1.02 * both["pilot"] * both["hours"] / 1000  # one report in a hundred comes back twice
    assert both.height == truth.height
    assert ((both["count"] - expected) / expected.sqrt()).abs().max() < 3.5


def test_the_page_leads_from_its_answer_to_a_source_row(demo):
    def tables(page):
        return {each.download: each for tab in page[1].values() for each in tab() if isinstance(each, Table)}

    with snapshot_of(Site(demo)) as snapshot:
        assert fleet_path(BAD_TYPE, MONTH, BAD_CHAPTER) in [each.link for each in fleet.answer(snapshot)[1].items]
        chapters = tables(fleet.of_a_type(snapshot, BAD_TYPE, MONTH))["chapters"]
        first = chapters.rows.row(0, named=True)
        assert link_of(chapters.columns[0], first) == fleet_path(BAD_TYPE, MONTH, BAD_CHAPTER)
        own = tables(chapter.of_a_chapter(snapshot, Selection(BAD_TYPE, MONTH, BAD_CHAPTER)))
        worst = own["aircraft"].rows.row(0, named=True)
        of_tail = tables(chapter.of_a_chapter(snapshot, Selection(BAD_TYPE, MONTH, BAD_CHAPTER, worst["tail"])))
    assert own["aircraft"].rows["pilot_reports"].sum() == first["pilot_reports events"]
    assert set(own["parts"].rows["ata"]) == set(own["tasks"].rows["ata"]) == {BAD_CHAPTER}
    entries = of_tail["log entries"].rows
    assert entries.height == worst["pilot_reports"] + worst["maintenance_reports"]
    lines = (demo / "inbox" / entries["file"][0]).read_text().splitlines()
    assert entries["reference"][0] in lines[entries["line"][0] - 1]
