"""What five million technical log entries add to the first run and the night of the largest airline.

python -m benchmarks.technical_log [--share 1]

The same airline is run without the log and with it, one after the other, and their processor times are compared.
"""

import argparse
import resource
import shutil
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.airline import Size, write_airline
from benchmarks.measuring import Cost, end_with, onwing

ENTRIES, MOST_ADDED = 5_000_000, 0.2


def _run(site: Path) -> Cost:
    """Return the processor time and the memory of a run."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    cost = onwing("run", site, "--direct")
    return cost._replace(seconds=sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)


def _first_run_and_night(size: Size) -> tuple[Cost, Cost]:
    with TemporaryDirectory() as folder:
        site, night = Path(folder) / "site", Path(folder) / "night"
        with ProcessPoolExecutor(1, get_context("spawn")) as apart:
            apart.submit(write_airline, site, night, size).result()
        first = _run(site)
        for file in night.iterdir():
            shutil.copy2(file, site / "inbox")
        costs = first, _run(site)
    print(f"{size.entries:9,} entries: {costs[0]} for the first run, {costs[1]} for a night", flush=True)
    return costs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--share", type=float, default=1, help="of the full size")
    asked = parser.parse_args()
    size = Size(entries=ENTRIES).share(asked.share)
    (_, without), (_, night) = (_first_run_and_night(each) for each in (replace(size, entries=0), size))
    print(f"The log adds {night.seconds / without.seconds - 1:.0%} to the night.", flush=True)
    end_with({f"the log adds under {MOST_ADDED:.0%} to a night": night.seconds < (1 + MOST_ADDED) * without.seconds})


if __name__ == "__main__":
    main()
