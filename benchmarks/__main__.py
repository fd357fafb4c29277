"""Reproduces the figures in the docs. The exit code is 1 if a benchmark fails or misses an aim.

python -m benchmarks                  # all of them
python -m benchmarks fitting pages    # some
"""

import argparse
import os
import platform
import subprocess
import sys
import time

import onwing

#: Quickest first, each with the page that has its figures.
BENCHMARKS = {
    "studies": "docs/speed.md",
    "sources": "docs/speed.md",
    "warnings_and_forecasts": "docs/monitoring.md",
    "after_a_change": "docs/monitoring.md",
    "rising_reports": "docs/fleet-reliability.md",
    "borrowed_strength": "docs/monitoring.md",
    "fitting": "docs/speed.md",
    "commands": "docs/speed.md and docs/backtest.md",
    "large_airline": "docs/speed.md",
    "technical_log": "docs/fleet-reliability.md",
    "pages": "docs/speed.md",
    "ten_years": "docs/backup.md",
    "demonstration": "docs/calibration.md",
    "calibration": "docs/calibration.md",
    "nights": "docs/alerts.md and docs/speed.md",
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS))
    names = parser.parse_args().names or list(BENCHMARKS)
    if unknown := [name for name in names if name not in BENCHMARKS]:
        parser.error(f"there is no benchmark {unknown[0]}; choose from {', '.join(BENCHMARKS)}")
    print(
        f"Onwing {onwing.__version__}, Python {platform.python_version()}, {platform.system()}, {os.cpu_count()} cores"
    )
    failed = []
    for name in names:
        print(f"\n## {name}, for {BENCHMARKS[name]}", flush=True)
        began = time.perf_counter()
        if subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=False).returncode:
            failed.append(name)
        print(f"({name} took {(time.perf_counter() - began) / 60:.1f} minutes)", flush=True)
    sys.exit(f"\nFailed, or missed an aim: {', '.join(failed)}" if failed else 0)


if __name__ == "__main__":
    main()
