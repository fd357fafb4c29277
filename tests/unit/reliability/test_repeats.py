"""Repeat defects, against a plain count."""

from datetime import date, timedelta
from itertools import groupby

import polars as pl
from hypothesis import given
from hypothesis import strategies as st

from transforms.reliability.repeats import repeat_defects

START = date(2024, 1, 1)
REPORTS = st.lists(
    st.tuples(st.sampled_from("AB"), st.sampled_from(["21", "21-50", "21-60"]), st.integers(0, 90)),
    min_size=25,
    max_size=60,
)


def one_by_one(reports):
    runs = []
    for (tail, ata), own in groupby(sorted(reports), key=lambda each: each[:2]):
        days, groups = [day for *_, day in own], []
        for nth in range(2, len(days)) if "-" in ata else ():
            if days[nth] - days[nth - 2] <= 15:
                three = {nth - 2, nth - 1, nth}
                groups.append(three | groups.pop() if groups and groups[-1] & three else three)
        runs += [(tail, ata, days[sorted(group)[2]], len(group)) for group in groups]
    return sorted(runs)


@given(REPORTS)
def test_runs_are_those_found_one_by_one_in_whatever_order_the_log_is(reports):
    rows = [(tail, ata, START + timedelta(day)) for tail, ata, day in reports]
    found = repeat_defects(pl.DataFrame(rows, ["tail", "ata", "date"], orient="row"))
    day = (pl.col("repeat_date") - START).dt.total_days()
    assert sorted(found.select("tail", "ata_code", day, "reports").rows()) == one_by_one(reports)
