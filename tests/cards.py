"""Task cards for a small fleet that flies 10 hours a day, and the pipeline's answer to them."""

from datetime import date, timedelta

import polars as pl

from tests.in_memory import analysed

START = date(2020, 1, 1)
TASK = {"task_type": "DET", "interval": "1000 FH", "fec": "6", "source": "MRB"}


def day(number):
    return START + timedelta(days=number)


def cards(task, trials, every=100, aircraft=range(5), result="passed", first=0):
    """Return cards that make so many trials, dealt out among the aircraft in turn. Aircraft 0 is the oldest."""
    aircraft = list(aircraft)
    return [
        {
            "task": task,
            "tail": f"A{aircraft[nth % len(aircraft)]}",
            "date": day(first + nth // len(aircraft) * every),
            "result": result,
        }
        for nth in range(trials + len(aircraft))
    ]


def failed(rows, *places):
    """Return the cards with those at some places failed."""
    return [row | {"result": "failed"} if place in places else row for place, row in enumerate(rows)]


def finding(card, significance=None, days_later=0):
    return {
        "task": card["task"],
        "tail": card["tail"],
        "date": card["date"] + timedelta(days_later),
        "significance": significance,
    }


def files(tasks, inspections, findings=(), aircraft=8, days=1800):
    """Return a site's files. `tasks` has the cells in which each task differs from TASK."""
    born = {f"A{number}": day(-100 * (aircraft - number)) for number in range(aircraft)}
    readings = [
        (tail, day(last), 10 * ((day(last) - since).days + 1))
        for tail, since in born.items()
        for last in range(0, days + 1, 20)
    ]
    return {
        "fleet": pl.DataFrame({"tail": born.keys(), "aircraft_type": "T", "in_service_date": born.values()}),
        "utilisation": pl.DataFrame(readings, ["tail", "date", "total_hours"], orient="row"),
        "mpd": pl.DataFrame([{"task": task} | TASK | cells for task, cells in tasks.items()], infer_schema_length=None),
        "inspections": pl.DataFrame(inspections, infer_schema_length=None) if inspections else None,
        "findings": pl.DataFrame(findings, infer_schema_length=None) if findings else None,
        "removals": None,
        "parts": None,
    }


def judged(tasks, inspections, findings=(), settings=None, as_of=None, **more):
    return analysed(
        "verdicts",
        settings={"records_start": None} | (settings or {}),
        as_of=as_of,
        **files(tasks, inspections, findings) | more,
    )
