"""The views that the pages read, against figures worked out another way."""

import polars as pl
import pytest

import onwing
from onwing.pages.programme import saving_tile
from onwing.pages.snapshot import snapshot_of
from schemas.site import Site
from tests import awkward as texts
from tests.support import PARTS, REMOVALS, VALVE, daily

MPD = "task,task_type,interval,fec,source,part_number"


def test_each_task_that_cannot_be_judged_lacks_one_named_thing(site):
    site.run(
        parts="part_number,aircraft_type,quantity_per_aircraft,shape,scale\nP,T,1,,\nH,T,1,,\nV,T,1,1.71,68881.6",
        utilisation="tail,date,total_hours\nA,2024-04-09,1000\nB,2024-04-09,1000",
        mpd=f"""{MPD}
mpd_row,DET,100 FH,eleven,MRB,P
task_type,XYZ,100 FH,6,MRB,P
numeric_interval,DET,ENG CNG,6,MRB,P
part_link,DET,100 FH,6,MRB,
part_record,DET,100 FH,6,MRB,Q
ages,DET,100 FC,6,MRB,P
checks,OPC,5000 FH,9,MRB,H
service,DET,1000 FH,6,MRB,P
cards,LUB,100 FH,6,MRB,P
nothing,DIS,LIFE LIMIT,6,MRB,P
judged,DET,25000 FH,6,MRB,V""",
    )
    rows = site.ask("select task, lacks from missing_evidence")
    assert (len(rows), [row for row in rows if row[0] != row[1]]) == (10, [])
    [(reason,)] = site.ask("select reason from recommendations where task = 'checks'")
    assert "show only at a check, and no unit is known to have had one in 2,000 FH" in reason


def test_safety_is_first_the_undecided_before_the_rest_and_a_chapter_comes_from_the_task_or_its_part(site):
    tasks = {"21-1": (28_000, 6), "320000-01": (50_000, 6), "B": (25_000, 5), "9999": (25_000, 5)}
    rows = "".join(f"\n{task},DET,{interval} FH,{fec},MRB,P" for task, (interval, fec) in tasks.items())
    site.run(parts=VALVE.replace("scale", "scale,ata") + ",5-10", mpd=MPD + rows)
    listing = "select task, ata, needs_attention from task_limits"
    rest = [("320000-01", "32", False), ("21-1", "21", False)]
    assert site.ask(listing) == [("9999", "05", True), ("B", "05", True), *rest]
    onwing.decide(site.root, "9999", "reject", by="Ann", why="No.")
    assert site.ask(listing) == [("B", "05", True), ("9999", "05", True), *rest]


def test_the_mean_count_of_failures_is_nelsons(site):
    """A fails at 100 and 500 FH and leaves at 600. B fails at 300 and 800."""
    days = (("A", "01-10"), ("B", "01-30"), ("A", "02-19"), ("B", "03-20"))
    site.load(
        fleet="tail,aircraft_type,in_service_date,retired_date\nA,T,2024-01-01,2024-02-29\nB,T,2024-01-01,",
        parts=PARTS.replace("aircraft\n", "aircraft,repair\n").replace("T,1", "T,1,minimal"),
        removals="part_number,tail,removed_date,removal_type\n"
        + "".join(f"P,{tail},2024-{day},unscheduled\n" for tail, day in days),
    )
    assert site.ask(
        "select age, positions, cumulative_failures, unwatched_failures "
        "from cumulative_failures where clock = 'FH' order by 1"
    ) == [(100, 2, 0.5, 0), (300, 2, 1, 0), (500, 2, 1.5, 0), (800, 1, 2.5, 0)]


def test_a_parts_year_is_that_of_its_rates(demo):
    both = onwing.query(
        demo,
        "select own.unscheduled, own.mtbur, rates.unscheduled as counted, rates.mtbur as between_them "
        "from part_overview as own "
        "left join (from removal_rates where months = 12) as rates using (part_number, aircraft_type, month)",
    )
    assert both["unscheduled"].sum() > 500
    assert both["unscheduled"].to_list() == both["counted"].to_list()
    assert both["mtbur"].to_list() == pytest.approx(both["between_them"].to_list())


def test_months_and_years_add_up_to_the_file(demo):
    removed = pl.read_csv(demo / "inbox" / "removals.csv", infer_schema=False).drop_nulls("removed_date")
    unscheduled = removed.filter(removal_type="unscheduled")["removed_date"]
    monthly = onwing.query(
        demo,
        "select strftime(month, '%Y-%m'), sum(unscheduled)::int from monthly_totals where unscheduled > 0 group by 1",
    )
    assert dict(monthly.rows()) == dict(unscheduled.str.head(7).value_counts().rows())
    counted = removed.filter(pl.col("removal_type").is_in(["unscheduled", "scheduled"]))["removed_date"]
    yearly = onwing.query(
        demo,
        "select year(year_ending)::varchar, sum(failures + no_fault + scheduled)::int from yearly_removals group by 1",
    )
    assert dict(yearly.rows()) == dict(counted.str.head(4).value_counts().rows())


def test_a_year_counts_its_removals_without_flight_hours(site):
    site.load(utilisation="tail,date,total_cycles\nA,2024-12-31,900\nB,2024-12-31,900")
    assert site.ask("select year_ending::varchar, failures from yearly_removals") == [("2024-12-31", 1)]


def test_a_removal_outside_the_log_is_counted_apart_and_the_monthly_report_says_so(site, demo):
    site.run(utilisation=daily("A"), removals=REMOVALS + "    P,B,2,2024-01-20,unscheduled")
    assert site.ask("select sum(unscheduled) from monthly_totals") == [(1,)]
    assert site.ask("select month::varchar, unscheduled from unlogged_removals") == [("2024-01-01", 1)]
    assert "leave out 1 unscheduled removal" in onwing.report(site.root, month="2024-01")[0].read_text(encoding="utf-8")
    assert onwing.query(demo, "from unlogged_removals").is_empty()


def test_a_shorter_threshold_is_no_saving_and_what_is_not_costed_is_told(awkward, site):
    rows = "task,task_type,interval,threshold,fec,source,part_number,man_hours\n"
    rows += f"1,DET,280 FH,900 FH,6,MRB,{texts.PART},2\n2,GVI,900 FH,,6,MRB,{texts.PART},"
    for path in (awkward.root / "inbox").iterdir():
        site.write(path.name, path.read_bytes())
    site.run(mpd=rows)
    assert site.ask("select direction, tasks, tasks_not_costed from programme_savings") == [("more_often", 2, 1)]
    with snapshot_of(Site(site.root)) as snapshot:
        assert "2 tasks not costed" in saving_tile(snapshot).note


def test_savings_and_costs_add_up_to_the_programmes_total(demo):
    less, more = onwing.query(demo, "select yearly_saving from programme_savings")["yearly_saving"]
    total = onwing.query(demo, "select yearly_saving from programme_totals where outcome = 'total'").item()
    assert (less > 0, less + more) == (True, pytest.approx(total))
    apart = onwing.query(
        demo, "select labour_added, replacements_saved from task_savings where task = '80-10-00-01-01'"
    )
    stored = "select -yearly_labour_saving, yearly_saving from programme_review where task = '80-10-00-01-01'"
    assert apart.rows() == onwing.query(demo, stored).rows()
