"""When a fault that a check found began. Each aircraft flies 10 hours a day for 100 days, and each part is a case."""

from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl
import pytest

import onwing
from onwing.demo.flying import AircraftType, daily_log, fleet_table, fly
from onwing.demo.showcases import hidden
from onwing.demo.simulator import Part, checks_of, simulate
from tests.in_memory import analysed
from tests.support import FLEET, UP_TO_LIVES, daily, frame

REMOVALS = """
    part_number,tail,position,removed_date,removal_type,finding
    FOUND,A,,2024-02-19,scheduled,confirmed
    SHOWS,A,,2024-02-19,unscheduled,
    HIDDEN,A,,2024-02-19,unscheduled,
    FIRST,A,,2024-02-19,unscheduled,
    SHOP,A,,2024-02-19,scheduled,confirmed
    CYCLES,A,,2024-02-19,scheduled,confirmed
    TWO,A,,2024-02-19,scheduled,confirmed
    ALONE,A,,2024-02-19,scheduled,confirmed
    LISTED,A,,2024-02-19,scheduled,confirmed
    DEFERRED,A,,2024-02-19,unscheduled,
    PASSED,A,,2024-02-19,unscheduled,
    SIDES,A,L,2024-02-19,scheduled,confirmed
    STALE,A,,2024-03-30,scheduled,confirmed
    HIDDEN,B,,2024-04-09,scheduled,
    LOST,A,,2024-01-20,scheduled,
    OTHER,A,L,2024-01-21,unscheduled,
    NEW,A,,2024-02-19,scheduled,confirmed
    SOME,A,,2024-02-19,scheduled,confirmed
    LATE,A,,2024-02-19,scheduled,confirmed
    LATE FIRST,A,,2024-02-19,scheduled,confirmed
    LATE SHOP,A,,2024-02-19,scheduled,confirmed
"""
MPD = """
    task,task_type,interval,threshold,part_number,applicability
    FOUND,DET,150 FH,,FOUND
    SHOWS,DET,150 FH,,SHOWS
    HIDDEN,OPC,150 FH,,HIDDEN
    FIRST,OPC,100 FH,500 FH,FIRST
    SHOP,RST,500 FH,,SHOP
    CYCLES,DET,40 FC OR 900 FH,,CYCLES
    TWO 1,DET,100 FH,,TWO
    TWO 2,FNC,200 FH,,TWO
    LISTED,DET,150 FH,,LISTED
    DEFERRED,DET,150 FH,,DEFERRED
    PASSED,DET,150 FH,,PASSED
    SIDES,OPC,150 FH,,SIDES
    STALE,OPC,100 FH,,STALE
    LOST,DET,150 FH,,LOST
    BAD,DET,150 FH,,LOST
    OTHER,DET,150 FH,,OTHER
    NEW,DET,150 FH,,NEW
    SOME,OPC,150 FH,,SOME,A
    LATE,DET,120 FH,,LATE
    LATE FIRST,OPC,350 FH,,LATE FIRST
    LATE SHOP,RST,480 FH,,LATE SHOP
"""
INSPECTIONS = """
    Task No,A/C Reg,Date Done,Pos,Result
    LISTED,A,2024-01-10,,OK
    LISTED,A,2024-02-18,,
    DEFERRED,A,2024-01-30,,Sat
    DEFERRED,A,2024-02-09,,Defect found
    DEFERRED,A,2024-02-09,,Pass
    PASSED,A,2024-02-17,,pass
    SIDES,A,2024-01-20,,pass
    SIDES,A,2024-02-09,r,pass
    SIDES,A,2024-02-19,l,fail
    SIDES,B,2024-03-30,,pass
    STALE,A,2024-01-10,,pass
    STALE,A,2024-01-20,,pass
    LOST,A,2024-01-20,,fail
    BAD,A,2024-01-20,,maybe
    BAD,Z,2024-01-20,,pass
    NONE,A,2024-01-20,,pass
    OTHER,A,2024-01-20,R,fail
    NEW,A,2024-02-19,,fail
    NEW,B,2024-02-19,,pass
"""


@pytest.fixture(scope="module")
def results():
    names = frame(REMOVALS)["part_number"].unique().to_list()
    parts = pl.DataFrame(
        {"part_number": names, "quantity_per_aircraft": [1 + (name in ("SIDES", "OTHER")) for name in names]}
    )
    files = {"fleet": FLEET, "removals": REMOVALS, "utilisation": daily(), "mpd": MPD, "inspections": INSPECTIONS}
    return onwing.analyse(
        parts=parts, settings={"records_start": "2024-01-01"}, **{k: frame(v) for k, v in files.items()}
    )


@pytest.mark.parametrize(
    ("part", "between"),
    [
        ("FOUND", (350, 500)),
        ("SHOWS", (500, 500)),
        ("HIDDEN", (350, 500)),
        ("FIRST", (0, 500)),
        ("SHOP", (0, 500)),
        ("CYCLES", (400, 500)),
        ("TWO", (300, 500)),
        ("ALONE", (500, 500)),
        ("LISTED", (100, 490)),
        ("DEFERRED", (300, 400)),
        ("PASSED", (500, 500)),
        ("SIDES", (200, 500)),
        ("STALE", (800, 900)),
        ("NEW", (0, 500)),
        ("SOME", (350, 500)),
        ("LATE", (360, 480)),
        ("LATE FIRST", (0, 350)),
        ("LATE SHOP", (20, 500)),
    ],
)
def test_a_fault_lies_between_the_check_that_found_it_and_the_one_before(results, part, between):
    for clock, size in (("FH", 1), ("FC", 0.4), ("DY", 0.1)):
        row = results.lives.filter("failed", part_number=part, clock=clock).select("sound_age", "failed_by_age").row(0)
        assert row == pytest.approx(np.multiply(between, size))
    assert results.fits.filter("chosen", part_number=part, clock="FH")["between_checks"].item() == (len({*between}) > 1)


@pytest.mark.parametrize(
    ("part", "sound"), [("HIDDEN", 900), ("FOUND", 900), ("SHOWS", 1000), ("SIDES", 900), ("SOME", 0)]
)
def test_where_faults_wait_for_a_check_a_unit_is_sound_only_up_to_its_last(results, part, sound):
    lives = results.lives.filter(part_number=part, clock="FH", tail="B")
    assert lives.select("sound_age", "exit_age").row(0) == (sound, 1000)


def test_a_finding_without_a_removal_or_a_row_that_was_rejected_blocks_extension(results):
    lost = results.notices.filter(topic="findings_without_removal")
    assert lost.select("part_number", "blocks").rows() == [("LOST", "extension"), ("OTHER", "extension")]
    assert "inspections line 14" in lost["message"][0]
    assert results.rejected_rows["line"].to_list() == [15, 16]
    assert "inspections line 15 could not be loaded" in results.recommendations.filter(task="BAD")["notes"].item()
    assert "NONE" in results.notices.filter(topic="unknown_task")["message"].item()


@pytest.fixture(scope="module")
def simulated():
    """One hidden function three times: with its checks listed, booked as unscheduled, and with no task to show it."""
    random = np.random.default_rng(1)
    fleet = fly([AircraftType("T", 50, 10, 2, 1)], date(2021, 1, 1), date(2025, 12, 31), random)
    evident = Part("EVIDENT", "", ("T",), 8, 1.5, 9000, robberies=0)
    part = hidden(replace(evident, number="LISTED"), 3000)
    patched = Part("RESTORED", "", ("T",), 2, 2.5, 2500, repair="minimal", hard_time=4000, false_alarms=0)
    installations, repairs, shown = (
        simulate(each, fleet, random).drop_nulls("removed_date") for each in (part, patched, evident)
    )
    copies = {
        "ASSUMED": installations.with_columns(removal_type=pl.lit("unscheduled")),
        "OFTEN": installations.with_columns(removal_type=pl.lit("unscheduled")),
        "NAIVE": installations,
        "UNLISTED": repairs.filter(removal_type="unscheduled").drop("installed_date", "serial_number"),
    }
    removals = [
        installations,
        repairs,
        shown,
        *(rows.with_columns(part_number=pl.lit(name)) for name, rows in copies.items()),
    ]
    checked, restored = ("LISTED", "ASSUMED", "EVIDENT"), ("RESTORED", "UNLISTED")
    parts = [f"{name},8," for name in (*checked, "NAIVE", "OFTEN")] + [f"{name},2,minimal" for name in restored]
    tasks = [f"{name},{name},OPC,3000 FH" for name in checked] + [f"{name},{name},RST,4000 FH" for name in restored]
    tasks.append("OFTEN,OFTEN,OPC,4800 FH")  # done more often than the MPD asks
    return analysed(
        "verdicts",
        fleet=fleet_table(fleet),
        utilisation=daily_log(fleet),
        removals=pl.concat(removals, how="diagonal")[:, :8],
        parts=frame("\n".join(["part_number,qpa,repair", *parts])),
        mpd=frame("\n".join(["task,part_number,task_type,interval", *tasks])),
        inspections=checks_of("LISTED", part, 3000, fleet, installations),
        settings={"records_start": "2021-01-01"},
    )


def test_the_true_life_is_recovered_and_taking_the_checks_for_the_failures_flatters_it(simulated):
    fits = {row["part_number"]: row for row in simulated.fits.filter("chosen", clock="FH").iter_rows(named=True)}
    for part in ("LISTED", "ASSUMED", "EVIDENT"):
        assert fits[part]["shape_lower"] < 1.5 < fits[part]["shape_upper"]
        assert fits[part]["scale"] == pytest.approx(9000, rel=0.05)
    assert fits["NAIVE"]["shape_lower"] > 1.7
    assert fits["NAIVE"]["scale"] > 10_000
    assert simulated.notices.filter(topic="failures_between_checks")["part_number"].to_list() == ["EVIDENT"]


def test_a_restoration_starts_the_age_of_a_patched_system_again(simulated):
    fit = simulated.fits.filter("chosen", clock="FH", part_number="RESTORED").row(0, named=True)
    assert (fit["shape"], fit["scale"]) == pytest.approx((2.5, 2500), rel=0.06)
    assert simulated.interval_methods.filter(task="RESTORED")["variant"].item() == "from_new"
    noticed = simulated.notices.filter(topic="restorations_missing")
    assert noticed.select("part_number", "blocks").rows() == [("UNLISTED", "extension")]


def test_units_that_only_seem_to_have_passed_a_hard_time_block_its_extension(site):
    installations = "".join(
        f"{part},{tail},{nth},{on},2024-03-0{nth},unscheduled,\n"
        for part, on in (("BLANK", ""), ("DATED", "2024-01-01"))
        for tail in "AB"
        for nth in (1, 2, 3)
    )
    overhauls = "".join(
        f"PATCHED,{tail},1,,{day},scheduled,confirmed\n"
        for tail in "AB"
        for day in ("2024-01-30", "2024-02-29", "2024-03-30")
    )
    site.put(
        removals="part_number,tail,position,installed_date,removed_date,removal_type,finding\n"
        + installations
        + overhauls,
        parts="part_number,quantity_per_aircraft,repair\nBLANK,3,\nDATED,3,\nPATCHED,1,minimal",
        mpd="task,task_type,interval,part_number\n1,RST,300 FH,BLANK;DATED;PATCHED\n"
        "2,DIS,9000 FH,BLANK\n3,GVI,50 FH,PATCHED",
    )
    assert site.run(steps=UP_TO_LIVES).notices.filter(topic="restorations_missing")["part_number"].to_list() == [
        "BLANK"
    ]
    assert site.ask("select max(exit_age) from position_histories where family = 'PATCHED' and clock = 'FH'") == [
        (300,)
    ]


def test_faults_found_just_after_the_first_checks_were_due_do_not_pass_for_wear_out():
    """No part wears out, and each one's inspection in cycles is a little too long already."""
    random, first, scale = np.random.default_rng(3), date(2021, 1, 1), 15_000
    fleet = fly([AircraftType("T", 20, 8, 2, 1)], first, date(2024, 6, 30), random)
    log = daily_log(fleet)
    too_long = 1.02 * scale * -np.log(0.8) * log["cycles"].sum() / log["hours"].sum()
    parts = [
        hidden(Part(f"{name} {nth}", "", ("T",), 2, 1, scale), every)
        for name, every in (("LATE", 6600), ("ON TIME", 6000))
        for nth in range(10)
    ]
    names = [part.number for part in parts]
    tasks = [f"{name} FH,{name},OPC,6000 FH,6,MRB\n{name} FC,{name},GVI,{too_long:.0f} FC,6,MRB" for name in names]
    results = analysed(
        "verdicts",
        fleet=fleet_table(fleet),
        utilisation=log,
        removals=pl.concat(simulate(part, fleet, random).drop_nulls("removed_date") for part in parts)[:, :8],
        parts=pl.DataFrame({"part_number": names, "quantity_per_aircraft": 2}),
        mpd=frame("\n".join(["task,part_number,task_type,interval,fec,source", *tasks])),
        settings={"records_start": first},
    )
    in_cycles = results.recommendations.filter(clock="FC")
    assert in_cycles["optimal_lower"].count() >= 15
    assert in_cycles["optimal_lower"].max() < too_long
    assert results.fits.filter("chosen")["shape_lower"].max() < 1
    assert results.notices.filter(topic="late_checks", blocks="extension")["part_number"].to_list() == names[:10]
    assert "clock" not in results.model_checks.filter("warns")["test"]
