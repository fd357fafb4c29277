"""A fleet of four years with 30 parts that wear out, most of which fail a few times or never."""

from datetime import date, timedelta

import numpy as np
import polars as pl

FIRST_DAY, LAST_DAY = date(2021, 1, 1), date(2024, 12, 31)
TAILS = [f"A{number}" for number in range(20)]


def files():
    """Each part has shape 3, at 10 FH a day. NEVER has not failed, and has the one task."""
    random, days = np.random.default_rng(4), (LAST_DAY - FIRST_DAY).days
    scales = {f"P{number:02}": scale for number, scale in enumerate(np.geomspace(14_000, 40_000, 29))}
    removals = [
        (part, tail, FIRST_DAY + timedelta(int(day)), "unscheduled")
        for part, scale in scales.items()
        for tail in TAILS
        for day in np.cumsum(scale / 10 * random.weibull(3, 5))
        if day <= days
    ]
    months = pl.date_range(FIRST_DAY, LAST_DAY, "1mo", eager=True).dt.month_end()
    log = [(tail, f"{day:%Y-%m}", 10 * day.day) for tail in TAILS for day in months]
    return {
        "fleet": pl.DataFrame({"tail": TAILS, "aircraft_type": "T", "in_service_date": FIRST_DAY}),
        "utilisation": pl.DataFrame(log, ["tail", "date", "hours"], orient="row"),
        "parts": pl.DataFrame({"part_number": [*scales, "NEVER"], "quantity_per_aircraft": 1}),
        "removals": pl.DataFrame(removals, ["part_number", "tail", "removed_date", "removal_type"], orient="row"),
        "mpd": pl.DataFrame(
            [
                {
                    "task": "1",
                    "task_type": "DET",
                    "interval": "9000 FH",
                    "fec": 6,
                    "source": "MRB",
                    "part_number": "NEVER",
                }
            ]
        ),
    }
