"""Loads the same million flight legs from a CSV file, PostgreSQL, SQLite, and a query of that file.

python -m benchmarks.sources [TIMES]
"""

import json
import sqlite3
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from datetime import date
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl
import psutil

from benchmarks.measuring import end_with
from flows.job import plan
from flows.steps import load
from tests.databases import Server, postgresql
from warehouse.store import open_store

ROWS, AIRCRAFT, LEGS_A_DAY = 1_000_000, 100, 4
TABLE = "create table legs (tail text, date date, hours numeric(4, 2), cycles int, origin text, destination text)"


def _legs() -> pl.DataFrame:
    random, row = np.random.default_rng(1), pl.int_range(ROWS)
    airports = pl.Series(["DUB", "LHR", "AMS", "FRA", "MAD", "CDG"])
    return pl.select(
        tail=pl.format("EI-{}", row // LEGS_A_DAY % AIRCRAFT),
        date=pl.lit(date(2015, 1, 1)) + pl.duration(days=row // (LEGS_A_DAY * AIRCRAFT)),
        hours=random.integers(50, 400, ROWS) / 100,
        cycles=1,
        origin=airports.gather(random.integers(6, size=ROWS)),
        destination=airports.gather(random.integers(6, size=ROWS)),
    )


def _fill(legs: pl.DataFrame, folder: Path, server: Server) -> None:
    legs.write_csv(folder / "legs.csv")
    with server.connect() as connection:
        with connection.execute(TABLE).copy("copy legs from stdin (format csv, header)") as copy:
            copy.write((folder / "legs.csv").read_bytes())
        connection.execute("vacuum analyze legs")
    with closing(sqlite3.connect(folder / "legs.db")) as connection, connection:
        rows = legs.cast({"date": pl.String}).iter_rows()
        connection.execute(TABLE).executemany("insert into legs values (?, ?, ?, ?, ?, ?)", rows)


def _site(root: Path, csv: Path, source: dict[str, str] | None) -> Path:
    (root / "inbox").mkdir(parents=True)
    (root / "inbox" / "utilisation.csv" if source is None else root / "legs.csv").symlink_to(csv)
    keys = {} if source is None else {"kind": "utilisation", "query": "select * from legs", **source}
    lines = (f"sources.legs.{key} = {json.dumps(value)}\n" for key, value in keys.items())
    (root / "onwing.toml").write_text("inbox.settle_seconds = 0\n" + "".join(lines))
    return root


def _load(root: Path) -> tuple[float, float]:
    """The wall and processor seconds of a run's first step, which ends with every row typed, judged and stored."""
    job, began, used = plan(root, "0"), time.perf_counter(), time.process_time()
    load(job)
    taken = time.perf_counter() - began, time.process_time() - used
    with job.hold, open_store(job.site) as store:
        assert store.table("loads")["rows_loaded"].sum() == ROWS
    return taken


def _used_by_visits(postmaster: psutil.Process) -> float:
    time.sleep(0.5)  # a visit's process counts once it has ended
    return postmaster.cpu_times().children_user + postmaster.cpu_times().children_system


def main() -> None:
    times = int(sys.argv[1]) if sys.argv[1:] else 3
    with TemporaryDirectory() as name, postgresql() as server:
        folder = Path(name)
        _fill(_legs(), folder, server)
        with server.connect() as connection:
            postmaster = psutil.Process(connection.info.backend_pid).parent()
        ways = {
            "CSV in the inbox": None,
            "PostgreSQL": {"url": server.url()},
            "SQLite": {"url": f"sqlite:///{folder}/legs.db"},
            "A query of the CSV": {"tables.legs": "legs.csv"},
        }
        costs = {way: [] for way in ways}
        for turn in range(times):
            for way, source in ways.items():
                root, before = _site(folder / f"{way} {turn}", folder / "legs.csv", source), _used_by_visits(postmaster)
                with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
                    wall, used = fresh.submit(_load, root).result()
                costs[way].append((wall, used + _used_by_visits(postmaster) - before))
    medians = {way: np.array([median(each) for each in zip(*own, strict=True)]) for way, own in costs.items()}
    ratios = {way: cost / medians["CSV in the inbox"] for way, cost in medians.items()}
    print(f"The median of {times}: wall time, and processor time with the server's")
    for way, (wall, used) in medians.items():
        print(f"{wall:6.1f} s ({ratios[way][0]:.1f} times) {used:6.1f} s ({ratios[way][1]:.1f} times) {way}")
    end_with({f"{way} within three times the CSV": ratios[way].max() <= 3 for way in ("PostgreSQL", "SQLite")})


if __name__ == "__main__":
    main()
