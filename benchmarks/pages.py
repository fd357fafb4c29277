"""Times every page and tab of the dashboard in Chromium, from the click or the link to the last chart drawn.

python -m benchmarks.pages               # makes and runs the largest airline first, with its log and a backtest
python -m benchmarks.pages --site SITE [--only WORD]

The pages are those of the menu, each study, and the largest task, part and chapter.
Each check is escalated, and tabs are found by opening the page.
"""

import argparse
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple

from playwright.sync_api import Page

import onwing
from benchmarks import measuring
from benchmarks.airline import Size, write_airline
from benchmarks.technical_log import ENTRIES
from onwing.dashboard.frame import MENU
from onwing.pages.snapshot import snapshot_of
from schemas.links import fleet_path, part_path, path_to, study_path, task_path
from schemas.site import Site
from tests.browser import chromium, dashboard, follow, open_tab, settle
from transforms.programme.escalation.question import checks_to_escalate

TIMES, AIM_SECONDS = 3, 2
#: The page from which each other is reached. It has no chart or table to clear away.
_START = "task"
_MOST_FAILURES = """
    select task, part_number, aircraft_type from task_limits where part_number is not null
    order by failures desc nulls last, task limit 1
"""
_MOST_CARDS = "select task from inspections group by task order by count(*) desc, task limit 1"
_MOST_REPORTS = """
    select aircraft_type, ata from chapter_reliability group by all order by sum(pilot_reports) desc, ata limit 1
"""


class Timed(NamedTuple):
    path: str
    #: The first is with nothing of that page in any cache.
    clicked: list[float]
    loaded: list[float]


def pages_of(site: Path) -> Iterator[str]:
    yield from ("" if path == "today" else path for group in MENU.values() for path in group)
    yield "tasks?search=1&verdict=extend"
    with snapshot_of(Site(site)) as snapshot:
        checks = list(checks_to_escalate(snapshot.settings))
    yield from (path_to("escalation", check=name) for name in checks[1:])
    yield from map(study_path, onwing.query(site, "select study from studies")["study"])
    for task, *part in onwing.query(site, _MOST_FAILURES).rows():
        yield from (task_path(task), part_path(*part))
    yield from map(task_path, onwing.query(site, _MOST_CARDS)["task"])
    yield from (fleet_path(name, ata=ata) for name, ata in onwing.query(site, _MOST_REPORTS).rows())


def seconds(page: Page, act: Callable[[], object]) -> float:
    began = time.perf_counter()
    act()
    settle(page)
    taken = time.perf_counter() - began
    if failures := page.locator(".st-key-failure").all_inner_texts():
        raise SystemExit(f"{page.url}: {failures}")
    return taken


def timed(page: Page, address: str, first_click: Callable[[], object]) -> Timed:
    """Time the page or tab that `first_click` opens, and then the same by its address."""
    clicked, loaded = [seconds(page, first_click)], []
    path = page.url.removeprefix(f"{address}/")
    for _ in range(TIMES):
        follow(page, _START)
        clicked.append(seconds(page, lambda: follow(page, path)))
        loaded.append(seconds(page, lambda: page.goto(f"{address}/{path}")))
    print(f"{clicked[0]:11.2f} {median(clicked[1:]):12.2f} {median(loaded):9.2f}  /{path}", flush=True)
    return Timed(path, clicked, loaded)


def measure(site: Path, only: str = "") -> list[Timed]:
    print(f"{onwing.query(site, 'select count(*) from task_verdicts').item():,} tasks")
    found = []
    with dashboard(site) as (address, _), chromium() as browser:
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.set_default_timeout(120_000)
        print(f"{seconds(page, lambda: page.goto(address)):.2f} s for the first visit, with nothing in any cache")
        print(f"First click  Later click  New page  (in seconds; the last two are medians of {TIMES})")
        for path in (each for each in pages_of(site) if only in each):
            follow(page, _START)
            found.append(timed(page, address, partial(follow, page, path)))
            for name in page.get_by_role("tab").all_inner_texts()[1:]:
                found.append(timed(page, address, partial(open_tab, page, name)))
    return found


def aims_of(found: list[Timed]) -> dict[str, bool]:
    """Return whether each way of opening a page meets the aim, naming the pages that miss it."""
    aims = {}
    for way, figure in {
        "at the first click": lambda each: each.clicked[0],
        "at a later click": lambda each: median(each.clicked[1:]),
        "as a new page": lambda each: median(each.loaded),
    }.items():
        slow = [f"/{each.path} takes {figure(each):.1f} s" for each in found if figure(each) > AIM_SECONDS]
        aim = f"each of {len(found)} pages and tabs within {AIM_SECONDS} s {way}"
        aims["; ".join([aim, *slow])] = not slow
    return aims


def make_the_largest_airline(site: Path) -> None:
    with ProcessPoolExecutor(1, get_context("spawn")) as apart:
        apart.submit(write_airline, site, site.with_name("night"), Size(entries=ENTRIES)).result()
    measuring.onwing("run", site, "--direct")
    measuring.onwing("backtest", site, "--days", 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--site", type=Path, help="a site that has been run")
    parser.add_argument("--only", default="", metavar="WORD", help="only the pages with this in their address")
    asked = parser.parse_args()
    with TemporaryDirectory() as folder:
        if not (site := asked.site):
            make_the_largest_airline(site := Path(folder) / "site")
        found = measure(site, asked.only)
    if not found:
        parser.error(f"no page has '{asked.only}' in its address")
    measuring.end_with(aims_of(found))


if __name__ == "__main__":
    main()
