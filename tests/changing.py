"""A fleet of five years in whose last one a part begins to fail far sooner, for the backtest."""

from datetime import date, timedelta

import numpy as np
import polars as pl

from tests.awkward import MARKUP
from tests.support import TestSite

FIRST_DAY, CHANGE, LAST_DAY = date(2020, 1, 1), date(2023, 12, 31), date(2024, 12, 31)
TAILS = [f"A{number}" for number in range(30)]
WORSE = f"WORSE {MARKUP}"


def removals(part, faster, random):
    """A Weibull of shape 2.5 and scale 5,000 FH, at 10 FH a day. After the change it wears `faster` times as fast."""
    days = np.arange((LAST_DAY - FIRST_DAY).days + 1)
    wear = np.cumsum(np.where(days > (CHANGE - FIRST_DAY).days, 10 * faster, 10))
    for tail in TAILS:
        for day in np.unique(wear.searchsorted(np.cumsum(5000 * random.weibull(2.5, 40)))):
            if day < days.size:
                yield part, tail, FIRST_DAY + timedelta(int(day)), "unscheduled"


def changing_fleet(root):
    site, random = TestSite(root), np.random.default_rng(3)
    site.settings(f"records_start = {FIRST_DAY}")
    months = pl.date_range(FIRST_DAY, LAST_DAY, "1mo", eager=True).dt.month_end()
    parts = pl.DataFrame({"part_number": ["STEADY", WORSE]})
    rows = [*removals("STEADY", 1, random), *removals(WORSE, 6, random)]
    files = {
        "fleet": pl.DataFrame({"tail": TAILS, "aircraft_type": "T", "in_service_date": FIRST_DAY}),
        "utilisation": pl.DataFrame(
            [(tail, f"{day:%Y-%m}", 10 * day.day) for tail in TAILS for day in months],
            ["tail", "date", "hours"],
            orient="row",
        ),
        "parts": parts.with_columns(quantity_per_aircraft=1),
        "removals": pl.DataFrame(rows, ["part_number", "tail", "removed_date", "removal_type"], orient="row"),
        "mpd": parts.with_columns(
            task=pl.Series(["1", "2"]),
            description="part_number",
            task_type=pl.lit("DET"),
            interval=pl.lit("1200 FH"),
            fec=6,
            source=pl.lit("MRB"),
        ),
    }
    site.put(**{kind: frame.write_csv().encode() for kind, frame in files.items()})
    return site
