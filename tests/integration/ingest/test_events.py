"""Event logs and on/off changes become the same stays as a list of stays."""

import polars as pl
import pytest

import onwing
from onwing.demo.site import airline
from tests.support import blocks, failures, lives_of

EVENTS = "P/N,A/C,Pos,S/N,Transaction Type,Date,Type of removal,TAH\n"


def events(*rows):
    return EVENTS + "".join(f"P,A,1,{row}\n" for row in rows)


def installations(site):
    rows = site.ask("select serial_number, installed_date, removed_date from removals order by 2 nulls first, 3")
    return [(serial, on and on.day, off and off.day) for serial, on, off in rows]


def test_a_stay_may_begin_in_one_nights_file_and_end_in_anothers(site):
    site.run(removals=events("1,REMOVE,2024-01-10,S,", "2,INSTALL,2024-01-10,N/A,100"))
    assert installations(site) == [("1", None, 10), ("2", 10, None)]
    assert site.ask("select max(exit_age) from lives where tail = 'A' and clock = 'FH'") == [(900,)]
    site.write("removals-2.csv", events("2,REMOVE,2024-01-25,U,"))
    assert lives_of(site.run(), tail="A") == [(0, 100, False), (0, 150, True), (0, 750, False)]
    assert site.ask("select file, installed_file, installed_line from removals where serial_number = '2'") == [
        ("removals-2.csv", "removals.csv", 3)
    ]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        # Taken off and refitted on one day.
        (["1,INSTALL,2024-01-10,,", "1,REMOVE,2024-01-10,U,"], [("1", None, 10), ("1", 10, None)]),
        (
            ["1,INSTALL,2024-01-10,,", "1,REMOVE,2024-01-10,U,", "1,REMOVE,2024-01-20,U,"],
            [("1", None, 10), ("1", 10, 20)],
        ),
        # Fitted and found faulty on one day.
        (
            ["3,INSTALL,2024-01-10,,", "2,REMOVE,2024-01-10,U,", "2,INSTALL,2024-01-10,,", "1,REMOVE,2024-01-10,U,"],
            [("1", None, 10), ("2", 10, 10), ("3", 10, None)],
        ),
        # With no serial, the position pairs them.
        (
            [",INSTALL,2024-01-10,,", ",REMOVE,2024-01-10,U,", ",REMOVE,2024-01-20,U,", ",INSTALL,2024-01-20,,"],
            [(None, None, 10), (None, 10, 20), (None, 20, None)],
        ),
    ],
)
def test_two_events_on_one_day(site, rows, expected):
    assert not any(blocks(site.run(removals=events(*rows))).values())
    assert installations(site) == expected


def test_an_event_that_is_neither_is_rejected(site):
    results = site.run(
        removals=events("1,REMOVE,2024-01-10,U,", "2,,2024-01-10,,", "3,INSPECT,2024-01-10,,", "4,INSTALL,,,")
    )
    for reason, words in zip(results.rejected_rows["reason"], ["event is blank", "'INSPECT'", "no date"], strict=True):
        assert words in reason


def test_an_installation_that_is_never_ended_shows_a_missing_removal(site):
    results = site.run(removals=events("1,INSTALL,2024-01-01,,", "2,INSTALL,2024-02-01,,", "2,REMOVE,2024-03-01,U,"))
    assert blocks(results)["overlapping_stays"] == "extension"


CHANGES = "A/C,Pos,Date off,P/N off,S/N off,P/N on,S/N on,Date on,removal_type\n"


def test_on_off_changes(site):
    rows = "A,1,2024-01-01,,,P,1,2024-01-01,\nA,1,2024-01-10,P,1,P,2,2024-01-10,U\nA,1,2024-01-20,P,2,,,,ROB"
    site.run(removals=CHANGES + rows)
    assert installations(site) == [("1", 1, 10), ("2", 10, 20)]


def test_a_unit_refitted_by_one_change_had_been_on_before_it(site):
    site.run(removals=CHANGES + "A,1,2024-01-10,P,1,,,,U\nA,1,2024-01-20,P,1,P,1,,U")
    assert installations(site) == [("1", None, 10), ("1", None, 20), ("1", 20, None)]


def test_a_change_to_another_part_needs_a_family(site):
    site.put(removals=CHANGES + "A,1,2024-01-10,P,1,Q,2,,MOD")
    assert blocks(site.run())["changed_for_another_part"] == "extension"
    results = site.run(parts="part_number,aircraft_type,quantity_per_aircraft,family\nP,T,1,F\nQ,T,1,F")
    assert not any(blocks(results).values())
    assert results.lives.filter(clock="FH", tail="A").select("part_number", "exit_age").rows() == [
        ("P", 100),
        ("Q", 900),
    ]


def test_two_layouts_that_disagree_on_a_removal_are_rejected_together(site):
    site.write("removals-log.csv", events("1,REMOVE,2024-01-10,S,", "2,INSTALL,2024-01-10,,"))
    assert site.run().rejected_rows.select("file", "line").rows() == [("removals-log.csv", 2), ("removals.csv", 2)]
    site.write("removals-log.csv", events("1,REMOVE,2024-01-10,U,", "2,INSTALL,2024-01-10,,"))
    assert failures(site.run()) == 1


@pytest.fixture(scope="module")
def simulated():
    """The demo's ten years of robberies and hard times, for its parts with the most removals."""
    files, _ = airline()
    renewed = files["parts"].filter(repair="renewal")["part_number"].implode()
    busiest = files["removals"].filter(pl.col("part_number").is_in(renewed))["part_number"].value_counts(sort=True)
    keep = pl.col("part_number").is_in(busiest["part_number"].head(8).implode())
    return {
        kind: frame.filter(keep) if kind in ("removals", "parts") else frame
        for kind, frame in files.items()
        if kind != "mpd"
    }


def test_a_simulated_airline_has_the_same_fits_as_a_shuffled_event_log(simulated):
    unit, listed = ("part_number", "tail", "position", "serial_number"), simulated["removals"]
    log = pl.concat(
        [
            listed.select(*unit, event=pl.lit("INSTALL"), event_date="installed_date"),
            listed.select(*unit, "removal_type", "finding", event=pl.lit("REMOVE"), event_date="removed_date"),
        ],
        how="diagonal",
    ).drop_nulls("event_date")
    fits = [
        onwing.analyse(**simulated | {"removals": removals}, settings={"records_start": "2016-01-01"}).fits
        for removals in (listed, log.sample(fraction=1, shuffle=True, seed=1))
    ]
    assert fits[0]["failures"].sum() > 5000
    assert fits[0].equals(fits[1])
