"""A first run and a night of the largest airline and of a tenth of it, beside DuckDB's bare load of the same files.

python -m benchmarks.large_airline [--share 1] [--without-cards] [--nights 1] [--keep FOLDER]

It needs 6 GB of disk. A share below 1 makes both airlines smaller.
"""

import argparse
import os
import shutil
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple

import duckdb

from benchmarks.airline import Size, write_airline
from benchmarks.measuring import Cost, end_with, onwing

#: The tables that keep each night's results or records.
_KEPT = """
    select table_name, column_name from duckdb_columns() semi join duckdb_tables() using (table_oid)
    where database_name = 'site' and schema_name = 'store'
        and column_name = if(ends_with(table_name, '_rows') or table_name = 'installations', 'since_run', 'run_id')
        and table_name <> 'exposure'
"""


class Measured(NamedTuple):
    bare_seconds: float
    first: Cost
    night: Cost


def bare_load(site: Path) -> float:
    """Each file into a table of a new database, with DuckDB's own defaults and no check."""
    with TemporaryDirectory(dir=site.parent) as folder:
        began = time.perf_counter()
        with duckdb.connect(Path(folder) / "bare.duckdb") as connection:
            connection.execute("set enable_progress_bar = false")
            for number, file in enumerate(sorted((site / "inbox").iterdir())):
                connection.execute(f"create table t{number} as from read_csv(?)", [str(file)])
        return time.perf_counter() - began


def megabytes_of_a_night(site: Path) -> float:
    """What the second run added for good, in a file of its own. A warehouse's own size moves in far larger steps."""
    with TemporaryDirectory(dir=site.parent) as folder, duckdb.connect() as connection:
        for name, file, options in (
            ("site", site / "warehouse.duckdb", "read_only"),
            ("night", Path(folder) / "night.duckdb", "storage_version 'v1.0.0', block_size 16384"),
        ):
            quoted = str(file).replace("'", "''")
            connection.execute(f"attach '{quoted}' as {name} ({options})")
        for table, column in connection.execute(_KEPT).fetchall():
            connection.execute(f"create table night.{table} as from site.store.{table} where {column} = 2")
        connection.execute("detach night")
        return (Path(folder) / "night.duckdb").stat().st_size / 1e6


def measure(folder: Path, size: Size, times: int) -> Measured:
    site, night = folder / "site", folder / "night"
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as apart:
        rows = apart.submit(write_airline, site, night, size).result()
        print("\n" + ", ".join(f"{count:,} rows of {kind}" for kind, count in rows.items()), flush=True)
        bare = [apart.submit(bare_load, site).result()]
        first = onwing("run", site, "--direct")
        bare.append(apart.submit(bare_load, site).result())
        after_first = Path(shutil.copy(site / "warehouse.duckdb", folder / "first.duckdb"))
        megabytes, nights = after_first.stat().st_size / 1e6, []
        for file in night.iterdir():
            shutil.copy2(file, site / "inbox")
        for _ in range(times):
            shutil.copy(after_first, site / "warehouse.duckdb")
            os.sync()
            nights.append(onwing("run", site, "--direct"))
            bare.append(apart.submit(bare_load, site).result())
        usual = Cost(median(each.seconds for each in nights), max(each.gigabytes for each in nights))
        found = Measured(median(bare), first, usual)
        growth = apart.submit(megabytes_of_a_night, site).result()
    each = ", ".join(f"{seconds:.1f}" for seconds in bare)
    print(f"{found.bare_seconds:6.1f} s for DuckDB's bare load (the median of {each})")
    for name, cost in (("the first run", found.first), ("a night that adds one day", found.night)):
        print(f"{cost} for {name}, which is {cost.seconds / found.bare_seconds:.1f} times the bare load")
    each = ", ".join(f"{cost.seconds:.1f}" for cost in nights)
    print(f"{usual.seconds / first.seconds:6.0%} of the first run is the night (the median of {each})")
    print(f"{megabytes:6.0f} MB of warehouse after the first run; the night adds {growth:.1f} MB for good", flush=True)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--share", type=float, default=1, help="of the full size")
    parser.add_argument("--without-cards", action="store_true", help="no task cards, findings or routine tasks")
    parser.add_argument("--nights", type=int, default=1, help="how often the same night is timed, for its median")
    parser.add_argument("--keep", type=Path, help="a new folder in which to leave the sites")
    asked = parser.parse_args()
    size, gigabytes = (Size(cards=0), 4) if asked.without_cards else (Size(), 5)
    with TemporaryDirectory() as name:
        folder = asked.keep or Path(name)
        tenth, full = (
            measure(folder / each, size.share(asked.share * share), asked.nights)
            for each, share in (("tenth", 0.1), ("full", 1))
        )
    seconds, memory = (large / small for large, small in zip(full.first, tenth.first, strict=True))
    print(f"\nTen times the data take {seconds:.1f} times the time and {memory:.1f} times the memory.")
    end_with(
        {
            "the first run within 18 times the bare load": full.first.seconds <= 18 * full.bare_seconds,
            f"under {gigabytes} GB": max(full.first.gigabytes, full.night.gigabytes) < gigabytes,
            "a night within 13 times the bare load": full.night.seconds <= 13 * full.bare_seconds,
            "time and memory grow no faster than the data": max(seconds, memory) <= 10,
        }
    )


if __name__ == "__main__":
    main()
