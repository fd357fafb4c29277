"""Five aircraft fly every day of 2023 and 2024, with a removal every other day and a surge in the last December."""

from datetime import date

import polars as pl
import pytest

from onwing.pages import removals
from onwing.pages.snapshot import snapshot_of
from onwing.reports.monthly import monthly, months_of
from schemas.site import Site
from tests.in_memory import analysed

col = pl.col
DAYS = pl.date_range(date(2023, 1, 1), date(2024, 12, 31), eager=True).alias("date")
TAILS = pl.DataFrame({"tail": list("ABCDE")})
LOG = TAILS.join(DAYS.to_frame(), how="cross").with_columns(hours=8)
TOTALS = LOG.group_by("tail", col("date").dt.strftime("%Y-%m"), maintain_order=True).agg(col("hours").sum())
REMOVALS = pl.concat(
    days.to_frame("removed_date").with_columns(
        part_number=pl.lit("P"), tail=pl.lit(tail), position=1, removal_type=pl.lit("unscheduled")
    )
    for tail, days in {"A": DAYS[::2], "B": DAYS[-31:], "C": DAYS[-31:], "D": DAYS[-31:]}.items()
)
FILES = {
    "fleet": TAILS.with_columns(aircraft_type=pl.lit("T"), in_service_date=date(2020, 1, 1)),
    "parts": pl.DataFrame({"part_number": ["P"], "quantity_per_aircraft": [1]}),
    "utilisation": LOG,
    "removals": REMOVALS,
}
SETTINGS = {"records_start": "2023-01-01"}


def log_to(*day, tails="ABCDE"):
    return {"utilisation": LOG.filter((col("date") <= date(*day)) | ~col("tail").is_in(list(tails)))}


def removals_to(*day, every=1):
    return {"removals": REMOVALS.filter(col("removed_date") <= date(*day)).gather_every(every)}


CASES = {
    "whole records": ({}, {}),
    "whole monthly totals": ({"utilisation": TOTALS}, {}),
    "as of mid-month": ({"as_of": "2024-12-20"}, {"2024-12": "period"}),
    "records from mid-month": ({"settings": {"records_start": "2023-01-10"}}, {"2023-01": "period"}),
    "log from mid-month": ({"utilisation": LOG.filter(col("date") > date(2023, 1, 3))}, {"2023-01": "log"}),
    "log ends early": (log_to(2024, 12, 29), {"2024-12": "log"}),
    "many logs end early": (log_to(2024, 11, 30, tails="DE"), {"2024-12": "log"}),
    "one aircraft in the hangar": (log_to(2024, 11, 30, tails="E"), {}),
    "two long in storage": (log_to(2023, 5, 31, tails="DE"), {}),
    "totals lag": ({"utilisation": TOTALS.filter(col("date") != "2024-12")}, {"2024-12": "log"}),
    "totals skip a month": ({"utilisation": TOTALS.filter(col("date") != "2024-11")}, {"2024-11": "log"}),
    "totals to date": (
        {"utilisation": TOTALS.with_columns(hours=pl.when(date="2024-12").then(80).otherwise("hours"))},
        {"2024-12": "log"},
    ),
    "removals end early": (removals_to(2024, 11, 20), {"2024-11": "removals", "2024-12": "removals"}),
    "a quiet site": (removals_to(2024, 10, 1, every=15), {}),
}


@pytest.mark.parametrize(("changed", "expected"), CASES.values(), ids=CASES)
def test_a_month_is_incomplete_where_the_records_stop_short(changed, expected):
    months = analysed("lives", **FILES | {"settings": SETTINGS} | changed).monthly_flying
    assert {
        f"{month:%Y-%m}": why for month, why in months.filter(~col("complete"))["month", "cut_short_by"].rows()
    } == (expected)


def test_a_surge_in_an_incomplete_month_is_marked_everywhere_and_not_tested(site):
    site.settings("records_start = 2023-01-01")
    site.run(**{name: rows.write_csv() for name, rows in (FILES | removals_to(2024, 12, 15)).items()})
    last = "where month = '2024-12-01'"
    assert site.ask(f"select bool_or(complete) from removal_rates {last}") == [(False,)]
    assert site.ask(f"select alert_level, exceeded from store.alert_levels {last}") == [(None, None)]
    assert site.ask("select month::varchar, rate_month::varchar, complete, exceeded from part_overview") == [
        ("2024-11-01", "2024-11-01", True, False)
    ]
    assert site.ask("select complete from yearly_removals order by year_ending") == [(True,), (False,)]
    with snapshot_of(Site(site.root)) as snapshot:
        assert months_of(snapshot)[0] == date(2024, 11, 1)
        report = monthly(snapshot, date(2024, 12, 1)).decode()
        page = str(removals.of(snapshot, ("P", "T")))
    for words in ("December 2024 (incomplete)", "end too early", "No part of T is tested", "hollow diamond"):
        assert words in report
    for words in ("12 months to 2024-11", "Not yet counted", "Incomplete records", "2024-12 incomplete"):
        assert words in page
