"""Which months a kind of record covers."""

from datetime import date

import polars as pl
import pytest

from transforms.reliability.coverage import cover_by_month

MONTHS = pl.DataFrame({"month": pl.date_range(date(2024, 1, 1), date(2024, 12, 1), "1mo", eager=True)}).with_columns(
    eve=pl.col("month").cast(pl.Int64) - 1, end=pl.col("month").dt.month_end().cast(pl.Int64)
)


def days(first, last, every=1):
    return pl.date_range(date(2024, *first), date(2024, *last), f"{every}d", eager=True).to_list()


def covers(**by_type):
    """Return a sign for each month of each type: # for covered, ~ for covered in part, and . for not at all."""
    records = pl.DataFrame(
        [(name, day) for name, own in by_type.items() for day in own], ["aircraft_type", "date"], orient="row"
    )
    found = cover_by_month(records, MONTHS.join(pl.DataFrame({"aircraft_type": list(by_type)}), how="cross"))
    by_name = found.sort("month").select("aircraft_type", "cover").rows_by_key("aircraft_type")
    return {name: "".join(".~#"[cover] for (cover,) in own) for name, own in by_name.items()}


@pytest.mark.parametrize(
    ("dates", "signs"),
    [
        (days((1, 2), (12, 30)), "############"),
        (days((3, 15), (9, 14)), "..~#####~..."),
        (days((1, 1), (4, 30)) + days((6, 1), (12, 31)), "####.#######"),
        # One in three weeks: a quiet month is chance, and three at the end are an export that has stopped.
        (days((1, 5), (11, 25), 21), "############"),
        (days((1, 5), (9, 20), 21), "#########..."),
        ([date(2024, 3, 9), date(2024, 6, 2)], "..####......"),
    ],
)
def test_a_quiet_time_that_chance_cannot_explain_is_not_covered(dates, signs):
    assert covers(T=dates) == {"T": signs}


def test_a_small_fleet_is_covered_as_far_as_the_site_and_one_with_no_record_not_at_all():
    found = covers(large=days((1, 1), (10, 31)), small=[date(2024, 5, 5)], stopped=days((1, 1), (6, 30)), none=[])
    assert found == {"large": "##########..", "small": "##########..", "stopped": "######......"}
