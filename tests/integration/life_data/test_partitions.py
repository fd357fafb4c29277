"""How the work is divided, and whether units are counted or listed, must not show in the results."""

from datetime import date

import polars as pl
from polars.testing import assert_frame_equal

import onwing
from benchmarks.airline import Size, write_airline
from tests.in_memory import analysed
from transforms.intervals import card_evidence
from transforms.life_data import build, partitions
from transforms.models import exposure
from warehouse import life_tables

col = pl.col
_VIEWS = ("lives", "exposure", "fits", "ranks", "model_checks", "group_fits", "forecasts", "notices", "recommendations")


def varied_airline(folder):
    """With bases, repairs in place, hard times, hidden functions and a log that begins late."""
    size = Size(aircraft=120, legs=30_000, removals=1500, parts=40, cards=0)
    write_airline(site := folder / "site", folder / "night", size)
    nth = pl.int_range(pl.len())

    def among(*choices):
        return pl.lit(pl.Series(choices)).gather(nth % len(choices))

    for kind, columns in {
        "fleet": {"base": among("NORTH", "SOUTH", "SOUTH")},
        "parts": {"repair": among("renewal", "renewal", "minimal")},
        "mpd": {"task_type": among("DET", "DET", "OPC", "RST"), "interval": among("500 FH", "900 FC")},
        "removals": {"removal_type": among(*["unscheduled"] * 6, "scheduled")},
    }.items():
        pl.read_csv(file := site / "inbox" / f"{kind}.csv", infer_schema=False).with_columns(**columns).write_csv(file)
    (site / "onwing.toml").write_text(
        f"records_start = {date(2017, 1, 1)}\ninbox.settle_seconds = 0\nlives.unknown_age_share = 0.9"
    )
    return site


def test_results_are_the_same_in_one_partition_with_tables_as_in_many_shuffled_ones_without(tmp_path, monkeypatch):
    site = varied_airline(tmp_path)
    monkeypatch.setattr("onwing.results._MOST_UNITS", 1000)
    large = onwing.run(site)
    assert "lives:" not in repr(large)
    first = {view: getattr(large, view) for view in _VIEWS}
    counted = first["lives"].filter(origin="inferred_original").height
    stored = "select (select count(*) from store.originals) + count(*) from store.listed_installations where slot = -1"
    assert 0 < onwing.query(site, stored).item() < counted / 4

    monkeypatch.setattr(partitions, "PARTITION_SIZE", 700)
    monkeypatch.setattr(exposure, "FEWEST_AIRCRAFT", 10**6)
    read_lives = life_tables.read_lives
    monkeypatch.setattr(
        life_tables,
        "read_lives",
        lambda *asked: [rows.sample(fraction=1, shuffle=True, seed=1) for rows in read_lives(*asked)],
    )
    second = onwing.run(site)
    assert onwing.query(site, "select count(distinct partition) from store.series").item() == 3
    for view, rows in first.items():
        assert rows.height, view
        assert_frame_equal(rows, getattr(second, view), rel_tol=1e-6, abs_tol=1e-7)


def test_results_are_the_same_with_cards_in_batches_and_every_check_beside_its_lives(tmp_path, monkeypatch):
    write_airline(tmp_path, tmp_path / "night", Size(aircraft=12, legs=5000, removals=500, parts=12, cards=1500))
    files = {file.stem: pl.read_csv(file, infer_schema=False) for file in (tmp_path / "inbox").iterdir()}
    hidden = pl.when(task="T-P00001").then(pl.lit("OPC")).otherwise("task_type")
    blank = pl.when(col("task") != "T-P00002").then("result")
    found = pl.when(part_number="P00003", finding="confirmed").then(pl.lit("scheduled")).otherwise("removal_type")
    files["mpd"] = files["mpd"].with_columns(task_type=hidden)
    files["inspections"] = files["inspections"].with_columns(result=blank)
    files["removals"] = files["removals"].with_columns(removal_type=found)
    first = analysed("models", settings={"records_start": "2016-01-01"}, **files)

    monkeypatch.setattr(card_evidence, "_BATCH", 800)
    monkeypatch.setattr(build, "checks_that_date_faults", lambda partition: partition.checks)
    second = analysed("models", settings={"records_start": "2016-01-01"}, **files)
    for name in ("lives", "fits", "notices", "accomplishments", "task_evidence"):
        assert getattr(first, name).height, name
        assert_frame_equal(getattr(first, name), getattr(second, name), rel_tol=1e-6, abs_tol=1e-7)


def test_a_robbed_unit_keeps_its_age_on_a_type_where_it_is_of_another_family(site, monkeypatch):
    monkeypatch.setattr(partitions, "PARTITION_SIZE", 1)
    results = site.run(
        fleet="tail,aircraft_type,in_service_date\nA,T,2024-01-01\nB,U,2024-01-01",
        parts="part_number,aircraft_type,family,quantity_per_aircraft\nP,T,F1,1\nP,U,F3,1\nQ,T,F2,1",
        removals="""
            part_number,tail,serial_number,installed_date,removed_date,removal_type
            P,A,7,2024-01-01,2024-01-10,robbery
            P,B,8,2024-01-01,2024-01-10,unscheduled
            P,B,7,2024-01-10,2024-01-15,unscheduled
            Q,A,9,2024-01-01,2024-01-20,unscheduled
        """,
    )
    assert site.ask("select count(distinct partition) from store.series") == [(2,)]
    assert results.lives.filter(clock="FH", tail="B", serial_number="7").select("entry_age", "exit_age").rows() == [
        (100, 150)
    ]
