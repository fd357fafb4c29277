"""Whose a removal is, and that none counts twice when it comes in a pool's file too."""

from datetime import date

import polars as pl
import pytest

from schemas.errors import OnwingError
from schemas.inputs import KINDS
from schemas.settings.file import parse_settings
from tests.support import csv, read
from transforms.ingest.records.resolve import Stored, resolve

HEAD = "part_number,operator,tail,serial_number,removed_date,removal_type,hours_since_install\n"
FLEET = "tail,aircraft_type,in_service_date,operator\nA,T,2024-01-01,{0}\nB,T,2024-01-01,{1}"
OWN_FLEET = FLEET.format("XY", "XY")
OWN = "part_number,tail,serial_number,removed_date,removal_type\nP,A,1,2024-01-10,unscheduled"


def resolved(*removals, fleet=OWN_FLEET, runs=None, **settings):
    """The resolution of some files of removals, which came in the same run unless `runs` are given."""
    texts = [("fleet", fleet)] * bool(fleet) + [("removals", text) for text in removals]
    runs = [1] * bool(fleet) + list(runs or [1] * len(removals))
    blank = {"line": pl.lit(0, pl.Int64), "reason": pl.lit(None, pl.String), "file_id": 0, "since_run": 1}
    rows = {name: [kind.empty().with_columns(**blank)] for name, kind in KINDS.items()}
    for number, (name, text) in enumerate(texts):
        rows[name].append(
            read(csv(text), KINDS[name]).rows.drop("raw").with_columns(file_id=number, since_run=runs[number])
        )
    no_date, number = pl.lit(None, pl.Date), pl.int_range(pl.len(), dtype=pl.Int32)
    files = pl.DataFrame({"run_id": runs}).with_columns(file_id=number, name=pl.format("{}.csv", number))
    files = files.with_columns(file="name", rows_read=0, name_date=no_date, first_day=no_date)
    files = files.with_columns(latest=True, in_inbox=True, withdrawn=False)
    stored = Stored(
        lambda kind: pl.concat(rows[kind.name], how="diagonal"), {}, files, files.select("file_id", line=0).clear()
    )
    return resolve(stored, date(2025, 1, 1), parse_settings(settings))


def whose(resolution):
    return dict(resolution.installations.select("serial_number", "own").rows())


def test_a_row_needs_a_tail_or_an_age():
    rows = read(HEAD + "P,,,1,2024-01-10,U,90\nP,,,2,2024-01-10,U,\nP,,,3,,U,70").rows
    assert rows["reason"].str.head(34).to_list() == [None, "tail is blank and no age is stated", None]
    with pytest.raises(OnwingError, match="no column for tail"):
        read("part_number,removed_date,removal_type\nP,2024-01-10,U")


def test_a_total_of_the_ages_is_no_unit():
    assert read(HEAD + "P,,,1,2024-01-10,U,45000\nTotal,,,,,,45000").rows["part_number"].to_list() == ["P"]


ROWS = HEAD + "\n".join(
    f"P,{operator},{tail},{number},2024-02-{10 + number},U,90"
    for number, (operator, tail) in enumerate(
        [("x-y", "A"), ("XY", ""), ("QQ", "Z"), ("QQ", ""), ("", ""), ("QQ", "B")]
    )
)


@pytest.mark.parametrize(
    ("site", "expected"),
    [
        ({}, [True, True, False, False, None, None]),
        ({"fleet": FLEET.format("", "")}, [True, True, False, False, None, None]),
        ({"fleet": FLEET.format("XY", "QQ"), "own_operators": ["xy"]}, [True, True, False, False, None, False]),
        ({"fleet": None}, [None] * 6),
        ({"fleet": None, "own_operators": ["QQ"]}, [False, False, True, True, None, True]),
    ],
)
def test_the_own_operator_is_the_stated_one_or_the_fleets(site, expected):
    assert whose(resolved(ROWS, **site)) == dict(zip("012345", expected, strict=True))


def test_an_export_of_one_operator_stays_the_own_under_any_name():
    rows = HEAD + "P,XYZ,A,1,2024-01-10,U,\nP,XYZ,B,2,2024-01-10,U,\nP,,A,3,2024-02-10,U,\nP,XYZ,C,4,2024-02-10,U,"
    assert set(whose(resolved(rows, fleet=None)).values()) == {True}
    found = resolved(rows)
    assert whose(found) == {"1": True, "2": True, "3": True}
    assert "tail 'C' is not in the fleet" in found.set_aside["reason"].item()


def test_a_setting_that_names_no_operator_of_the_fleet_is_refused():
    with pytest.raises(OnwingError, match="No aircraft in the fleet file is of YX: its operators are XY"):
        resolved(OWN, own_operators=["YX"])


@pytest.mark.parametrize("copy", ["XY,A,1,2024-01-10", "XY,,1,2024-01-12", ",,1,2024-01-10", "XY,,,2024-01-10"])
def test_an_own_removal_in_the_pools_file_is_a_duplicate(copy):
    found = resolved(OWN, f"{HEAD}P,{copy},U,95\nP,QQ,,7,2024-01-10,U,50", runs=[1, 2])
    assert found.set_aside.select("file_id", "line", "outcome").rows() == [(2, 2, "duplicate")]
    assert found.installations.select("serial_number", "tail", "hours_since_install").sort("tail").rows() == [
        ("7", None, 50),
        ("1", "A", None),
    ]


def test_others_rows_are_corrected_and_deduplicated_by_operator():
    first = HEAD + "P,QQ,,1,2024-01-10,U,50\nP,QQ,,2,,,60\n" + "P,QQ,,,2024-01-10,U,5\n" * 2 + "P,RR,,,2024-01-10,U,5"
    shop = "part_number,serial_number,removed_date,removal_type,hours_since_install\nP,1,2024-01-11,U,50"
    found = resolved(first, first.replace("U,50", "S,50").replace(",60", ",80"), shop, runs=[1, 2, 2])
    assert sorted(found.installations.select("operator", "hours_since_install", "removal_type").rows()) == [
        ("QQ", 5, "unscheduled"),
        ("QQ", 5, "unscheduled"),
        ("QQ", 50, "scheduled"),
        ("QQ", 80, None),
        ("RR", 5, "unscheduled"),
    ]


def test_a_shops_later_date_does_not_count_a_removal_twice():
    pool = HEAD + "P,QQ,,1,2024-01-10,U,50\nP,QQ,,1,2024-09-10,U,50"
    found = resolved(pool, HEAD + "P,QQ,,1,2024-09-30,U,50.2")
    assert found.installations["removed_date"].dt.month().sort().to_list() == [1, 9]
