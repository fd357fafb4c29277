"""Counts the right intervals that are ever extended in ten years of monthly looks, and times the wait of short ones.

    python -m benchmarks.demonstration [--tasks 30] [--months 1] [--cells FILE.csv]

Each look takes the product's own pipeline as of a month's end.
docs/explanation/how-often-it-is-wrong.md has the results.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from datetime import date
from functools import partial
from itertools import product
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

import onwing
from benchmarks import known_tasks as known
from benchmarks.known_tasks import BOTH, CARDS, PART, Cell
from benchmarks.measuring import end_with
from flows.run_tables import RunTables
from onwing.demo.flying import Aircraft
from schemas.inputs import KINDS, MPD
from schemas.settings import Settings
from schemas.settings.file import load_settings
from schemas.site import Site
from schemas.tables.cards import TASK_EVIDENCE
from schemas.tables.results import RECOMMENDATIONS
from transforms import pipeline
from transforms.tables import InMemory
from warehouse.queries import published
from warehouse.store import Store

col = pl.col
SEED, MOST_WRONG = 1, 0.05
#: By the number of aircraft: the intervals of tasks with cards and with a part. Each gives some failures to go on.
FLEETS = {3: (600, 3000), 40: (3000, 12_000), 300: (9000, 18_000)}
WAITING = 40


def cells_of(aircraft: int) -> list[Cell]:
    on_cards, on_a_part = FLEETS[aircraft]
    records = (known.PLAIN, known.LOST, known.RISING)
    cells = [
        Cell(CARDS, shape, on_cards, on_cards, *rest) for shape, *rest in product((1, 2, 3), (0.6, 0.8, 1), records)
    ]
    cells += (Cell(PART, shape, on_a_part, on_a_part) for shape in (0.5, 1, 2, 5))
    cells += (Cell(BOTH, shape, on_a_part, on_a_part) for shape in (1, 3))
    if aircraft == WAITING:
        kinds = ((CARDS, 750), (CARDS, 6000), (PART, 6000))
        cells += (Cell(evidence, shape, hours, 2 * hours) for (evidence, hours), shape in product(kinds, (1, 3)))
    return cells


def _extensions(tables: InMemory, settings: Settings, truth: pl.DataFrame, day: date) -> pl.DataFrame:
    """Return the tasks that are extended as of a day. Cards that demonstrate no more than the MPD carry none."""
    analysis = pipeline.Analysis(tables, settings, known.LAST_DAY, day)
    pipeline.build_life_data(analysis)
    pipeline.fit_models(analysis)
    longer = tables.read(TASK_EVIDENCE).join(truth, on="task").filter(col("demonstrated_interval") > col("interval"))
    possible = pl.concat([longer["task"], truth.filter(col("evidence") != CARDS)["task"]])
    tasks = pipeline.tasks_to_judge(tables, settings, tables.records(MPD).filter(col("task").is_in(possible.implode())))
    rows = pipeline.verdicts(pipeline.to_judge(tables, settings, tasks))[1][RECOMMENDATIONS]
    return rows.filter(verdict="extend").select("task", "recommended_interval", "method")


def _is_wrong(fleet: list[Aircraft], day: date) -> pl.Expr:
    """Return whether an extension misses the target, at the ages that the fleet has on that day."""
    now = (day - fleet[0].eve).days
    age = np.mean([one.counters["FH"][now] for one in fleet if one.birth < now <= one.last_day])
    rise = pl.when(records=known.RISING).then(age / known.RIGHT_AT).otherwise(1)
    return rise * (col("recommended_interval") / col("optimum")) ** col("shape") > 1


def one_fleet(aircraft: int, each: int, months: int) -> pl.DataFrame:
    """Return each task with the first month in which it was extended, and the method of any wrong extension."""
    random = np.random.default_rng([SEED, aircraft])
    fleet = known.fleet_of(aircraft, random)
    with TemporaryDirectory() as folder:
        site = Site(Path(folder))
        truth = known.write_site(site.root, fleet, cells_of(aircraft), each, random)
        onwing.run(site.root)
        with published(site) as warehouse:
            run, settings = RunTables(Store(warehouse.connection), 1), load_settings(site.settings)
            records, rejected = (
                {name: read(kind) for name, kind in KINDS.items()} for read in (run.records, run.rejected)
            )
    looks, found = pl.date_range(known.FIRST_DAY, known.LAST_DAY, "1mo", eager=True).dt.month_end(), []
    for month in range(months, len(looks) + 1, months):
        day = looks[month - 1]
        extended = _extensions(InMemory(records, rejected), settings, truth, day).join(truth, on="task")
        found.append(extended.select("task", month=month, wrong_by=pl.when(_is_wrong(fleet, day)).then("method")))
    ever = pl.concat(found).group_by("task").agg(col("month").min(), col("wrong_by").drop_nulls().first())
    return truth.join(ever, on="task", how="left").with_columns(aircraft=aircraft)


def report(tasks: pl.DataFrame) -> tuple[pl.DataFrame, dict[str, bool]]:
    right, wrong = tasks.filter(col("interval") == col("optimum")), col("wrong_by").is_not_null()
    factors = ("evidence", "records", "aircraft", "shape", "mean_yield")
    cells = right.group_by(factors).agg(tasks=pl.len(), wrong=wrong.mean()).sort(factors)
    for by in (("evidence", "records"), *(("evidence", name) for name in factors[2:])):
        figures = cells.group_by(by).agg(col("tasks").sum(), col("wrong").mean(), worst_cell=col("wrong").max())
        print(figures.sort(by).with_columns(col("wrong", "worst_cell") * 100))
    print(right.filter(wrong).group_by("evidence", "wrong_by").len().sort("evidence", "wrong_by"))
    month = col("month").cast(pl.Float64).fill_null(float("inf"))
    short = tasks.filter(col("interval") < col("optimum")).group_by("evidence", "interval", "shape")
    print("\nMonths until an interval of half its optimum is extended")
    print(short.agg(median=month.quantile(0.5, "higher"), nine_in_ten=month.quantile(0.9, "higher")).sort(pl.all()))
    error = (MOST_WRONG * (1 - MOST_WRONG) / col("tasks")).sqrt()
    return cells, {
        "at most 5% are ever wrongly extended, for each kind of evidence and records": bool(
            (cells.group_by("evidence", "records").agg(col("wrong").mean())["wrong"] <= MOST_WRONG).all()
        ),
        "no cell is over 5% by more than 2.5 standard errors": cells.select(
            (col("wrong") <= MOST_WRONG + 2.5 * error).all()
        ).item(),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--tasks", type=int, default=30, help="in each cell")
    parser.add_argument("--months", type=int, default=1, help="between looks")
    parser.add_argument("--cells", help="write every cell to this CSV file")
    asked = parser.parse_args()
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        fleets = pool.map(partial(one_fleet, each=asked.tasks, months=asked.months), sorted(FLEETS, reverse=True))
        tasks = pl.concat(fleets)
    with pl.Config(tbl_rows=-1, tbl_cols=-1, tbl_hide_column_data_types=True, float_precision=1):
        cells, aims = report(tasks)
    if asked.cells:
        cells.write_csv(asked.cells)
    end_with(aims)


if __name__ == "__main__":
    main()
