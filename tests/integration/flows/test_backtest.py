import gzip
import json
import shutil
from datetime import date

import polars as pl
import pytest

import onwing
from onwing.pages.backtest import made
from onwing.pages.backtest_findings import findings, on_verdicts
from onwing.pages.snapshot import snapshot_of
from schemas.site import Site
from tests.changing import CHANGE, LAST_DAY, WORSE, changing_fleet
from tests.support import ROOT, call

col = pl.col


def test_a_replay_is_the_run_of_that_day_on_files_that_end_there(backtested, tmp_path):
    site = changing_fleet(tmp_path / "site")
    edited(site, "removals", lambda rows: rows.filter(col("removed_date") <= str(CHANGE)))
    edited(site, "utilisation", lambda rows: rows.filter(col("date") <= "2023-12"))
    site.run()
    for columns, view, replayed in (
        ("part_number, expected_removals, removals_lower, removals_upper", "forecasts", "backtest_forecasts"),
        ("task, verdict, optimal_interval, recommended_interval", "recommendations", "backtest_verdicts"),
    ):
        then = site.ask(f"select {columns} from {view} order by 1")
        assert len(then) == 2
        assert backtested.ask(f"select {columns} from {replayed} where as_of = '{CHANGE}' order by 1") == then


def test_outcomes_and_baselines_are_counts_of_the_file(backtested):
    removals = pl.read_csv(backtested.root / "inbox" / "removals.csv", try_parse_dates=True)
    for row in onwing.query(backtested.root, "from backtest_forecasts").iter_rows(named=True):
        years = removals.filter(part_number=row["part_number"])["removed_date"].dt.year() - row["as_of"].year
        assert (row["removals"], row["last_year_removals"]) == ((years == 1).sum(), (years == 0).sum())
        days_so_far = (row["as_of"] - date(2019, 12, 31)).days
        assert row["baseline_removals"] == pytest.approx((years <= 0).sum() * 365.25 / days_so_far)
        assert row["use_ratio"] == pytest.approx(1, abs=0.003)


def test_a_part_that_got_worse_is_above_its_interval_and_its_extension_is_reversed(backtested):
    assert backtested.ask("select as_of, part_number from backtest_forecasts where outcome <> 'inside'") == [
        (CHANGE, WORSE)
    ]
    assert backtested.ask("select share_inside, above, below from backtest_summary where as_of is null") == [
        (0.75, 1, 0)
    ]
    assert backtested.ask("from backtest_reversals") == [("extend", 2, 1, 0, 0, 1)]
    assert backtested.ask("select distinct task, later_as_of from backtest_verdicts where outcome = 'reversed'") == [
        ("2", LAST_DAY)
    ]


def test_the_command_prints_it_and_the_next_run_keeps_it(backtested, tmp_path):
    site = shutil.copytree(backtested.root, tmp_path / "site")
    printed = call("backtest", site, "--as-of", CHANGE)
    assert "1 of 2 outcomes fell inside their 90% prediction intervals, 1 above" in printed.stdout
    assert "Of 2 extensions, 1 went beyond a later optimum; 1 would still be advised" in printed.stdout
    assert "not shown to differ from a constant MTBUR" in printed.stdout
    as_json = json.loads(call("backtest", site, "--days", 1, "--json").stdout)
    assert (as_json["days"], len(as_json["forecasts"])) == ([str(CHANGE)], 2)
    onwing.run(site)
    assert onwing.query(site, "select run_id, (select count(*) from backtest_forecasts) from backtest").rows() == [
        (1, 2)
    ]


def headline(site):
    with snapshot_of(Site(site)) as snapshot:
        return " ".join(getattr(block, "text", "") for block in findings(snapshot, made(snapshot)).headline)


def test_a_trial_of_settings_says_so_until_a_run_takes_them_up(backtested, tmp_path):
    site = shutil.copytree(backtested.root, tmp_path / "site")
    own = (site / "onwing.toml").read_text()
    assert "trial" not in headline(site)
    (site / "onwing.toml").write_text(f"{own}policy.max_step = 0.1\ndashboard.port = 9000")
    assert json.loads(call("backtest", site, "--days", 1, "--json").stdout)["trial_settings"] == {
        "policy.max_step": 0.1
    }
    assert headline(site).startswith("With the trial settings, later records reversed 1 of 2 past verdicts")
    assert "than the site's: policy.max_step = 0.1 (the site's is 0.2). It does not" in headline(site)
    onwing.run(site)
    assert "trial" not in headline(site) and "changed since" not in headline(site)


def test_the_headline_counts_the_reversals_of_every_verdict():
    counts = {"extend": (90, 0, 0), "shorten": (3, 2, 1), "keep": (50, 0, 2)}
    reversals = {name: dict(zip(("limits", "unchecked", "reversed"), row, strict=True)) for name, row in counts.items()}
    assert on_verdicts(reversals) == (
        "later records reversed 3 of 141 past verdicts (1 of 1 shortening, 2 of 50 kept intervals), "
        "and 2 more cannot be checked"
    )


def edited(site, kind, change):
    rows = pl.read_csv(site.root / "inbox" / f"{kind}.csv", infer_schema=False)
    site.put(**{kind: change(rows).write_csv().encode()})


def test_a_reversal_is_hidden_neither_by_a_bad_date_nor_by_a_new_type_without_failures(tmp_path):
    site = changing_fleet(tmp_path / "site")
    edited(
        site, "removals", lambda rows: pl.concat([rows, rows.tail(1).with_columns(removed_date=pl.lit("2024-11-31"))])
    )
    edited(
        site, "fleet", lambda rows: rows.vstack(pl.DataFrame([("N", "NEW", "2024-12-30")], rows.schema, orient="row"))
    )
    edited(site, "parts", lambda rows: rows.join(pl.DataFrame({"aircraft_type": ["T", "NEW"]}), how="cross"))
    site.run()
    verdicts = onwing.backtest(site.root, days=1).verdicts
    assert verdicts.select("task", "verdict", "outcome").rows() == [
        ("1", "extend", "unchecked"),
        ("2", "extend", "reversed"),
    ]


def test_missing_removals_do_not_pass_for_a_good_year_and_their_return_is_said(tmp_path):
    site = changing_fleet(tmp_path / "site")
    whole = (site.root / "inbox" / "removals.csv").read_bytes()
    edited(site, "removals", lambda rows: rows.filter(col("removed_date") <= str(CHANGE)))
    site.run()
    printed = " ".join(call("backtest", site.root, "--days", 1).stdout.split())
    assert "2 of 2 forecasts are of parts whose records have a blocking notice" in printed
    assert "Of 2 extensions, 2 cannot be checked" in printed
    site.run(removals=whole)
    with snapshot_of(Site(site.root)) as snapshot:
        assert "have changed since" in findings(snapshot, made(snapshot)).headline[1].text


def test_without_a_fleet_or_parts_file_later_aircraft_and_parts_are_not_scored(tmp_path):
    site = changing_fleet(tmp_path / "site")
    later = "STEADY,LATE,2024-06-01,unscheduled\nNEW,A1,2024-06-01,unscheduled\n"
    site.load(fleet=None, parts=None, removals_later="part_number,tail,removed_date,removal_type\n" + later)
    on_file = pl.read_csv(site.root / "inbox" / "removals.csv").filter(col("removed_date") > str(CHANGE))
    assert onwing.backtest(site.root, days=1).forecasts["removals"].sum() == on_file.height
    assert site.ask("select unforeseen_removals from backtest") == [(1,)]


def test_it_says_what_it_lacks(site):
    assert "Use `onwing run` there first" in call("backtest", site.root).stderr
    old = gzip.decompress((ROOT / "tests" / "formats" / "5.duckdb.gz").read_bytes())
    (warehouse := site.root / "warehouse.duckdb").write_bytes(old)
    assert "Use `onwing run` first, which brings it up to date" in call("backtest", site.root).stderr
    assert warehouse.read_bytes() == old
    site.load()
    refused = call("backtest", site.root)
    assert (refused.exit_code, "a backtest takes two years" in refused.stderr) == (1, True)


def test_days_before_the_fleet_flew_have_nothing_to_compare(site):
    site.settings("records_start = 2020-01-01")
    site.load()
    printed = call("backtest", site.root, "--days", 1)
    assert (printed.exit_code, "No part had a forecast on those days" in printed.stdout) == (0, True)
