"""Replays a year of nights, and counts the alerts that the truth contradicts and the delay of those that it calls for.

    python -m benchmarks.nights [--every DAYS] [--keep FOLDER]

Each night is a whole run with --as-of, on the default settings. It takes one night a week and the last of each month,
when the removal rates are tested; `--every 1` takes them all.
docs/explanation/how-often-it-is-wrong.md has the results.
"""

import argparse
import sys
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

import onwing
from benchmarks.measuring import end_with
from benchmarks.steady_fleet import FIRST_NIGHT, LAST_NIGHT, write_site
from flows.attempts import attempt_at
from flows.steps import run_steps

col = pl.col
#: The defaults were chosen on seeds 1, 3 and 4.
SEED = 2
TASKS = {"typical": 500, "exact": 200, "halved": 100}
#: The aims: false alerts for 100 exact tasks, and by each day, as many halved parts as version 0.8.0 caught nightly.
FALSE_UNDER, CAUGHT = 3, {90: 17, 180: 50, 365: 74}
_ALERTS = """
    select kind, coalesce(task, part_number) as task, regexp_extract(message, '\\((.*?)\\): ', 1) as state, message,
        as_of - (select min(as_of) from runs) as day
    from alerts join runs using (run_id) where run_id > 1
"""
_YEAR_BEFORE = f"""
    select part_number as task, unscheduled from removal_rates where months = 12 and month = '{FIRST_NIGHT:%Y-%m}-01'
"""
#: An alert that ends or withdraws an earlier one claims nothing. Every other is false on a steady part unless
#: the true optimum lies on the side of the MPD that it names. An exact MPD is the optimum cut to a whole hour.
_TOO_LONG, _TOO_SHORT = col("optimum") < col("mpd"), col("optimum") >= col("mpd") + 1
_FALSE = (
    pl.when(col("kind").is_in(["advice_withdrawn", "divergence_ended", "safety_review_ended"]))
    .then(False)
    .when(col("state").is_in(["shorten", "safety review"]))
    .then(~_TOO_LONG)
    .when(col("state") == "extend")
    .then(~_TOO_SHORT)
    .otherwise(True)
)
_WARNS_OF_A_SHORTER_LIFE = col("state").str.contains("^(shorten|safety review$|removal rate|optimum down)")


def replay(site: Path, every: int) -> None:
    for day in range((LAST_NIGHT - FIRST_NIGHT).days + 1):
        night = FIRST_NIGHT + timedelta(day)
        if day % every and (night + timedelta(1)).day != 1:
            continue
        with attempt_at(site, onwing.__version__, night) as job:
            run_steps(job)
        print(f"{job.as_of}: {job.site.warehouse.stat().st_size / 1e6:.0f} MB", file=sys.stderr, flush=True)


def _with_their_tasks(alerts: pl.DataFrame, truth: pl.DataFrame) -> pl.DataFrame:
    """An alert on missing removals names its part, if it has one, only in its words."""
    named = col("message").str.extract(rf"((?:{'|'.join(TASKS)})-\d+)")
    return alerts.with_columns(task=pl.coalesce("task", named)).join(truth, on="task", how="left")


def report(site: Path, truth: pl.DataFrame) -> dict[str, bool]:
    """Print the false alerts and the delays, and return whether each aim is met."""
    alerts, false = _with_their_tasks(onwing.query(site, _ALERTS), truth), {}
    for group in ("typical", "exact"):
        own, tasks = alerts.filter(group=group).with_columns(false=_FALSE), truth.filter(group=group).height
        false[group] = 100 * own["false"].sum() / tasks
        print(f"\n{group}: {tasks} tasks, {own.height} alerts, {false[group]:.1f} false for each 100")
        print(own.group_by("kind", "state").agg(alerts=pl.len(), false=col("false").sum()).sort("kind", "state"))
    print(f"\nAlerts on no one task: {alerts.filter(col('group').is_null())['message'].to_list()}")

    first = alerts.filter(_WARNS_OF_A_SHORTER_LIFE, group="halved").sort("day").unique("task", keep="first")
    halved = (
        truth.filter(group="halved")
        .join(onwing.query(site, _YEAR_BEFORE), on="task")
        .join(first, on="task", how="left")
    )
    delay = col("day").cast(pl.Float64).fill_null(float("inf"))
    removals = col("unscheduled")
    bands = pl.when(removals < 12).then(pl.lit("0 to 11")).when(removals < 36).then(pl.lit("12 to 35"))
    bands = bands.otherwise(pl.lit("36 and more"))
    figures = {
        "parts": pl.len(),
        **{f"in {days} days": (delay <= days).sum() for days in (30, 90, 180, 365)},
        "median days": delay.quantile(0.5, "higher"),
        "mean days, up to 365": delay.clip(upper_bound=365).mean().round(),
        "first by rate": (col("kind") == "removal_rate").sum(),
    }
    print("\nhalved: parts caught, by their unscheduled removals in the year before")
    print(halved.group_by(band=bands).agg(**figures).sort("band").vstack(halved.select(band=pl.lit("all"), **figures)))
    return {f"under {FALSE_UNDER} false alerts for 100 exact tasks": false["exact"] < FALSE_UNDER} | {
        f"{least} halved parts caught in {days} days": halved.filter(delay <= days).height >= least
        for days, least in CAUGHT.items()
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=7, help="days between runs")
    parser.add_argument("--keep", type=Path, help="a new folder in which to leave the site")
    arguments = parser.parse_args()
    with TemporaryDirectory() as folder, pl.Config(tbl_rows=-1, tbl_cols=-1, tbl_hide_column_data_types=True):
        site = arguments.keep or Path(folder)
        truth = write_site(site, TASKS, SEED)
        truth.write_csv(site / "truth.csv")
        replay(site, arguments.every)
        aims = report(site, truth)
    end_with(aims)


if __name__ == "__main__":
    main()
