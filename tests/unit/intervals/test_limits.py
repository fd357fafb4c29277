import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from schemas.settings import PolicySettings
from tests.support import SHARED, needs_shared
from transforms.intervals.arithmetic import direct_maintenance_cost, round_down
from transforms.intervals.limits import read_limits

STEPS = PolicySettings().rounding


@pytest.mark.parametrize(
    ("text", "limits"),
    [
        ("25000 FH", {"FH": 25000}),
        ("72 MO OR 8000 FC OR 12000 FH", {"DY": 2191.5, "FC": 8000, "FH": 12000}),
        ("7,500fh, 2 years (whichever comes first)", {"FH": 7500, "DY": 730.5}),
        ("600 FH 100 DY", {"FH": 600, "DY": 100}),
        ("1.5 YR", {"DY": 547.875}),
        ("12\xa0000 FC", {"FC": 12000}),
        ("12 MO OR 100 DY", {"DY": 100}),
        ("NOTE 1 200 FH", {}),
        ("4000 FH NOTE 2", {"FH": 4000}),
        ("2C", {"FH": 15000, "DY": 1461}),
        ("C-Check", {"FH": 7500, "DY": 730.5}),
    ],
)
def test_readings(text, limits):
    found = read_limits(text, {"c": "7500 FH OR 24 MO"})
    assert found.by_clock == limits
    assert bool(found.unread) == (not limits)


@pytest.mark.parametrize(
    "text",
    [
        "25000",
        "25.000 FH",
        "1,5 YR",
        "1/2 YR",
        "0 FH",
        "-5 FH",
        "1000 AH",
        "1000 EFH",
        "2A",
        "4-6 MO",
        "1E3 FH",
        "FH",
        "T 9000 FH",
        "2 YR 6 MO",
        "1 YR, 6 MO",
    ],
)
def test_what_could_be_misread_is_not_read(text):
    found = read_limits(text, {})
    assert (found.by_clock, bool(found.unread)) == ({}, True)


@pytest.mark.parametrize(
    ("text", "with_checks", "without"),
    [
        *((text, {"FC": 800}, {"FC": 800}) for text in ("800 C", "800C")),
        ("180 D", {"DY": 180}, {"DY": 180}),
        ("3000 H 800 C", {"FH": 3000, "FC": 800}, {"FH": 3000, "FC": 800}),
        ("24 M OR 3 Y", {"DY": 730.5}, {"DY": 730.5}),
        *((text, {"FH": 12_000}, {}) for text in ("2C", "2 C")),
        *((text, {"FH": 60_000}, {}) for text in ("2D", "2 D CHECK")),
        *((text, {"FH": 8000}, {}) for text in ("16A CHECK", "16A")),
        ("14 D", {}, {"DY": 14}),
        *((text, {}, {}) for text in ("30 C", "2 D", "48 H", "600 A")),
    ],
)
def test_a_letter_is_a_unit_or_a_check_only_where_that_is_sure(text, with_checks, without):
    for checks, limits in (({"A": "500 FH", "C": "6000 H", "D": "30000 FH"}, with_checks), ({}, without)):
        found = read_limits(text, checks)
        assert (found.by_clock, bool(found.unread)) == (limits, not limits)


@needs_shared
def test_the_example_spellings():
    for row in pl.read_csv(SHARED / "exports" / "mpd-intervals.csv").iter_rows(named=True):
        found = read_limits(row["interval"], {})
        assert found.by_clock == {clock: row[clock] for clock in ("FH", "FC", "DY") if row[clock]}, row
        assert found.whichever_later == ("LATER" in row["interval"])


@pytest.mark.parametrize(
    ("interval", "rounded"),
    [
        (28_652.2, 28_500),
        (4499, 4000),
        (4000, 4000),
        (3999, 3900),
        (1.15 * 20_000, 23_000),
        (987, 950),
        (17.9, 17),
        (0.297, 0.29),
    ],
)
def test_rounding(interval, rounded):
    assert round_down(interval, STEPS) == rounded


@given(st.floats(1e-3, 1e7))
def test_rounding_is_down_and_final(interval):
    rounded = round_down(interval, STEPS)
    assert 0.87 * interval <= rounded <= interval * (1 + 1e-11)
    assert round_down(rounded, STEPS) == rounded


def test_direct_maintenance_cost():
    assert direct_maintenance_cost(55, 2, 25_000) == pytest.approx(0.0044)
    assert direct_maintenance_cost(55, 2, 28_000) == pytest.approx(0.003929, abs=5e-7)
    assert direct_maintenance_cost(55, None, 28_000) is None
