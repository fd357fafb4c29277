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

_SPEED, _ERRORS = "docs/reference/speed.md", "docs/explanation/how-often-it-is-wrong.md"
#: Quickest first, each with the page that has its figures.
BENCHMARKS = {
    "studies": _SPEED,
    "sources": _SPEED,
    "warnings_and_forecasts": _ERRORS,
    "after_a_change": _ERRORS,
    "rising_reports": _ERRORS,
    "borrowed_strength": _ERRORS,
    "fitting": _SPEED,
    "commands": f"{_SPEED} and {_ERRORS}",
    "large_airline": _SPEED,
    "technical_log": _SPEED,
    "pages": _SPEED,
    "ten_years": _SPEED,
    "demonstration": _ERRORS,
    "calibration": _ERRORS,
    "nights": f"{_SPEED} and {_ERRORS}",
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
