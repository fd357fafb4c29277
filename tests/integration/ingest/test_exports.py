"""The exports in ../shared/exports, against the results in their README."""

import gzip
from io import BytesIO

import polars as pl
import pytest

import onwing
from tests.support import SHARED, counts, needs_shared, workbook

pytestmark = needs_shared
EXPORTS = SHARED / "exports"
START = "records_start = 2024-01-01\n"
ORIGIN = START + '[files."removals-on-off*"]\ndate_origin = 1971-12-31'
LIVES = [
    ("XX-AAA", 600, 320, True),
    ("XX-AAA", 727.5, 388, False),
    ("XX-AAA", 1417.5, 756, True),
    ("XX-AAB", 1245, 664, False),
    ("XX-AAB", 1500, 800, False),
]
ROWS = {"spec2000": (3, 0, 0), "event-log": (6, 1, 0), "on-off": (3, 0, 0), "with-ages": (5, 0, 1)}


@pytest.fixture
def airline(site):
    site.put(utilisation=None, removals=None)
    site.settings(ORIGIN)
    for name in ("fleet.csv", "parts.csv", "utilisation-monthly.csv"):
        site.write(name, (EXPORTS / name).read_bytes())
    return site


def add(site, layout):
    site.write(f"removals-{layout}.csv", (EXPORTS / f"removals-{layout}.csv").read_bytes())


def lives(results):
    rows = results.lives.filter(pl.col("clock") != "DY")
    assert (rows["entry_age"].max(), rows["count"].max()) == (0, 1)
    hours, cycles = (rows.filter(clock=clock).sort("tail", "exit_age") for clock in ("FH", "FC"))
    return list(zip(hours["tail"], hours["exit_age"], cycles["exit_age"], hours["failed"], strict=True))


@pytest.mark.parametrize("layout", ROWS)
def test_each_layout_gives_the_five_lives(airline, layout):
    add(airline, layout)
    results = airline.load()
    assert lives(results) == LIVES
    serials = results.lives.filter(clock="FH").sort("tail", "exit_age")["serial_number"].to_list()
    assert serials == (
        ["00417", None, "A77", "417", None] if layout == "spec2000" else ["00417", "B15", "A77", "417", "00902"]
    )
    assert counts(results) == {f"removals-{layout}.csv": ROWS[layout]}
    assert counts(results, "utilisation") == {"utilisation-monthly.csv": (24, 0, 0)}


@pytest.mark.parametrize("nightly", [False, True])
def test_all_four_together_count_each_removal_once(airline, nightly):
    for layout in ROWS:
        add(airline, layout)
        assert not nightly or lives(airline.load()) == LIVES
    results = airline.check()
    assert (lives(results), results.rejected_rows.height) == (LIVES, 1)
    assert results.checks.filter(check_name="overlapping_stays")["status"].item() == "passed"


@pytest.mark.parametrize("form", ["xlsx", "parquet", "tsv.gz"])
def test_the_event_log_in_other_formats(airline, form):
    log = pl.read_csv(EXPORTS / "removals-event-log.csv", infer_schema=False)
    log = log.with_columns(pl.col("TRANSACTION_DATE").str.to_date("%d %b %Y"))
    log.write_parquet(packed := BytesIO())
    files = {
        "xlsx": workbook(Log=[log.columns, *log.rows()]),
        "parquet": packed.getvalue(),
        "tsv.gz": gzip.compress(log.write_csv(separator="\t").encode("utf-16")),
    }
    airline.write(f"removals.{form}", files[form])
    assert lives(airline.load()) == LIVES


def test_day_numbers_without_their_origin_are_refused(airline):
    airline.settings(START)
    add(airline, "on-off")
    with pytest.raises(onwing.OnwingError, match=r"removals-on-off.csv, line 2: .*date_origin"):
        airline.load()


def test_rows_with_their_own_ages_need_no_other_file():
    results = onwing.analyse(removals=pl.read_csv(EXPORTS / "removals-with-ages.csv", infer_schema=False))
    assert sorted(results.lives.filter(clock="FC").select("exit_age", "failed").rows()) == sorted(
        life[2:] for life in LIVES
    )


def test_a_carriers_legs_in_minutes(site):
    site.put(parts="part_number,quantity_per_aircraft\nP,1", removals="part_number,tail,removed_date")
    site.write("fleet.csv", (EXPORTS / "nycflights13-aircraft.csv").read_bytes())
    site.write("utilisation.csv", (EXPORTS / "nycflights13-legs.csv").read_bytes())
    site.settings(
        """
        records_start = 2013-01-01
        columns.fleet.in_service_date = "year"
        reading.units.air_time = "minutes"
        """
    )
    results = site.load()
    dated = pl.read_csv(EXPORTS / "nycflights13-aircraft.csv", null_values="NA").drop_nulls("year")
    legs = pl.read_csv(EXPORTS / "nycflights13-legs.csv", null_values="NA")
    flown = legs.drop_nulls("air_time").join(dated, on="tailnum", how="semi")
    assert counts(results, "fleet") == {"fleet.csv": (dated.height, 0, 1)}
    assert counts(results, "utilisation") == {"utilisation.csv": (flown.height, 0, legs.height - flown.height)}
    assert site.ask("select sum(hours), sum(cycles) from utilisation")[0] == pytest.approx(
        (flown["air_time"].sum() / 60, flown.height)
    )
