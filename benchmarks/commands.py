"""Times the commands on the demo, start-up included, and prints its backtest.

python -m benchmarks.commands
"""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measuring import end_with, onwing

TIMES = 3


def main() -> None:
    with TemporaryDirectory() as folder:
        sites = [Path(folder) / f"demo{number}" for number in range(TIMES)]
        calls = {
            "onwing --help": [["--help"]] * TIMES,
            "onwing demo --direct": [["demo", site, "--direct"] for site in sites],
            "onwing run --direct, with no new file": [["run", site, "--direct"] for site in sites],
            "onwing run, on Prefect's first start": [["run", site] for site in sites],
            "onwing run, later": [["run", site] for site in sites],
            "onwing backtest": [["backtest", site] for site in sites],
        }
        print(f"The median of {TIMES}")
        costs = {}
        for name, each in calls.items():
            costs[name] = sorted(onwing(*words) for words in each)[TIMES // 2]
            print(costs[name], name, flush=True)
        subprocess.run([sys.executable, "-m", "onwing", "backtest", sites[0]], stderr=subprocess.DEVNULL, check=True)
    end_with(
        {
            "the demo in under 15 s": costs["onwing demo --direct"].seconds < 15,
            "--help in under 0.5 s": costs["onwing --help"].seconds < 0.5,
        }
    )


if __name__ == "__main__":
    main()
