"""Times every page of the dashboard in Chromium, from the click or the link to the last chart drawn.

python -m benchmarks.pages               # makes and runs the largest airline first
python -m benchmarks.pages --site SITE
"""

import argparse
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from playwright.sync_api import Page

import onwing
from benchmarks import measuring
from benchmarks.airline import Size, write_airline
from schemas.links import part_path, task_path
from tests.browser import chromium, dashboard, follow, settle

TIMES = 3


def paths_of(site: Path) -> Iterator[str]:
    """The task and part are those with the most failures."""
    busiest = "select task, part_number, aircraft_type from task_limits order by failures desc nulls last, task limit 1"
    task, *part = onwing.query(site, busiest).row(0)
    yield from (
        "tasks",
        "tasks?search=1&verdict=extend",
        "parts",
        "alerts",
        "programme",
        "packages",
        "backtest",
        "reports",
        "",
    )
    yield from (f"quality?section={tab}" for tab in ("Loads", "Rejected+rows", "Checks", "What+is+missing", "Notices"))
    yield from (f"{task_path(task)}&tab={tab}" for tab in ("Model", "Cost", "What+if", "History", "Removals", "Lives"))
    yield part_path(*part)


def seconds(page: Page, act: Callable[[], object]) -> float:
    began = time.perf_counter()
    act()
    settle(page)
    taken = time.perf_counter() - began
    if failures := page.locator(".danger").all_inner_texts():
        raise SystemExit(f"{page.url}: {failures}")
    return taken


def measure(site: Path) -> None:
    print(f"{onwing.query(site, 'select count(*) from task_verdicts').item():,} tasks")
    with dashboard(site) as (address, _), chromium() as browser:
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        print(f"{seconds(page, lambda: page.goto(address)):.2f} s for the first visit, with nothing in any cache")
        print(f"By a click  As a new page  (median and slowest of {TIMES}, in seconds)")
        for path in paths_of(site):
            clicked, loaded = [], []
            for _ in range(TIMES):
                follow(page, "reports" if path == "programme" else "programme")
                clicked.append(seconds(page, lambda path=path: follow(page, path)))
                loaded.append(seconds(page, lambda path=path: page.goto(f"{address}/{path}")))
            print(*(f"{median(each):.2f} {max(each):.2f}  " for each in (clicked, loaded)), f"/{path}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--site", type=Path)
    if site := parser.parse_args().site:
        return measure(site)
    with TemporaryDirectory() as folder:
        write_airline(site := Path(folder) / "site", Path(folder) / "night", Size())
        measuring.onwing("run", site, "--direct")
        return measure(site)


if __name__ == "__main__":
    main()
