"""Times each step of a direct run on a synthetic site of a chosen size.

python benchmarks/large_fleet.py --parts 20000 --aircraft 60
"""

import argparse
import resource
import time
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

import onwing
from flows.attempts import attempt_at
from flows.steps import run_steps
from onwing.demo.flying import AircraftType, daily_log, fleet_table, fly
from onwing.demo.simulator import Part, simulate
from onwing.reports.writing import write_nightly

DISTINCT_PARTS = 200


def write_site(folder: Path, parts: int, aircraft: int) -> None:
    """Ten years of a fleet whose parts have one task each. Simulated parts are repeated under new numbers."""
    random = np.random.default_rng(1)
    fleet = fly([AircraftType("T", aircraft, 10, 2, 3)], date(2016, 1, 1), date(2025, 12, 31), random)
    distinct = [
        Part(str(number), "", ("T",), 1, random.uniform(1, 3), 10 ** random.uniform(4, 5.5))
        for number in range(DISTINCT_PARTS)
    ]
    stays = pl.concat(simulate(part, fleet, random) for part in distinct).drop_nulls("removed_date")
    numbers = pl.DataFrame({"copy": range(parts)}).select(
        pl.format("P{}", "copy"), part_number=(pl.col("copy") % DISTINCT_PARTS).cast(pl.String)
    )
    numbers.columns = ["number", "part_number"]
    columns = ("tail", "serial_number", "installed_date", "removed_date", "removal_type", "finding")
    task = {"task_type": "DET", "interval": "8000 FH", "fec": "6", "source": "MRB"}
    files = {
        "fleet": fleet_table(fleet),
        "utilisation": daily_log(fleet),
        "removals": stays.join(numbers, on="part_number").select(*columns, part_number="number"),
        "parts": numbers.select(part_number="number", quantity_per_aircraft=1),
        "mpd": numbers.select(
            task="number", part_number="number", **{name: pl.lit(cell) for name, cell in task.items()}
        ),
    }
    (folder / "inbox").mkdir()
    checks = '{ A = "750 FH", 4A = "3000 FH", C = "6000 FH OR 24 MO", 2C = "12000 FH OR 48 MO" }'
    (folder / "onwing.toml").write_text(f"records_start = 2016-01-01\nsynthetic = true\nletter_checks = {checks}\n")
    for kind, frame in files.items():
        frame.write_csv(folder / "inbox" / f"{kind}.csv")
        print(f"{frame.height:>12,} rows of {kind}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", type=int, default=20_000)
    parser.add_argument("--aircraft", type=int, default=60)
    size = parser.parse_args()
    with TemporaryDirectory() as name:
        folder = Path(name)
        write_site(folder, size.parts, size.aircraft)
        marks: list[tuple[str, float]] = []
        with attempt_at(folder, onwing.__version__, reporter=write_nightly) as job:
            run_steps(job, lambda doing: marks.append((doing, time.perf_counter())))
        ends = [moment for _, moment in marks[1:]] + [time.perf_counter()]
        for (doing, began), ended in zip(marks, ends, strict=True):
            print(f"{ended - began:>10.1f} s {doing}")
        print(f"{ends[-1] - marks[0][1]:>10.1f} s in all")
        print(f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20:>9.1f} GB peak memory (Linux)")
        print(f"{(folder / 'warehouse.duckdb').stat().st_size / 2**20:>9.0f} MB warehouse")


if __name__ == "__main__":
    main()
