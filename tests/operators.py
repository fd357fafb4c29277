"""Simulated removals of the own fleet, and of the operators in a component pool."""

from datetime import date, timedelta

import numpy as np
import polars as pl

FIRST, DAYS, HOURS_A_DAY = date(2020, 1, 1), 1400, 10


def removals(seed, positions, shape, scale, operator=None, part="P", days=DAYS, hard_time=np.inf):
    """Every installation in some positions, each of an aircraft of its own, with the unit that is still installed."""
    random, rows = np.random.default_rng(seed), []
    for position in range(positions):
        day = 0
        while day < days:
            life = max(int(scale * random.weibull(shape) / HOURS_A_DAY), 1)
            served = int(min(life, hard_time / HOURS_A_DAY, days - day))
            cause = None if day + served == days else "unscheduled" if served == life else "scheduled"
            on, off = (FIRST + timedelta(each - 1) for each in (day, day + served))
            serial, tail = f"{operator}-{seed}-{len(rows)}", f"{operator or 'A'}{position}"
            rows.append((part, operator, tail, serial, max(on, FIRST), cause and off, cause, served * HOURS_A_DAY))
            day += served
    names = "part_number operator tail serial_number installed_date removed_date removal_type hours_since_install"
    types = [pl.String] * 4 + [pl.Date] * 2 + [pl.String, pl.Int64]
    return pl.DataFrame(rows, dict(zip(names.split(), types, strict=True)), orient="row")


def pool(*operators):
    """The operators' removals as a pool has them, with no tail."""
    return pl.concat(operators).with_columns(tail=pl.lit(None, pl.String))


def own_fleet(aircraft, parts="P"):
    """The files, but for the removals and the MPD, of the operator XY."""
    tails, last = [f"A{number}" for number in range(aircraft)], FIRST + timedelta(DAYS - 1)
    log = pl.DataFrame({"tail": tails}).join(
        pl.DataFrame({"date": pl.date_range(FIRST, last, "1d", eager=True)}), how="cross"
    )
    return {
        "fleet": pl.DataFrame({"tail": tails, "aircraft_type": "T", "in_service_date": FIRST, "operator": "XY"}),
        "parts": pl.DataFrame({"part_number": list(parts), "aircraft_type": "T", "quantity_per_aircraft": 1}),
        "utilisation": log.with_columns(hours=HOURS_A_DAY),
    }


def mpd(*tasks):
    """An MPD from each task's type, interval in hours, FEC and part."""
    rows = (f"{number},{kind},{hours} FH,{fec},MRB,{part}" for number, (kind, hours, fec, part) in enumerate(tasks))
    return "task,task_type,interval,fec,source,part_number\n" + "\n".join(rows)
