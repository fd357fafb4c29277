"""Event logs and on/off changes become the same records as a list of installations."""

from datetime import date

import polars as pl
import pytest

import onwing
from onwing.demo.site import airline
from tests.integration.ingest.histories import Histories
from tests.support import REMOVALS, blocks, failures, lives_of

EVENTS = "P/N,A/C,Pos,S/N,Transaction Type,Date,Type of removal,TAH\n"
CASES = Histories()


def events(*rows):
    return EVENTS + "".join(f"P,A,1,{row}\n" for row in rows)


def installations(results):
    rows = results.removals.sort(
        pl.col("installed_date").fill_null(date.min), pl.col("removed_date").fill_null(date.max)
    )
    return rows.select("serial_number", pl.col("installed_date", "removed_date").dt.day()).rows()


@pytest.fixture(scope="module")
def nights(tmp_path_factory):
    return CASES.run(tmp_path_factory.mktemp("events"))


TWO_FILES = CASES.add(
    events("1,REMOVE,2024-01-10,S,", "2,INSTALL,2024-01-10,N/A,100"),
    {"removals-2.csv": events("2,REMOVE,2024-01-25,U,")},
)


def test_an_installation_may_begin_in_one_nights_file_and_end_in_anothers(nights):
    begun, ended = nights[TWO_FILES]
    assert installations(begun) == [("1", None, 10), ("2", 10, None)]
    assert lives_of(begun, tail="A") == [(0, 100, False), (0, 900, False)]
    assert lives_of(ended, tail="A") == [(0, 100, False), (0, 150, True), (0, 750, False)]
    assert ended.removals.filter(serial_number="2").select("file", "installed_file", "installed_line").rows() == [
        ("removals-2.csv", "removals.csv", 3)
    ]


ON_ONE_DAY = {
    "taken off and refitted": (
        CASES.add(events("1,INSTALL,2024-01-10,,", "1,REMOVE,2024-01-10,U,")),
        [("1", None, 10), ("1", 10, None)],
    ),
    "refitted, and removed later": (
        CASES.add(events("1,INSTALL,2024-01-10,,", "1,REMOVE,2024-01-10,U,", "1,REMOVE,2024-01-20,U,")),
        [("1", None, 10), ("1", 10, 20)],
    ),
    "fitted and found faulty": (
        CASES.add(
            events(
                "3,INSTALL,2024-01-10,,", "2,REMOVE,2024-01-10,U,", "2,INSTALL,2024-01-10,,", "1,REMOVE,2024-01-10,U,"
            )
        ),
        [("1", None, 10), ("2", 10, 10), ("3", 10, None)],
    ),
    "with no serial, the position pairs them": (
        CASES.add(
            events(",INSTALL,2024-01-10,,", ",REMOVE,2024-01-10,U,", ",REMOVE,2024-01-20,U,", ",INSTALL,2024-01-20,,")
        ),
        [(None, None, 10), (None, 10, 20), (None, 20, None)],
    ),
}


@pytest.mark.parametrize(("case", "expected"), ON_ONE_DAY.values(), ids=ON_ONE_DAY)
def test_two_events_on_one_day(nights, case, expected):
    [results] = nights[case]
    assert not any(blocks(results).values())
    assert installations(results) == expected


NEITHER = CASES.add(events("1,REMOVE,2024-01-10,U,", "2,,2024-01-10,,", "3,INSPECT,2024-01-10,,", "4,INSTALL,,,"))


def test_an_event_that_is_neither_is_rejected(nights):
    [results] = nights[NEITHER]
    for reason, words in zip(results.rejected_rows["reason"], ["event is blank", "'INSPECT'", "no date"], strict=True):
        assert words in reason


NEVER_ENDED = CASES.add(events("1,INSTALL,2024-01-01,,", "2,INSTALL,2024-02-01,,", "2,REMOVE,2024-03-01,U,"))


def test_an_installation_that_is_never_ended_shows_a_missing_removal(nights):
    assert blocks(nights[NEVER_ENDED][0])["overlapping_stays"] == "extension"


CHANGES = "A/C,Pos,Date off,P/N off,S/N off,P/N on,S/N on,Date on,removal_type\n"
ON_OFF = CASES.add(
    CHANGES + "A,1,2024-01-01,,,P,1,2024-01-01,\nA,1,2024-01-10,P,1,P,2,2024-01-10,U\nA,1,2024-01-20,P,2,,,,ROB"
)
REFITTED = CASES.add(CHANGES + "A,1,2024-01-10,P,1,,,,U\nA,1,2024-01-20,P,1,P,1,,U")


def test_on_off_changes(nights):
    assert installations(nights[ON_OFF][0]) == [("1", 1, 10), ("2", 10, 20)]


def test_a_unit_refitted_by_one_change_had_been_on_before_it(nights):
    assert installations(nights[REFITTED][0]) == [("1", None, 10), ("1", None, 20), ("1", 20, None)]


def test_a_change_to_another_part_needs_a_family(site):
    site.put(removals=CHANGES + "A,1,2024-01-10,P,1,Q,2,,MOD")
    assert blocks(site.load())["changed_for_another_part"] == "extension"
    results = site.check(parts="part_number,aircraft_type,quantity_per_aircraft,family\nP,T,1,F\nQ,T,1,F")
    assert not any(blocks(results).values())
    assert results.lives.filter(clock="FH", tail="A").select("part_number", "exit_age").rows() == [
        ("P", 100),
        ("Q", 900),
    ]


TWO_LAYOUTS = CASES.add(
    {"removals.csv": REMOVALS, "removals-log.csv": events("1,REMOVE,2024-01-10,S,", "2,INSTALL,2024-01-10,,")},
    {"removals-log.csv": events("1,REMOVE,2024-01-10,U,", "2,INSTALL,2024-01-10,,")},
)


def test_two_layouts_that_disagree_on_a_removal_are_rejected_together(nights):
    disagreeing, agreeing = nights[TWO_LAYOUTS]
    assert disagreeing.rejected_rows.select("file", "line").rows() == [("removals-log.csv", 2), ("removals.csv", 2)]
    assert failures(agreeing) == 1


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
        if kind not in ("mpd", "inspections", "findings", "defects", "interruptions")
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
